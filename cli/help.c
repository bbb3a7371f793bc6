#include <string.h>

#include "cli/command.h"
#include "host/base/terminal.h"
#include "host/base/utf8.h"

enum { HELP_COLUMN = 26 };

void print_overview(FILE *out)
{
    fputs("norkit: NOR flash chips in software, with a checker and tools\n\n"
          "usage: norkit COMMAND [ARGUMENT...]\n\ncommands:\n",
          out);
    for (const struct command *const *command = commands; *command; command++) {
        fprintf(out, "  %-9s %s\n", (*command)->name, (*command)->summary);
    }
    fputs("\n`norkit COMMAND --help` describes one, and `norkit --version` gives the version.\n"
          "Exit status: 0 for success; 1 if the chip, the data or a check said no;\n"
          "2 for a wrong call or unreadable input.\n",
          out);
}

void print_usage(FILE *out, const struct command *command)
{
    const char *lead = "usage:";
    const char *form = command->usage;
    do {
        int length = (int)strcspn(form, "\n");
        fprintf(out, "%6s norkit %s %.*s\n", lead, command->name, length, form);
        form += length + (form[length] == '\n');
        lead = "or:";
    } while (*form);
}

static void print_option(FILE *out, const struct option *option)
{
    int width = fprintf(out, "  ");
    if (option->letter) {
        width += fprintf(out, "-%c, ", option->letter);
    }
    width += fprintf(out, "--%s", option->name);
    if (option->value) {
        width += fprintf(out, " %s", option->value);
    }
    if (width > HELP_COLUMN - 2) {
        putc('\n', out);
        width = 0;
    }
    fprintf(out, "%*s%s\n", HELP_COLUMN - width, "", option->help);
}

void print_help(FILE *out, const struct command *command)
{
    fprintf(out, "norkit %s: %s\n\n", command->name, command->summary);
    print_usage(out, command);
    if (command->details) {
        fprintf(out, "\n%s\n", command->details);
    }
    fputs("\noptions:\n", out);
    for (size_t list = 0; list < MAX_OPTION_LISTS && command->options[list]; list++) {
        for (const struct option *option = command->options[list]; option->name; option++) {
            print_option(out, option);
        }
    }
    print_option(out, &(struct option){"help", NULL, "show this help", 'h'});
}

void print_error(const struct error *error)
{
    if (error->text[0]) {
        const struct palette *palette = terminal_palette(stderr);
        fflush(stdout);
        char text[sizeof error->text];
        memcpy(text, error->text, sizeof text);
        utf8_mend(text); /* a quotation may have been cut inside a character */
        fprintf(stderr, "%snorkit:%s %s\n", palette->red, palette->reset, text);
    }
}
