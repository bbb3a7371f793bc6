#include "host/base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

bool output_is_stdout(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

bool output_spares(const char *path, const char *const *inputs, struct error *error)
{
    struct stat target;
    if (!inputs || strcmp(path, "-") == 0 || stat(path, &target) != 0 || !S_ISREG(target.st_mode)) {
        return true;
    }
    for (; *inputs; inputs++) {
        struct stat input;
        int status =
            strcmp(*inputs, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(*inputs, &input);
        if (status == 0 && input.st_dev == target.st_dev && input.st_ino == target.st_ino) {
            return FAIL(error, "will not overwrite %s, which is an input: choose another name",
                        path);
        }
    }
    return true;
}

/* The same for every spelling of a path, as long as its folder exists. */
static void resolve(const char *path, char resolved[2 * PATH_MAX])
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
    if (output_is_stdout(path)) {
        snprintf(resolved, PATH_MAX, "-");
    } else if (!realpath(path, resolved)) {
        size_t used = realpath(folder, resolved) ? strlen(resolved) : 0;
        snprintf(resolved + used, PATH_MAX, "/%s", used ? name : path);
    }
}

bool outputs_differ(const char *first, const char *second, struct error *error)
{
    if (!first || !second) {
        return true;
    }
    char resolved[2][2 * PATH_MAX];
    resolve(first, resolved[0]);
    resolve(second, resolved[1]);
    return strcmp(resolved[0], resolved[1]) != 0 || strcmp(resolved[0], "/dev/null") == 0 ||
           FAIL(error, "two outputs both name %s: give each a file of its own", second);
}

static bool check_replaceable(const char *path, struct error *error)
{
    int fd = open(path, O_WRONLY | O_CLOEXEC);
    if (fd < 0) {
        return FAIL_ERRNO(error, "cannot write %s", path);
    }
    bool locked = flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(fd);
    return !locked ||
           FAIL(error, "will not overwrite %s: it is locked, because it is in use", path);
}

/* Not mkstemp(), which would ignore the umask. */
static int create_temporary(struct output *output)
{
    for (unsigned attempt = 0; attempt < 1000; attempt++) {
        snprintf(output->temporary, sizeof output->temporary, "%s.%x.tmp", output->path,
                 (unsigned)getpid() * 1000 + attempt);
        int fd = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (fd >= 0) {
            return fd;
        }
        if (errno != EEXIST) {
            break;
        }
    }
    output->temporary[0] = '\0';
    return -1;
}

/* Follows a symbolic link, and keeps the old file's permissions. */
static int create_replacement(struct output *output, const char *path, mode_t mode)
{
    int fd = realpath(path, output->path) ? create_temporary(output) : -1;
    if (fd >= 0) {
        (void)fchmod(fd, mode & 0777);
        output->sync = true;
    }
    return fd;
}

static bool open_output(struct output *output, const char *path, const char *const *inputs,
                        bool in_place, struct error *error)
{
    *output = (struct output){0};
    if (!*path || strlen(path) >= sizeof output->path) {
        return FAIL(error, "cannot write '%.200s': the name is empty or too long", path);
    }
    snprintf(output->path, sizeof output->path, "%s", path);

    struct stat old;
    bool standard = output_is_stdout(path);
    bool exists = !standard && stat(path, &old) == 0;
    bool regular = exists && S_ISREG(old.st_mode);
    if (regular && !(output_spares(path, inputs, error) && check_replaceable(path, error))) {
        return false;
    }

    int fd = -1;
    if (standard) {
        fflush(stdout);
        fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    } else if (in_place || (exists && !regular)) {
        fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    } else {
        fd = exists ? create_replacement(output, path, old.st_mode) : create_temporary(output);
    }
    output->stream = fd >= 0 ? fdopen(fd, "w") : NULL;
    if (!output->stream) {
        error_set_errno(error, "cannot write %s", path);
        if (fd >= 0) {
            close(fd);
        }
        output_abandon(output);
        return false;
    }
    return true;
}

bool output_open(struct output *output, const char *path, const char *const *inputs,
                 struct error *error)
{
    return open_output(output, path, inputs, false, error);
}

bool output_open_log(struct output *output, const char *path, const char *const *inputs,
                     struct error *error)
{
    return open_output(output, path, inputs, true, error);
}

bool output_flush(struct output *output, struct error *error)
{
    if (fflush(output->stream) != 0) {
        return FAIL_ERRNO(error, "cannot write %s", output->path);
    }
    if (ferror(output->stream)) { /* an earlier write, whose errno is gone */
        return FAIL(error, "cannot write %s: there is no space left, or the device failed",
                    output->path);
    }
    return !output->sync || fsync(fileno(output->stream)) == 0 ||
           FAIL_ERRNO(error, "cannot write %s", output->path);
}

bool output_commit(struct output *output, struct error *error)
{
    bool ok = output_flush(output, error);
    if (ok) {
        ok = fclose(output->stream) == 0;
        output->stream = NULL;
        ok = ok && (!output->temporary[0] || rename(output->temporary, output->path) == 0);
        if (ok) {
            output->temporary[0] = '\0';
        } else {
            error_set_errno(error, "cannot write %s", output->path);
        }
    }
    output_abandon(output);
    return ok;
}

void output_abandon(struct output *output)
{
    if (output->stream) {
        fclose(output->stream);
        output->stream = NULL;
    }
    if (output->temporary[0]) {
        unlink(output->temporary);
        output->temporary[0] = '\0';
    }
}

FILE *scratch_file(void)
{
    const char *folder = getenv("TMPDIR");
    int fd = folder ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600) : -1;
    FILE *file = fd >= 0 ? fdopen(fd, "w+") : tmpfile();
    if (!file && fd >= 0) {
        close(fd);
    }
    return file;
}
