#include "harness/report/map.h"

#include "harness/base/numbers.h"
#include "harness/measure/hooks.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    MAX_LISTED_BLOCKS = 64,
    MAX_ADDRESSES = 6, /* for each free list */
    MAX_CELLS = 64,
    ORDERS = 64,
    USUAL_COLUMNS = 80,
    TITLE_COLUMNS = 8,
    ITEM_BYTES = 128
};

static const char in_use[] = "\033[1;34m";
static const char partly_in_use[] = "\033[33m";

Map map_open(FILE *out, const Job *job) {
    const char *const no_colour = getenv("NO_COLOR");
    const char *const columns = getenv("COLUMNS");
    struct winsize window = {0};
    uint64_t width = 0;
    if (columns == NULL || parse_count(columns, &width) != NULL || width == 0) {
        width = ioctl(fileno(out), TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
    }
    return (Map){.out = out,
                 .job = job,
                 .bytes = job_arena_bytes(job),
                 .columns = width != 0 ? (size_t)width : USUAL_COLUMNS,
                 .has_colour = isatty(fileno(out)) && (no_colour == NULL || *no_colour == '\0')};
}

JobLabel map_block_name(const Job *job, uint64_t id) {
    const Name name = job_block_name(job, id);
    JobLabel label;
    snprintf(label.text, sizeof label.text, "%s%s", isdigit((unsigned char)*name.text) ? "#" : "",
             name.text);
    return label;
}

static void print_coloured(const Map *map, const char *colour, const char *text) {
    const bool coloured = map->has_colour && colour != NULL;
    fprintf(map->out, "%s%s%s", coloured ? colour : "", text, coloured ? "\033[0m" : "");
}

/* Starts a new line with `lead`, unless `length` more columns fit in this one. */
static void make_room(const Map *map, size_t *column, size_t length, const char *lead) {
    if (*column + length > map->columns && *column > TITLE_COLUMNS + strlen(lead)) {
        fprintf(map->out, "\n%*s%s", TITLE_COLUMNS - 1, "", lead);
        *column = TITLE_COLUMNS - 1 + strlen(lead);
    }
    *column += length;
}

/* ---- The map -------------------------------------------------------------------------------- */

static void print_box(const Map *map, size_t *column, const char *name, size_t size, bool live) {
    char text[sizeof(JobLabel) + sizeof(SizeText)];
    snprintf(text, sizeof text, "%s%s%s", name, live ? " " : "", size_exact(size).text);
    make_room(map, column, strlen(text) + strlen("  |"), " |");
    fputc(' ', map->out);
    print_coloured(map, live ? in_use : NULL, text);
    fputs(" |", map->out);
}

/* There are gaps between the pieces only if the engine does not show its arena. If it does tell its
 * blocks' sizes, a gap is memory that it has lost, and gets a "?". */
static void print_boxes(const Map *map, const Picture *picture) {
    static const char *const marks[] = {
        [VACANT_FREE] = "", [VACANT_DEFERRED] = "~", [VACANT_UNTOUCHED] = "unused "};
    const char *const gap = tells_sizes(map->job->engine) ? "? " : "";
    size_t column = TITLE_COLUMNS + 1;
    size_t end = 0;
    fputs("  map   |", map->out);
    for (const Piece *piece = picture->pieces; piece != picture->pieces + picture->count; piece++) {
        const Extent extent = piece->extent;
        if (extent.offset > end && extent.offset < map->bytes) {
            print_box(map, &column, gap, extent.offset - end, false);
        }
        print_box(map, &column,
                  piece->live ? map_block_name(map->job, piece->id).text : marks[piece->vacancy],
                  extent.size, piece->live);
        end = extent.offset + extent.size > end ? extent.offset + extent.size : end;
    }
    if (end < map->bytes) {
        print_box(map, &column, gap, map->bytes - end, false);
    }
    fputc('\n', map->out);
}

/* Returns the symbol for the bytes from `start` to `end`. The search begins at piece `*first`,
 * which it advances for the next cell. */
static char cell_symbol(const Picture *picture, size_t *first, size_t start, size_t end) {
    size_t live_bytes = 0;
    bool has_deferred = false;
    for (size_t index = *first; index < picture->count; index++) {
        const Piece *const piece = &picture->pieces[index];
        const size_t low = piece->extent.offset > start ? piece->extent.offset : start;
        const size_t high = piece->extent.offset + piece->extent.size;
        if (low >= end) {
            break;
        }
        *first = index;
        live_bytes += piece->live && low < high ? (high < end ? high : end) - low : 0;
        has_deferred |= !piece->live && low < high && piece->vacancy == VACANT_DEFERRED;
    }
    if (live_bytes != 0) {
        return live_bytes < end - start ? '+' : '#';
    }
    return has_deferred ? '~' : '.';
}

static void print_cells(Map *map, const Picture *picture) {
    size_t cell = map->job->geometry.block_size;
    while (cell * MAX_CELLS < map->bytes) {
        cell *= 2;
    }
    fputs("  map   [", map->out);
    for (size_t start = 0, first = 0; start < map->bytes; start += cell) {
        const size_t end = start + cell < map->bytes ? start + cell : map->bytes;
        const char symbol[] = {cell_symbol(picture, &first, start, end), '\0'};
        print_coloured(map,
                       *symbol == '#'   ? in_use
                       : *symbol == '+' ? partly_in_use
                                        : NULL,
                       symbol);
    }
    fputs("]\n", map->out);
    if (!map->explained_cells) {
        map->explained_cells = true;
        fprintf(map->out, "  (too many blocks to list: a cell is %s; # in use, + partly, . not)\n",
                size_exact(cell).text);
    }
}

void map_print(Map *map, const Picture *picture) {
    if (picture->count <= MAX_LISTED_BLOCKS) {
        print_boxes(map, picture);
    } else {
        print_cells(map, picture);
    }
}

/* ---- The free lists ------------------------------------------------------------------------- */

/* The blocks whose sizes lie between two powers of two. */
typedef struct List {
    Extent first[MAX_ADDRESSES];
    size_t count;
} List;

static void print_item(const Map *map, size_t *column, const char *text, const char *separator) {
    make_room(map, column, 1 + strlen(text) + strlen(separator), "");
    fprintf(map->out, " %s%s", text, separator);
}

static void print_list(const Map *map, size_t *column, const List *list, const char *ending) {
    char text[ITEM_BYTES];
    for (size_t index = 0; index < list->count && index < MAX_ADDRESSES; index++) {
        const Extent extent = list->first[index];
        const bool is_new = index == 0 || extent.size != list->first[index - 1].size;
        snprintf(text, sizeof text, "%s%s%s", is_new ? size_exact(extent.size).text : "",
                 is_new ? " at " : "", size_exact(extent.offset).text);
        const bool same_follows =
            index + 1 == MAX_ADDRESSES || list->first[index + 1].size == extent.size;
        print_item(map, column, text, index + 1 == list->count ? ending : same_follows ? "," : ";");
    }
    if (list->count > MAX_ADDRESSES) {
        snprintf(text, sizeof text, "and %zu more", list->count - MAX_ADDRESSES);
        print_item(map, column, text, ending);
    }
}

/* Prints the blocks in this state, grouped by size. Returns whether there were any. */
static bool print_lists(const Map *map, const Picture *picture, const char *title,
                        Vacancy vacancy) {
    List lists[ORDERS] = {0};
    int last = -1;
    for (const Piece *piece = picture->pieces; piece != picture->pieces + picture->count; piece++) {
        if (piece_is_vacant_as(piece, vacancy)) {
            const int order = ORDERS - 1 - __builtin_clzll(piece->extent.size);
            if (lists[order].count++ < MAX_ADDRESSES) {
                lists[order].first[lists[order].count - 1] = piece->extent;
            }
            last = order > last ? order : last;
        }
    }
    size_t column = strlen(title);
    fputs(last >= 0 ? title : "", map->out);
    for (int order = 0; order <= last; order++) {
        print_list(map, &column, &lists[order], order == last ? "\n" : ";");
    }
    return last >= 0;
}

void map_print_free_lists(Map *map, const Picture *picture) {
    if (!print_lists(map, picture, "  free ", VACANT_FREE)) {
        fputs("  free  none\n", map->out);
    }
    if (print_lists(map, picture, "  deferred ", VACANT_DEFERRED) && !map->explained_deferred) {
        map->explained_deferred = true;
        fputs("  (~ is deferred: free, but kept unmerged for the next request of its size)\n",
              map->out);
    }
}
