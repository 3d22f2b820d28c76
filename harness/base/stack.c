#include "harness/base/stack.h"

#include "harness/base/messages.h"
#include "harness/base/status.h"

#include <signal.h>
#include <stdint.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    LEAST_STACK_KIB = 128,         /* enough for all but a deep recursion */
    DEEPEST_STACK_BYTES = 1 << 24, /* twice what the deepest recursion takes */
    HANDLER_STACK_BYTES = 1 << 16
};

static uintptr_t stack_top;

/* The stack grows downwards. A fault anywhere else is a bug, and must still crash. */
static void on_fault(int number, siginfo_t *info, void *context) {
    (void)context;
    if (stack_top - (uintptr_t)info->si_addr < DEEPEST_STACK_BYTES) {
        message("out of memory for the stack; raise ulimit -v or ulimit -s");
        _exit(STATUS_FAILED);
    }
    raise(number); /* SA_RESETHAND has put the default action back */
}

/* The handler needs a stack of its own, since it runs when the usual one is full. */
static void catch_faults(void) {
    static char handler_stack[HANDLER_STACK_BYTES];
    const struct sigaction action = {.sa_sigaction = on_fault,
                                     .sa_flags = (int)(SA_SIGINFO | SA_ONSTACK | SA_RESETHAND)};
    stack_top = (uintptr_t)__builtin_frame_address(0);
    sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
    sigaction(SIGSEGV, &action, NULL);
}

bool guard_stack(void) {
    struct sigaction present;
    if (sigaction(SIGSEGV, NULL, &present) == 0 && present.sa_handler == SIG_DFL) {
        catch_faults(); /* but a sanitizer keeps its own handler */
    }
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur / 1024 < LEAST_STACK_KIB) {
        message("the stack is too small; raise ulimit -s to %d or more", LEAST_STACK_KIB);
        return false;
    }
    return true;
}
