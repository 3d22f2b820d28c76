/* The replacement has mallinfo2 even where glibc, before 2.33, does not declare it. */
#ifndef PRELOAD_MALLINFO2_H
#define PRELOAD_MALLINFO2_H

#include <malloc.h>

#if defined(__GLIBC__) && __GLIBC__ == 2 && __GLIBC_MINOR__ < 33
struct mallinfo2 {
    size_t arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost;
};
struct mallinfo2 mallinfo2(void);
#endif

#endif
