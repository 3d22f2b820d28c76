/* Preloaded into a student's own program, to see which sizes reach the allocator. MEMTEST_SPY has
 * the addresses of the functions that create it, where this sets a trap as a debugger does. The
 * first call writes its first three arguments to the file MEMTEST_SPY_REPORT, and ends the program.
 */
#include <fcntl.h>
#include <link.h>
#include <signal.h>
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
#elif defined(__aarch64__)
static const unsigned char trap[] = {0x00, 0x00, 0x20, 0xd4};
#define ARGUMENT(context, index) ((context)->uc_mcontext.regs[index])
#else
#error "the spy does not know this processor"
#endif

static int report = -1;

static void on_trap(int number, siginfo_t *info, void *state) {
    const ucontext_t *const context = state;
    const uint32_t arguments[] = {(uint32_t)ARGUMENT(context, 0), (uint32_t)ARGUMENT(context, 1),
                                  (uint32_t)ARGUMENT(context, 2)};
    (void)number, (void)info;
    _exit(write(report, arguments, sizeof arguments) < 0);
}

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
    dl_iterate_phdr(note_base, &base);
    for (uintptr_t offset; (offset = strtoull(addresses, &addresses, 16)) != 0;) {
        char *const code = (char *)(base + offset); /* NOLINT(performance-no-int-to-ptr) */
        if (mprotect(code - (base + offset) % page, page, PROT_READ | PROT_WRITE | PROT_EXEC) !=
            0) {
            return;
        }
        memcpy(code, trap, sizeof trap);
        __builtin___clear_cache(code, code + sizeof trap);
    }
    sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO}, NULL);
    unsetenv("LD_PRELOAD"); /* the addresses mean nothing in a program that this one starts */
    report = open(path, O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR);
}
