/* What a submission calls before each load and store, if it was compiled as a kernel is for
 * AddressSanitizer. That needs no runtime but these functions. */
#include "grader/glue/system.h"

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the compiler and the linker chose the names
 */

#define WITNESS(deed, start, size)                                                                 \
    (subject_system.witness != NULL                                                                \
         ? subject_system.witness(deed, start, size, __builtin_return_address(0))                  \
         : (void)0)

#define HOOK(name, parameters, body)                                                               \
    void name parameters;                                                                          \
    void name parameters {                                                                         \
        body;                                                                                      \
    }

#define HOOKS(bytes)                                                                               \
    HOOK(__asan_load##bytes##_noabort, (void *start), WITNESS(DEED_READ, start, bytes))            \
    HOOK(__asan_store##bytes##_noabort, (void *start), WITNESS(DEED_WRITE, start, bytes))

HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)
HOOK(__asan_loadN_noabort, (void *start, size_t size), WITNESS(DEED_READ, start, size))
HOOK(__asan_storeN_noabort, (void *start, size_t size), WITNESS(DEED_WRITE, start, size))
HOOK(__asan_handle_no_return, (void), (void)0)
HOOK(__asan_before_dynamic_init, (const char *module), (void)module)
HOOK(__asan_after_dynamic_init, (void), (void)0)

/* The linker's --wrap sends libc's memset, memcpy and memmove here. */
void *__real_memset(void *to, int byte, size_t size);
void *__real_memmove(void *to, const void *from, size_t size);
void *__wrap_memset(void *to, int byte, size_t size);
void *__wrap_memmove(void *to, const void *from, size_t size);
void *__wrap_memcpy(void *to, const void *from, size_t size)
    __attribute__((alias("__wrap_memmove")));

void *__wrap_memset(void *to, int byte, size_t size) {
    WITNESS(DEED_WRITE, to, size);
    return __real_memset(to, byte, size);
}

void *__wrap_memmove(void *to, const void *from, size_t size) {
    WITNESS(DEED_READ, from, size);
    WITNESS(DEED_WRITE, to, size);
    return __real_memmove(to, from, size);
}

/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */
