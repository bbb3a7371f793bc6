#include "host/sweep/scratch.h"

#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/chipfile/disk.h"
#include "host/chipfile/sidecar.h"

enum { BLOCK_SIZE = 16 * 1024, MOST_OPEN_FOLDERS = 16 };

bool scratch_open(struct scratch *scratch, struct error *error)
{
    const char *parent = getenv("TMPDIR");
    char name[PATH_MAX];
    scratch->watch = -1;
    parent = parent && *parent ? parent : "/tmp";
    snprintf(name, sizeof name, "%s/norkit-sweep-XXXXXX", parent);
    /* A full path, for commands that change their folder. */
    if (!mkdtemp(name) || !realpath(name, scratch->folder)) {
        scratch->folder[0] = '\0';
        return FAIL_ERRNO(error, "cannot make a temporary folder in %s", parent);
    }
    return true;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    remove(path);
    return 0;
}

void scratch_close(struct scratch *scratch)
{
    if (scratch->folder[0]) {
        nftw(scratch->folder, remove_entry, MOST_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    }
    if (scratch->folder[0] && scratch->watch >= 0) {
        close(scratch->watch);
    }
    norsim_snapshot_free(scratch->written);
    *scratch = (struct scratch){0};
}

struct path scratch_path(const struct scratch *scratch, const char *stem, uint64_t number,
                         const char *ending)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/%.16s-%" PRIu64 ".%.8s", scratch->folder, stem,
             number, ending);
    return path;
}

/* A file that a command has linked elsewhere, or has replaced, is no longer ours to write. */
static int open_own(const char *path)
{
    struct stat status;
    if (lstat(path, &status) == 0 &&
        (!S_ISREG(status.st_mode) || status.st_nlink > 1 || (status.st_mode & 0600) != 0600)) {
        unlink(path);
    }
    return open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
}

/* Writes the blocks that differ. `written` is what the file holds, or NULL if that is unknown. */
static bool mend_image(int fd, struct norsim *chip, const struct norsim_snapshot *written)
{
    const uint32_t size = norsim_part_of(chip)->size;
    uint8_t wanted[BLOCK_SIZE];
    uint8_t found[BLOCK_SIZE];
    for (uint32_t offset = 0;
         (offset = written ? norsim_next_change(chip, written, offset) : offset) < size;
         offset += BLOCK_SIZE) {
        offset -= offset % BLOCK_SIZE;
        norsim_peek(chip, offset, wanted, BLOCK_SIZE);
        if ((pread(fd, found, BLOCK_SIZE, offset) != BLOCK_SIZE ||
             memcmp(found, wanted, BLOCK_SIZE) != 0) &&
            !write_at(fd, wanted, BLOCK_SIZE, offset)) {
            return false;
        }
    }
    return lseek(fd, 0, SEEK_END) == size || ftruncate(fd, size) == 0;
}

static bool take_events(int watch)
{
    _Alignas(struct inotify_event) char events[4096];
    bool any = false;
    while (read(watch, events, sizeof events) > 0) {
        any = true;
    }
    return any;
}

/* A write through mmap() need not change a file's time, but it takes an opening for writing, which
 * inotify tells. So a trial costs what changed, and not the size of the chip. */
static bool write_image(struct scratch *scratch, const char *path, struct norsim *chip,
                        struct error *error)
{
    const uint32_t changes = IN_MODIFY | IN_CLOSE_WRITE | IN_ATTRIB | IN_MOVE_SELF | IN_DELETE_SELF;
    const bool is_untouched = scratch->watch >= 0 && !take_events(scratch->watch);
    int fd = open_own(path);
    bool ok = (fd >= 0 && mend_image(fd, chip, is_untouched ? scratch->written : NULL)) ||
              FAIL_ERRNO(error, "cannot write %s", path);
    if (fd >= 0) {
        close(fd);
    }
    if (scratch->watch < 0) {
        scratch->watch = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    }
    const bool is_watched = ok && inotify_add_watch(scratch->watch, path, changes) >= 0;
    take_events(scratch->watch);
    norsim_snapshot_free(scratch->written);
    scratch->written = is_watched ? norsim_snapshot(chip) : NULL;
    return ok;
}

bool scratch_write_chip(struct scratch *scratch, const char *path, struct norsim *chip,
                        struct error *error)
{
    struct chip_paths paths;
    if (!write_image(scratch, path, chip, error) || !chip_paths_init(&paths, path, error)) {
        return false;
    }
    struct buffer text = {0};
    sidecar_format(&text, chip);
    unlink(paths.sidecar);
    unlink(paths.new_sidecar);
    bool ok = (!text.failed || FAIL_MEMORY(error)) &&
              (write_text_file(paths.sidecar, &text, false) ||
               FAIL_ERRNO(error, "cannot write %s", paths.sidecar));
    buffer_free(&text);
    return ok;
}
