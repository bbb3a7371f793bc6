#include <inttypes.h>

#include "cli/options.h"
#include "host/base/terminal.h"
#include "host/base/units.h"
#include "host/script/run.h"

static void print_result(FILE *out, const char *name, const struct script_result *result)
{
    const struct palette *palette = terminal_palette(out);
    fprintf(out, "%s: %s%s%s: %" PRIu64 " expectation%s", name,
            result->passed ? palette->green : palette->red, result->passed ? "ok" : "FAILED",
            palette->reset, result->expectations, plural(result->expectations));
    if (result->errors > 0) {
        fprintf(out, ", %" PRIu64 " error%s", result->errors, plural(result->errors));
    }
    if (result->warnings > 0) {
        fprintf(out, ", %" PRIu64 " warning%s", result->warnings, plural(result->warnings));
    }
    fprintf(out, ", %s of chip time\n", format_time(result->chip_time).text);
}

static bool run_script(const char *path, const struct session_config *config, struct error *error)
{
    FILE *out = session_records_to_stdout(config) ? stderr : stdout;
    struct script_result result;
    struct script *script = script_open(path, error);
    struct session *session = script ? script_open_session(script, config, error) : NULL;
    bool ran = session && script_run(script, session, out, &result, error);

    struct error cause;
    if (!session_close(session, &cause) && (ran || cause.status > error->status)) {
        *error = cause;
        ran = false;
    }
    if (ran) {
        print_result(out, script_name(script), &result);
    }
    script_close(script);
    return ran && (result.passed || FAIL_QUIETLY(error, EXIT_SAID_NO));
}

static bool run(const struct args *args, struct error *error)
{
    struct session_config config;
    if (!session_config_from_args(&config, args, error) ||
        (config.spec.part && !find_part(config.spec.part, error))) {
        return false;
    }
    if ((config.trace_path || config.vcd_path) && args->operand_count > 1) {
        return FAIL(error, "a recording is of one chip: give one script with --trace or --vcd");
    }
    int worst = EXIT_OK;
    for (int i = 0; i < args->operand_count; i++) {
        if (!run_script(args->operands[i], &config, error)) {
            print_error(error);
            worst = error->status > worst ? error->status : worst;
        }
    }
    return worst == EXIT_OK || FAIL_QUIETLY(error, worst);
}

const struct command command_run = {
    .name = "run",
    .summary = "run scripts of bus traffic, and check the answers and the rules",
    .usage = "SCRIPT... [--part NAME] [--chip FILE] [OPTION...]",
    .details = "Each script gets a factory-fresh chip, or the chip file as the last one left it.\n"
               "A script's own `part` statement wins over --part. \"-\" is standard input.\n"
               "For example:\n"
               "\n"
               "  part S25FL128L\n"
               "  spi 9F read:3 = 01 60 18\n"
               "  spi 06\n"
               "  spi 02 001000 DEADBEEF\n"
               "  wait ready\n"
               "  spi 03 001000 read:4 = DE AD BE EF",
    .options = {part_options, chip_options, checker_options, record_options},
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .run = run,
};
