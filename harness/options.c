#include "harness/options.h"

#include "Ackerman.h"
#include "BuddyAllocator.h"
#include "harness/messages.h"
#include "harness/timing.h"

#include <getopt.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <sys/resource.h>

enum {
    MAX_SWEEP_CALLS = 1000000000, /* minutes with small requests; admits -n 3 -m 1-12 */
    STACK_BYTES_PER_CALL = 240,   /* enough for an unoptimised or sanitized build */
    STACK_BYTES_SPARE = 64 * 1024
};

typedef enum LongOption {
    OPTION_MAX_REQUEST = 256, /* past every letter */
    OPTION_SEED,
    OPTION_REPEAT,
    OPTION_LATENCY,
    OPTION_VERSION
} LongOption;

static const char short_options[] = ":b:s:n:m:io:e:h";
static const struct option long_options[] = {
    {"max-request", required_argument, NULL, OPTION_MAX_REQUEST},
    {"seed", required_argument, NULL, OPTION_SEED},
    {"repeat", required_argument, NULL, OPTION_REPEAT},
    {"latency", no_argument, NULL, OPTION_LATENCY},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, OPTION_VERSION},
    {NULL, 0, NULL, 0},
};

static const Options defaults = {
    .geometry = {.block_size = 128, .memory_size = 512 << 10},
    .n = {1, 3},
    .m = {1, 8},
    .seed = 1,
    .repeat = 5,
};

/* ---- One option at a time ------------------------------------------------------------------- */

static bool accept(const char *option, const char *problem) {
    if (problem != NULL) {
        message("%s '%s': %s", option, optarg, problem);
    }
    return problem == NULL;
}

static bool read_size(const char *option, size_t *size) {
    bool rounded = false;
    if (!accept(option, parse_size(optarg, size, &rounded))) {
        return false;
    }
    if (rounded) {
        message("%s '%s' rounded up to %zu bytes", option, optarg, *size);
    }
    return true;
}

static bool read_repeat(unsigned *repeat) {
    uint64_t count = 0;
    if (!accept("--repeat", parse_count(optarg, &count))) {
        return false;
    }
    if (count < 1 || count > MAX_REPEAT) {
        message("--repeat '%s': it must be from 1 to %d", optarg, MAX_REPEAT);
        return false;
    }
    *repeat = (unsigned)count;
    return true;
}

static bool read_path(const char *option, const char **path) {
    *path = optarg;
    return accept(option, *optarg == '\0' ? "the file name is empty" : NULL);
}

static void add_engine(Options *options, const Engine *engine) {
    for (size_t index = 0; index < options->engine_count; index++) {
        if (options->engines[index] == engine) {
            return;
        }
    }
    options->engines[options->engine_count++] = engine;
}

static bool choose_engine(Options *options, const char *name) {
    const bool all = strcasecmp(name, "all") == 0;
    bool known = false;
    for (const Engine *const *engine = engine_table; *engine != NULL; engine++) {
        if (all || strcasecmp(name, (*engine)->name) == 0) {
            add_engine(options, *engine);
            known = true;
        }
    }
    return known;
}

static bool read_names(Options *options, const char *option, const char *noun,
                       bool (*choose)(Options *options, const char *name)) {
    static const char separators[] = ", \t";
    char *rest = NULL;
    const char *name = strtok_r(optarg, separators, &rest);
    if (name == NULL) {
        return accept(option, "a name is missing");
    }
    for (; name != NULL; name = strtok_r(NULL, separators, &rest)) {
        if (!choose(options, name)) {
            message("%s '%s': no such %s; --help lists them", option, name, noun);
            return false;
        }
    }
    return true;
}

static bool read_option(Options *options, int option) {
    switch (option) {
    case 'b':
        return read_size("-b", &options->geometry.block_size);
    case 's':
        return read_size("-s", &options->geometry.memory_size);
    case 'n':
        return accept("-n", parse_range(optarg, &options->n));
    case 'm':
        return accept("-m", parse_range(optarg, &options->m));
    case 'o':
        return read_path("-o", &options->csv_path);
    case 'e':
        return read_names(options, "-e", "engine", choose_engine);
    case OPTION_MAX_REQUEST:
        return read_size("--max-request", &options->max_request) &&
               accept("--max-request",
                      options->max_request < ACKERMAN_MIN_REQUEST ? "it must be 4 or more" : NULL);
    case OPTION_SEED:
        return accept("--seed", parse_count(optarg, &options->seed));
    case OPTION_REPEAT:
        return read_repeat(&options->repeat);
    case 'i':
        options->interactive = true;
        break;
    case OPTION_LATENCY:
        options->latency = true;
        break;
    case OPTION_VERSION:
        options->action = ACTION_VERSION;
        break;
    default:
        options->action = ACTION_HELP;
    }
    return true;
}

/* `word` is the last argument that getopt_long finished. */
static void report_bad_option(int option, const char *word) {
    if (option == ':') {
        message("%s needs a value", word);
    } else if (optopt == 0) {
        message("%s: unknown or ambiguous option; see --help", word);
    } else if (optopt >= OPTION_MAX_REQUEST || optopt == 'h') {
        message("%s: this option takes no value", word);
    } else {
        message("-%c: unknown option; see --help", optopt);
    }
}

/* ---- The options together ------------------------------------------------------------------- */

static uint64_t depth_limit(void) {
    struct rlimit stack;
    uint64_t calls = ACKERMAN_MAX_DEPTH;
    if (getrlimit(RLIMIT_STACK, &stack) == 0) {
        const rlim_t spare = STACK_BYTES_SPARE;
        calls = stack.rlim_cur > spare ? (stack.rlim_cur - spare) / STACK_BYTES_PER_CALL : 0;
    }
    return calls < ACKERMAN_MAX_DEPTH ? calls : ACKERMAN_MAX_DEPTH;
}

bool options_check_sweep(Range n, Range m) {
    if (n.last > ACKERMAN_MAX_N) {
        message("-n: the limit is %d, since A(4,m) overflows the stack", ACKERMAN_MAX_N);
        return false;
    }
    const uint64_t max_depth = depth_limit();
    if (ackerman_depth(n.last, m.last) > max_depth) {
        unsigned limit = 0;
        while (ackerman_depth(n.last, limit + 1) <= max_depth) {
            limit++;
        }
        message("-m: the limit for n = %u is %u, since more would overflow the stack", n.last,
                limit);
        return false;
    }
    uint64_t calls = 0;
    for (unsigned each_m = m.first; each_m <= m.last; each_m++) {
        for (unsigned each_n = n.first; each_n <= n.last; each_n++) {
            calls += ackerman_calls(each_n, each_m);
        }
    }
    if (calls > MAX_SWEEP_CALLS) {
        message("-m: this takes %" PRIu64 " calls, which is too long; the limit is %d", calls,
                MAX_SWEEP_CALLS);
    }
    return calls <= MAX_SWEEP_CALLS;
}

static void round_to(const char *option, size_t *size, size_t rounded, const char *rule) {
    if (rounded != *size) {
        message("%s %zu rounded %s to %zu, %s", option, *size, rounded > *size ? "up" : "down",
                rounded, rule);
        *size = rounded;
    }
}

static void round_sizes(Options *options) {
    Geometry *const geometry = &options->geometry;
    size_t block = BUDDY_MIN_BLOCK_SIZE;
    while (block < geometry->block_size) {
        block *= 2;
    }
    round_to("-b", &geometry->block_size, block, "a power of two and 16 at least");
    round_to("-s", &geometry->memory_size, (geometry->memory_size + block - 1) & ~(block - 1),
             "a multiple of the block size");
    size_t cap = ACKERMAN_MAX_REQUEST;
    while (cap > options->max_request) {
        cap /= 2;
    }
    round_to("--max-request", &options->max_request, cap, "a power of two and 512K at most");
}

static bool check_together(const Options *options) {
    if (options->geometry.block_size > options->geometry.memory_size) {
        message("-b %zu is larger than the memory, -s %zu", options->geometry.block_size,
                options->geometry.memory_size);
        return false;
    }
    return options->interactive || options_check_sweep(options->n, options->m);
}

bool options_parse(Options *options, int argc, char **argv) {
    *options = defaults;
    opterr = 0;
    for (int option; (option = getopt_long(argc, argv, short_options, long_options, NULL)) != -1;) {
        if (option == '?' || option == ':') {
            report_bad_option(option, argv[optind - 1]);
            return false;
        }
        if (!read_option(options, option)) {
            return false;
        }
    }
    if (options->action != ACTION_RUN) {
        return true;
    }
    if (optind < argc) {
        message("stray operand '%s'; a value with a space in it needs quotes", argv[optind]);
        return false;
    }
    if (options->engine_count == 0) {
        add_engine(options, engine_table[0]);
    }
    if (!check_together(options)) {
        return false;
    }
    round_sizes(options);
    return true;
}
