#include "host/sweep/results.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/clock.h"
#include "host/base/terminal.h"
#include "host/base/units.h"
#include "host/chipfile/disk.h"
#include "host/sweep/command.h"

enum { SHOWN_IN_FULL = 3, BAR_WIDTH = 24, BAR_INTERVAL_MS = 100, LOG_INTERVAL_MS = 10000 };

static void clear_bar(struct results *results)
{
    if (results->has_bar) {
        fprintf(stderr, "\r%79s\r", "");
    }
    results->has_bar = false;
}

/* A bar on a terminal; in a log, a line now and then. */
static void show_progress(struct results *results)
{
    const uint64_t now = wall_clock_ns();
    if ((now - results->shown_at) / 1000000 <
        (results->on_terminal ? BAR_INTERVAL_MS : LOG_INTERVAL_MS)) {
        return;
    }
    results->shown_at = now;
    const double share = (double)results->done / (double)results->planned;
    const uint64_t left = (uint64_t)((double)(now - results->began_at) / 1e9 * (1 / share - 1));
    clear_bar(results);
    if (results->on_terminal) {
        fprintf(stderr, "[%-*.*s] ", BAR_WIDTH, (int)(share * BAR_WIDTH),
                "########################");
    }
    fprintf(stderr, "%" PRIu64 " of %" PRIu64 " cuts, %" PRIu64 " failed, %" PRIu64 ":%02u left%s",
            results->done, results->planned, results->failed, left / 60, (unsigned)(left % 60),
            results->on_terminal ? "" : "\n");
    results->has_bar = results->on_terminal;
}

static bool spares_inputs(const struct sweep_request *request, const char *path,
                          struct error *error)
{
    struct chip_paths paths;
    const char *chip_path = request->session.chip_path;
    return output_spares(path, request->session.inputs, error) &&
           (!chip_path ||
            (chip_paths_init(&paths, chip_path, error) && chip_paths_spare(&paths, path, error)));
}

bool results_open(struct results *results, const struct sweep_request *request,
                  const char *script_name, const struct norsweep_totals *plan, struct error *error)
{
    const struct norsweep_config *sweep = &request->sweep;
    const char *junit_path = request->junit_path;
    *results = (struct results){
        .request = request,
        .script_name = script_name,
        .out = junit_path && output_is_stdout(junit_path) ? stderr : stdout,
        .planned = sweep->only ? 1 : (plan->cuts + sweep->shards - sweep->shard) / sweep->shards,
        .began_at = wall_clock_ns(),
        .shown_at = wall_clock_ns(),
        .on_terminal = isatty(STDERR_FILENO)};
    if (junit_path && !(spares_inputs(request, junit_path, error) &&
                        junit_open(&results->junit, junit_path, NULL, script_name, error))) {
        return false;
    }
    if (!sweep->only) {
        fprintf(stderr, "%s: %" PRIu64 " cut%s to try, in %" PRIu64 " operation%s\n", script_name,
                results->planned, plural(results->planned), plan->operations,
                plural(plan->operations));
    }
    return true;
}

static bool make_folders(const char *path, struct error *error)
{
    char folder[PATH_MAX];
    for (size_t end = 1; end <= strlen(path); end++) {
        snprintf(folder, sizeof folder, "%.*s", (int)end, path);
        if ((path[end] == '/' || !path[end]) && mkdir(folder, 0777) != 0 && errno != EEXIST) {
            return FAIL_ERRNO(error, "cannot make the folder %s", folder);
        }
    }
    return true;
}

/* Leaves `path` empty if the image is past the limit, would replace an input, or is not written. */
static bool keep_image(struct results *results, const struct outcome *outcome, struct buffer *path,
                       struct error *error)
{
    const struct sweep_request *request = results->request;
    if (results->kept * norsim_part_of(outcome->chip)->size >= request->keep_limit) {
        return true;
    }
    buffer_printf(path, "%s/cut-%" PRIu64 ".bin", request->keep_folder, outcome->cut->number);
    if (!spares_inputs(request, buffer_text(path), &(struct error){0})) {
        buffer_truncate(path, 0);
        return true;
    }
    if (!make_folders(request->keep_folder, error) ||
        !chipfile_create(buffer_text(path), outcome->chip, true, error)) {
        buffer_truncate(path, 0);
        return false;
    }
    results->kept++;
    return true;
}

/* Control characters are left out, so that the command's output stays text on a terminal. */
static void add_output(struct buffer *text, const char *output)
{
    for (bool starts_line = true; *output; starts_line = *output++ == '\n') {
        buffer_add_text(text, starts_line ? "  | " : "");
        buffer_add(text, output, (unsigned char)*output >= ' ' || strchr("\t\n", *output));
        buffer_add_text(text, *output != '\n' && !output[1] ? "\n" : "");
    }
}

static void add_details(struct buffer *text, const struct sweep_request *request,
                        const struct outcome *outcome, const struct buffer *image)
{
    add_output(text, outcome->output);
    if (image->length) {
        buffer_printf(text, "  image: %s\n", buffer_text(image));
    }
    buffer_printf(text, "  reproduce: %s --cut %" PRIu64 " --", request->call,
                  outcome->cut->number);
    for (char **word = request->command; *word; word++) {
        add_shell_word(text, *word);
    }
    buffer_add_text(text, "\n");
}

bool results_add(struct results *results, const struct outcome *outcome, struct error *error)
{
    const struct norsweep_cut *cut = outcome->cut;
    struct buffer image = {0};
    struct buffer details = {0};
    char what[256];
    char name[320];
    norsweep_describe(cut, what, sizeof what);
    snprintf(name, sizeof name, "cut %" PRIu64 ", line %" PRIu64 ": %s", cut->number, outcome->line,
             what);
    results->done++;
    bool ok = !cut->failure || keep_image(results, outcome, &image, error);
    if (cut->failure) {
        const struct palette *palette = terminal_palette(results->out);
        add_details(&details, results->request, outcome, &image);
        clear_bar(results);
        fprintf(results->out, "%s:%" PRIu64 ": %scut %" PRIu64 " failed%s: %s; %s\n%s",
                results->script_name, outcome->line, palette->red, cut->number, palette->reset,
                cut->failure, what, results->failed++ < SHOWN_IN_FULL ? buffer_text(&details) : "");
        ok = (fflush(results->out) == 0 || FAIL_ERRNO(error, "cannot write the results")) && ok;
    }
    junit_add(&results->junit, name, cut->failure, buffer_text(&details));
    buffer_free(&image);
    buffer_free(&details);
    show_progress(results);
    return ok;
}

bool results_finish(struct results *results, struct error *error)
{
    FILE *out = results->out;
    const struct palette *palette = terminal_palette(out);
    clear_bar(results);
    fprintf(out, "%s: %s%s%s: %" PRIu64 " of %" PRIu64 " cut%s failed", results->script_name,
            results->failed ? palette->red : palette->green, results->failed ? "FAILED" : "ok",
            palette->reset, results->failed, results->done, plural(results->done));
    if (results->done < results->planned) {
        fprintf(out, "; %" PRIu64 " not tried", results->planned - results->done);
    }
    if (results->kept) {
        fprintf(out, "; %" PRIu64 " image%s kept in %s%s", results->kept, plural(results->kept),
                results->request->keep_folder,
                results->kept < results->failed ? " (--keep-limit allows more)" : "");
    }
    fputc('\n', out);
    return junit_commit(&results->junit, wall_clock_ns() - results->began_at, error) &&
           (!results->failed || FAIL_QUIETLY(error, EXIT_SAID_NO));
}

void results_close(struct results *results)
{
    clear_bar(results);
    junit_close(&results->junit);
}
