#ifndef PRELOAD_MISUSE_H
#define PRELOAD_MISUSE_H

typedef enum Misuse { MISUSE_FOREIGN, MISUSE_INTERIOR, MISUSE_DOUBLE_FREE } Misuse;

/* Prints one line about a bad pointer that `function` was given, and aborts. */
_Noreturn void die(const char *function, Misuse misuse);

#endif
