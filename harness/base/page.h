/* --html: the explorer as one file. A run follows the page as lines of JSON, which
 * docs/architecture.md describes. Nothing closes them, so even a crash leaves a page. */
#ifndef HARNESS_BASE_PAGE_H
#define HARNESS_BASE_PAGE_H

#include "harness/base/output.h"
#include "harness/base/status.h"

/* Opens the page as output_open does, unless `path` names the file of the CSV or the placements.
 * Either stream may be NULL. Says why if it fails. */
ExitStatus page_open(Output *page, const char *path, FILE *csv, FILE *placements);

/* Writes the page, and opens the first line with its title. */
void page_begin(Output *output, const char *title);

/* Writes a user's text as a JSON string. It escapes '<', so the text cannot close an HTML
 * element. */
void page_text(FILE *out, const char *text);

#endif
