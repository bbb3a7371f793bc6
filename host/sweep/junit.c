#include "host/sweep/junit.h"

#include <fcntl.h>
#include <inttypes.h>

#include "host/base/markup.h"

bool junit_open(struct junit *junit, const char *path, const char *const *inputs, const char *suite,
                struct error *error)
{
    if (!output_open(&junit->output, path, inputs, error)) {
        return false;
    }
    junit->suite = suite;
    junit->cases = scratch_file();
    if (!junit->cases) {
        error_set_errno(error, "cannot make a temporary file for %s", path);
        output_abandon(&junit->output);
        return false;
    }
    fcntl(fileno(junit->cases), F_SETFD, FD_CLOEXEC);
    return true;
}

static void print_attribute(FILE *out, const char *name, const char *value)
{
    fprintf(out, " %s=\"", name);
    print_markup_text(out, value);
    fputc('"', out);
}

void junit_add(struct junit *junit, const char *name, const char *failure, const char *details)
{
    FILE *out = junit->cases;
    if (!out) {
        return;
    }
    junit->tests++;
    fputs("    <testcase", out);
    print_attribute(out, "classname", junit->suite);
    print_attribute(out, "name", name);
    if (!failure) {
        fputs("/>\n", out);
        return;
    }
    junit->failures++;
    fputs(">\n      <failure", out);
    print_attribute(out, "message", failure);
    fputc('>', out);
    print_markup_text(out, details);
    fputs("</failure>\n    </testcase>\n", out);
}

bool junit_commit(struct junit *junit, uint64_t ns, struct error *error)
{
    if (!junit->cases) {
        return true;
    }
    if (fflush(junit->cases) != 0 || ferror(junit->cases)) {
        return FAIL_ERRNO(error, "cannot write a temporary file for %s", junit->output.path);
    }
    char counts[128];
    snprintf(counts, sizeof counts,
             " tests=\"%" PRIu64 "\" failures=\"%" PRIu64 "\" errors=\"0\" time=\"%.3f\"",
             junit->tests, junit->failures, (double)ns / 1e9);
    FILE *out = junit->output.stream;
    fprintf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites%s>\n  <testsuite",
            counts);
    print_attribute(out, "name", junit->suite);
    fprintf(out, "%s>\n", counts);
    rewind(junit->cases);
    char block[4096];
    for (size_t count; (count = fread(block, 1, sizeof block, junit->cases)) > 0;) {
        fwrite(block, 1, count, out);
    }
    fputs("  </testsuite>\n</testsuites>\n", out);
    return output_commit(&junit->output, error);
}

void junit_close(struct junit *junit)
{
    if (junit->cases) {
        fclose(junit->cases);
        output_abandon(&junit->output);
    }
    junit->cases = NULL;
}
