#include "host/chipfile/chipfile.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <norkit/sim_faults.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/units.h"
#include "host/chipfile/follower.h"
#include "host/chipfile/sidecar.h"

struct chipfile {
    struct norsim *chip;
    int fd;
    struct follower *follower; /* NULL if the file is only read */
    struct chip_paths paths;
};

static struct norsim *chip_from_sidecar(const struct chip_paths *paths,
                                        const struct chip_spec *spec, struct error *error)
{
    const char *path = creation_is_half_done(paths) ? paths->new_sidecar : paths->sidecar;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0 && errno == ENOENT && spec->part) {
        return chip_from_spec(spec, error);
    }
    if (fd < 0 && errno == ENOENT) {
        error_set(error, EXIT_BAD_INPUT,
                  "%s is a bare image, with no sidecar %s: name its part with --part", paths->image,
                  path);
        return NULL;
    }
    if (fd < 0) {
        error_set_errno(error, "cannot read the sidecar %s", path);
        return NULL;
    }
    struct lines *lines = lines_open_fd(fd, path, SIDECAR_MAX_LINE, error);
    struct norsim *chip = lines ? sidecar_parse(lines, error) : NULL;
    lines_close(lines);
    return chip;
}

static bool check_size(const struct chipfile *file, struct error *error)
{
    const struct norsim_part *part = norsim_part_of(file->chip);
    struct stat status;
    if (fstat(file->fd, &status) != 0) {
        return FAIL_ERRNO(error, "cannot read %s", file->paths.image);
    }
    return status.st_size == part->size ||
           FAIL(error,
                "%s has the wrong size: it is %jd bytes, and an %s holds %" PRIu32
                " (%s); `norkit create --from` pads a short image",
                file->paths.image, (intmax_t)status.st_size, part->name, part->size,
                format_size(part->size).text);
}

/* Loading cells mends their flaws, so those are put back afterwards. */
static bool load_image(struct chipfile *file, struct error *error)
{
    struct norsim *flawed = norsim_clone(file->chip);
    if (!flawed) {
        return FAIL_MEMORY(error);
    }
    norsim_clear_flaws(file->chip);
    bool ok = load_cells(file->chip, file->fd, file->paths.image, error);
    struct norsim_flaw flaw;
    for (size_t i = 0; ok && norsim_flaw_at(flawed, i, &flaw); i++) {
        ok = norsim_add_flaw(file->chip, &flaw) == NORSIM_OK || FAIL_MEMORY(error);
    }
    norsim_free(flawed);
    return ok;
}

static bool start_writing(struct chipfile *file, bool write_ahead, struct error *error)
{
    if (!finish_creation(&file->paths, error)) {
        return false;
    }
    if (access(file->paths.sidecar, W_OK) != 0 && errno != ENOENT) {
        return FAIL_ERRNO(error, "cannot write the sidecar %s", file->paths.sidecar);
    }
    file->follower = follower_new(file->chip, file->fd, &file->paths, write_ahead, error);
    return file->follower != NULL;
}

static struct norsim *identify(const struct chip_paths *paths, const struct chip_spec *spec,
                               struct error *error)
{
    struct norsim *chip = chip_from_sidecar(paths, spec, error);
    if (chip && !chip_matches_spec(chip, spec, error)) {
        error_prepend(error, "%s, by its sidecar, ", paths->image);
        norsim_free(chip);
        return NULL;
    }
    return chip;
}

static bool load(struct chipfile *file, const struct chip_spec *spec, enum chipfile_mode mode,
                 struct error *error)
{
    file->fd = open_locked(file->paths.image, mode == CHIPFILE_READ ? O_RDONLY : O_RDWR, error);
    file->chip = file->fd >= 0 ? identify(&file->paths, spec, error) : NULL;
    if (!file->chip) {
        return false;
    }
    /* Even its own seed is set again, so that a trace which names it replays alike. */
    norsim_set(file->chip, NORSIM_OPT_SEED,
               spec->has_seed ? (int64_t)spec->seed : norsim_get(file->chip, NORSIM_OPT_SEED));
    return check_size(file, error) && load_image(file, error) &&
           (mode == CHIPFILE_READ || start_writing(file, mode == CHIPFILE_WRITE_AHEAD, error));
}

static void release(struct chipfile *file)
{
    follower_free(file->follower);
    norsim_free(file->chip);
    if (file->fd >= 0) {
        close(file->fd);
    }
    free(file);
}

struct chipfile *chipfile_open(const char *path, const struct chip_spec *spec,
                               enum chipfile_mode mode, struct error *error)
{
    if (spec->part && !find_part(spec->part, error)) {
        return NULL;
    }
    struct chipfile *file = calloc(1, sizeof *file);
    if (!file) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    file->fd = -1;
    if (!chip_paths_init(&file->paths, path, error) || !load(file, spec, mode, error)) {
        release(file);
        return NULL;
    }
    return file;
}

struct norsim *chipfile_describe(const char *path, const struct chip_spec *spec,
                                 struct error *error)
{
    struct chip_paths paths;
    int fd = chip_paths_init(&paths, path, error) ? open_locked(paths.image, O_RDONLY, error) : -1;
    if (fd < 0) {
        return NULL;
    }
    struct norsim *chip = identify(&paths, spec, error);
    close(fd);
    return chip;
}

void chipfile_edited(struct chipfile *file, uint32_t offset, uint32_t length)
{
    if (file->follower) {
        follower_save(file->follower, offset, length);
    }
}

struct norsim *chipfile_chip(const struct chipfile *file)
{
    return file->chip;
}

bool chipfile_spares(const struct chipfile *file, const char *path, struct error *error)
{
    return chip_paths_spare(&file->paths, path, error);
}

bool is_no_chip_file(const char *path, struct error *error)
{
    struct chip_paths paths;
    return !chip_paths_init(&paths, path, &(struct error){0}) || access(paths.image, F_OK) != 0 ||
           access(paths.sidecar, F_OK) != 0 ||
           FAIL(error, "will not overwrite %s, which is a chip file: choose another name", path);
}

bool chipfile_follow(struct chipfile *file, struct error *error)
{
    return !file->follower || follower_check(file->follower, error);
}

bool chipfile_sync(struct chipfile *file, struct error *error)
{
    norsim_time_to_ready(file->chip); /* settles an operation whose time has passed */
    if (file->follower) {
        follower_catch_up(file->follower);
    }
    return chipfile_follow(file, error);
}

bool chipfile_close(struct chipfile *file, struct error *error)
{
    if (!file) {
        return true;
    }
    if (file->follower) {
        norsim_power(file->chip, false);
        follower_save(file->follower, 0, 0);
    }
    bool ok = chipfile_follow(file, error);
    release(file);
    return ok;
}
