/* Asks a student's allocator for blocks that any buddy system has, to explain why it refuses
 * others.
 */
#ifndef GRADER_YOURS_AUDIT_H
#define GRADER_YOURS_AUDIT_H

#include "harness/measure/job.h"

/* False if it refuses one of them, which it reports. */
bool passes_audit(const Job *job);

/* Whether this is one of the audit's own jobs. */
bool is_audit(const Job *job);

#endif
