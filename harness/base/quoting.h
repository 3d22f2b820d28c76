/* Users' text, written so that it stays text. */
#ifndef HARNESS_BASE_QUOTING_H
#define HARNESS_BASE_QUOTING_H

#include <stdio.h>

/* Writes a CSV cell by RFC 4180. What a spreadsheet would run as a formula gets a ' in front. */
void csv_text(FILE *out, const char *text);

#endif
