#include "harness/record/record.h"

#include "harness/base/messages.h"
#include "harness/base/status.h"

int record_command(const char *path, char *const *command) {
    (void)path, (void)command;
    message("--record works only on Linux, where it can preload its recorder");
    return STATUS_FAILED;
}
