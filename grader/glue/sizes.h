/* The grader appends this to a teacher's adapter, to export the fixed sizes that the adapter
 * defines. */
#include <stddef.h>

#ifdef __cplusplus
#define SUBJECT_EXPORTED extern "C"
#else
#define SUBJECT_EXPORTED
#endif

#ifdef SUBJECT_BLOCK_SIZE
SUBJECT_EXPORTED const size_t subject_block_size = SUBJECT_BLOCK_SIZE;
#endif
#ifdef SUBJECT_MEMORY_SIZE
SUBJECT_EXPORTED const size_t subject_memory_size = SUBJECT_MEMORY_SIZE;
#endif
