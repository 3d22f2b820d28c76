#include "grader/native/probe/tracer.h"

#include "grader/native/probe/witness.h"

#include <dlfcn.h>
#include <string.h>

enum {
    CALL_EVENTS = 1 << 11, /* the most that are kept of one call */
    CODE_BYTES = 1 << 22,  /* stretches beyond this offset are not listed */
    STRETCHES_A_PRINT = 64 /* a print counts as this many stretches, as it takes about as long */
};

static Log *logged;
static Trial trial;
static const char *library_start;
static uint64_t event_number, call_events, call_began;

static LogEntry *storing; /* the last store's entry, until finish_store fills in its value */
static struct {
    void *start; /* NULL unless a store is about to be undone */
    size_t size;
    uint64_t old_value;
} undoing;

bool tracer_open(const char *path) {
    logged = map_file(path, sizeof *logged);
    return logged != NULL;
}

/* ---- The log -------------------------------------------------------------------------------- */

static void keep(Act act, uintptr_t start, size_t size) {
    if ((trial.scrutiny & SCRUTINY_EVENTS) == 0) {
        return;
    }
    const uint32_t step = (uint32_t)watch->call_count - 1;
    const bool is_early = step != 0 && step < trial.first_kept;
    if (is_early || logged->event_count == MAX_EVENTS || call_events++ >= CALL_EVENTS) {
        logged->first_gap = logged->first_gap != 0 ? logged->first_gap : event_number;
        return;
    }
    uint64_t frames[MAX_FRAMES] = {0};
    guard_trace(frames);
    LogEntry *const event = &logged->events[logged->event_count++];
    *event = (LogEntry){act, step, event_number, start, size, 0, {0}};
    memcpy(event->frames, frames + 1, sizeof event->frames); /* the first is the hook's own */
    storing = act == ACT_STORE && size <= sizeof event->value ? event : NULL;
}

static void count_stretch(size_t offset) {
    static bool has_run[CODE_BYTES];
    static uint64_t output_count;
    const size_t cost = watch->output_count != output_count ? STRETCHES_A_PRINT : 1;
    size_t *const left = &guest.system->stretches_left;
    output_count = watch->output_count;
    logged->work += cost;
    *left = *left > cost ? *left - cost + 1 : 1; /* the hook itself counts one */
    if (offset < CODE_BYTES && !has_run[offset] && logged->stretch_count < MAX_STRETCHES) {
        has_run[offset] = true;
        logged->stretches[logged->stretch_count++] = (uint32_t)offset;
    }
}

void tracer_note_fill(const void *start, size_t size) {
    keep(ACT_FILL, (uintptr_t)start, size);
}

/* ---- Changes -------------------------------------------------------------------------------- */

/* A hook runs before its store, so all that must follow a store is done at the next event. */
static void finish_store(void) {
    if (storing != NULL) {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        memcpy(&storing->value, (const void *)(uintptr_t)storing->start, storing->size);
        storing = NULL;
    }
    if (undoing.start != NULL) {
        memcpy(undoing.start, &undoing.old_value, undoing.size);
        undoing.start = NULL;
    }
}

static void make_change(void *start, size_t size) {
    if (watch->call_count == 1) {
        survey_remember(false); /* a changed creation may have another arena */
    }
    if (trial.change == CHANGE_BRANCH) {
        guest.system->detour = library_start + trial.value;
    } else if (trial.change == CHANGE_ROOM) {
        guest.system->is_roomy = true;
    } else if (trial.change == CHANGE_LOAD && size <= sizeof trial.value) {
        memcpy(start, &trial.value, size);
    } else if (trial.change == CHANGE_STORE && size <= sizeof undoing.old_value) {
        memcpy(&undoing.old_value, start, size);
        undoing.start = start;
        undoing.size = size;
    }
}

/* ---- The hooks ------------------------------------------------------------------------------ */

static bool is_on_the_stack(const void *start) {
    return start >= __builtin_frame_address(0);
}

static void see(Deed deed, const void *start, size_t size, const void *code) {
    finish_store();
    if (deed == DEED_STRETCH) {
        const size_t offset = (size_t)((const char *)code - library_start);
        event_number++;
        count_stretch(offset);
        keep(ACT_STRETCH, offset, 0);
    } else if ((deed == DEED_READ || deed == DEED_WRITE) && size != 0 && !is_on_the_stack(start)) {
        event_number++;
        keep(deed == DEED_READ ? ACT_LOAD : ACT_STORE, (uintptr_t)start, size);
    }
    if (event_number == trial.event && trial.change != CHANGE_NONE) {
        make_change((void *)start, size);
        trial.change = CHANGE_NONE;
    }
    if ((trial.scrutiny & SCRUTINY_HARMS) != 0) {
        witness_see(deed, start, size, code);
    }
}

void tracer_start(Trial given) {
    Dl_info library = {0};
    dladdr(guest.system, &library);
    library_start = library.dli_fbase;
    trial = given;
    memset(logged, 0, offsetof(Log, stretches));
    if ((trial.scrutiny & SCRUTINY_HARMS) != 0) {
        witness_start((trial.scrutiny & SCRUTINY_BOUNDS) != 0);
    }
    guest.system->witness = see;
    guest.system->stretches_left = trial.patience;
}

void tracer_end_call(void) {
    const uint64_t length = logged->work - call_began;
    finish_store();
    logged->longest_call = length > logged->longest_call ? length : logged->longest_call;
    call_began = logged->work;
    call_events = 0;
    guest.system->stretches_left = trial.patience;
}
