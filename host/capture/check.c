#include "host/capture/check.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/base/output.h"
#include "host/capture/findings.h"
#include "host/capture/script_writer.h"
#include "host/chipfile/chipfile.h"

struct check {
    const struct check_config *config;
    struct capture *capture;
    const char *part; /* as norsim_create() takes it; NULL for generic */
    struct pinout pinout;
    struct buffer map;
    struct findings findings;
    struct replay *replay;
    struct printer *printer;
    struct listener *writer;
    struct output trace, contents;
};

/* The simulator words what is wrong with a name or a variant. */
static bool choose_part(struct check *check, const struct norsim_part **part, struct error *error)
{
    const struct chip_spec *spec = &check->config->session.spec;
    if (!spec->part || strcasecmp(spec->part, "generic") == 0) {
        return !spec->variants || FAIL(error, "--variant needs --part");
    }
    struct norsim *chip = chip_from_spec(spec, error);
    *part = chip ? norsim_part_of(chip) : NULL;
    check->part = spec->part;
    norsim_free(chip);
    return *part != NULL;
}

static bool survey(struct check *check, struct error *error)
{
    struct findings *findings = &check->findings;
    const struct norsim_part *part = NULL;
    if (!choose_part(check, &part, error) ||
        !pinout_find(&check->pinout, check->capture, check->config->map, part, error) ||
        (check->pinout.guessed_data &&
         !correct_data_lines(&check->pinout, check->capture, &findings->swapped, error)) ||
        (!check->config->session.spec.part &&
         !identify(&findings->identity, check->capture, &check->pinout, error))) {
        return false;
    }
    if (findings->identity.part) {
        part = findings->identity.part;
        check->part = part->name;
    }
    pinout_describe(&check->pinout, check->capture, &check->map);
    findings->capture = capture_name(check->capture);
    findings->map = buffer_text(&check->map);
    findings->part = part ? part->name : NULL;
    findings->size = part ? part->size : 0;
    return !check->map.failed || FAIL_MEMORY(error);
}

static void set_rules(const struct check *check)
{
    const struct session_config *session = &check->config->session;
    for (size_t i = 0; norsim_rule_at(i); i++) {
        const struct rule_level *rule = &session->rules[i];
        if (rule->given || session->check == CHECK_OFF) {
            norsim_set_rule(nk_shadow_chip(check->replay->shadow), norsim_rule_at(i)->rule,
                            rule->given ? rule->level : NORSIM_LEVEL_OFF);
        }
    }
}

static bool open_outputs(struct check *check, struct error *error)
{
    const struct session_config *session = &check->config->session;
    const char *contents = check->config->contents_path;
    return outputs_differ(session->trace_path, contents, error) &&
           (!session->trace_path ||
            (is_no_chip_file(session->trace_path, error) &&
             output_open(&check->trace, session->trace_path, session->inputs, error))) &&
           (!contents || output_open(&check->contents, contents, session->inputs, error));
}

static bool set_up(struct check *check, struct error *error)
{
    const struct check_config *config = check->config;
    struct findings *findings = &check->findings;
    check->replay = replay_new(&check->pinout, check->part, config->session.spec.variants, error);
    if (!check->replay) {
        return false;
    }
    set_rules(check);
    findings_listen(findings, check->replay);
    if (config->session.trace_path) {
        check->writer = script_writer_new(check->replay, check->part, error);
        if (!check->writer) {
            return false;
        }
        replay_listen(check->replay, check->writer);
    }
    findings->reporter = reporter_new(config->session.silent ? NULL : stderr, findings->capture);
    check->printer =
        (config->json ? json_printer_new : listing_new)(findings, config->out, config->brief);
    if (!findings->reporter || !check->printer) {
        return FAIL_MEMORY(error);
    }
    replay_listen(check->replay, &check->printer->listener);
    return true;
}

/* A power of two that holds all that was seen. Most makers' third ID byte is its exponent. */
static uint32_t guess_size(const struct check *check)
{
    const uint8_t exponent = check->findings.identity.id[2];
    const uint32_t extent = contents_extent(check->replay->contents);
    uint32_t size = exponent >= 16 && exponent <= 27 ? UINT32_C(1) << exponent : 4096;
    while (size < extent) {
        size *= 2;
    }
    return size;
}

static bool write_outputs(struct check *check, struct error *error)
{
    if (check->contents.stream) {
        contents_print(check->replay->contents, check->findings.size, check->contents.stream);
        if (!contents_check(check->replay->contents, error) ||
            !output_commit(&check->contents, error)) {
            return false;
        }
    }
    return !check->writer ||
           (script_writer_print(check->writer, check->part, check->config->session.spec.variants,
                                check->trace.stream, error) &&
            output_commit(&check->trace, error));
}

static bool conclude(struct check *check, struct error *error)
{
    struct findings *findings = &check->findings;
    const bool strict = check->config->session.check == CHECK_STRICT;
    findings->size = findings->size ? findings->size : guess_size(check);
    for (uint32_t address = 0, length = 0;
         contents_next_run(check->replay->contents, findings->size, &address, &length);) {
        findings->revealed += length;
    }
    const bool has_traffic = findings->commands || findings->reads;
    findings->passed =
        has_traffic &&
        reporter_count(findings->reporter, strict ? NORSIM_LEVEL_WARNING : NORSIM_LEVEL_ERROR) == 0;
    findings_sort(findings);
    reporter_flush(findings->reporter);
    check->printer->end(check->printer);
    if (!has_traffic) {
        return FAIL(error, "%s has no whole command with %s; are those the right channels?",
                    findings->capture, findings->map);
    }
    if (!write_outputs(check, error)) {
        return false;
    }
    return findings->passed || FAIL_QUIETLY(error, EXIT_SAID_NO);
}

bool check_capture(struct capture *capture, const struct check_config *config, struct error *error)
{
    struct check *check = calloc(1, sizeof *check);
    if (!check) {
        return FAIL_MEMORY(error);
    }
    check->config = config;
    check->capture = capture;
    const bool ok = open_outputs(check, error) && survey(check, error) && set_up(check, error) &&
                    replay_run(check->replay, capture, error) && conclude(check, error);
    output_abandon(&check->trace);
    output_abandon(&check->contents);
    script_writer_free(check->writer);
    reporter_free(check->findings.reporter);
    replay_free(check->replay);
    buffer_free(&check->map);
    free(check->printer);
    free(check);
    return ok;
}
