#include "host/chipfile/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/erased.h"
#include "host/base/output.h"
#include "host/base/units.h"

enum { BLOCK_SIZE = 64 * 1024, BLANK_TEST_SIZE = 4096 };

bool chip_paths_init(struct chip_paths *paths, const char *path, struct error *error)
{
    if (!*path || strlen(path) >= sizeof paths->image) {
        return FAIL(error, "cannot use '%.200s': the name is empty or too long", path);
    }
    if (strcmp(path, "-") == 0) {
        return FAIL(error, "a chip file cannot be standard input or output: give it a name");
    }
    struct stat status;
    if (lstat(path, &status) != 0 || !S_ISLNK(status.st_mode) || !realpath(path, paths->image)) {
        snprintf(paths->image, sizeof paths->image, "%s", path);
    }
    path = paths->image;
    snprintf(paths->sidecar, CHIP_PATH_SIZE, "%s" SIDECAR_SUFFIX, path);
    snprintf(paths->next_sidecar, CHIP_PATH_SIZE, "%s" SIDECAR_SUFFIX ".tmp", path);
    snprintf(paths->new_image, CHIP_PATH_SIZE, "%s" SIDECAR_SUFFIX ".image", path);
    snprintf(paths->new_sidecar, CHIP_PATH_SIZE, "%s" SIDECAR_SUFFIX ".new", path);
    return true;
}

bool chip_paths_spare(const struct chip_paths *paths, const char *path, struct error *error)
{
    const char *const own[] = {paths->sidecar, paths->next_sidecar, paths->new_image,
                               paths->new_sidecar};
    for (size_t i = 0; i < COUNT_OF(own); i++) {
        if (!outputs_differ(own[i], path, error)) {
            return FAIL(error, "will not overwrite %s, which is the chip file's sidecar", path);
        }
    }
    return output_spares(path, (const char *[]){paths->image, paths->sidecar, NULL}, error);
}

bool creation_is_half_done(const struct chip_paths *paths)
{
    return access(paths->new_sidecar, F_OK) == 0 && access(paths->new_image, F_OK) != 0;
}

bool finish_creation(const struct chip_paths *paths, struct error *error)
{
    return !creation_is_half_done(paths) || rename(paths->new_sidecar, paths->sidecar) == 0 ||
           FAIL_ERRNO(error, "cannot write %s", paths->sidecar);
}

static bool lock(int fd, const char *path, bool shared, struct error *error)
{
    struct stat opened;
    struct stat named;
    if (fstat(fd, &opened) != 0 || !S_ISREG(opened.st_mode)) {
        return FAIL(error, "%s is not a regular file, so it cannot be a chip file", path);
    }
    bool locked = flock(fd, (shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0;
    if (!locked && errno != EWOULDBLOCK) {
        return FAIL_ERRNO(error, "cannot lock %s", path);
    }
    /* Its last holder may have renamed another file over it since it was opened. */
    return (locked && stat(path, &named) == 0 && named.st_ino == opened.st_ino) ||
           FAIL(error, "%s is locked: it is in use by another program", path);
}

int open_locked(const char *path, int flags, struct error *error)
{
    int fd = open(path, flags | O_CLOEXEC | O_NONBLOCK, 0666); /* a FIFO must not hang us */
    if (fd < 0) {
        bool missing = errno == ENOENT && !(flags & O_CREAT);
        error_set_errno(error, "cannot %s %s", missing || flags == O_RDONLY ? "open" : "write",
                        path);
        error_append(error, "%s", missing ? "; `norkit create` makes a chip file" : "");
    } else if (!lock(fd, path, flags == O_RDONLY, error)) {
        close(fd);
        fd = -1;
    }
    return fd;
}

bool write_at(int fd, const void *data, size_t length, uint64_t offset)
{
    for (size_t done = 0; done < length;) {
        ssize_t count =
            pwrite(fd, (const char *)data + done, length - done, (off_t)(offset + done));
        if (count < 0 && errno != EINTR) {
            return false;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

bool write_cells(int fd, struct norsim *chip, uint32_t offset, uint32_t length)
{
    uint8_t block[BLOCK_SIZE];
    for (uint32_t done = 0; done < length; done += BLOCK_SIZE) {
        size_t count = length - done < BLOCK_SIZE ? length - done : BLOCK_SIZE;
        if (norsim_peek(chip, offset + done, block, count) != NORSIM_OK) {
            errno = ERANGE;
            return false;
        }
        if (!write_at(fd, block, count, offset + done)) {
            return false;
        }
    }
    return true;
}

bool write_text_file(const char *path, const struct buffer *text, bool sync)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (fd < 0) {
        return false;
    }
    bool ok = write_at(fd, text->data, text->length, 0) && (!sync || fsync(fd) == 0);
    ok = close(fd) == 0 && ok;
    if (!ok) {
        int cause = errno;
        unlink(path);
        errno = cause;
    }
    return ok;
}

bool load_blank_cells(struct norsim *chip, uint32_t offset, const uint8_t *block, size_t length)
{
    for (size_t done = 0; done < length; done += BLANK_TEST_SIZE) {
        const uint8_t *piece = block + done;
        size_t count = length - done < BLANK_TEST_SIZE ? length - done : BLANK_TEST_SIZE;
        if (!is_erased(piece, count) &&
            norsim_load(chip, offset + (uint32_t)done, piece, count) != NORSIM_OK) {
            return false;
        }
    }
    return true;
}

bool load_cells(struct norsim *chip, int fd, const char *name, struct error *error)
{
    uint8_t block[BLOCK_SIZE];
    uint32_t offset = 0;
    for (ssize_t count = 0; (count = read(fd, block, sizeof block)) != 0;) {
        if (count < 0 && errno == EINTR) {
            continue;
        }
        if (count < 0) {
            return FAIL_ERRNO(error, "cannot read %s", name);
        }
        if (!load_blank_cells(chip, offset, block, (size_t)count)) {
            return FAIL(error, "cannot load %s: out of memory", name);
        }
        offset += (uint32_t)count;
    }
    return true;
}
