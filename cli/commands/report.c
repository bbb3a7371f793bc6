#include "cli/options.h"
#include "host/base/output.h"
#include "host/report/page.h"
#include "host/script/run.h"

static const struct option options[] = {
    {"output", "OUT.html", "the page to write", 'o'},
    {"period", "TIME", "the time in service that the workload stands for, such as 24h", 0},
    {0}};

/* A script that fails its own expectations has still worn the chip, so it gets its page. */
static bool run_workload(struct script *script, struct session *session, bool *passed,
                         struct error *error)
{
    struct script_result result;
    bool ran = script_run(script, session, NULL, &result, error);
    *passed = ran && result.passed;
    norsim_wait_ready(session_chip(session));
    return ran;
}

static bool write_page(struct page page, struct script *script, struct session *session,
                       const char *path, struct error *error)
{
    struct norsim *before = script ? norsim_clone(session_chip(session)) : NULL;
    struct survey survey = {0};
    struct output out;
    bool passed = true;
    bool ok = (!script || before || FAIL_MEMORY(error)) && session_spares(session, path, error) &&
              (!script || run_workload(script, session, &passed, error)) &&
              survey_chip(&survey, session_chip(session), before, error) &&
              output_open(&out, path, NULL, error);
    if (ok) {
        page.survey = &survey;
        print_page(out.stream, &page);
        ok = output_commit(&out, error);
    }
    survey_free(&survey);
    norsim_free(before);
    return ok && (passed || SAY_NO(error, "%s failed; the page shows the chip as it left it",
                                   script_name(script)));
}

static bool run(const struct args *args, struct error *error)
{
    struct session_config config;
    struct page page = {.chip_name = args_text(args, "chip")};
    if (!session_config_from_args(&config, args, error) ||
        !args_time(args, "period", &page.period_ns, error)) {
        return false;
    }
    if (!args_has(args, "output") || (!config.chip_path && args->operand_count == 0)) {
        return FAIL(error, "report needs -o OUT.html, and --chip FILE or a script");
    }
    config.read_only = true;
    struct script *script = NULL;
    struct session *session = NULL;
    if (args->operand_count == 0) {
        session = session_open(&config, error);
    } else if ((script = script_open(args->operands[0], error))) {
        session = script_open_session(script, &config, error);
        page.script_name = script_name(script);
    }
    bool ok = session && write_page(page, script, session, args_text(args, "output"), error);
    ok = session_close(session, ok ? error : &(struct error){0}) && ok;
    script_close(script);
    return ok;
}

const struct command command_report = {
    .name = "report",
    .summary = "write an HTML page of a chip's wear, use, protection and torn cells",
    .usage = "--chip FILE -o OUT.html [--period TIME]\n"
             "SCRIPT [--chip FILE] -o OUT.html [--period TIME]",
    .details = "The life left is counted in repeats of the workload, or with --period in time.\n"
               "The workload is all that the chip file has been through; or it is SCRIPT, which\n"
               "runs on a copy of the chip, and adds its chip time and energy to the page.",
    .options = {options, part_options, chip_options, checker_options},
    .max_operands = 1,
    .run = run,
};
