/* The script runs twice: first alone, to find its mistakes and count its cuts, then swept. */
#include "host/sweep/sweep.h"

#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/programmer/stop.h"
#include "host/script/run.h"
#include "host/sweep/command.h"
#include "host/sweep/results.h"
#include "host/sweep/scratch.h"

enum { LARGEST_PIPED_SCRIPT = 256 << 20, OUTPUT_KEPT = 2048 };

struct script_sweep {
    struct tap tap; /* for the `commit` statements */
    const struct sweep_request *request;
    struct buffer piped; /* a script that cannot be read twice */
    struct script *script;
    struct session *session;
    struct norsweep *sweep;
    struct buffer lines; /* a uint64_t for each operation: the line at which it begins */
    struct scratch scratch;
    struct results results;
    bool failed;
    struct error error;
};

/* ---- The workload ---- */

static bool read_pipe(struct buffer *text, const char *path, struct error *error)
{
    FILE *in = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!in) {
        return FAIL_ERRNO(error, "cannot read %s", path);
    }
    char block[1 << 16];
    for (size_t count; text->length <= LARGEST_PIPED_SCRIPT &&
                       (count = fread(block, 1, sizeof block, in)) > 0 && !text->failed;) {
        buffer_add(text, block, count);
    }
    bool ok = !ferror(in) || FAIL_ERRNO(error, "cannot read %s", path);
    if (in != stdin) {
        fclose(in);
    }
    return ok && (!text->failed || FAIL_MEMORY(error)) &&
           (text->length <= LARGEST_PIPED_SCRIPT ||
            FAIL(error, "%s: a script on a pipe may hold 256 MiB; save it as a file", path));
}

static bool open_script(struct script_sweep *run, struct error *error)
{
    const char *path = run->request->script_path;
    const bool is_stdin = strcmp(path, "-") == 0;
    struct stat status;
    if (!is_stdin && (stat(path, &status) != 0 || !S_ISFIFO(status.st_mode))) {
        run->script = script_open(path, error);
    } else if (read_pipe(&run->piped, path, error)) {
        run->script = script_open_memory(buffer_text(&run->piped), run->piped.length,
                                         is_stdin ? "<stdin>" : path, error);
    }
    return run->script != NULL;
}

static bool on_step(struct tap *tap, const struct step *step, struct error *error)
{
    struct script_sweep *run = (struct script_sweep *)tap;
    if (step->kind == STEP_COMMIT) {
        norsweep_commit(run->sweep);
    }
    return stop_check(error);
}

static bool leave_tap(struct tap *tap, struct error *error)
{
    (void)tap, (void)error;
    return true;
}

static void note_line(const struct norsim_event *event, void *user)
{
    struct script_sweep *run = user;
    const uint64_t line = script_line(run->script);
    (void)event;
    buffer_add(&run->lines, &line, sizeof line);
}

static uint64_t line_of(const struct script_sweep *run, const struct norsweep_cut *cut)
{
    uint64_t line = 0;
    if (cut->operation <= run->lines.length / sizeof line) {
        memcpy(&line, run->lines.data + (cut->operation - 1) * sizeof line, sizeof line);
    }
    return line;
}

static void fail(struct script_sweep *run, const struct error *error)
{
    if (!run->failed) {
        run->error = *error;
    }
    run->failed = true;
}

static int run_script(struct norsweep *sweep, struct norsim *chip, void *user)
{
    struct script_sweep *run = user;
    struct script_result result;
    struct error error;
    (void)chip;
    run->sweep = sweep;
    if (!script_run(run->script, run->session, NULL, &result, &error)) {
        fail(run, &error);
    } else if (!result.passed) {
        error_set(&error, EXIT_SAID_NO, "%s fails with no cut, so nothing was swept",
                  script_name(run->script));
        fail(run, &error);
    }
    norsim_clear_reports(chip); /* a fatal rule has been told already */
    return 0;
}

/* ---- A trial, in a worker ---- */

static bool try_command(struct script_sweep *run, struct norsim *chip,
                        const struct norsweep_cut *cut, struct error *error)
{
    const struct path image = scratch_path(&run->scratch, "chip", cut->job, "bin");
    const struct path output = scratch_path(&run->scratch, "output", cut->number, "txt");
    struct buffer variables = {0};
    buffer_printf(&variables,
                  "NORKIT_CUT=%" PRIu64 "%cNORKIT_OPERATION=%" PRIu64 "%cNORKIT_LINE=%" PRIu64
                  "%cNORKIT_TEAR=%s%cNORKIT_COMMITS=%" PRIu64 "%cNORKIT_JOB=%u%c",
                  cut->number, 0, cut->operation, 0, line_of(run, cut), 0,
                  norsim_tear_name(cut->tear), 0, cut->commits, 0, cut->job, 0);
    const struct command_call command = {.words = run->request->command,
                                         .chip_path = image.text,
                                         .output_path =
                                             run->request->sweep.only ? NULL : output.text,
                                         .timeout_ns = run->request->timeout_ns,
                                         .variables = &variables};
    bool ok = (stop_check(error) || FAIL(error, "stopped before the end")) &&
              scratch_write_chip(&run->scratch, image.text, chip, error) &&
              run_on_chip(&command, error);
    if (ok) {
        unlink(output.text);
    }
    buffer_free(&variables);
    return ok;
}

static int check(struct norsweep *sweep, struct norsim *chip, const struct norsweep_cut *cut,
                 void *user)
{
    struct error error;
    if (try_command(user, chip, cut, &error)) {
        return 0;
    }
    norsweep_fail(sweep, "%s", error.text);
    return error.status;
}

/* ---- Its result, in the first process ---- */

static void take_output(const char *path, char text[OUTPUT_KEPT + 1])
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd >= 0) {
        const off_t size = lseek(fd, 0, SEEK_END);
        const ssize_t count =
            pread(fd, text, OUTPUT_KEPT, size > OUTPUT_KEPT ? size - OUTPUT_KEPT : 0);
        for (ssize_t i = 0; i < count; i++) {
            text[i] = (char)(text[i] ? text[i] : ' ');
        }
        close(fd);
        unlink(path);
    }
}

static int on_result(struct norsim *chip, const struct norsweep_cut *cut, void *user)
{
    struct script_sweep *run = user;
    char output[OUTPUT_KEPT + 1] = {0};
    struct error error;
    if (cut->failure) {
        take_output(scratch_path(&run->scratch, "output", cut->number, "txt").text, output);
    }
    const struct outcome outcome = {cut, line_of(run, cut), chip, output};
    if (!(cut->result != EXIT_BAD_INPUT || FAIL(&error, "%s", cut->failure)) ||
        !results_add(&run->results, &outcome, &error) || !stop_check(&error)) {
        fail(run, &error);
    }
    return run->failed;
}

/* ---- The two runs ---- */

static bool run_once(struct script_sweep *run, bool counts_only, struct norsweep_totals *totals,
                     struct error *error)
{
    struct session_config session = run->request->session;
    session.read_only = true;
    session.silent = !counts_only;
    run->session = script_open_session(run->script, &session, error);
    if (!run->session) {
        return false;
    }
    run->tap = (struct tap){.step = on_step, .close = leave_tap};
    session_add_tap(run->session, &run->tap);

    struct norsweep_config config = run->request->sweep;
    config.chip = session_chip(run->session);
    config.name = "norkit";
    config.workload = run_script;
    config.check = counts_only ? NULL : check;
    config.on_result = on_result;
    config.user = run;
    config.flags |= NORSWEEP_KEEP_GLOBALS | NORSWEEP_QUIET;
    config.timeout_ms = -1; /* run_on_chip() has the clock, and can end what the command started */
    if (!run->request->has_seed) {
        config.seed = (uint64_t)norsim_get(config.chip, NORSIM_OPT_SEED);
    }
    if (counts_only) {
        norsim_watch(config.chip, NORSIM_EVENT_BEGIN, note_line, run);
    }
    const bool ran = norsweep_run(&config, totals) != NORSWEEP_NOT_RUN;
    const bool closed = session_close(run->session, error);
    if (run->failed) {
        *error = run->error;
    }
    return closed && !run->failed && (ran || FAIL_QUIETLY(error, EXIT_BAD_INPUT));
}

static bool count_cuts(struct script_sweep *run, struct norsweep_totals *plan, struct error *error)
{
    if (!open_script(run, error) || !run_once(run, true, plan, error)) {
        return false;
    }
    if (!plan->cuts) {
        return FAIL(error, "%s neither programs nor erases: there is nothing to cut",
                    script_name(run->script));
    }
    return (!run->lines.failed || FAIL_MEMORY(error)) && script_rewind(run->script, error);
}

static void do_nothing(int signal_number)
{
    (void)signal_number;
}

bool sweep_script(const struct sweep_request *request, struct error *error)
{
    struct script_sweep run = {.request = request};
    struct norsweep_totals plan;
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, exit statuses would be lost */
    /* So that `| head` still cleans up. Unlike SIG_IGN, a handler is not inherited. */
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = do_nothing}, NULL);
    unsetenv("NORSWEEP_CUT");
    bool ok = count_cuts(&run, &plan, error);
    stop_catch_signals();
    ok = ok && results_open(&run.results, request, script_name(run.script), &plan, error) &&
         scratch_open(&run.scratch, error) && run_once(&run, false, NULL, error) &&
         results_finish(&run.results, error);
    results_close(&run.results);
    scratch_close(&run.scratch);
    script_close(run.script);
    buffer_free(&run.lines);
    buffer_free(&run.piped);
    stop_now_if_asked();
    return ok;
}
