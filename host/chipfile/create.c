/* Two files cannot be renamed at once. So both are written under other names, and the rename of the
 * image is the commit: see creation_is_half_done(). */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/output.h"
#include "host/chipfile/disk.h"
#include "host/chipfile/sidecar.h"
#include "host/image/image.h"

static bool write_both(const struct chip_paths *paths, int fd, struct norsim *chip, bool sync,
                       struct error *error)
{
    struct buffer text = {0};
    sidecar_format(&text, chip);
    bool ok = !text.failed || FAIL_MEMORY(error);
    if (ok && !(ftruncate(fd, 0) == 0 && write_cells(fd, chip, 0, norsim_part_of(chip)->size) &&
                (!sync || fsync(fd) == 0) && write_text_file(paths->new_sidecar, &text, sync))) {
        ok = FAIL_ERRNO(error, "cannot write %s", paths->image);
    }
    buffer_free(&text);
    return ok;
}

/* `old` is the file being replaced, or NULL. */
static bool write_and_commit(const struct chip_paths *paths, struct norsim *chip,
                             const struct stat *old, struct error *error)
{
    int fd = open_locked(paths->new_image, O_RDWR | O_CREAT | O_NOFOLLOW, error);
    if (fd < 0) {
        return FAIL_WITHIN(error, "cannot create %s: ", paths->image);
    }
    if (old) {
        (void)fchmod(fd, old->st_mode & 0777);
    }
    bool ok = write_both(paths, fd, chip, old != NULL, error);
    if (ok && !old && access(paths->image, F_OK) == 0) {
        ok = FAIL(error, "%s exists: another program has just made it", paths->image);
    }
    ok = ok && (rename(paths->new_image, paths->image) == 0 ||
                FAIL_ERRNO(error, "cannot write %s", paths->image));
    if (!ok) {
        unlink(paths->new_sidecar); /* first, or it would seem committed */
        unlink(paths->new_image);
    }
    ok = ok && finish_creation(paths, error);
    close(fd);
    return ok;
}

bool chipfile_would_spare(const char *path, const char *input, struct error *error)
{
    const char *const inputs[] = {input, NULL};
    struct chip_paths paths;
    return chip_paths_init(&paths, path, error) && output_spares(paths.image, inputs, error) &&
           output_spares(paths.sidecar, inputs, error);
}

bool chipfile_create(const char *path, struct norsim *chip, bool replace, struct error *error)
{
    struct chip_paths paths;
    struct stat old;
    if (!chip_paths_init(&paths, path, error)) {
        return false;
    }
    if (stat(paths.image, &old) != 0) {
        return finish_creation(&paths, error) && write_and_commit(&paths, chip, NULL, error);
    }
    if (!replace) {
        return FAIL(error, "%s already exists; --force replaces it", path);
    }
    int fd = open_locked(paths.image, O_RDWR, error);
    if (fd < 0) {
        return false;
    }
    bool ok = finish_creation(&paths, error) && write_and_commit(&paths, chip, &old, error);
    close(fd);
    return ok;
}

bool chip_load_image(struct norsim *chip, const char *path, enum image_format format,
                     struct error *error)
{
    const struct norsim_part *part = norsim_part_of(chip);
    char title[48];
    snprintf(title, sizeof title, "the %s", part->name);
    struct image image;
    bool ok = image_read(&image, path, format, error) &&
              image_place(&image, &(struct placement){0}, part->size, title, error);
    for (size_t i = 0; ok && i < image_count(&image); i++) {
        const struct segment *segment = image_segment(&image, i);
        ok = load_blank_cells(chip, (uint32_t)segment->address, image_data(&image, segment),
                              segment->length) ||
             FAIL(error, "cannot load %s: out of memory", path);
    }
    image_free(&image);
    return ok;
}
