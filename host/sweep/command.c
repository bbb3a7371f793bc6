#include "host/sweep/command.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host/base/clock.h"
#include "host/base/units.h"

enum { SECOND_NS = 1000 * 1000 * 1000 };

void add_shell_word(struct buffer *text, const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+=.,/:@%";
    if (strcmp(word, "{}") == 0 || (*word && !word[strspn(word, plain)])) {
        buffer_printf(text, " %s", word);
        return;
    }
    buffer_add_text(text, " '");
    for (; *word; word++) {
        buffer_add(text, *word == '\'' ? "'\\''" : word, *word == '\'' ? 4 : 1);
    }
    buffer_add_text(text, "'");
}

static void fill_in_words(struct buffer *words, const struct command_call *call)
{
    bool named = false;
    for (char *const *word = call->words; *word; word++) {
        const char *rest = *word;
        for (const char *mark; (mark = strstr(rest, "{}")); rest = mark + 2) {
            buffer_printf(words, "%.*s%s", (int)(mark - rest), rest, call->chip_path);
            named = true;
        }
        buffer_add(words, rest, strlen(rest) + 1);
    }
    if (!named) {
        buffer_add(words, call->chip_path, strlen(call->chip_path) + 1);
    }
}

/* Adds a pointer to each string in `strings`. */
static void list_strings(struct buffer *list, const struct buffer *strings)
{
    for (size_t at = 0; at < strings->length; at += strlen(strings->data + at) + 1) {
        const char *string = strings->data + at;
        buffer_add(list, &string, sizeof string);
    }
}

static bool is_replaced(const char *variable, const struct buffer *variables)
{
    for (size_t at = 0; at < variables->length; at += strlen(variables->data + at) + 1) {
        if (strncmp(variables->data + at, variable, strcspn(variable, "=") + 1) == 0) {
            return true;
        }
    }
    return false;
}

/* Returns an errno. In a group of its own, all that the command starts can be ended with it. */
static int spawn(const struct command_call *call, char **words, char **environment,
                 const sigset_t *mask, pid_t *pid)
{
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, mask);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK |
                                              (call->output_path ? POSIX_SPAWN_SETPGROUP : 0));
    if (call->output_path) {
        posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, call->output_path,
                                         O_WRONLY | O_CREAT | O_TRUNC, 0666);
        posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    }
    int cause = posix_spawnp(pid, words[0], &files, &attributes, words, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return cause;
}

static bool start(const struct command_call *call, const sigset_t *mask, pid_t *pid,
                  struct error *error)
{
    const char *const end = NULL;
    struct buffer words = {0};
    struct buffer word_list = {0};
    struct buffer environment = {0};
    fill_in_words(&words, call);
    list_strings(&word_list, &words);
    buffer_add(&word_list, &end, sizeof end);
    list_strings(&environment, call->variables);
    for (char **variable = environ; *variable; variable++) {
        if (!is_replaced(*variable, call->variables)) {
            buffer_add(&environment, variable, sizeof *variable);
        }
    }
    buffer_add(&environment, &end, sizeof end);

    errno = words.failed || word_list.failed || environment.failed || call->variables->failed
                ? ENOMEM
                : spawn(call, (void *)word_list.data, (void *)environment.data, mask, pid);
    bool ok = errno == 0 || FAIL_ERRNO(error, "cannot run %.150s", call->words[0]);
    buffer_free(&words);
    buffer_free(&word_list);
    buffer_free(&environment);
    return ok;
}

/* Leaves the command unreaped, so that its number still names its group. */
static bool await(pid_t pid, uint64_t timeout_ns, const sigset_t *awaited, struct error *error)
{
    const uint64_t deadline = wall_clock_ns() + timeout_ns;
    for (;;) {
        siginfo_t child = {0};
        if (waitid(P_PID, (id_t)pid, &child, WEXITED | WNOHANG | WNOWAIT) != 0 || child.si_pid) {
            return true;
        }
        const uint64_t now = wall_clock_ns();
        if (timeout_ns && now >= deadline) {
            return SAY_NO(error, "the command hung: it had not ended after %s",
                          format_time(timeout_ns).text);
        }
        const struct timespec left = {(time_t)((deadline - now) / SECOND_NS),
                                      (long)((deadline - now) % SECOND_NS)};
        const int number = sigtimedwait(awaited, NULL, timeout_ns ? &left : NULL);
        if (number > 0 && number != SIGCHLD) {
            raise(number); /* for its handler, once it is no longer blocked */
            return FAIL(error, "stopped before the end");
        }
    }
}

static bool judge(int status, struct error *error)
{
    if (WIFSIGNALED(status)) {
        return SAY_NO(error, "the command crashed: %s", strsignal(WTERMSIG(status)));
    }
    return WEXITSTATUS(status) == 0 ||
           SAY_NO(error, "the command exited with status %d", WEXITSTATUS(status));
}

static void add_unless_ignored(sigset_t *set, int number)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
        sigaddset(set, number);
    }
}

bool run_on_chip(const struct command_call *call, struct error *error)
{
    sigset_t awaited;
    sigset_t mask;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGCHLD);
    /* A command that has the terminal may be a debugger, and then Ctrl-C is meant for it. */
    if (call->output_path) {
        add_unless_ignored(&awaited, SIGINT);
    }
    add_unless_ignored(&awaited, SIGTERM);
    add_unless_ignored(&awaited, SIGHUP);
    sigprocmask(SIG_BLOCK, &awaited, &mask);

    pid_t pid = 0;
    bool ok = start(call, &mask, &pid, error);
    if (ok) {
        int status = 0;
        ok = await(pid, call->timeout_ns, &awaited, error);
        kill(call->output_path ? -pid : pid, SIGKILL);
        ok = (waitpid(pid, &status, 0) == pid || FAIL_ERRNO(error, "lost the command")) && ok &&
             judge(status, error);
    }
    sigprocmask(SIG_SETMASK, &mask, NULL);
    return ok;
}
