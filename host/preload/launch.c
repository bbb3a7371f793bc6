#include "host/preload/launch.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host/base/output.h"
#include "host/chipfile/chipfile.h"
#include "host/preload/setup.h"

#define LIBRARY "libnorkit-spidev.so"

enum { FOLDER_SIZE = 256, FILE_SIZE = FOLDER_SIZE + 32 };

struct launcher {
    char folder[FOLDER_SIZE];
    struct setup *setup;
};

/* Beside the command in a build tree, or in the library folder once installed. */
static bool find_library(char *path, size_t size, struct error *error)
{
    char self[PATH_MAX];
    if (!realpath("/proc/self/exe", self)) {
        return FAIL_ERRNO(error, "cannot find norkit's own folder");
    }
    *strrchr(self, '/') = '\0';
    snprintf(path, size, "%s/" LIBRARY, self);
    if (access(path, R_OK) != 0) {
        snprintf(path, size, "%s/" BIN_TO_LIBRARY "/" LIBRARY, self);
    }
    return access(path, R_OK) == 0 || FAIL_ERRNO(error, "cannot read %s", path);
}

/* LD_PRELOAD has no way to quote a space or a colon, so the library gets a link in here. */
static bool make_folder(struct launcher *launcher, struct error *error)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || parent[0] != '/' || strpbrk(parent, " :") || strlen(parent) > FOLDER_SIZE - 32) {
        parent = "/tmp";
    }
    snprintf(launcher->folder, sizeof launcher->folder, "%s/norkit-XXXXXX", parent);
    return mkdtemp(launcher->folder) || FAIL_ERRNO(error, "cannot make a folder in %s", parent);
}

static void remove_folder(const char *path)
{
    DIR *folder = opendir(path);
    if (folder) {
        for (const struct dirent *entry = NULL; (entry = readdir(folder)) != NULL;) {
            unlinkat(dirfd(folder), entry->d_name, 0);
        }
        closedir(folder);
    }
    rmdir(path);
}

/* Shows every mistake in the call before the program starts. With only a part, this also makes the
 * chip file that takes the chip from one process to the next. */
static bool prepare_chip(const struct launcher *launcher, const struct session_config *config,
                         struct error *error)
{
    struct session_config trial = *config;
    if (session_records_to_stdout(config)) {
        trial.trace_path = NULL; /* or its heading would come twice */
    }
    struct session *session = session_open(&trial, error);
    if (!session) {
        return false;
    }
    const struct norsim_part *part = norsim_part_of(session_chip(session));
    bool ok = part->bus == NORSIM_BUS_SPI ||
              FAIL(error, "the %s is a parallel part, and spidev is a serial bus", part->name);
    if (ok && !config->chip_path) {
        char path[FILE_SIZE];
        snprintf(path, sizeof path, "%s/" SCRATCH_CHIP_FILE, launcher->folder);
        ok = chipfile_create(path, session_chip(session), false, error);
    }
    return session_close(session, error) && ok;
}

static bool prepare_setup(struct launcher *launcher, const struct session_config *config,
                          uint32_t buffer_size, struct error *error)
{
    char path[FILE_SIZE];
    struct output output;
    snprintf(path, sizeof path, "%s/" BUFFER_SIZE_FILE, launcher->folder);
    if (!output_open(&output, path, NULL, error)) {
        return false;
    }
    fprintf(output.stream, "%" PRIu32 "\n", buffer_size);
    if (!output_commit(&output, error)) {
        return false;
    }
    launcher->setup = setup_map(launcher->folder, true);
    if (!launcher->setup) {
        return FAIL_ERRNO(error, "cannot write in %s", launcher->folder);
    }
    sem_init(&launcher->setup->knock, true, 0);
    launcher->setup->settings = (struct spidev_settings){0, SPIDEV_DEFAULT_HZ, buffer_size};
    return setup_store(launcher->setup, config, error);
}

/* Puts `first` and `last` round a variable's list, which has colons between its items. */
static bool extend_variable(const char *name, const char *first, const char *last,
                            struct error *error)
{
    const char *items[] = {first, getenv(name), last};
    struct buffer list = {0};
    for (size_t i = 0; i < COUNT_OF(items); i++) {
        if (items[i] && *items[i]) {
            buffer_printf(&list, "%s%s", list.length ? ":" : "", items[i]);
        }
    }
    bool ok = !list.failed && setenv(name, buffer_text(&list), true) == 0;
    buffer_free(&list);
    return ok || FAIL_MEMORY(error);
}

static bool prepare_environment(const struct launcher *launcher, struct error *error)
{
    char library[PATH_MAX + 256];
    char link[FILE_SIZE];
    snprintf(link, sizeof link, "%s/" LIBRARY, launcher->folder);
    if (!find_library(library, sizeof library, error)) {
        return false;
    }
    if (symlink(library, link) != 0) {
        return FAIL_ERRNO(error, "cannot write in %s", launcher->folder);
    }
    /* AddressSanitizer objects to any library before its own. And if it comes with ours, the
     * program's leaks are none of its business. */
    const char *options =
        *SANITIZER_RUNTIME ? "verify_asan_link_order=0:detect_leaks=0" : "verify_asan_link_order=0";
    return extend_variable("LD_PRELOAD", SANITIZER_RUNTIME, link, error) &&
           extend_variable("ASAN_OPTIONS", options, NULL, error) &&
           (setenv(SETUP_VARIABLE, launcher->folder, true) == 0 || FAIL_MEMORY(error));
}

/* Passes on the signals that were sent to norkit alone. A terminal's reach the program anyway. */
static int await_exit(pid_t child, const sigset_t *signals)
{
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        siginfo_t info;
        int number = sigwaitinfo(signals, &info);
        if (number > 0 && number != SIGCHLD && info.si_code != SI_KERNEL) {
            kill(child, number);
        }
    }
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

static bool run_program(const struct setup *setup, char *const *program, struct error *error)
{
    static const int numbers[] = {SIGCHLD, SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    sigset_t signals;
    sigset_t old;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        sigaddset(&signals, numbers[i]);
    }
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &old);

    pid_t child = 0;
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    posix_spawnattr_setsigmask(&attributes, &old);
    errno = posix_spawnp(&child, program[0], NULL, &attributes, program, environ);
    bool started = errno == 0 || FAIL_ERRNO(error, "cannot run %s", program[0]);
    posix_spawnattr_destroy(&attributes);
    if (!started) {
        return false;
    }
    int status = await_exit(child, &signals);
    if (setup->power_ups == 0) {
        fprintf(stderr,
                "norkit: note: %s did not open " DEVICE_PATH
                " (a program that is statically linked or setuid cannot see the chip)\n",
                program[0]);
    }
    status = status != EXIT_OK ? status : setup->status;
    return status == EXIT_OK || FAIL_QUIETLY(error, status);
}

bool launch(char *const *program, const struct session_config *config, uint32_t buffer_size,
            struct error *error)
{
    struct launcher launcher = {0};
    struct session_config live = *config;
    live.live = true;
    live.inputs = (const char *const *)program;
    if (!make_folder(&launcher, error)) {
        return false;
    }
    bool ok = prepare_chip(&launcher, &live, error) &&
              prepare_setup(&launcher, &live, buffer_size, error) &&
              prepare_environment(&launcher, error) && run_program(launcher.setup, program, error);
    if (launcher.setup) {
        munmap(launcher.setup, sizeof *launcher.setup);
    }
    remove_folder(launcher.folder);
    return ok;
}
