#include "cli/args.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/suggest.h"
#include "host/base/units.h"

static bool is_spelled(const struct option *option, const char *word, size_t length)
{
    if (word[1] != '-') {
        return length == 2 && word[1] == option->letter;
    }
    return length - 2 == strlen(option->name) && strncmp(word + 2, option->name, length - 2) == 0;
}

static const struct option *find_option(const struct command *command, const char *word,
                                        struct error *error)
{
    size_t length = strcspn(word, "=");
    char typed[48];
    snprintf(typed, sizeof typed, "%.*s", (int)length, word);
    struct suggestion suggestion = {.typed = typed + strspn(typed, "-")};

    for (size_t list = 0; list < MAX_OPTION_LISTS && command->options[list]; list++) {
        for (const struct option *option = command->options[list]; option->name; option++) {
            if (is_spelled(option, word, length)) {
                return option;
            }
            suggestion_offer(&suggestion, option->name);
        }
    }
    error_set(error, EXIT_BAD_INPUT, "%s has no option %s", command->name, typed);
    suggestion_append(&suggestion, "--", NULL, error);
    return NULL;
}

/* Moves `*argv` on to the value, if that is a word of its own. */
static bool take_option(struct args *args, const struct command *command, char ***argv,
                        struct error *error)
{
    const struct option *option = find_option(command, **argv, error);
    if (!option) {
        return false;
    }
    const char *equals = strchr(**argv, '=');
    const char *value = equals ? equals + 1 : "";
    if (!option->value && equals) {
        return FAIL(error, "--%s takes no value", option->name);
    }
    if (option->value && !equals && (*argv)[1] && strncmp((*argv)[1], "--", 2) != 0) {
        value = *++*argv;
    }
    if (option->value && !*value) {
        return FAIL(error, "--%s needs a value: %s", option->name, option->value);
    }
    args->given[args->given_count++] = (struct given_option){option, value};
    return true;
}

static bool check_counts(const struct args *args, const struct command *command,
                         struct error *error)
{
    if (command->runs_program && !(args->program && args->program[0])) {
        return FAIL(error, "%s needs a program to run, after --", command->name);
    }
    if (args->operand_count < command->min_operands) {
        return FAIL(error, "%s is missing an argument", command->name);
    }
    if (args->operand_count > command->max_operands) {
        return FAIL(error, "%s did not expect the argument '%s'", command->name,
                    args->operands[command->max_operands]);
    }
    return true;
}

bool args_parse(struct args *args, const struct command *command, char **argv, struct error *error)
{
    size_t count = 0;
    while (argv[count]) {
        count++;
    }
    *args = (struct args){.operands = calloc(count + 1, sizeof *args->operands),
                          .given = calloc(count + 1, sizeof *args->given)};
    if (!args->operands || !args->given) {
        return FAIL_MEMORY(error);
    }

    bool only_operands = false;
    for (; *argv && !args->program; argv++) {
        const char *word = *argv;
        if (only_operands || word[0] != '-' || word[1] == '\0') {
            args->operands[args->operand_count++] = word;
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
            args->program = command->runs_program ? argv + 1 : NULL;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            args->wants_help = true;
            return true;
        } else if (!take_option(args, command, &argv, error)) {
            return false;
        }
    }
    return check_counts(args, command, error);
}

void args_free(struct args *args)
{
    free(args->operands);
    free(args->given);
}

const char *args_text_at(const struct args *args, const char *name, int index)
{
    for (int i = 0; i < args->given_count; i++) {
        if (strcmp(args->given[i].option->name, name) == 0 && index-- == 0) {
            return args->given[i].value;
        }
    }
    return NULL;
}

const char *args_text(const struct args *args, const char *name)
{
    for (int i = args->given_count - 1; i >= 0; i--) {
        if (strcmp(args->given[i].option->name, name) == 0) {
            return args->given[i].value;
        }
    }
    return NULL;
}

bool args_has(const struct args *args, const char *name)
{
    return args_text(args, name) != NULL;
}

bool args_number(const struct args *args, const char *name, uint64_t max, uint64_t *value,
                 struct error *error)
{
    const char *text = args_text(args, name);
    return !text || parse_number(text, max, value, error) || FAIL_WITHIN(error, "--%s: ", name);
}

bool args_size(const struct args *args, const char *name, uint64_t *bytes, struct error *error)
{
    const char *text = args_text(args, name);
    return !text || parse_size(text, bytes, error) || FAIL_WITHIN(error, "--%s: ", name);
}

bool args_time(const struct args *args, const char *name, uint64_t *ns, struct error *error)
{
    const char *text = args_text(args, name);
    return !text || parse_time(text, ns, error) || FAIL_WITHIN(error, "--%s: ", name);
}

bool args_frequency(const struct args *args, const char *name, uint64_t *hz, struct error *error)
{
    const char *text = args_text(args, name);
    return !text || parse_frequency(text, hz, error) || FAIL_WITHIN(error, "--%s: ", name);
}

bool args_choice(const struct args *args, const char *name, const char *const *choices, int *index,
                 struct error *error)
{
    const char *text = args_text(args, name);
    return !text || parse_choice(text, choices, index, error) || FAIL_WITHIN(error, "--%s: ", name);
}
