/* A check for programs. docs/captures.md describes the members. */
#include <stdlib.h>

#include "host/base/hex.h"
#include "host/base/json.h"
#include "host/capture/findings.h"

enum { MAX_REPORTS = 1000, JSON_BYTES = 512 };

struct json_printer {
    struct printer printer;
    const struct findings *findings;
    struct json json;
    size_t report_count;
    /* The commands stream, so these wait. */
    struct kept_report {
        struct norsim_report report;
        char host[256], chip[128], fix[160];
    } reports[MAX_REPORTS];
};

static void add_time(struct json_printer *printer, const char *key, uint64_t ps)
{
    json_int(&printer->json, key, findings_time_ns(printer->findings, ps));
}

static void add_hex(struct json *json, const char *key, const uint8_t *bytes, size_t count)
{
    char text[2 * JSON_BYTES + 1];
    *hex_put(text, bytes, count < JSON_BYTES ? count : JSON_BYTES) = '\0';
    json_string(json, key, text);
}

static void add_command(struct listener *listener, const struct heard *heard)
{
    struct json_printer *printer = (struct json_printer *)listener;
    const struct seen_command *seen = heard->seen;
    struct json *json = &printer->json;
    json_begin_row(json, NULL);
    add_time(printer, "time_ns", heard->began_ps);
    add_hex(json, "opcode", &seen->opcode, 1);
    json_string(json, "name", seen->command ? seen->command->name : NULL);
    if (seen->opcode_io) {
        json_string(json, "lanes", format_lanes(seen).text);
        json_uint(json, "clocks", seen->clocks);
    }
    if (seen->has_address) {
        json_uint(json, "address", seen->address);
    }
    if (seen->has_mode) {
        add_hex(json, "mode", &seen->mode, 1);
    }
    json_uint(json, "length", seen->length);
    if (heard->has_data) {
        add_hex(json, "data", heard->data, heard->kept);
    }
    json_bool(json, "refused", seen->command && !seen->ok);
    json_end_object(json);
}

static void keep_report(struct listener *listener, const struct norsim_report *report)
{
    struct json_printer *printer = (struct json_printer *)listener;
    if (printer->report_count < MAX_REPORTS) {
        struct kept_report *kept = &printer->reports[printer->report_count++];
        kept->report = *report;
        snprintf(kept->host, sizeof kept->host, "%s", report->host);
        snprintf(kept->chip, sizeof kept->chip, "%s", report->chip);
        snprintf(kept->fix, sizeof kept->fix, "%s", report->fix);
    }
}

static void add_reports(struct json_printer *printer)
{
    struct json *json = &printer->json;
    json_begin_array(json, "reports");
    for (size_t i = 0; i < printer->report_count; i++) {
        const struct kept_report *kept = &printer->reports[i];
        const struct norsim_report *report = &kept->report;
        json_begin_row(json, NULL);
        add_time(printer, "time_ns", report->time * 1000);
        json_string(json, "rule", norsim_rule_at((size_t)report->rule)->name);
        json_string(json, "level", norsim_level_name(report->level));
        json_string(json, "host", kept->host);
        json_string(json, "chip", kept->chip);
        json_string(json, "fix", kept->fix);
        json_string(json, "section", printer->findings->part ? report->section : NULL);
        json_end_object(json);
    }
    json_end_array(json);
}

static void add_counts(struct json *json, const struct findings *findings)
{
    json_begin_array(json, "counts");
    for (size_t i = 0; i < findings->kind_count; i++) {
        const struct kind *kind = &findings->kinds[i];
        json_begin_row(json, NULL);
        add_hex(json, "opcode", &kind->opcode, 1);
        json_string(json, "name", kind->command ? kind->command->name : NULL);
        json_uint(json, "count", kind->count);
        json_end_object(json);
    }
    json_end_array(json);
}

static void add_revealed(struct json *json, const struct findings *findings)
{
    json_begin_array(json, "revealed");
    for (uint32_t address = 0, length = 0;
         contents_next_run(findings->replay->contents, findings->size, &address, &length);) {
        json_begin_row(json, NULL);
        json_uint(json, "address", address);
        json_uint(json, "length", length);
        json_end_object(json);
    }
    json_end_array(json);
}

static void end_json(struct printer *base)
{
    struct json_printer *printer = (struct json_printer *)base;
    const struct findings *findings = printer->findings;
    const struct blemishes *blemishes = &findings->replay->blemishes;
    const uint64_t errors = reporter_count(findings->reporter, NORSIM_LEVEL_ERROR);
    struct json *json = &printer->json;
    if (base->listener.command) {
        json_end_array(json);
    }
    add_counts(json, findings);
    add_reports(printer);
    add_revealed(json, findings);
    json_uint(json, "spikes", blemishes->spikes);
    json_uint(json, "fragments", blemishes->fragments);
    json_uint(json, "cut_frames", (uint64_t)blemishes->begins_inside + blemishes->ends_inside);
    json_bool(json, "has_answers", !blemishes->lacks_answers);
    json_uint(json, "resolution_ps", findings->replay->window.resolution_ps);
    json_uint(json, "errors", errors);
    json_uint(json, "warnings", reporter_count(findings->reporter, NORSIM_LEVEL_WARNING) - errors);
    json_bool(json, "ok", findings->passed);
    json_end_object(json);
}

struct printer *json_printer_new(const struct findings *findings, FILE *out, bool brief)
{
    struct json_printer *printer = calloc(1, sizeof *printer);
    if (!printer) {
        return NULL;
    }
    struct json *json = &printer->json;
    printer->printer =
        (struct printer){{.command = brief ? NULL : add_command, .report = keep_report}, end_json};
    printer->findings = findings;
    json->out = out;
    json_begin_object(json, NULL);
    json_string(json, "capture", findings->capture);
    json_string(json, "part", findings->part ? findings->part : "generic");
    if (findings->identity.has_id) {
        add_hex(json, "id", findings->identity.id, sizeof findings->identity.id);
    }
    json_string(json, "map", findings->map);
    if (!brief) {
        json_begin_array(json, "commands");
    }
    return &printer->printer;
}
