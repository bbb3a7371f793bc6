/* A subcommand. To add one, write cli/commands/NAME.c and define `command_NAME` in it. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <limits.h>
#include <stdio.h>

#include "host/base/error.h"

struct args;

/* A list of options ends with {0}. */
struct option {
    const char *name;  /* "part", for --part */
    const char *value; /* "NAME" in the help; NULL for a flag */
    const char *help;
    char letter; /* 'o', for -o; 0 for none */
};

enum { MAX_OPTION_LISTS = 8, ANY_NUMBER = INT_MAX };

struct command {
    const char *name;
    const char *summary; /* one line, lower case */
    const char *usage;   /* what follows "norkit NAME "; a newline begins another form */
    const char *details; /* paragraphs for --help, wrapped at 80 columns; may be NULL */
    const struct option *options[MAX_OPTION_LISTS];
    int min_operands;
    int max_operands;
    bool runs_program; /* what follows "--" is a program, which must be there */
    /* On false, main() prints the error and exits with its status. */
    bool (*run)(const struct args *args, struct error *error);
};

/* In alphabetical order; ends in NULL. */
extern const struct command *const commands[];

void print_overview(FILE *out);
void print_usage(FILE *out, const struct command *command);
void print_help(FILE *out, const struct command *command);
/* Prints "norkit: " and the error on standard error, unless it has no text. */
void print_error(const struct error *error);

#endif
