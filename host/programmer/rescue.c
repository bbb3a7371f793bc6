/* A rescue file is Intel HEX, so that it is also an image. Its name says which chip it is from: the
 * chip file, or the part and its unique ID; then a witness, the checksum of samples from sectors
 * that no write touches while the file exists; then the process that made it. */
#include "host/programmer/rescue.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "host/base/output.h"
#include "host/base/units.h"
#include "host/programmer/plan.h"

enum { SAMPLES = 64, SAMPLE_SIZE = 32 };

/* Where one chip's rescue files are, and how their names begin. */
struct shelf {
    char folder[PATH_MAX];
    char stem[NAME_MAX - 32];
};

static void shelf_beside(struct shelf *shelf, const char *chip_path)
{
    if (!realpath(chip_path, shelf->folder)) {
        snprintf(shelf->folder, sizeof shelf->folder, "./%s", chip_path);
    }
    char *slash = strrchr(shelf->folder, '/');
    snprintf(shelf->stem, sizeof shelf->stem, "%.200s.rescue-", slash + 1);
    slash[slash == shelf->folder] = '\0';
}

static bool find_shelf(struct shelf *shelf, struct target *target, struct error *error)
{
    if (target->chip_path) {
        shelf_beside(shelf, target->chip_path);
        return true;
    }
    const char *state = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    if (state && *state) {
        snprintf(shelf->folder, sizeof shelf->folder, "%s/norkit", state);
    } else if (home && *home) {
        snprintf(shelf->folder, sizeof shelf->folder, "%s/.local/state/norkit", home);
    } else {
        snprintf(shelf->folder, sizeof shelf->folder, ".");
    }
    char id[2 * NORDRV_UNIQUE_ID_MAX + 1];
    bool ok = target_unique_id(target, id, error);
    snprintf(shelf->stem, sizeof shelf->stem, "%s%s%s.rescue-", nordrv_get_name(&target->flash),
             *id ? "-" : "", id);
    return ok;
}

static bool take_witness(struct target *target, const struct image *saved, char witness[9],
                         struct error *error)
{
    uLong sum = 0;
    for (uint32_t i = 0; i < SAMPLES; i++) {
        uint8_t sample[SAMPLE_SIZE];
        uint32_t offset = target->info->size / SAMPLES * i;
        struct nordrv_range sector = target_sector(target, offset);
        if (image_piece(saved, sector.offset, (uint64_t)sector.offset + sector.length,
                        &(struct piece){0})) {
            continue;
        }
        if (!target_peek(target, offset, sample, sizeof sample, error)) {
            return false;
        }
        sum = crc32(sum, sample, sizeof sample);
    }
    snprintf(witness, 9, "%08" PRIx32, (uint32_t)sum);
    return true;
}

/* A failure shows when the file is made. */
static void make_folders(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
}

static void sync_folder(const char *path)
{
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

bool rescue_save(struct rescue *rescue, struct target *target, const struct image *neighbours,
                 struct error *error)
{
    struct shelf shelf;
    char witness[9];
    if (!find_shelf(&shelf, target, error) || !take_witness(target, neighbours, witness, error)) {
        return false;
    }
    char path[sizeof rescue->path];
    long number = getpid(); /* in a container, every run may have the same */
    do {
        snprintf(path, sizeof path, "%s/%s%s-%ld.hex", shelf.folder, shelf.stem, witness, number++);
    } while (access(path, F_OK) == 0);
    make_folders(path);
    memcpy(rescue->path, path, sizeof path);

    struct output output;
    bool ok = output_open(&output, rescue->path, NULL, error);
    rescue->fd = ok ? fcntl(fileno(output.stream), F_DUPFD_CLOEXEC, 0) : -1;
    if (ok) {
        flock(rescue->fd, LOCK_EX);
        output.sync = true;
        image_print(neighbours, IMAGE_HEX, output.stream);
        ok = output_commit(&output, error);
    }
    if (!ok) {
        rescue_close(rescue, false);
        return FAIL_WITHIN(error, "nothing was changed, because the bytes beside the image could "
                                  "not be saved first: ");
    }
    sync_folder(shelf.folder);
    return true;
}

void rescue_close(struct rescue *rescue, bool chip_has_them)
{
    if (chip_has_them) {
        unlink(rescue->path);
    }
    if (rescue->fd >= 0) {
        close(rescue->fd);
    }
}

enum finding {
    CHIP_HAS_THEM,
    CHIP_LACKS_THEM, /* it has only lost zeros, as an erase and half a program would leave it */
    CHIP_HAS_OTHER_DATA
};

static bool examine(struct target *target, const struct image *saved, const char *named_witness,
                    enum finding *finding, struct error *error)
{
    char witness[9];
    if (!take_witness(target, saved, witness, error)) {
        return false;
    }
    *finding = strncmp(witness, named_witness, 8) == 0 ? CHIP_HAS_THEM : CHIP_HAS_OTHER_DATA;
    for (struct piece piece = {0};
         *finding != CHIP_HAS_OTHER_DATA &&
         image_piece(saved, piece.address + piece.length, UINT64_MAX, &piece);) {
        uint8_t held[4096];
        piece.length = piece.length < sizeof held ? piece.length : sizeof held;
        if (target_is_torn(target, piece.address, piece.address + piece.length)) {
            *finding = CHIP_LACKS_THEM;
            continue;
        }
        if (!target_peek(target, (uint32_t)piece.address, held, (uint32_t)piece.length, error)) {
            return false;
        }
        if (memcmp(held, piece.data, piece.length) != 0) {
            *finding =
                can_program(held, piece.data, piece.length) ? CHIP_LACKS_THEM : CHIP_HAS_OTHER_DATA;
        }
    }
    return true;
}

struct recovery {
    struct target *target;
    restore_fn *restore;
    void *user;
};

static bool recover_file(const struct recovery *recovery, const char *path, const char *witness,
                         bool *done, struct error *error)
{
    struct target *target = recovery->target;
    struct image saved;
    enum finding finding = CHIP_HAS_OTHER_DATA;
    bool usable = image_read(&saved, path, IMAGE_HEX, error) &&
                  image_place(&saved, &(struct placement){0}, target->info->size, "", error);
    bool ok = !usable || examine(target, &saved, witness, &finding, error);
    if (ok && finding == CHIP_HAS_OTHER_DATA) {
        fprintf(stderr,
                "norkit: warning: a stopped write saved bytes in %s\n"
                "  they are left there, because this chip is another one, or has changed since\n"
                "  `norkit write` that file to the chip that lacks them, and then delete it\n",
                path);
    } else if (ok && finding == CHIP_LACKS_THEM && !recovery->restore) {
        fprintf(stderr,
                "norkit: warning: a stopped write has left bytes beside its image erased\n"
                "  they are in %s, and the next write puts them back\n",
                path);
    } else if (ok && finding == CHIP_LACKS_THEM) {
        ok = recovery->restore(target, &saved, recovery->user, error) ||
             FAIL_WITHIN(error, "while putting back %s: ", path);
        if (ok) {
            fprintf(stderr, "norkit: put back %s that a stopped write had erased\n",
                    format_size(image_size(&saved)).text);
        }
    }
    *done = ok && recovery->restore && finding != CHIP_HAS_OTHER_DATA;
    image_free(&saved);
    return ok;
}

bool rescue_recover(struct target *target, restore_fn *restore, void *user, const char *in_hand,
                    struct error *error)
{
    struct shelf shelf;
    if (!find_shelf(&shelf, target, error)) {
        return false;
    }
    DIR *folder = opendir(shelf.folder);
    size_t stem_length = strlen(shelf.stem);
    bool ok = true;
    for (const struct dirent *entry = NULL; ok && folder && (entry = readdir(folder)) != NULL;) {
        const char *ending = strrchr(entry->d_name, '.');
        if (strncmp(entry->d_name, shelf.stem, stem_length) != 0 ||
            (strcmp(ending, ".hex") != 0 && strcmp(ending, ".tmp") != 0)) {
            continue;
        }
        struct rescue rescue;
        snprintf(rescue.path, sizeof rescue.path, "%s/%s", shelf.folder, entry->d_name);
        rescue.fd = open(rescue.path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        bool in_use = flock(rescue.fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
        bool done = false;
        if (strcmp(ending, ".tmp") == 0) {
            done = !in_use && restore; /* never finished, so nothing was erased */
        } else if (!in_use && output_spares(rescue.path, (const char *[]){in_hand, NULL}, error)) {
            ok = recover_file(&(struct recovery){target, restore, user}, rescue.path,
                              entry->d_name + stem_length, &done, error);
        }
        rescue_close(&rescue, done);
    }
    if (folder) {
        closedir(folder);
    }
    return ok;
}
