#include "tests/grading/planting.h"

#include <stdarg.h>
#include <stdio.h>

enum { TEXT_BYTES = 1024 };

const char *const suffixes[LANGUAGES] = {"c", "cpp"};
const char *const refusals[LANGUAGES] = {"return NULL;", "return nullptr;"};
const char *const alloc_names[LANGUAGES] = {"buddy_alloc", "BuddyAllocator::alloc(int)"};

#define C_ARENA "self->arena = malloc(self->total);"
#define CPP_ARENA "arena = new char[total];"
#define CPP_FITS "size / 2 - header_size >= length"

/* clang-format off */
const Mistake mistakes[] = {
    {"twice", "usable_blocks", "one_arena", "overlapping blocks",
     {{"*link = block->next;", "*link = block->size == 128 ? block : block->next;"},
      {"lists[size].remove(at(offset));", "if (size != 128) lists[size].remove(at(offset));"}}},
    {"misaligned", "usable_blocks", "splitting", "not a multiple of 8",
     {{"HEADER = 64", "HEADER = 60"}, {"sizeof(BlockHeader);", "sizeof(BlockHeader) + 4;"}}},
    {"no-header", "boundary_sizes", "rounding", NULL,
     {{"wanted < size + HEADER", "wanted < size"}, {CPP_FITS, "size / 2 >= length"}}},
    {"rounds-up", "rounding", "usable_blocks", "up to 128 blocks of 4032 bytes",
     {{"wanted < size + HEADER", "wanted <= size + HEADER"}, {CPP_FITS, "size / 2 - 64 > length"}}},
    {"own-basic", "basic_block", "rounding", "a multiple of 512 bytes apart",
     {{"self->basic = basic_block_size", "self->basic = 128"},
      {": basic(basic_block_size)", ": basic(128)"}}},
    {"no-split", "splitting", "arena_returned", "It does not split",
     {{"block->size > wanted", "0"}, {CPP_FITS, "false"}}},
    {"one-side", "merge_any_order", "splitting", "It must merge with a buddy on either side",
     {{"!buddy->is_free ||", "(at & size) || !buddy->is_free ||"},
      {"size < total &&", "size < total && !(offset & size) &&"}}},
    {"one-merge", "merge_to_top", "merge_any_order", "After each merge it must try again",
     {{"at &= ~size;", "at &= ~size; size *= 2; break;"},
      {"offset &= ~size;", "offset &= ~size; size *= 2; break;"}}},
    {"split-buddy", "split_buddy", "splitting", "one that is split does not count",
     {{" || buddy->size != size", ""}, {" && at(offset ^ size)->size == size", ""}}},
    {"split-beside-free", "split_buddy", "splitting", "one that is split does not count",
     {{"buddy->size != size", "*list_for(allocator, size) == NULL"},
      {"at(offset ^ size)->size == size", "lists[size].first() != nullptr"}}},
    {"overfull", "null_when_full", "splitting", "does not lie inside",
     {{"return NULL;", "return allocator->arena + allocator->total + HEADER;"},
      {"return nullptr;", "return arena + total + header_size;"}}},
    {"scribbles", "random_stress", "one_arena", "writes into a live block",
     {{"size_t at = (size_t)((char *)block", "if ((char *)block > allocator->arena + HEADER) ((char *)block)[-HEADER - 1] = 0; size_t at = (size_t)((char *)block"},
      {"int size = at(offset)->size;", "int size = at(offset)->size; if (offset > 0) arena[offset - 1] = 0;"}}},
    {"huge-arena", "one_arena", "random_stress", "an arena of about the memory size",
     {{C_ARENA, "self->arena = malloc(5 * self->total);"}, {CPP_ARENA, "arena = new char[5 * total];"}}},
    {"exits", "null_when_full", "random_stress", "a call of exit",
     {{"return NULL;", "exit(0);"}, {"return nullptr;", "exit(0);"}}},
    {"gives-up", "recovery", "merge_to_top", "NULL for 8193 bytes",
     {{"return NULL;", "allocator->total = 0; return NULL;"},
      {"return nullptr;", "total = 0; return nullptr;"}}},
    {"rounds-down", "odd_memory", "random_stress", "Basic block 128, memory 393216",
     {{"at += size;", "break;"},
      {"total < total_memory_length", "2 * total <= total_memory_length"}}},
    {"short-arena", "odd_memory", "random_stress", "take that much too",
     {{C_ARENA, C_ARENA " self->total = (size_t)2 << (63 - __builtin_clzl(self->total - 1));"},
      {CPP_ARENA, "arena = new char[total_memory_length];"}}},
    {"static-arena", "one_arena", "random_stress", "memory from elsewhere",
     {{C_ARENA, "static _Alignas(8) char all[1 << 24]; self->arena = all;"},
      {CPP_ARENA, "alignas(8) static char all[1 << 24]; arena = all;"}}},
    {"two-arenas", "one_arena", "random_stress", "every arena to be given back",
     {{C_ARENA, C_ARENA C_ARENA}, {CPP_ARENA, CPP_ARENA CPP_ARENA}}},
    {"leaks", "arena_returned", "one_arena", "524288 bytes still held",
     {{"free(allocator->arena);", ""}, {"delete[] arena;", ""}}},
    {"loses-large", "ackerman", "recovery", "It loses memory",
     {{"insert(allocator, allocator->arena + at,",
       "if (size < 32768) insert(allocator, allocator->arena + at,"},
      {"release(offset, size);\n    return 0;",
       "if (size < 32768) release(offset, size);\n    return 0;"}}},
    {"wrong-half", "random_stress", "splitting", "starts at the lower of the two",
     {{"at &= ~size;", ""}, {"offset &= ~size;", ""}}},
    {"trusts-zeros", "dirty_memory", "random_stress", "Score: 97/100",
     {{"calloc(1, sizeof *self)", "malloc(sizeof *self)"},
      {CPP_ARENA, CPP_ARENA " if (at(0)->next != nullptr) lists[total].insert(at(0)->next);"}}},
};
/* clang-format on */

const int mistake_count = COUNT(mistakes);

const char *text_of(const char *format, ...) {
    static char text[TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return text;
}

void copy_sample(const char *folder, Language language) {
    sh_ok("mkdir -p '%s' && cp " SAMPLES "/%s/* '%s'", folder, suffixes[language], folder);
}

void copy_solution(const char *folder, Language language) {
    plant(folder, language, (Edit){"#include", "#include"});
}

void copy_project(const char *folder) {
    sh_ok("mkdir -p '%s' && (cd \"$ROOT\" && tar -cf - *.[ch] makefile grader analysis/*.pdf) | "
          "tar -xf - -C '%s'",
          folder, folder);
}

int plant(const char *folder, Language language, Edit edit) {
    static const char includes[] = "#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>\n"
                                   "#include <unistd.h>\n";
    char path[TEXT_BYTES];
    snprintf(path, sizeof path, "%s/BuddyAllocator.%s", folder, suffixes[language]);
    copy_sample(folder, language);
    const char *const text = read_file(path);
    const char *const at = strstr(text, edit.right);
    ck_assert_msg(at != NULL, "the sample has no '%s'", edit.right);
    FILE *const out = fopen(path, "w");
    REQUIRE(out != NULL);
    fprintf(out, "%s%.*s%s%s", includes, (int)(at - text), text, edit.wrong,
            at + strlen(edit.right));
    fclose(out);
    return line_count(includes) + line_count(text) - line_count(at) + 1;
}

const char *unwrapped(const char *text) {
    write_text(".wrapped", text);
    return sh_ok("tr -s ' \\n' '  ' <.wrapped").out;
}

const char *cell_of(const char *csv, const char *student, const char *column) {
    int row = 0;
    while (strcmp(cell(csv, row, "student"), student) != 0) {
        row++;
    }
    return cell(csv, row, column);
}
