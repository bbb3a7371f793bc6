/* Builds the `spi` statement of one command, step by step. Start from {0}. */
#ifndef HOST_SESSION_SPI_LINE_H
#define HOST_SESSION_SPI_LINE_H

#include "host/base/buffer.h"
#include "host/session/step.h"

struct spi_line {
    struct buffer text;
    struct buffer sent;    /* by the latest steps, not in `text` yet */
    struct buffer answers; /* of the whole command */
    uint64_t received;     /* by the latest steps, not in `text` yet */
    enum step_kind kind;   /* of those steps */
    unsigned io;
    bool has_opcode;
    bool too_long; /* for its answers to fit on a line */
};

void spi_line_begin(struct spi_line *line);
void spi_line_add(struct spi_line *line, const struct step *step);
/* Completes `text`, with its newline. False if there was no memory. */
bool spi_line_end(struct spi_line *line);
void spi_line_free(struct spi_line *line);

/* Adds the items that change the lanes and edges from `*present` to `io`. */
void add_io_change(struct buffer *text, unsigned *present, unsigned io);
/* Words of digits, each after `prefix`, with long runs as FF*256. */
void add_byte_words(struct buffer *text, const char *prefix, const uint8_t *bytes, size_t count);

#endif
