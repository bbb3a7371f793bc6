/* What is to go into a chip: runs of bytes at addresses, with gaps between them. */
#ifndef HOST_IMAGE_IMAGE_H
#define HOST_IMAGE_IMAGE_H

#include <stdint.h>
#include <stdio.h>

#include "host/base/buffer.h"

enum {
    MAX_IMAGE_DATA = 256 << 20,
    MAX_IMAGE_FILE = 512 << 20,
    MAX_IMAGE_SEGMENTS = 1 << 22,
};

enum image_format { IMAGE_AUTO, IMAGE_RAW, IMAGE_HEX, IMAGE_SREC, IMAGE_ELF };

/* In the order of the enum; ends in NULL. */
extern const char *const image_format_names[];

struct segment {
    uint64_t address;
    size_t length;
    size_t at; /* where its bytes begin in the image's `bytes` */
};

/* Start from {.name = ...}. Once it is read or sealed, its segments rise and do not touch. */
struct image {
    const char *name; /* stands in messages */
    enum image_format format;
    struct buffer segments;
    struct buffer bytes;
};

static inline size_t image_count(const struct image *image)
{
    return image->segments.length / sizeof(struct segment);
}

static inline struct segment *image_segment(const struct image *image, size_t index)
{
    return (struct segment *)(void *)image->segments.data + index;
}

static inline const uint8_t *image_data(const struct image *image, const struct segment *segment)
{
    return (const uint8_t *)image->bytes.data + segment->at;
}

/* ---- Reading. Call image_free() even on failure. IMAGE_AUTO goes by the name, then the content.
 */

/* "-" is standard input. */
bool image_read(struct image *image, const char *path, enum image_format format,
                struct error *error);
/* The same from memory, which it does not keep. */
bool image_parse(struct image *image, const void *data, size_t length, const char *name,
                 enum image_format format, struct error *error);
/* IMAGE_AUTO if the name's ending does not tell. */
enum image_format image_format_of_name(const char *name);
void image_free(struct image *image);

/* ---- Building ---- */

/* In any order. */
bool image_add(struct image *image, uint64_t address, const void *data, size_t length,
               struct error *error);
/* Sorts and joins what was added. Fails if an address was given two values. */
bool image_seal(struct image *image, struct error *error);

/* ---- Using ---- */

/* The image's address `base` goes to `offset` in the chip. */
struct placement {
    uint64_t base;
    uint64_t offset;
    bool crop; /* leave out what does not fit, instead of failing */
};

/* Turns addresses into offsets in `size` bytes of `what`, such as "the S25FL016A". */
bool image_place(struct image *image, const struct placement *placement, uint32_t size,
                 const char *what, struct error *error);
/* The bytes in all segments. */
uint64_t image_size(const struct image *image);

struct piece {
    uint64_t address;
    size_t length;
    const uint8_t *data;
};

/* The first run of the image's bytes from `start` to before `end`; false if there is none. */
bool image_piece(const struct image *image, uint64_t start, uint64_t end, struct piece *piece);

/* As raw bytes without the gaps, Intel HEX or S-records. Addresses must fit 32 bits. */
void image_print(const struct image *image, enum image_format format, FILE *out);

#endif
