#include "harness/exercise/exercise.h"

#include "harness/base/messages.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { TEXT_BYTES = 512 };

bool reject(const Exercise *exercise, uint64_t line, const char *format, ...) {
    char text[TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (line == 0) {
        message("%s", text);
    } else {
        message_at(exercise->path, line, "", text);
    }
    return false;
}

void remark(const Exercise *exercise, uint64_t line, const char *text) {
    message_at(exercise->path, line, "note: ", text);
}

const char *given_name(Given given) {
    static const char *const names[GIVEN_COUNT] = {"memory size",   "smallest block",
                                                   "header's size", "base address",
                                                   "largest block", "page size"};
    return names[given];
}

uint64_t needed_by(const Exercise *exercise, const Step *step) {
    return (step->thousandths + WHOLE - 1) / WHOLE + exercise->sizes[GIVEN_HEADER];
}

/* Writes a size in the exercise's unit. One like 1.5K is written in a smaller unit instead, unless
 * the exercise itself has fractions. */
static AmountText number_text(const Exercise *exercise, uint64_t thousandths) {
    Unit unit = exercise->unit;
    while (unit != UNIT_BYTES && is_in_bytes(unit)) {
        const uint64_t least = exercise->has_fractions && unit == exercise->unit ? 1 : WHOLE;
        if (thousandths % (least * unit_factor(unit)) == 0) {
            break;
        }
        unit--;
    }
    const uint64_t value = thousandths / unit_factor(unit);
    AmountText result;
    int length = snprintf(result.text, sizeof result.text, "%" PRIu64 ".%03u", value / WHOLE,
                          (unsigned)(value % WHOLE));
    while (result.text[length - 1] == '0') {
        length--;
    }
    length -= result.text[length - 1] == '.' ? 1 : 0;
    const bool has_letter = unit_factor(unit) > 1 && value != 0;
    snprintf(result.text + length, sizeof result.text - (size_t)length, "%s",
             has_letter ? unit_name(unit) : "");
    return result;
}

AmountText size_text(const Exercise *exercise, uint64_t thousandths) {
    AmountText result = number_text(exercise, thousandths);
    const size_t length = strlen(result.text);
    const Unit unit = is_in_bytes(exercise->unit) ? UNIT_BYTES : exercise->unit;
    if (unit != UNIT_NONE && thousandths != 0 && result.text[length - 1] <= '9') {
        const int letters = (int)strlen(unit_name(unit)) - (thousandths == WHOLE ? 1 : 0);
        snprintf(result.text + length, sizeof result.text - length, " %.*s", letters,
                 unit_name(unit));
    }
    return result;
}

AmountText short_text(const Exercise *exercise, uint64_t whole) {
    return number_text(exercise, whole * WHOLE);
}

/* An address is written as the base address was. */
AmountText place_text(const Exercise *exercise, uint64_t offset) {
    const Amount base = exercise->given[GIVEN_BASE];
    const uint64_t address = exercise->sizes[GIVEN_BASE] + offset;
    AmountText result = short_text(exercise, address);
    if (base.is_hex) {
        snprintf(result.text, sizeof result.text, "0x%" PRIX64, address);
    }
    return result;
}

NameText name_text(const Step *step) {
    NameText result;
    snprintf(result.text, sizeof result.text, "%s%s",
             isdigit((unsigned char)*step->name) ? "#" : "", step->name);
    return result;
}
