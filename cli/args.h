/* A command's arguments. Options may stand anywhere, as `--name value` or `--name=value`. */
#ifndef CLI_ARGS_H
#define CLI_ARGS_H

#include <stdint.h>

#include "cli/command.h"

struct given_option {
    const struct option *option;
    const char *value;
};

struct args {
    const char **operands; /* ends in NULL */
    int operand_count;
    char **program; /* what follows "--" for a command that runs a program; ends in NULL */
    struct given_option *given;
    int given_count;
    bool wants_help;
};

/* `argv` starts after the command's name, and ends in NULL. Call args_free() even on failure. */
bool args_parse(struct args *args, const struct command *command, char **argv, struct error *error);
void args_free(struct args *args);

bool args_has(const struct args *args, const char *name);
/* The last value given; NULL if there is none. */
const char *args_text(const struct args *args, const char *name);
/* Each value of an option that may be repeated, from index 0; NULL past the last. */
const char *args_text_at(const struct args *args, const char *name, int index);

/* These leave the result alone if the option is absent. */
bool args_number(const struct args *args, const char *name, uint64_t max, uint64_t *value,
                 struct error *error);
bool args_size(const struct args *args, const char *name, uint64_t *bytes, struct error *error);
bool args_time(const struct args *args, const char *name, uint64_t *ns, struct error *error);
bool args_frequency(const struct args *args, const char *name, uint64_t *hz, struct error *error);
/* The index in `choices`, which ends in NULL. */
bool args_choice(const struct args *args, const char *name, const char *const *choices, int *index,
                 struct error *error);

#endif
