#include "host/session/spi_line.h"

#include <inttypes.h>
#include <string.h>

#include "host/base/hex.h"
#include "host/base/units.h"

enum { SHORTEST_RUN = 8, MAX_SPACED_ANSWERS = 8, MAX_ANSWERS = 32 << 20 };

static void add_word(struct buffer *text, const char *prefix, const uint8_t *bytes, size_t count)
{
    if (count > 0) {
        buffer_add_text(text, prefix);
        hex_encode(text, bytes, count);
    }
}

void add_byte_words(struct buffer *text, const char *prefix, const uint8_t *bytes, size_t count)
{
    size_t written = 0;
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && bytes[end] == bytes[start]) {
            end++;
        }
        if (end - start >= SHORTEST_RUN) {
            add_word(text, prefix, bytes + written, start - written);
            add_word(text, prefix, bytes + start, 1);
            buffer_printf(text, "*%zu", end - start);
            written = end;
        }
    }
    add_word(text, prefix, bytes + written, count - written);
}

static void write_gathered(struct spi_line *line)
{
    const uint8_t *sent = (const uint8_t *)line->sent.data;
    if (line->sent.length > 0) {
        const char *prefix = line->kind == STEP_EXCHANGE ? " exchange:" : " ";
        size_t opcode = line->has_opcode ? 0 : 1;
        add_word(&line->text, prefix, sent, opcode);
        add_byte_words(&line->text, prefix, sent + opcode, line->sent.length - opcode);
        buffer_truncate(&line->sent, 0);
        line->has_opcode = true;
    }
    if (line->received > 0) {
        buffer_printf(&line->text, " read:%" PRIu64, line->received);
        line->received = 0;
    }
}

void add_io_change(struct buffer *text, unsigned *present, unsigned io)
{
    unsigned changed = *present ^ io;
    if (changed & ~(unsigned)NORSIM_DDR) {
        buffer_printf(text, " x%u", io & ~(unsigned)NORSIM_DDR);
    }
    if (changed & NORSIM_DDR) {
        buffer_add_text(text, io & NORSIM_DDR ? " ddr" : " sdr");
    }
    *present = io;
}

static void add_bits(struct buffer *text, const struct step *step)
{
    buffer_add_text(text, step->length > 0 ? " bits:" : "");
    for (size_t bit = step->length; bit-- > 0;) {
        buffer_add_text(text, step->value >> bit & 1 ? "1" : "0");
    }
}

static void add_data(struct spi_line *line, const struct step *step)
{
    unsigned io = step->kind == STEP_EXCHANGE ? NORSIM_X1 : step->io;
    if (step->kind != line->kind || io != line->io) {
        write_gathered(line);
        add_io_change(&line->text, &line->io, io);
        line->kind = step->kind;
    }
    if (step->kind == STEP_RECEIVE) {
        line->received += step->length;
    } else {
        buffer_add(&line->sent, step->tx, step->length);
    }
    if (step->kind != STEP_SEND) {
        line->too_long = line->too_long || line->answers.length + step->length > MAX_ANSWERS;
        buffer_add(&line->answers, step->rx, line->too_long ? 0 : step->length);
    }
}

void spi_line_begin(struct spi_line *line)
{
    buffer_truncate(&line->text, 0);
    buffer_truncate(&line->answers, 0);
    buffer_add_text(&line->text, "spi");
    line->io = NORSIM_X1;
    line->has_opcode = false;
    line->too_long = false;
}

/* The answer to an opcode says nothing, and without it a line begins as all others do. */
static bool exchanges_opcode(const struct spi_line *line, const struct step *step)
{
    return step->kind == STEP_EXCHANGE && step->rx[0] == 0xFF &&
           line->text.length == strlen("spi") && line->sent.length == 0 && line->received == 0;
}

void spi_line_add(struct spi_line *line, const struct step *step)
{
    if (exchanges_opcode(line, step)) {
        struct step rest = {.kind = STEP_EXCHANGE,
                            .tx = step->tx + 1,
                            .rx = step->rx + 1,
                            .length = step->length - 1};
        add_data(line,
                 &(struct step){.kind = STEP_SEND, .io = NORSIM_X1, .tx = step->tx, .length = 1});
        if (rest.length > 0) {
            add_data(line, &rest);
        }
        return;
    }
    if (step->kind == STEP_SEND || step->kind == STEP_RECEIVE || step->kind == STEP_EXCHANGE) {
        add_data(line, step);
        return;
    }
    write_gathered(line);
    if (step->kind == STEP_DUMMY) {
        buffer_printf(&line->text, " dummy:%zu", step->length);
    } else if (step->kind == STEP_BITS) {
        add_bits(&line->text, step);
    } else if (step->kind == STEP_WAIT || step->kind == STEP_WAIT_READY) {
        buffer_printf(&line->text, " wait:%s", format_exact_time(step->end - step->start).text);
    } else if (step->kind == STEP_CLOCK) {
        buffer_printf(&line->text, " clock:%s", format_exact_frequency(step->value).text);
    } else if (step->kind == STEP_PIN) {
        buffer_printf(&line->text, " pin:%s:%s", pin_names[step->pin],
                      pin_level_names[step->value]);
    }
}

bool spi_line_end(struct spi_line *line)
{
    const uint8_t *answers = (const uint8_t *)line->answers.data;
    size_t count = line->too_long ? 0 : line->answers.length;
    write_gathered(line);
    buffer_add_text(&line->text, line->text.length == strlen("spi") ? " dummy:0" : "");
    buffer_add_text(&line->text, count > 0 ? " =" : "");
    if (count > MAX_SPACED_ANSWERS) {
        add_byte_words(&line->text, " ", answers, count);
    } else {
        for (size_t i = 0; i < count; i++) {
            add_word(&line->text, " ", answers + i, 1);
        }
    }
    buffer_add_text(&line->text, "\n");
    return !line->text.failed && !line->sent.failed && !line->answers.failed;
}

void spi_line_free(struct spi_line *line)
{
    buffer_free(&line->text);
    buffer_free(&line->sent);
    buffer_free(&line->answers);
}
