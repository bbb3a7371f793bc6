/* A chip kept on disk: a raw image, and a sidecar for the rest of its non-volatile state.
 * docs/chip-files.md has the format and the promises. */
#ifndef HOST_CHIPFILE_CHIPFILE_H
#define HOST_CHIPFILE_CHIPFILE_H

#include "host/chipfile/spec.h"
#include "host/image/image.h"

#define SIDECAR_SUFFIX ".norkit"

enum chipfile_mode {
    CHIPFILE_READ,       /* never written; other readers may share it */
    CHIPFILE_WRITE,      /* operations reach the file in order, but may lag until a sync */
    CHIPFILE_WRITE_AHEAD /* each operation reaches the file as soon as it has begun */
};

struct chipfile;

/* Locks the file and loads its chip. A bare image needs spec->part. */
struct chipfile *chipfile_open(const char *path, const struct chip_spec *spec,
                               enum chipfile_mode mode, struct error *error);
/* A new chip with the identity and the sidecar's state of a chip file, but a blank array. */
struct norsim *chipfile_describe(const char *path, const struct chip_spec *spec,
                                 struct error *error);
struct norsim *chipfile_chip(const struct chipfile *file);
/* Fails if `path`, an output, is the image or the sidecar. */
bool chipfile_spares(const struct chipfile *file, const char *path, struct error *error);
/* Fails if `path`, an output that is no image, is any chip file's image: --trace typed for --chip.
 */
bool is_no_chip_file(const char *path, struct error *error);

/* Call after changing the chip behind its bus, with the cells of the array that may differ. */
void chipfile_edited(struct chipfile *file, uint32_t offset, uint32_t length);
/* Call after each bus step. Cheap. False once a write has failed. */
bool chipfile_follow(struct chipfile *file, struct error *error);
/* Writes every operation that has ended. */
bool chipfile_sync(struct chipfile *file, struct error *error);
/* Cuts the chip's power, saves, unlocks, and frees the chip too. Takes NULL. */
bool chipfile_close(struct chipfile *file, struct error *error);

/* Saves any chip as a new chip file, whole or not at all. */
bool chipfile_create(const char *path, struct norsim *chip, bool replace, struct error *error);
/* Fails if making a chip file at `path` would replace `input`. */
bool chipfile_would_spare(const char *path, const char *input, struct error *error);
/* Loads a blank chip from what image_read() takes, which may be shorter than the chip. */
bool chip_load_image(struct norsim *chip, const char *path, enum image_format format,
                     struct error *error);

#endif
