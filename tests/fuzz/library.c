/* libFuzzer's entry: the input spells a setup and a sequence of calls, checked against the model.
 */
#include "tests/library/buddy_source.h"
#include "tests/library/model.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    model_run_bytes(size > 0 && bytes[0] >= 128 ? &exact_library : &buddy_library, bytes, size);
    return 0;
}
