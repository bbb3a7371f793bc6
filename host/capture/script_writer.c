#include "host/capture/script_writer.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/output.h"
#include "host/base/units.h"
#include "host/session/spi_line.h"

enum { LOAD_BYTES = 1024, LOAD_GAP = 16, SPACED_ANSWERS = 8, SHORTEST_WAIT_NS = 100 };
/* The most that a script adds to a wait: a deselect time, or a bus cycle. */
enum { PADDING_NS = 150 };

enum { MAX_HZ = 1000000000, CYCLE_PS = 80000 /* a little less than any part takes */ };

struct writer {
    struct listener listener;
    const struct replay *replay;
    FILE *body; /* the heading depends on all of it */
    struct buffer text;
    uint64_t hz;
    uint64_t written_to_ps; /* the time that the lines so far account for */
    uint64_t reported;      /* a bit for each rule that no line claims yet */
    uint64_t owed_ns;       /* that was taken off the last wait */
    bool ready_is_due, was_too_fast;
    bool must_stay_busy;     /* the host met a busy chip, which may have been slower than typical */
    bool has_reset, has_io3; /* the part takes these in a `pin` statement */

    uint8_t surprises[256]; /* by opcode, the bits of a first byte that the capture began with */
    uint32_t load_address;
    size_t load_length;
    uint8_t load[LOAD_BYTES];
};

static void end_line(struct writer *writer)
{
    fprintf(writer->body, "%s\n", buffer_text(&writer->text));
    buffer_truncate(&writer->text, 0);
}

static void write_ready(struct writer *writer)
{
    if (writer->ready_is_due) {
        fputs("wait ready\n", writer->body);
    }
    writer->ready_is_due = false;
}

static void write_load(struct writer *writer)
{
    write_ready(writer);
    if (writer->load_length) {
        buffer_printf(&writer->text, "load %06" PRIX32, writer->load_address);
        add_byte_words(&writer->text, " ", writer->load, writer->load_length);
        end_line(writer);
    }
    writer->load_length = 0;
}

/* What must stand before a statement that begins at this time. */
static void catch_up(struct writer *writer, uint64_t ps, uint64_t least_ns)
{
    uint64_t ns = ps > writer->written_to_ps ? (ps - writer->written_to_ps + 999) / 1000 : 0;
    ns += writer->owed_ns;
    writer->owed_ns = !(writer->reported >> NORSIM_RULE_TOO_EARLY & 1) ? 0
                      : ns < PADDING_NS                                ? ns
                                                                       : PADDING_NS;
    ns -= writer->owed_ns;
    if (ns > least_ns) {
        fprintf(writer->body, "wait %s\n", format_exact_time(ns).text);
    }
    writer->written_to_ps = ps;
    write_load(writer);
}

static void claim_reports(struct writer *writer)
{
    for (size_t rule = 0; writer->reported; rule++, writer->reported >>= 1) {
        if (writer->reported & 1) {
            fprintf(writer->body, "expect rule %s\n", norsim_rule_at(rule)->name);
        }
    }
}

/* ---- The serial bus ---- */

/* A phase that the frame lacks has no lanes. */
static void set_io(struct buffer *text, unsigned *present, unsigned io)
{
    add_io_change(text, present, io ? io : *present);
}

static uint64_t clocks_of(uint64_t bits, unsigned io)
{
    return bits / ((io & ~(unsigned)NORSIM_DDR) * (io & NORSIM_DDR ? 2 : 1));
}

static void add_answers(struct writer *writer, const struct heard *heard)
{
    const struct seen_command *seen = heard->seen;
    uint8_t *surprises = &writer->surprises[seen->opcode];
    bool exact = true;
    if (!seen->has_address && heard->foreseen[0] > 1) {
        *surprises |= (uint8_t)~heard->foreseen[0];
    }
    for (size_t i = 0; i < heard->kept; i++) {
        exact = exact && heard->foreseen[i] == 0xFF && !*surprises;
    }
    buffer_add_text(&writer->text, " =");
    if (exact && heard->kept > SPACED_ANSWERS) {
        add_byte_words(&writer->text, " ", heard->data, heard->kept);
    }
    for (size_t i = 0; !(exact && heard->kept > SPACED_ANSWERS) && i < heard->kept; i++) {
        const unsigned mask = heard->foreseen[i] & ~(unsigned)*surprises;
        buffer_printf(&writer->text, " %02X", heard->data[i]);
        if (mask != 0xFF) {
            buffer_printf(&writer->text, "/%02X", mask);
        }
    }
    if (seen->length > heard->kept) {
        buffer_printf(&writer->text, " ??*%" PRIu64, seen->length - heard->kept);
    }
}

static void add_data(struct writer *writer, const struct heard *heard, unsigned io)
{
    const struct seen_command *seen = heard->seen;
    struct buffer *text = &writer->text;
    if (seen->length && seen->outputs) {
        buffer_printf(text, " read:%" PRIu64, seen->length);
    } else {
        add_byte_words(text, " ", heard->data, heard->kept);
    }
    if (!seen->outputs && seen->length > heard->kept) {
        buffer_printf(text, " FF*%" PRIu64, seen->length - heard->kept);
    }
    if (seen->spare_bits && io == NORSIM_X1 && !seen->outputs) {
        buffer_add_text(text, " bits:");
        for (unsigned bit = seen->spare_bits; bit-- > 0;) {
            buffer_add_text(text, seen->spare >> bit & 1 ? "1" : "0");
        }
    } else if (seen->spare_bits && !seen->outputs) {
        buffer_printf(text, " dummy:%" PRIu64, clocks_of(seen->spare_bits, io));
    }
    if (seen->outputs && heard->has_data) {
        add_answers(writer, heard);
    }
}

/* The measure of the rate wavers with the sampling, so only a large step counts, unless the rate is
 * at fault. */
static void write_clock(struct writer *writer, uint64_t hz)
{
    const bool too_fast = writer->reported >> NORSIM_RULE_CLOCK_TOO_FAST & 1;
    const bool is_near = hz < writer->hz + writer->hz / 8 && hz > writer->hz - writer->hz / 8;
    uint64_t step = 1;
    while (hz / step >= 1000) {
        step *= 10;
    }
    hz = hz < MAX_HZ ? (hz / step + too_fast) * step : MAX_HZ;
    if (hz && (!is_near || too_fast || writer->was_too_fast)) {
        writer->hz = hz;
        fprintf(writer->body, "clock %s\n", format_exact_frequency(hz).text);
    }
    writer->was_too_fast = too_fast;
}

static void write_frame(struct listener *listener, const struct heard *heard)
{
    struct writer *writer = (struct writer *)listener;
    const struct seen_command *seen = heard->seen;
    struct buffer *text = &writer->text;
    unsigned io = NORSIM_X1;
    catch_up(writer, heard->began_ps, 0);
    write_clock(writer, seen->hz);
    buffer_add_text(text, "spi");
    if (!seen->continued) {
        set_io(text, &io, seen->opcode_io);
        buffer_printf(text, " %02X", seen->opcode);
    }
    set_io(text, &io, seen->address_io);
    if (seen->address_bytes) {
        buffer_printf(text, " %0*" PRIX32, 2 * seen->address_bytes, seen->address);
    }
    if (seen->has_mode) {
        buffer_printf(text, " %02X", seen->mode);
    }
    if (seen->dummy_clocks || text->length == strlen("spi")) {
        buffer_printf(text, " dummy:%" PRIu32, seen->dummy_clocks);
    }
    set_io(text, &io, seen->length || seen->spare_bits ? seen->data_io : 0);
    add_data(writer, heard, io);
    end_line(writer);
    claim_reports(writer);
    writer->written_to_ps = heard->ended_ps;
}

/* ---- The parallel bus, and both ---- */

static void write_cycle(struct listener *listener, const struct seen_cycle *cycle, uint64_t ps)
{
    struct writer *writer = (struct writer *)listener;
    const int digits = 2 * cycle->width;
    const unsigned all = cycle->width == 1 ? 0xFF : 0xFFFF;
    writer->written_to_ps += CYCLE_PS;
    catch_up(writer, ps, SHORTEST_WAIT_NS);
    fprintf(writer->body, "%s %" PRIX32 "%s %0*X", cycle->kind == SEEN_READ ? "read" : "write",
            cycle->address, cycle->kind == SEEN_READ ? " =" : "", digits, cycle->data);
    const unsigned mask = cycle->foreseen & all;
    if (cycle->kind == SEEN_READ && mask != all) {
        fprintf(writer->body, "/%0*X", digits, mask);
    }
    fputc('\n', writer->body);
    claim_reports(writer);
}

/* It is worth a line only if it broke a rule. */
static void write_unanswered(struct listener *listener, uint32_t address, uint64_t ps)
{
    struct writer *writer = (struct writer *)listener;
    if (writer->reported &
        (UINT64_C(1) << NORSIM_RULE_TOO_EARLY | UINT64_C(1) << NORSIM_RULE_ASLEEP)) {
        write_cycle(listener,
                    &(struct seen_cycle){.kind = SEEN_READ, .address = address, .width = 1}, ps);
    }
}

static void write_pin(struct listener *listener, const char *name, bool high, uint64_t ps)
{
    struct writer *writer = (struct writer *)listener;
    if (name && ((!writer->has_io3 && strcmp(name, "IO3") == 0) ||
                 (!writer->has_reset && strcmp(name, "RESET") == 0))) {
        return;
    }
    catch_up(writer, ps, 0);
    if (name) {
        fprintf(writer->body, "pin %s %d\n", name, high);
    } else {
        fprintf(writer->body, "power %s\n", high ? "on" : "off");
    }
}

/* A script has no edges but those of `pin`, and its chip is sound: the rest can only be comments.
 */
static void note_report(struct listener *listener, const struct norsim_report *report)
{
    struct writer *writer = (struct writer *)listener;
    if ((report->rule == NORSIM_RULE_PIN_TIMING && !writer->replay->moves_control) ||
        report->rule >= NORSIM_RULE_BUSY_TOO_LONG) {
        fprintf(writer->body, "# %s: %s\n", norsim_rule_at((size_t)report->rule)->name,
                report->host);
    } else {
        writer->reported |= UINT64_C(1) << report->rule;
        writer->must_stay_busy |= report->rule == NORSIM_RULE_BUSY;
    }
}

static void note_news(struct listener *listener, uint32_t address, uint8_t value)
{
    struct writer *writer = (struct writer *)listener;
    uint32_t next = writer->load_address + (uint32_t)writer->load_length;
    if (!writer->load_length || address - next > LOAD_GAP ||
        address - writer->load_address >= LOAD_BYTES) {
        write_load(writer);
        writer->load_address = next = address;
    }
    for (uint8_t written = 0; next < address; next++) {
        writer->load[writer->load_length++] =
            contents_recall(writer->replay->contents, next, &written);
    }
    writer->load[writer->load_length++] = value;
}

static void note_ready(struct listener *listener)
{
    ((struct writer *)listener)->ready_is_due = true;
}

static bool find_pins(struct writer *writer, const char *part)
{
    struct norsim *chip = part ? norsim_new(part) : NULL;
    writer->has_reset = !chip || norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_HIGH) == NORSIM_OK;
    writer->has_io3 = chip && norsim_set_pin(chip, NORSIM_PIN_IO3, NORSIM_HIGH) == NORSIM_OK;
    const bool ok = chip || !part;
    norsim_free(chip);
    return ok;
}

struct listener *script_writer_new(const struct replay *replay, const char *part,
                                   struct error *error)
{
    struct writer *writer = calloc(1, sizeof *writer);
    if (!writer || !find_pins(writer, part) || !(writer->body = scratch_file())) {
        error_set_errno(error, "cannot make a temporary file for the trace");
        free(writer);
        return NULL;
    }
    writer->listener =
        (struct listener){.command = replay->pinout->bus == NORSIM_BUS_SPI ? write_frame : NULL,
                          .cycle = write_cycle,
                          .unanswered = write_unanswered,
                          .report = note_report,
                          .news = note_news,
                          .ready = note_ready,
                          .pin = write_pin};
    writer->replay = replay;
    return &writer->listener;
}

bool script_writer_print(struct listener *listener, const char *part, const char *variants,
                         FILE *out, struct error *error)
{
    struct writer *writer = (struct writer *)listener;
    char block[1 << 16];
    claim_reports(writer);
    fputs("# From a capture. The answers are the real chip's.\n", out);
    if (part) {
        fprintf(out, "part %s%s%s%s\n", part, variants ? " variant=" : "", variants ? variants : "",
                writer->must_stay_busy ? " timing=max" : "");
    } else {
        fputs("# The capture does not name one of norkit's parts: choose one with --part.\n", out);
    }
    if (nk_shadow_began_in_quad(writer->replay->shadow)) {
        fputs("load cr1 02  # quad mode was on\n", out);
    }
    if (fflush(writer->body) != 0 || ferror(writer->body) ||
        fseek(writer->body, 0, SEEK_SET) != 0) {
        return FAIL_ERRNO(error, "cannot keep the trace in a temporary file");
    }
    for (size_t count; (count = fread(block, 1, sizeof block, writer->body)) > 0;) {
        fwrite(block, 1, count, out);
    }
    return !writer->text.failed || FAIL_MEMORY(error);
}

void script_writer_free(struct listener *listener)
{
    struct writer *writer = (struct writer *)listener;
    if (writer) {
        fclose(writer->body);
        buffer_free(&writer->text);
        free(writer);
    }
}
