#include "grader/native/host/guard.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <fcntl.h>
#include <signal.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

/* The signal handler's stack is large because the last_words callback may run a whole workload. */
enum { TRACED_FRAMES = 64, HANDLER_STACK_BYTES = 1 << 23 };

Watch *watch;
const char *library_path;
static Dl_info host; /* this program, as against the libraries that it loads */
static void (*say_last_words)(const void *address);

void *map_file(const char *path, size_t size) {
    const int file = path == NULL ? -1 : open(path, O_RDWR);
    if (file < 0 || ftruncate(file, (off_t)size) != 0) {
        return NULL;
    }
    void *const start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    return start == MAP_FAILED ? NULL : start;
}

bool guard_open(void) {
    void *frame;
    /* The first call of backtrace loads a library, which is unsafe in a signal handler. */
    backtrace(&frame, 1);
    dladdr(&watch, &host);
    library_path = getenv("MEMTEST_SUBMISSION");
    watch = map_file(getenv("MEMTEST_WATCH"), sizeof *watch);
    return library_path != NULL && watch != NULL;
}

static bool is_in(const Dl_info *place, const char *function) {
    return place->dli_sname != NULL && strcmp(place->dli_sname, function) == 0;
}

/* Records the stack frames that are in the submission's library. A return address points just past
 * its call, so we subtract 1 to land on the calling line. The exception is the frame that a signal
 * interrupted, which comes after `handler_return`: its address is already exact. */
static void trace(uint64_t kept_frames[MAX_FRAMES], const void *handler_return) {
    void *frames[TRACED_FRAMES];
    const int count = backtrace(frames, TRACED_FRAMES);
    for (int index = 1, kept = 0; index < count && kept < MAX_FRAMES; index++) {
        const char *const address = (char *)frames[index] - (frames[index - 1] != handler_return);
        Dl_info place;
        if (dladdr(address, &place) == 0) {
            continue;
        }
        if (kept > 0 && place.dli_fbase == host.dli_fbase) {
            break; /* only our own callers remain, and dladdr is slow for those in libc */
        }
        if (strcmp(place.dli_fname, library_path) == 0) {
            kept_frames[kept++] = (uint64_t)(address - (char *)place.dli_fbase);
        }
        if (watch->signal == SIGABRT && is_in(&place, "__cxa_throw")) {
            watch->fault = FAULT_EXCEPTION;
        } else if (watch->signal == SIGABRT && is_in(&place, "subject_failed_assert")) {
            watch->fault = FAULT_ASSERT;
        }
    }
}

void guard_trace(uint64_t frames[MAX_FRAMES]) {
    trace(frames, NULL);
}

void conclude(Verdict verdict) {
    watch->verdict = verdict;
    _exit(EXIT_SUCCESS);
}

static void on_signal(int number, siginfo_t *info, void *context) {
    (void)context;
    watch->fault = number == SIGXCPU ? FAULT_STOPPED : FAULT_SIGNAL;
    watch->signal = (uint32_t)number;
    /* Report the fault before tracing, since tracing a corrupted stack may crash. */
    say_last_words(number == SIGSEGV ? info->si_addr : NULL);
    trace(watch->frames, __builtin_return_address(0));
    _exit(EXIT_FAILURE);
}

static void on_exit_call(void) {
    if (guard_in_call()) {
        watch->fault = FAULT_EXIT;
        say_last_words(NULL);
        trace(watch->frames, NULL);
        _exit(EXIT_FAILURE);
    }
}

void guard_start(void (*last_words)(const void *address)) {
    static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGXCPU};
    /* The handler needs its own stack, since endless recursion uses up the normal one. */
    static char stack[HANDLER_STACK_BYTES];
    say_last_words = last_words;
    memset(watch, 0, offsetof(Watch, output));
    watch->pulse.process = (uint32_t)getpid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigfillset(&action.sa_mask);
    for (size_t index = 0; index < sizeof signals / sizeof *signals; index++) {
        sigaction(signals[index], &action, NULL);
    }
    atexit(on_exit_call);
}
