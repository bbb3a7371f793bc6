/* A sweep's temporary folder, and the chip files in it that commands are given. */
#ifndef HOST_SWEEP_SCRATCH_H
#define HOST_SWEEP_SCRATCH_H

#include <limits.h>
#include <norkit/sim.h>
#include <stdint.h>

#include "host/base/error.h"

struct path {
    char text[PATH_MAX + 64];
};

struct scratch {
    char folder[PATH_MAX]; /* empty if there is none */
    /* Each worker has its own of these two, for its one chip file. */
    struct norsim_snapshot *written; /* what was last put there; NULL for nothing */
    int watch;                       /* tells whether a command has changed it since; -1 for none */
};

bool scratch_open(struct scratch *scratch, struct error *error);
/* Removes the folder with all that is in it. */
void scratch_close(struct scratch *scratch);

/* FOLDER/STEM-NUMBER.ENDING */
struct path scratch_path(const struct scratch *scratch, const char *stem, uint64_t number,
                         const char *ending);
/* Makes `path` a chip file of `chip`, whatever the last command did to it. */
bool scratch_write_chip(struct scratch *scratch, const char *path, struct norsim *chip,
                        struct error *error);

#endif
