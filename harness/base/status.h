#ifndef HARNESS_BASE_STATUS_H
#define HARNESS_BASE_STATUS_H

/* A run with refused requests has still finished, and ends with STATUS_OK. */
typedef enum ExitStatus { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_USAGE = 2 } ExitStatus;

#endif
