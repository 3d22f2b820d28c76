/* The logs of other tools, which people may take for traces. */
#ifndef WORKLOADS_FOREIGN_H
#define WORKLOADS_FOREIGN_H

#include <stddef.h>

/* What a file is that starts with this line, as in "a log of mtrace"; or NULL. */
const char *foreign_log(const char *line, size_t length);

#endif
