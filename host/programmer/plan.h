/* What a chip needs in order to hold an image, worked out before anything is changed. */
#ifndef HOST_PROGRAMMER_PLAN_H
#define HOST_PROGRAMMER_PLAN_H

#include "host/programmer/target.h"

/* Start from {0}. A range is a struct nordrv_range, and each list rises. */
struct plan {
    struct buffer changed;  /* ranges: all the sectors that change */
    struct buffer erases;   /* ranges: those to erase, but for the shared ones */
    struct buffer programs; /* struct piece: what to program after that */
    /* Sectors to erase that also hold bytes outside the image, and those bytes. */
    struct buffer shared; /* a range for each sector */
    struct image neighbours;
};

static inline size_t range_count(const struct buffer *ranges)
{
    return ranges->length / sizeof(struct nordrv_range);
}

static inline struct nordrv_range *range_at(const struct buffer *ranges, size_t index)
{
    return (struct nordrv_range *)(void *)ranges->data + index;
}

static inline size_t piece_count(const struct buffer *pieces)
{
    return pieces->length / sizeof(struct piece);
}

static inline const struct piece *piece_at(const struct buffer *pieces, size_t index)
{
    return (const struct piece *)(const void *)pieces->data + index;
}

/* Reads the chip under a placed image, which must outlive the plan. With `erase_all`, every sector
 * that the image touches is erased, whatever it holds. Call plan_free() even on failure. */
bool plan_write(struct plan *plan, struct target *target, const struct image *image, bool erase_all,
                struct error *error);
/* The plan that erases these whole sectors. */
bool plan_erase(struct plan *plan, struct nordrv_range range, struct error *error);
void plan_free(struct plan *plan);

/* Adds the pieces of `wanted` that differ from `held`, or for NULL from erased cells: in each page,
 * one from the first difference to the last. */
void add_programs(struct buffer *programs, const struct piece *wanted, const uint8_t *held,
                  uint32_t page_size);

/* Whether programming alone can turn `held` into `wanted`. */
bool can_program(const uint8_t *held, const uint8_t *wanted, size_t length);

#endif
