/* The files behind a chip file, and the steps on them that opening and creating share. */
#ifndef HOST_CHIPFILE_DISK_H
#define HOST_CHIPFILE_DISK_H

#include <limits.h>

#include "host/chipfile/chipfile.h"

enum { CHIP_PATH_SIZE = PATH_MAX + 32 };

struct chip_paths {
    char image[PATH_MAX];
    char sidecar[CHIP_PATH_SIZE];
    char next_sidecar[CHIP_PATH_SIZE]; /* a save, before its rename */
    /* A chip being created. Renaming the image commits both, and the sidecar then follows. */
    char new_image[CHIP_PATH_SIZE];
    char new_sidecar[CHIP_PATH_SIZE];
};

/* The sidecar of a symbolic link is that of its target. */
bool chip_paths_init(struct chip_paths *paths, const char *path, struct error *error);
/* Fails if `path`, an output, is the image or the sidecar, even one that does not exist yet. */
bool chip_paths_spare(const struct chip_paths *paths, const char *path, struct error *error);
/* Whether a creation was stopped between its two renames, so that new_sidecar is the true one. */
bool creation_is_half_done(const struct chip_paths *paths);
bool finish_creation(const struct chip_paths *paths, struct error *error);

/* Opens a regular file and locks it, shared if `flags` is O_RDONLY. -1 on failure. */
int open_locked(const char *path, int flags, struct error *error);
/* These set errno and no more. */
bool write_at(int fd, const void *data, size_t length, uint64_t offset);
bool write_cells(int fd, struct norsim *chip, uint32_t offset, uint32_t length);
bool write_text_file(const char *path, const struct buffer *text, bool sync);

/* Loads cells that are blank. What stays erased costs no memory. False if there is none. */
bool load_blank_cells(struct norsim *chip, uint32_t offset, const uint8_t *block, size_t length);
/* Loads a blank chip's array from an open file of its size. */
bool load_cells(struct norsim *chip, int fd, const char *name, struct error *error);

#endif
