/* Runs the user's command on one chip file. */
#ifndef HOST_SWEEP_COMMAND_H
#define HOST_SWEEP_COMMAND_H

#include <stdint.h>

#include "host/base/buffer.h"

struct command_call {
    char *const *words;      /* ends in NULL */
    const char *chip_path;   /* takes the place of each {}, or comes last if there is none */
    const char *output_path; /* for both its streams; NULL leaves it our own, and the terminal */
    uint64_t timeout_ns;     /* 0 for none */
    const struct buffer *variables; /* NAME=VALUE, each with its NUL */
};

/* EXIT_SAID_NO if the command failed, crashed or hung; EXIT_BAD_INPUT if it could not be run, or if
 * this process was told to stop. */
bool run_on_chip(const struct command_call *call, struct error *error);

/* Adds a space and `word`, as a shell takes it for one word. */
void add_shell_word(struct buffer *text, const char *word);

#endif
