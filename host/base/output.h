/* Files that a command writes. What is there already stays whole until the new file is complete.
 * "-" is standard output; it, devices and pipes are written directly.
 *
 *     struct output out;
 *     if (!output_open(&out, path, (const char *[]){input, NULL}, error)) return false;
 *     fprintf(out.stream, ...);
 *     return output_commit(&out, error);
 */
#ifndef HOST_BASE_OUTPUT_H
#define HOST_BASE_OUTPUT_H

#include <limits.h>
#include <stdio.h>

#include "host/base/error.h"

struct output {
    FILE *stream;
    bool sync; /* reach the disk before the rename; at first true if a file is being replaced */
    char path[PATH_MAX];
    char temporary[PATH_MAX + 16]; /* empty when writing directly */
};

bool output_is_stdout(const char *path);
/* Fails if `path` is the same file as one of `inputs`, a list that ends in NULL, or is NULL. */
bool output_spares(const char *path, const char *const *inputs, struct error *error);

/* Fails if two outputs are one file, which need not exist yet. Either may be NULL. */
bool outputs_differ(const char *first, const char *second, struct error *error);

/* Refuses an input, a read-only file and a chip file that is in use. */
bool output_open(struct output *output, const char *path, const char *const *inputs,
                 struct error *error);
/* The same for a log, which is written in place so that it can be followed, and outlives a kill. */
bool output_open_log(struct output *output, const char *path, const char *const *inputs,
                     struct error *error);
/* Fails if any write so far has failed. */
bool output_flush(struct output *output, struct error *error);
/* Closes the file and gives it its name; on failure, abandons it. */
bool output_commit(struct output *output, struct error *error);
/* Drops the new file. Harmless after a commit or a failed open. */
void output_abandon(struct output *output);

/* As tmpfile(), but under TMPDIR. */
FILE *scratch_file(void);

#endif
