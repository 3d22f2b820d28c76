"""Students' mistakes, as edits of the two samples."""

from collections import namedtuple

from tests.grading.planting import LEAK

# The item that it must lose, one that it must keep, what the report says, and an edit a language.
Mistake = namedtuple("Mistake", "lost kept says c cpp")

C_ARENA = "self->arena = malloc(self->total);"
CPP_ARENA = "arena = new char[total];"
CPP_FITS = "size / 2 - header_size >= length"
CPP_LISTS = "release(offset, size);\n    return 0;"


def before(text, code):
    return text, f"{code} {text}"


def after(text, code):
    return text, f"{text} {code}"


# fmt: off
MISTAKES = {
    "twice": Mistake(
        "usable_blocks", "one_arena", "is still on lists[",
        ("*link = block->next;", "*link = block->size < 8192 ? block : block->next;"),
        before("lists[size].remove(at(offset));", "if (size >= 8192)")),
    "misaligned": Mistake(
        "alignment", "usable_blocks", "not a multiple of 8",
        ("HEADER = 64", "HEADER = 60"), after("sizeof(BlockHeader)", "+ 4")),
    "no-header": Mistake(
        "boundary_sizes", "rounding", "uses the size of the request",
        ("wanted < size + HEADER", "wanted < size"), (CPP_FITS, "size / 2 >= length")),
    "rounds-up": Mistake(
        "rounding", "usable_blocks", "up to 256 blocks of 4032 bytes",
        ("wanted < size + HEADER", "wanted <= size + HEADER"),
        (CPP_FITS, "size / 2 - 64 > length")),
    "own-basic": Mistake(
        "basic_block", "rounding", "no buddy system puts a block there",
        ("basic = basic_block_size", "basic = 128"), (": basic(basic_block_size)", ": basic(128)")),
    "no-split": Mistake(
        "splitting", "arena_returned", "lie in the block of A",
        ("block->size > wanted", "0"), (CPP_FITS, "false")),
    "one-side": Mistake(
        "merge_any_order", "splitting", "only in smaller blocks",
        before("!buddy->is_free ||", "(at & size) ||"),
        after("size < total &&", "!(offset & size) &&")),
    "one-merge": Mistake(
        "merge_to_top", "merge_any_order", "makes no use of the header",
        after("at &= ~size;", "size *= 2; break;"), after("offset &= ~size;", "size *= 2; break;")),
    "split-buddy": Mistake(
        "split_buddy", "splitting", "goes the other way",
        (" || buddy->size != size", ""), (" && at(offset ^ size)->size == size", "")),
    "split-beside-free": Mistake(
        "split_buddy", "splitting", "goes the other way",
        ("buddy->size != size", "*list_for(allocator, size) == NULL"),
        ("at(offset ^ size)->size == size", "lists[size].first() != nullptr")),
    "overfull": Mistake(
        "null_when_full", "splitting", "It returns that answer",
        ("return NULL;", "return allocator->arena + allocator->total + HEADER;"),
        ("return nullptr;", "return arena + total + header_size;")),
    "one-byte-over": Mistake(
        "null_when_full", "recovery", "Call 1: alloc(524289)",
        before("size_t wanted", "if (size == allocator->total + 1) size /= 2;"),
        before("int size = basic;", "if (length == total + 1) length /= 2;")),
    "largest-int": Mistake(
        "huge_request", "null_when_full", "alloc(2147483",
        before("size_t wanted", "if ((int)(size + HEADER) < 0) size = 1;"),
        before("int size = basic;", "if (length + 24U > 0x7fffffff) length = 1;")),
    "lost-list": Mistake(
        "recovery", "splitting", "drops off lists[",
        before("Block *block = *list_for(allocator, found);",
               "if (found == wanted) (*list_for(allocator, found))->next = NULL;"),
        after("lists[size].remove(at(offset));", "if (size < 2 * length) lists[size] = {};")),
    "no-clean-up": Mistake(
        "arena_returned", "one_arena", "built without its clean-up",
        ("void buddy_destroy(", "void buddy_end("),
        ("BuddyAllocator::~BuddyAllocator() {\n    delete[] arena;\n}", "")),
    "scribbles": Mistake(
        "random_stress", "one_arena", "writes into a live block",
        before("size_t size = ((", "if (at > 0) allocator->arena[at - 1] = 0;"),
        after("int size = at(offset)->size;", "if (offset > 0) arena[offset - 1] = 0;")),
    "huge-arena": Mistake(
        "one_arena", "random_stress", "an arena of about the memory size",
        ("malloc(self", "malloc(5 * self"), ("char[total]", "char[5 * total]")),
    "exits": Mistake(
        "null_when_full", "random_stress", "a call of exit",
        ("return NULL;", "exit(0);"), ("return nullptr;", "exit(0);")),
    "gives-up": Mistake(
        "recovery", "merge_to_top", "any buddy system has room",
        before("return NULL;", "allocator->total = 0;"), before("return nullptr;", "total = 0;")),
    "rounds-down": Mistake(
        "odd_memory", "random_stress", "With -b 128 -s 393216",
        ("at += size;", "break;"),
        ("total < total_memory_length", "2 * total <= total_memory_length")),
    "short-arena": Mistake(
        "odd_memory", "random_stress", "the same calls pass",
        after(C_ARENA, "self->total = (size_t)2 << (63 - __builtin_clzl(self->total - 1));"),
        (CPP_ARENA, "arena = new char[total_memory_length];")),
    "static-arena": Mistake(
        "one_arena", "random_stress", "memory from elsewhere",
        (C_ARENA, "static _Alignas(8) char all[1 << 24]; self->arena = all;"),
        (CPP_ARENA, "alignas(8) static char all[1 << 24]; arena = all;")),
    "two-arenas": Mistake(
        "one_arena", "random_stress", "every arena to be given back",
        after(C_ARENA, C_ARENA), after(CPP_ARENA, CPP_ARENA)),
    "leaks": Mistake(
        "arena_returned", "one_arena", "524288 bytes still held", LEAK, ("delete[] arena;", "")),
    "loses-large": Mistake(
        "ackerman", "recovery", "No request gets the",
        before("insert(allocator, allocator->arena + at,", "if (size < 32768)"),
        before(CPP_LISTS, "if (size < 32768)")),
    "wrong-half": Mistake(
        "random_stress", "splitting", "first wrong call",
        ("at &= ~size;", ""), ("offset &= ~size;", "")),
    "trusts-zeros": Mistake(
        "dirty_memory", "random_stress", "In this run malloc and new return junk",
        ("calloc(1, sizeof *self)", "malloc(sizeof *self)"),
        after(CPP_ARENA, "if (at(0)->next != nullptr) lists[total].insert(at(0)->next);")),
}
# fmt: on
