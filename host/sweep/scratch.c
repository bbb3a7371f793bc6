#include "host/sweep/scratch.h"

#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/chipfile/disk.h"
#include "host/chipfile/sidecar.h"

enum { BLOCK_SIZE = 64 * 1024, MOST_OPEN_FOLDERS = 16 };

bool scratch_open(struct scratch *scratch, struct error *error)
{
    const char *parent = getenv("TMPDIR");
    char name[PATH_MAX];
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
    scratch->folder[0] = '\0';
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

/* Reading costs far less than writing, and one trial's image is much like the last. */
static bool mend_image(int fd, struct norsim *chip)
{
    const uint32_t size = norsim_part_of(chip)->size;
    uint8_t wanted[BLOCK_SIZE];
    uint8_t found[BLOCK_SIZE];
    for (uint32_t offset = 0; offset < size; offset += BLOCK_SIZE) {
        norsim_peek(chip, offset, wanted, BLOCK_SIZE);
        if ((pread(fd, found, BLOCK_SIZE, offset) != BLOCK_SIZE ||
             memcmp(found, wanted, BLOCK_SIZE) != 0) &&
            !write_at(fd, wanted, BLOCK_SIZE, offset)) {
            return false;
        }
    }
    return lseek(fd, 0, SEEK_END) == size || ftruncate(fd, size) == 0;
}

bool scratch_write_chip(const char *path, struct norsim *chip, struct error *error)
{
    struct chip_paths paths;
    int fd = open_own(path);
    bool ok = (fd >= 0 && mend_image(fd, chip)) || FAIL_ERRNO(error, "cannot write %s", path);
    if (fd >= 0) {
        close(fd);
    }
    if (!ok || !chip_paths_init(&paths, path, error)) {
        return false;
    }
    struct buffer text = {0};
    sidecar_format(&text, chip);
    unlink(paths.sidecar);
    unlink(paths.new_sidecar);
    ok = (!text.failed || FAIL_MEMORY(error)) &&
         (write_text_file(paths.sidecar, &text, false) ||
          FAIL_ERRNO(error, "cannot write %s", paths.sidecar));
    buffer_free(&text);
    return ok;
}
