#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/args.h"
#include "host/base/suggest.h"

static const struct command *find_command(const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (const struct command *const *command = commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0) {
            return *command;
        }
        suggestion_offer(&suggestion, (*command)->name);
    }
    error_set(error, EXIT_BAD_INPUT, "there is no command '%.40s'", name);
    suggestion_append(&suggestion, "", "`norkit --help` lists them", error);
    return NULL;
}

static bool run_command(const struct command *command, char **argv, struct error *error)
{
    struct args args;
    bool ok = args_parse(&args, command, argv, error);
    if (!ok) {
        print_error(error);
        print_usage(stderr, command);
        error->text[0] = '\0';
    } else if (args.wants_help) {
        print_help(stdout, command);
    } else {
        ok = command->run(&args, error);
    }
    args_free(&args);
    return ok;
}

static bool dispatch(char **argv, struct error *error)
{
    const char *first = argv[0];
    if (!first) {
        print_overview(stderr);
        return FAIL_QUIETLY(error, EXIT_BAD_INPUT);
    }
    if (strcmp(first, "--version") == 0) {
        puts("norkit " NORKIT_VERSION);
        return true;
    }
    bool help =
        strcmp(first, "help") == 0 || strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0;
    if (help && !argv[1]) {
        print_overview(stdout);
        return true;
    }
    const struct command *command = find_command(help ? argv[1] : first, error);
    if (command && help) {
        print_help(stdout, command);
        return true;
    }
    return command && run_command(command, argv + 1, error);
}

static void do_nothing(int signal_number)
{
    (void)signal_number;
}

/* Else a chip file could be opened as standard error, and get the reports. Using one still fails.
 */
static void occupy_closed_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0) {
            (void)!open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}

int main(int argc, char **argv)
{
    occupy_closed_streams();
    /* A file size limit becomes a write error. Unlike SIG_IGN, a handler is not inherited. */
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = do_nothing}, NULL);

    struct error error = {0};
    bool ok = dispatch(argc > 0 ? argv + 1 : argv, &error);
    if (ok && (fflush(stdout) != 0 || ferror(stdout))) {
        ok = FAIL_ERRNO(&error, "cannot write to standard output");
    }
    if (!ok) {
        print_error(&error);
    }
    return ok ? EXIT_OK : error.status;
}
