#include "harness/cli/options.h"

#include "harness/base/messages.h"
#include "harness/measure/timing.h"

#include <getopt.h>
#include <string.h>
#include <strings.h>

typedef enum LongOption {
    OPTION_MAX_REQUEST = 256, /* above every char, so it cannot clash with a short option */
    OPTION_SEED,
    OPTION_REPEAT,
    OPTION_LATENCY,
    OPTION_SCALE,
    OPTION_FIT,
    OPTION_STEPS,
    OPTION_PLACEMENTS,
    OPTION_HTML,
    OPTION_RECORD,
    OPTION_EXERCISE,
    OPTION_TREE,
    OPTION_TIE,
    OPTION_BLOCK_HEADER,
    OPTION_BASE,
    OPTION_QUIZ,
    OPTION_VERSION
} LongOption;

static const char short_options[] = ":b:s:n:m:io:e:w:t:h";
static const struct option long_options[] = {
    {"max-request", required_argument, NULL, OPTION_MAX_REQUEST},
    {"seed", required_argument, NULL, OPTION_SEED},
    {"repeat", required_argument, NULL, OPTION_REPEAT},
    {"latency", no_argument, NULL, OPTION_LATENCY},
    {"scale", required_argument, NULL, OPTION_SCALE},
    {"fit", no_argument, NULL, OPTION_FIT},
    {"steps", no_argument, NULL, OPTION_STEPS},
    {"placements", required_argument, NULL, OPTION_PLACEMENTS},
    {"html", required_argument, NULL, OPTION_HTML},
    {"record", required_argument, NULL, OPTION_RECORD},
    {"exercise", required_argument, NULL, OPTION_EXERCISE},
    {"tree", required_argument, NULL, OPTION_TREE},
    {"tie", required_argument, NULL, OPTION_TIE},
    {"block-header", required_argument, NULL, OPTION_BLOCK_HEADER},
    {"base", required_argument, NULL, OPTION_BASE},
    {"quiz", no_argument, NULL, OPTION_QUIZ},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, OPTION_VERSION},
    {NULL, 0, NULL, 0},
};

static const Options defaults = {
    .geometry = {.block_size = 128, .memory_size = 512 << 10},
    .seed = 1,
    .repeat = 5,
};

/* ---- One option at a time ------------------------------------------------------------------- */

static bool accept_text(const char *option, const char *text, const char *problem) {
    if (problem != NULL) {
        message("%s '%s': %s", option, text, problem);
    }
    return problem == NULL;
}

static bool accept(const char *option, const char *problem) {
    return accept_text(option, optarg, problem);
}

/* `text` may be NULL, for an option that was not given. */
static bool read_size(const char *option, const char *text, size_t *size) {
    bool rounded = false;
    if (text != NULL && !accept_text(option, text, parse_size(text, size, &rounded))) {
        return false;
    }
    if (rounded) {
        message("%s '%s' rounded up to %zu bytes", option, text, *size);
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

static bool is_dash(const char *path) {
    return path != NULL && strcmp(path, "-") == 0;
}

static bool read_trace_path(Options *options) {
    for (size_t index = 0; index < options->trace_count; index++) {
        if (strcmp(options->trace_paths[index], optarg) == 0) {
            return true;
        }
    }
    if (options->trace_count == MAX_TRACES) {
        message("-t: the limit is %d traces", MAX_TRACES);
        return false;
    }
    return read_path("-t", &options->trace_paths[options->trace_count++]);
}

static void add_engine(Options *options, const Engine *engine, bool named) {
    size_t index = 0;
    while (index < options->engine_count && options->engines[index] != engine) {
        index++;
    }
    options->engine_count += index == options->engine_count;
    options->engines[index] = engine;
    options->named[index] |= named;
}

static bool choose_engine(Options *options, const char *name) {
    const Engine *const engine = engine_named(name);
    if (engine != NULL) {
        add_engine(options, engine, true);
    }
    return engine != NULL;
}

static void choose_all_engines(Options *options) {
    for (const Engine *const *engine = engine_list; *engine != NULL; engine++) {
        if ((*engine)->inclusion != BY_NAME_ONLY) {
            add_engine(options, *engine, false);
        }
    }
}

static void choose_default_engines(Options *options) {
    for (const Engine *const *engine = engine_list; *engine != NULL; engine++) {
        if ((*engine)->inclusion == IN_ALL_AND_DEFAULT) {
            add_engine(options, *engine, true);
        }
    }
    add_engine(options, engine_list[0], true);
}

static void add_workload(Options *options, const Workload *workload) {
    size_t index = 0;
    while (index < options->workload_count && options->workloads[index] != workload) {
        index++;
    }
    options->workload_count += index == options->workload_count;
    options->workloads[index] = workload;
    options->sweep = workload->sweep != NULL ? workload->sweep : options->sweep;
}

static bool choose_workload(Options *options, const char *name) {
    const Workload *const workload = workload_named(name);
    if (workload != NULL) {
        add_workload(options, workload);
    }
    return workload != NULL;
}

static void choose_all_workloads(Options *options) {
    for (const Workload *const *workload = workload_list; *workload != NULL; workload++) {
        if (!(*workload)->by_name_only) {
            add_workload(options, *workload);
        }
    }
}

static bool read_names(Options *options, const char *option, const char *noun,
                       bool (*choose)(Options *options, const char *name),
                       void (*choose_all)(Options *options)) {
    static const char separators[] = ", \t";
    char *rest = NULL;
    const char *name = strtok_r(optarg, separators, &rest);
    if (name == NULL) {
        return accept(option, "a name is missing");
    }
    for (; name != NULL; name = strtok_r(NULL, separators, &rest)) {
        if (strcasecmp(name, "all") == 0) {
            choose_all(options);
        } else if (!choose(options, name)) {
            message("%s '%s': no such %s; --help lists them", option, name, noun);
            return false;
        }
    }
    return true;
}

static bool read_option(Options *options, int option) {
    switch (option) {
    case 'b':
        options->typed_sizes.block = optarg;
        break;
    case 's':
        options->typed_sizes.memory = optarg;
        break;
    case OPTION_HTML:
        return read_path("--html", &options->page_path) &&
               accept("--html", is_dash(optarg) ? "the page needs a file" : NULL);
    case OPTION_EXERCISE:
        return read_path("--exercise", &options->exercise.path);
    case OPTION_TREE:
        options->exercise.trees = optarg;
        break;
    case OPTION_TIE:
        options->exercise.tie = optarg;
        break;
    case OPTION_BLOCK_HEADER:
        options->exercise.header = optarg;
        break;
    case OPTION_BASE:
        options->exercise.base = optarg;
        break;
    case OPTION_QUIZ:
        options->quiz = true;
        break;
    case 'n':
        return accept("-n", parse_range(optarg, &options->n));
    case 'm':
        return accept("-m", parse_range(optarg, &options->m));
    case 'o':
        return read_path("-o", &options->csv_path);
    case 'e':
        return read_names(options, "-e", "engine", choose_engine, choose_all_engines);
    case 'w':
        return read_names(options, "-w", "workload", choose_workload, choose_all_workloads);
    case 't':
        return read_trace_path(options);
    case OPTION_PLACEMENTS:
        return read_path("--placements", &options->placements_path);
    case OPTION_RECORD:
        return read_path("--record", &options->record_path) &&
               accept("--record", is_dash(optarg) ? "standard output is the command's" : NULL);
    case OPTION_SCALE:
        return read_size("--scale", optarg, &options->scale);
    case OPTION_MAX_REQUEST:
        return read_size("--max-request", optarg, &options->max_request);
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
    case OPTION_FIT:
        options->fit = true;
        break;
    case OPTION_STEPS:
        options->steps = true;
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

/* getopt would read -help as -h -e lp. */
static bool lacks_a_dash(const char *word) {
    for (const struct option *known = long_options; word != NULL && known->name != NULL; known++) {
        if (word[0] == '-' && strcmp(word + 1, known->name) == 0) {
            message("%s: this option has two dashes: -%s", word, word);
            return true;
        }
    }
    return false;
}

static bool is_size(const char *word) {
    return word != NULL && parse_size(word, &(size_t){0}, &(bool){false}) == NULL;
}

static void report_operands(char *const *words) {
    if (is_size(words[0])) {
        const bool has_both = is_size(words[1]);
        message("stray operand '%s'; each size follows its option: memtest -b %s -s %s", words[0],
                has_both ? words[0] : "BLOCKSIZE", has_both ? words[1] : "MEMSIZE");
    } else {
        message("stray operand '%s'; a value with a space in it needs quotes", words[0]);
    }
}

/* ---- The options together ------------------------------------------------------------------- */

static void notice_rounding(const char *option, size_t given, size_t rounded, const char *rule) {
    if (rounded != given) {
        message("%s %zu rounded up to %zu, %s", option, given, rounded, rule);
    }
}

static void round_sizes(Options *options) {
    const Geometry given = options->geometry;
    options->geometry = geometry_round(given.block_size, given.memory_size);
    notice_rounding("-b", given.block_size, options->geometry.block_size,
                    "a power of two and 16 at least");
    notice_rounding("-s", given.memory_size, options->geometry.memory_size,
                    "a multiple of the block size");
    options->scale = options->scale == 0 ? options->geometry.memory_size : options->scale;
    const Sweep *const sweep = options->sweep;
    const size_t cap =
        sweep == NULL ? options->max_request : sweep->round_cap(options->max_request);
    if (cap != options->max_request) {
        message("--max-request %zu rounded down to %zu for %s, which takes %s",
                options->max_request, cap, sweep->title, sweep->cap_rule);
    }
    /* With several workloads the value stays as given, since only the sweep needs it rounded. */
    options->max_request = options->workload_count == 1 ? cap : options->max_request;
}

/* Fills in the default ranges for -n and -m. A range that was not given still starts at 0. */
static void complete_grid(Options *options, bool workload_named) {
    const bool bare = !workload_named && options->n.first == 0 && options->m.first == 0;
    const Grid grid = (options->steps || options->page_path != NULL) && bare
                          ? options->sweep->small_grid
                          : options->sweep->usual_grid;
    options->n = options->n.first != 0 ? options->n : (Range){grid.first_n, grid.last_n};
    options->m = options->m.first != 0 ? options->m : (Range){grid.first_m, grid.last_m};
}

static bool check_sweep(const Options *options) {
    const Sweep *const sweep = options->sweep;
    if (options->max_request != 0 && options->max_request < sweep->least_cap) {
        message("--max-request '%zu': it must be %zu or more", options->max_request,
                sweep->least_cap);
        return false;
    }
    const Objection objection =
        options->interactive ? (Objection){0} : sweep->object_to(options_grid(options));
    if (objection.parameter != 0) {
        message("-%c: %s", objection.parameter, objection.text);
    }
    return objection.parameter == 0;
}

static bool check_together(const Options *options) {
    if (options->geometry.block_size > options->geometry.memory_size && !options->fit) {
        message("-b %zu is larger than the memory, -s %zu", options->geometry.block_size,
                options->geometry.memory_size);
        return false;
    }
    if (is_dash(options->csv_path) && is_dash(options->placements_path)) {
        message("-o - and --placements - cannot share standard output");
        return false;
    }
    if (options->interactive &&
        (options->sweep == NULL || options->workload_count + options->trace_count > 1)) {
        message("-i asks for %s's n and m, so it takes no other workload or trace",
                workload_list[0]->sweep->title);
        return false;
    }
    return options->sweep == NULL || check_sweep(options);
}

static bool check_recording(Options *options, int option_count, char *const *operands) {
    if (option_count > 1 || operands[0] == NULL) {
        message("--record takes %s: memtest --record FILE -- COMMAND...",
                option_count > 1 ? "no other option" : "a command");
        return false;
    }
    options->action = ACTION_RECORD;
    options->command = operands;
    return true;
}

/* The modes in which memtest can run. uses_of returns the modes that accept an option. */
typedef enum Use { USE_RUN = 1, USE_EXERCISE = 2, USE_QUIZ = 4 } Use;

static unsigned uses_of(int option) {
    switch (option) {
    case 'b':
    case 's':
    case OPTION_PLACEMENTS:
    case OPTION_STEPS:
        return USE_RUN | USE_EXERCISE;
    case OPTION_EXERCISE:
    case OPTION_TREE:
    case OPTION_TIE:
    case OPTION_BLOCK_HEADER:
    case OPTION_BASE:
        return USE_EXERCISE;
    case OPTION_SEED:
        return USE_RUN | USE_QUIZ;
    case OPTION_QUIZ:
        return USE_QUIZ;
    case OPTION_HTML:
        return USE_RUN | USE_EXERCISE | USE_QUIZ;
    default:
        return USE_RUN;
    }
}

/* `uses` has a bit for each mode that accepts all the options that were given. */
static bool choose_action(Options *options, unsigned uses) {
    const char *problem = NULL;
    if (options->quiz) {
        options->action = ACTION_QUIZ;
        problem = uses & USE_QUIZ ? NULL : "--quiz takes no other options than --seed and --html";
    } else if (options->exercise.path != NULL) {
        options->action = ACTION_EXERCISE;
        problem = uses & USE_EXERCISE
                      ? NULL
                      : "--exercise takes no other options than -s, -b, --tree, --tie, "
                        "--block-header, --base, --placements and --html";
    } else if (!(uses & USE_RUN)) {
        problem = "--tree, --tie, --block-header and --base need --exercise";
    }
    if (problem != NULL) {
        message("%s", problem);
    }
    return problem == NULL;
}

static bool complete_run(Options *options) {
    if (!read_size("-b", options->typed_sizes.block, &options->geometry.block_size) ||
        !read_size("-s", options->typed_sizes.memory, &options->geometry.memory_size)) {
        return false;
    }
    if (options->engine_count == 0) {
        choose_default_engines(options);
    }
    const bool workload_named = options->workload_count + options->trace_count != 0;
    if (!workload_named) {
        add_workload(options, workload_list[0]);
    }
    if (options->sweep != NULL) {
        complete_grid(options, workload_named);
    }
    if (!check_together(options)) {
        return false;
    }
    round_sizes(options);
    return true;
}

bool options_parse(Options *options, int argc, char **argv) {
    *options = defaults;
    opterr = 0;
    int option_count = 0;
    unsigned uses = USE_RUN | USE_EXERCISE | USE_QUIZ;
    for (;; option_count++) {
        if (optind < argc && lacks_a_dash(argv[optind])) {
            return false;
        }
        const int option = getopt_long(argc, argv, short_options, long_options, NULL);
        if (option == -1) {
            break;
        }
        if (option == '?' || option == ':') {
            report_bad_option(option, argv[optind - 1]);
            return false;
        }
        uses &= uses_of(option);
        if (!read_option(options, option)) {
            return false;
        }
    }
    if (options->action != ACTION_RUN) {
        return true;
    }
    if (options->record_path != NULL) {
        return check_recording(options, option_count, argv + optind);
    }
    if (optind < argc) {
        report_operands(argv + optind);
        return false;
    }
    return choose_action(options, uses) && (options->action != ACTION_RUN || complete_run(options));
}
