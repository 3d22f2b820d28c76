/* Preloaded into a student's own program, to see which sizes reach the allocator. MEMTEST_SPY has
 * the addresses of the functions that create it, where this sets a trap as a debugger does.
 *
 * The first call writes its first three arguments to the file MEMTEST_SPY_REPORT, and ends the
 * program. But if MEMTEST_SPY_SIZES has an argument's index and two sizes, the call gets those and
 * goes on. The file then gets a byte whenever malloc fails. */
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <ucontext.h>
#include <unistd.h>

#if defined(__x86_64__)
static const unsigned char trap[] = {0xcc};
#define ARGUMENT(context, index)                                                                   \
    ((context)->uc_mcontext.gregs[(int[]){REG_RDI, REG_RSI, REG_RDX}[index]])
#define STEP_BACK(context) ((context)->uc_mcontext.gregs[REG_RIP] -= (greg_t)sizeof trap)
#elif defined(__aarch64__)
static const unsigned char trap[] = {0x00, 0x00, 0x20, 0xd4};
#define ARGUMENT(context, index) ((context)->uc_mcontext.regs[index])
#define STEP_BACK(context) ((void)(context))
#else
#error "the spy does not know this processor"
#endif

enum { MAX_TRAPS = 16 };

static int report = -1;
static char *new_sizes;
static size_t trap_count;
static struct {
    char *code;
    unsigned char original[sizeof trap];
} traps[MAX_TRAPS];

static void patch(char *code, const unsigned char *bytes) {
    memcpy(code, bytes, sizeof trap);
    __builtin___clear_cache(code, code + sizeof trap);
}

static void on_trap(int number, siginfo_t *info, void *state) {
    ucontext_t *const context = state;
    const uint32_t arguments[] = {(uint32_t)ARGUMENT(context, 0), (uint32_t)ARGUMENT(context, 1),
                                  (uint32_t)ARGUMENT(context, 2)};
    (void)number, (void)info;
    if (new_sizes == NULL) {
        _exit(write(report, arguments, sizeof arguments) < 0);
    }
    const int first = strtol(new_sizes, &new_sizes, 10) != 0;
    ARGUMENT(context, first) = (uint32_t)strtoul(new_sizes, &new_sizes, 10);
    ARGUMENT(context, first + 1) = (uint32_t)strtoul(new_sizes, &new_sizes, 10);
    while (trap_count-- > 0) {
        patch(traps[trap_count].code, traps[trap_count].original);
    }
    STEP_BACK(context);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,readability-inconsistent-*): glibc's names */
#ifndef LEAVES_MALLOC /* to a sanitizer */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);

static void *note_failure(void *block, size_t size) {
    const bool is_plausible = size < (size_t)1 << 40; /* and no negative int */
    if (block == NULL && is_plausible && write(report, "!", 1) < 0) {
        report = -1;
    }
    return block;
}

void *malloc(size_t size) {
    return note_failure(__libc_malloc(size), size);
}

void *calloc(size_t count, size_t size) {
    return note_failure(__libc_calloc(count, size), count * size);
}
#endif
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*,readability-inconsistent-*) */

/* The program itself comes first. */
static int note_base(struct dl_phdr_info *object, size_t size, void *base) {
    (void)size;
    *(uintptr_t *)base = object->dlpi_addr;
    return 1;
}

__attribute__((constructor)) static void set_traps(void) {
    char *addresses = getenv("MEMTEST_SPY");
    const char *const path = getenv("MEMTEST_SPY_REPORT");
    const uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    uintptr_t base = 0;
    if (addresses == NULL || path == NULL) {
        return;
    }
    new_sizes = getenv("MEMTEST_SPY_SIZES");
    dl_iterate_phdr(note_base, &base);
    for (uintptr_t offset;
         trap_count < MAX_TRAPS && (offset = strtoull(addresses, &addresses, 16)) != 0;) {
        char *const code = (char *)(base + offset); /* NOLINT(performance-no-int-to-ptr) */
        if (mprotect(code - (base + offset) % page, page, PROT_READ | PROT_WRITE | PROT_EXEC) !=
            0) {
            return;
        }
        traps[trap_count].code = code;
        memcpy(traps[trap_count++].original, code, sizeof trap);
        patch(code, trap);
    }
    sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO}, NULL);
    unsetenv("LD_PRELOAD"); /* the addresses mean nothing in a program that this one starts */
    report = open(path, O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR);
}
