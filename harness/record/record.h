/* --record: runs a command with the recorder preloaded, and writes its requests as a trace. */
#ifndef HARNESS_RECORD_RECORD_H
#define HARNESS_RECORD_RECORD_H

/* Returns the command's exit status, or ends by the signal that ended it. */
int record_command(const char *path, char *const *command);

#endif
