#include <string.h>
#include <unistd.h>

#include "cli/options.h"
#include "host/base/units.h"
#include "host/sweep/command.h"
#include "host/sweep/sweep.h"

enum { MOST_JOBS = 256, MOST_RANDOM_TEARS = 10000, DEFAULT_RANDOM_TEARS = 4 };

static const struct option options[] = {
    {"tears", "all|steady|none", "steady: no weak bits; none: cut between operations only", 0},
    {"random", "N", "random tears of each operation (default: 4)", 0},
    {"jobs", "N", "commands to run at once; 0 for one a core (default: 1)", 0},
    {"shard", "I/N", "try only share I, from 1, of N", 0},
    {"cut", "N", "try only this cut, and leave COMMAND the terminal", 0},
    {"timeout", "TIME", "when COMMAND has hung; 0s for never (default: 30s)", 0},
    {"max-failures", "N", "stop after this many", 0},
    {"keep", "FOLDER", "where failing images go (default: sweep-failures)", 0},
    {"keep-limit", "SIZE", "keep images until they fill this (default: 256M)", 0},
    {"junit", "OUT.xml", "write the results as JUnit XML", 0},
    {0}};

static bool read_shard(struct norsweep_config *sweep, const char *text, struct error *error)
{
    char first[24];
    const char *slash = strchr(text, '/');
    uint64_t shard = 0;
    uint64_t shards = 0;
    snprintf(first, sizeof first, "%.*s", slash ? (int)(slash - text) : 0, text);
    if (!slash || !parse_decimal(slash + 1, UINT32_MAX, &shards, error) ||
        !parse_decimal(first, shards, &shard, error) || shard == 0) {
        return FAIL(error, "--shard: '%.40s' is not I/N with I from 1 to N, such as 1/4", text);
    }
    sweep->shard = (unsigned)shard;
    sweep->shards = (unsigned)shards;
    return true;
}

static bool read_trials(struct norsweep_config *sweep, const struct args *args, struct error *error)
{
    static const char *const tears[] = {"all", "steady", "none", NULL};
    static const unsigned tear_flags[] = {0, NORSWEEP_NO_WEAK_BITS, NORSWEEP_NO_TEARS};
    const uint64_t cores = (uint64_t)sysconf(_SC_NPROCESSORS_ONLN);
    int tear = 0;
    uint64_t random = DEFAULT_RANDOM_TEARS;
    uint64_t jobs = 1;
    uint64_t max_failures = 0;
    uint64_t cut = 0;
    if (!args_choice(args, "tears", tears, &tear, error) ||
        !args_number(args, "random", MOST_RANDOM_TEARS, &random, error) ||
        !args_number(args, "jobs", MOST_JOBS, &jobs, error) ||
        !args_number(args, "max-failures", UINT32_MAX, &max_failures, error) ||
        !args_number(args, "cut", UINT64_MAX, &cut, error)) {
        return false;
    }
    sweep->flags = tear_flags[tear];
    sweep->random_tears = random ? (int)random : -1;
    sweep->jobs = (unsigned)(jobs ? jobs : cores < MOST_JOBS ? cores : MOST_JOBS);
    sweep->max_failures = (unsigned)max_failures;
    sweep->only = args_text(args, "cut");
    return read_shard(sweep, args_has(args, "shard") ? args_text(args, "shard") : "1/1", error);
}

/* With the options that decide what a cut number means, and no others. */
static void add_call(struct buffer *call, const struct args *args)
{
    static const char *const names[] = {"part",  "variant", "seed",  "chip",  "timing",
                                        "check", "rule",    "tears", "random"};
    buffer_add_text(call, "norkit sweep");
    add_shell_word(call, args->operands[0]);
    for (size_t name = 0; name < COUNT_OF(names); name++) {
        for (int i = 0; args_text_at(args, names[name], i); i++) {
            buffer_printf(call, " --%s", names[name]);
            add_shell_word(call, args_text_at(args, names[name], i));
        }
    }
}

static bool run(const struct args *args, struct error *error)
{
    struct sweep_request request = {
        .script_path = args->operands[0],
        .command = args->program,
        .timeout_ns = args_has(args, "cut") ? 0 : UINT64_C(30) * 1000 * 1000 * 1000,
        .keep_folder = args_has(args, "keep") ? args_text(args, "keep") : "sweep-failures",
        .keep_limit = 256 << 20,
        .junit_path = args_text(args, "junit")};
    if (!session_config_from_args(&request.session, args, error) ||
        !read_trials(&request.sweep, args, error) ||
        !args_time(args, "timeout", &request.timeout_ns, error) ||
        !args_size(args, "keep-limit", &request.keep_limit, error)) {
        return false;
    }

    /* The seed is the tears' alone: a trace that read the chip's unique ID must still replay. */
    request.sweep.seed = request.session.spec.seed;
    request.has_seed = request.session.spec.has_seed;
    request.session.spec.seed = 0;
    request.session.spec.has_seed = false;

    struct buffer call = {0};
    add_call(&call, args);
    request.call = buffer_text(&call);
    bool ok = call.failed ? FAIL_MEMORY(error) : sweep_script(&request, error);
    buffer_free(&call);
    return ok;
}

const struct command command_sweep = {
    .name = "sweep",
    .summary = "try every power cut of a script, with a program as the check",
    .usage = "SCRIPT [--chip FILE] [--seed N] [--shard I/N] [--jobs N] -- COMMAND... {}",
    .details = "Cuts the power before, after and inside each program and erase of SCRIPT, and\n"
               "runs COMMAND with {} replaced by a chip file as that cut leaves it. A command\n"
               "that fails, crashes or hangs is a failure. --chip gives the starting state, and\n"
               "is not changed. --seed picks the tears.\n"
               "\n"
               "COMMAND finds NORKIT_COMMITS, the count of `commit` statements before the cut,\n"
               "in its environment; also NORKIT_CUT, NORKIT_OPERATION, NORKIT_LINE, NORKIT_TEAR\n"
               "and NORKIT_JOB.",
    .options = {part_options, chip_options, options, checker_options},
    .min_operands = 1,
    .max_operands = 1,
    .runs_program = true,
    .run = run,
};
