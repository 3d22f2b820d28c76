/* Code compiled with -fsanitize=thread calls a __tsan_ function before each load and store. This
 * file defines those functions in place of ThreadSanitizer, so that the grader sees each access. */
#include "grader/glue/system.h"

#include <stdint.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,bugprone-macro-parentheses): the compiler and
 * the linker chose the names */

#define WITNESS(deed, start, size)                                                                 \
    (subject_system.witness != NULL                                                                \
         ? subject_system.witness(deed, start, size, __builtin_return_address(0))                  \
         : (void)0)

#define HOOK(type, name, parameters, body)                                                         \
    type name parameters;                                                                          \
    type name parameters {                                                                         \
        body;                                                                                      \
    }

#define HOOKS(kind, bytes)                                                                         \
    HOOK(void, __tsan_##kind##read##bytes, (void *start), WITNESS(DEED_READ, start, bytes))        \
    HOOK(void, __tsan_##kind##write##bytes, (void *start), WITNESS(DEED_WRITE, start, bytes))

HOOKS(, 1)
HOOKS(, 2)
HOOKS(, 4)
HOOKS(, 8)
HOOKS(, 16)
HOOKS(unaligned_, 2)
HOOKS(unaligned_, 4)
HOOKS(unaligned_, 8)
HOOKS(unaligned_, 16)
HOOK(void, __tsan_read_range, (void *start, size_t size), WITNESS(DEED_READ, start, size))
HOOK(void, __tsan_write_range, (void *start, size_t size), WITNESS(DEED_WRITE, start, size))
HOOK(void, __tsan_init, (void), (void)0)
HOOK(void, __tsan_func_entry, (void *caller), (void)caller)
HOOK(void, __tsan_func_exit, (void), (void)0)
HOOK(void, __tsan_vptr_read, (void *start), (void)start)
HOOK(void, __tsan_vptr_update, (void *start, void *value), ((void)start, (void)value))
/* C++ uses this load to check whether a static local variable has been initialised. */
HOOK(uint8_t, __tsan_atomic8_load, (const uint8_t *guard), return *guard)

/* The linker's --wrap option redirects memset, memcpy and memmove here. clang calls the __tsan_
 * names instead, so those are aliases. */
void *__real_memset(void *to, int byte, size_t size);
void *__real_memmove(void *to, const void *from, size_t size);
void *__wrap_memset(void *to, int byte, size_t size);
void *__wrap_memmove(void *to, const void *from, size_t size);
void *__tsan_memset(void *to, int byte, size_t size) __attribute__((alias("__wrap_memset")));
void *__wrap_memcpy(void *to, const void *from, size_t size)
    __attribute__((alias("__wrap_memmove")));
void *__tsan_memcpy(void *to, const void *from, size_t size)
    __attribute__((alias("__wrap_memmove")));
void *__tsan_memmove(void *to, const void *from, size_t size)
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

/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*,bugprone-macro-parentheses) */
