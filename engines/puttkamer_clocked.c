/* Puttkamer's device (1975), pulse by pulse. Level k of the tree is a shift register SR_k of 2^k
 * bits, connected end around and clocked at 1 / 2^(n-k) of the full rate. So the exits V_0 to V_n
 * always hold the path from the root to leaf PC, and only those bits are ever read or written.
 *
 * Each pulse goes either to the control register, which moves on to the next of the steps C1 to C9,
 * or to the tree. A command takes nine of the first kind and two full turns of the second.
 *
 * Where the paper's listing disagrees with its programs MARK and UNMARK or with its prose, we
 * follow those:
 *   - C5 marks the whole path for a request, and unmarks only levels h to n for a free.
 *   - Buddies are checked in C5 as well as in C6.
 *   - In C8 each level's counter stops at that level's first 0.
 *   - A request larger than the memory selects no level, and reads as an overflow at C2. */
#include "engines/chunks.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MAX_N = 12,      /* 4096 leaves: the default arena, at 8201 pulses a command */
    SHOWN_BITS = 60, /* of each register, under --steps */
    LINE_BYTES = 128
};

typedef enum Step { IDLE, C1, C2, C3, C4, C5, C6, C7, C8, C9 } Step;

typedef struct Level {
    size_t exit;   /* the position of the exit V_k in SR_k; a shift moves this, not the bits */
    bool w;        /* W_k: the bit that was last shifted out, and in again */
    size_t index;  /* C_k: the first free node; 2^k, its overflow bit, if there is none */
    bool counting; /* C_k has seen no 0 yet in this turn */
} Level;

typedef struct Device {
    Chunks registers;
    Level levels[MAX_N + 1];
    unsigned n;
    unsigned lr; /* the level h of the command; past n for a request that no level can hold */
    size_t pc;   /* the path selector */
    size_t adr;  /* a leaf's number; bit n is its overflow */
    size_t ovc;
    Step step;    /* the control register */
    bool to_tree; /* the switch that directs the pulses */
    bool req, free, busy, ready, error;

    /* Counters for memtest's reports. They are not part of the device. */
    uint64_t clocks;
    uint64_t command_pulses, answer_pulses;
    size_t answer;
} Device;

/* ---- The tree of shift registers ------------------------------------------------------------ */

static bool v(const Device *self, unsigned k) {
    return bits_get(&self->registers.levels[k], self->levels[k].exit);
}

/* The set and reset inputs, S_SR(k) and R_SR(k). */
static void drive(Device *self, unsigned k, bool value) {
    bits_fill(&self->registers.levels[k], self->levels[k].exit, self->levels[k].exit + 1, value);
}

/* A register is clocked when the count in PC carries into its bit. */
static void shift_tree(Device *self) {
    const size_t count = self->pc + 1;
    for (unsigned up = 0; up <= self->n && count % two_to(up) == 0; up++) {
        const unsigned k = self->n - up;
        Level *const level = &self->levels[k];
        level->w = v(self, k);
        level->counting &= level->w;
        level->index += level->counting;
        level->exit = (level->exit + 1) % two_to(k);
    }
    self->pc = count % two_to(self->n);
}

/* If the node at V_k has an odd number, its buddy has just been shifted into W_k. If both are free,
 * their parent is freed too. All levels are updated within one pulse, from the leaves up. */
static void check_buddies(Device *self) {
    for (unsigned k = self->n; k > 0; k--) {
        if ((self->pc >> (self->n - k) & 1) != 0 && !self->levels[k].w && !v(self, k)) {
            drive(self, k - 1, false);
        }
    }
}

/* A pulse for the tree. Returns whether the current step needs another pulse. */
static bool pulse_tree(Device *self) {
    if (self->step == C5) { /* MARK sets the whole path; UNMARK clears from level lr down */
        for (unsigned k = self->req ? 0 : self->lr; k <= self->n; k++) {
            drive(self, k, self->req);
        }
    }
    /* The listing checks only in C6, which misses a buddy that lies before the freed block. */
    if (self->free && (self->step == C5 || self->step == C6)) {
        check_buddies(self);
    }
    shift_tree(self);
    switch (self->step) {
    case C3:
        return self->pc != self->adr;
    case C5:
        return self->pc % two_to(self->n - self->lr) != 0;
    case C6:
        return self->pc != 0;
    default:
        return ++self->ovc < two_to(self->n);
    }
}

/* ---- The control unit ----------------------------------------------------------------------- */

static void stop(Device *self) {
    self->busy = self->req = self->free = false;
    self->ovc = 0;
    self->step = IDLE;
}

static void load_address(Device *self) {
    self->adr =
        self->lr > self->n ? two_to(self->n) : self->levels[self->lr].index << (self->n - self->lr);
}

static void answer(Device *self) {
    self->error = self->adr >> self->n != 0;
    self->ready = !self->error;
    if (self->error) {
        stop(self);
    }
}

static void clear_counters(Device *self) {
    self->ovc = self->adr = 0;
    self->ready = false;
    for (unsigned k = 0; k <= self->n; k++) {
        self->levels[k].index = 0;
        self->levels[k].counting = true;
    }
}

/* A pulse for the control register. Returns whether the new step needs the tree shifted. */
static bool pulse_control(Device *self) {
    switch (++self->step) {
    case C1: /* the address of the first free block */
        if (self->req) {
            load_address(self);
        }
        return false;
    case C2: /* READY, or ERROR */
        if (self->req) {
            answer(self);
        }
        return false;
    case C3: /* bring the node to its exit */
        return self->pc != self->adr;
    case C4: /* mark or unmark it */
        drive(self, self->lr, self->req);
        return false;
    case C5: /* shift past its descendants */
        return true;
    case C6: /* finish the turn, checking the buddies */
        return self->pc != 0;
    case C7:
        clear_counters(self);
        return false;
    case C8: /* a second turn, in which each counter runs up to its level's first 0 */
        return true;
    default:
        for (unsigned k = 0; k <= self->n; k++) {
            self->levels[k].counting = false;
        }
        stop(self);
        return false;
    }
}

/* ---- The memory manager --------------------------------------------------------------------- */

/* Gives a command, and clocks the device until BUSY drops. */
static void command(Device *self, bool req, unsigned height) {
    self->lr = height > self->n ? self->n + 1 : self->n - height;
    self->req = req;
    self->free = !req;
    self->busy = true;
    self->error = false;
    self->command_pulses = self->answer_pulses = 0;
    while (self->busy) {
        self->to_tree = self->to_tree ? pulse_tree(self) : pulse_control(self);
        self->clocks++;
        self->command_pulses++;
        if (self->answer_pulses == 0 && (self->ready || self->error)) {
            self->answer_pulses = self->command_pulses;
            self->answer = self->adr;
        }
    }
}

static void *request(void *state, size_t size) {
    Device *const self = state;
    const unsigned height = ceil_log2(chunks_for(&self->registers, size));
    command(self, true, height);
    return self->error ? NULL : chunks_hand_out(&self->registers, self->answer, two_to(height));
}

static void release(void *state, void *block) {
    Device *const self = state;
    self->adr = chunks_first(&self->registers, block);
    command(self, false, ceil_log2(self->registers.lengths[self->adr]));
}

/* ---- As an engine --------------------------------------------------------------------------- */

static const char *adjust(Geometry *geometry) {
    return geometry->memory_size / geometry->block_size > two_to(MAX_N)
               ? "its limit is 4096 basic blocks"
               : chunks_adjust_to_tree(geometry);
}

static void *create(Geometry geometry) {
    Device *const self = chunks_create(geometry, sizeof *self, chunks_tree_level_length);
    if (self != NULL) {
        self->n = self->registers.level_count - 1;
    }
    return self;
}

static uint64_t read_clocks(const void *state) {
    return ((const Device *)state)->clocks;
}

static const Gauge clock_gauge = {"device_clocks", "", " device clocks", false, read_clocks};

_Static_assert((MAX_N + 4) * LINE_BYTES <= DESCRIPTION_BYTES, "describe needs a line a register");

static void describe(const void *state, char text[DESCRIPTION_BYTES]) {
    const Device *const self = state;
    if (self->answer_pulses != 0) {
        text += sprintf(text, "%s with ADR %zu after %" PRIu64 " pulses, then ",
                        self->error ? "ERROR" : "READY", self->answer, self->answer_pulses);
    }
    text += sprintf(text, "BUSY for %" PRIu64 " pulses; %" PRIu64 " so far\n",
                    self->command_pulses - self->answer_pulses, self->clocks);
    text += sprintf(text, "PC %zu, ADR %zu, BUSY %d, READY %d, ERROR %d\n", self->pc, self->adr,
                    self->busy, self->ready, self->error);
    for (unsigned k = 0; k <= self->n; k++) {
        text += sprintf(text, "C%-2u %-4zu SR%-2u ", k, self->levels[k].index, k);
        const size_t shown = two_to(k) > SHOWN_BITS ? SHOWN_BITS - 3 : two_to(k);
        for (size_t j = 0; j < shown; j++) {
            *text++ = bits_get(&self->registers.levels[k], j) ? '1' : '0';
        }
        text += sprintf(text, "%s\n", shown < two_to(k) ? "..." : "");
    }
}

const Engine puttkamer_clocked_engine = {
    .name = "puttkamer-clocked",
    .has_arena = true,
    .inclusion = BY_NAME_ONLY,
    .adjust = adjust,
    .create = create,
    .destroy = chunks_destroy,
    .alloc = request,
    .free = release,
    .locate = chunks_locate,
    .is_empty = chunks_all_levels_free,
    .metadata_bytes = chunks_metadata_bytes,
    .gauge = &clock_gauge,
    .visit_free = chunks_visit_tree,
    .describe = describe,
};
