/* The one reader of users' text files. It streams, and hands out clean UTF-8 lines however the file
 * was saved: with a byte-order mark, in UTF-16 or Latin-1, with CRLF or CR, or with no final
 * newline. No-break and other odd spaces become plain ones; tabs stay. A binary file is refused. */
#ifndef HOST_BASE_LINES_H
#define HOST_BASE_LINES_H

#include <stddef.h>
#include <stdint.h>

#include "host/base/error.h"

struct lines;

struct line {
    char *text; /* ends in NUL, without the newline; the caller's to change until the next line */
    size_t length;
    uint64_t number; /* from 1 */
};

/* "-" is standard input. A line of more than `max_length` bytes is an error. */
struct lines *lines_open(const char *path, size_t max_length, struct error *error);
/* The same on an open file, which lines_close() will close. `name` stands in messages. */
struct lines *lines_open_fd(int fd, const char *name, size_t max_length, struct error *error);
/* The same on bytes in memory, which must outlive the reader. */
struct lines *lines_open_memory(const void *data, size_t length, const char *name,
                                size_t max_length, struct error *error);
void lines_close(struct lines *lines);

/* 1 for a line, 0 at the end, -1 for an error, which names the file and the line. */
int lines_next(struct lines *lines, struct line *line, struct error *error);
/* Goes back to the first line. Fails on a pipe. */
bool lines_rewind(struct lines *lines, struct error *error);
bool lines_can_rewind(const struct lines *lines);
/* Whether that was the cause of an error. */
bool lines_lack_memory(const struct lines *lines);

const char *lines_name(const struct lines *lines);
/* Bytes of the file read so far, for a progress bar. */
uint64_t lines_bytes_read(const struct lines *lines);

/* Cuts the next word, between spaces or tabs, out of a line and moves `cursor` past it. NULL if
 * there is none left. */
char *next_word(char **cursor);
/* Cuts the spaces and tabs off both ends. */
char *trim(char *text);

#endif
