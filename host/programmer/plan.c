#include "host/programmer/plan.h"

#include <string.h>

#include "host/base/erased.h"
#include "host/programmer/stop.h"

struct survey {
    struct plan *plan;
    struct target *target;
    const struct image *image;
    bool erase_all;
    struct nordrv_range sector;
    uint8_t *held; /* the sector's bytes, as far as they have been read */
};

bool can_program(const uint8_t *held, const uint8_t *wanted, size_t length)
{
    uint8_t rising = 0;
    for (size_t i = 0; i < length; i++) {
        rising |= wanted[i] & (uint8_t)~held[i];
    }
    return rising == 0;
}

static void add_range(struct buffer *ranges, struct nordrv_range range)
{
    struct nordrv_range *last = ranges->length ? range_at(ranges, range_count(ranges) - 1) : NULL;
    if (last && last->offset + last->length == range.offset) {
        last->length += range.length;
    } else {
        buffer_add(ranges, &range, sizeof range);
    }
}

static void add_piece(struct buffer *pieces, struct piece piece)
{
    struct piece *last =
        pieces->length ? (struct piece *)(void *)(pieces->data + pieces->length) - 1 : NULL;
    if (last && last->address + last->length == piece.address &&
        last->data + last->length == piece.data && piece.address % TARGET_STEP != 0) {
        last->length += piece.length;
    } else {
        buffer_add(pieces, &piece, sizeof piece);
    }
}

void add_programs(struct buffer *programs, const struct piece *wanted, const uint8_t *held,
                  uint32_t page_size)
{
    const uint8_t *data = wanted->data;
    for (size_t next = 0; next < wanted->length;) {
        size_t first = next;
        next += page_size - (size_t)((wanted->address + next) % page_size);
        size_t end = next < wanted->length ? next : wanted->length;
        if (held ? memcmp(data + first, held + first, end - first) == 0
                 : is_erased(data + first, end - first)) {
            continue;
        }
        while (data[first] == (held ? held[first] : 0xFF)) {
            first++;
        }
        while (data[end - 1] == (held ? held[end - 1] : 0xFF)) {
            end--;
        }
        add_piece(programs, (struct piece){wanted->address + first, end - first, data + first});
    }
}

/* Moves `piece` on to the image's next run in the sector. Start from {0}. */
static bool next_piece(const struct survey *survey, struct piece *piece)
{
    uint64_t start = piece->length ? piece->address + piece->length : survey->sector.offset;
    return image_piece(survey->image, start,
                       (uint64_t)survey->sector.offset + survey->sector.length, piece);
}

static uint8_t *held_at(const struct survey *survey, uint64_t address)
{
    return survey->held + (address - survey->sector.offset);
}

static bool fetch(const struct survey *survey, uint64_t start, uint64_t end, struct error *error)
{
    return target_peek(survey->target, (uint32_t)start, held_at(survey, start),
                       (uint32_t)(end - start), error);
}

/* Erased cells need no saving, so only what lies between a gap's blank ends is kept. */
static bool keep_gap(const struct survey *survey, uint64_t start, uint64_t end, struct error *error)
{
    while (start < end && *held_at(survey, start) == 0xFF) {
        start++;
    }
    while (start < end && *held_at(survey, end - 1) == 0xFF) {
        end--;
    }
    return image_add(&survey->plan->neighbours, start, held_at(survey, start),
                     (size_t)(end - start), error);
}

static bool keep_neighbours(const struct survey *survey, struct error *error)
{
    uint64_t gap = survey->sector.offset;
    for (struct piece piece = {0}; next_piece(survey, &piece); gap = piece.address + piece.length) {
        if (!keep_gap(survey, gap, piece.address, error)) {
            return false;
        }
    }
    return keep_gap(survey, gap, (uint64_t)survey->sector.offset + survey->sector.length, error);
}

/* `first` is where the image begins in the sector. */
static bool plan_sector(const struct survey *survey, uint64_t first, struct error *error)
{
    struct plan *plan = survey->plan;
    uint64_t end = first;
    for (struct piece piece = {0}; next_piece(survey, &piece);) {
        end = piece.address + piece.length;
        progress_add(&survey->target->progress, piece.length);
    }
    if (!fetch(survey, first, end, error)) {
        return false;
    }
    bool erase = survey->erase_all || target_is_torn(survey->target, first, end);
    bool differs = erase;
    for (struct piece piece = {0}; !erase && next_piece(survey, &piece);) {
        const uint8_t *held = held_at(survey, piece.address);
        if (memcmp(held, piece.data, piece.length) != 0) {
            differs = true;
            erase = !can_program(held, piece.data, piece.length);
        }
    }
    if (!differs) {
        return true;
    }
    add_range(&plan->changed, survey->sector);
    if (erase) {
        if (!fetch(survey, survey->sector.offset, first, error) ||
            !fetch(survey, end, (uint64_t)survey->sector.offset + survey->sector.length, error) ||
            !keep_neighbours(survey, error)) {
            return false;
        }
        if (image_piece(&plan->neighbours, survey->sector.offset, UINT64_MAX, &(struct piece){0})) {
            buffer_add(&plan->shared, &survey->sector, sizeof survey->sector);
            return true;
        }
        add_range(&plan->erases, survey->sector);
    }
    for (struct piece piece = {0}; next_piece(survey, &piece);) {
        add_programs(&plan->programs, &piece, erase ? NULL : held_at(survey, piece.address),
                     survey->target->info->page_size);
    }
    return true;
}

static bool check_memory(const struct plan *plan, struct error *error)
{
    return !(plan->changed.failed || plan->erases.failed || plan->programs.failed ||
             plan->shared.failed) ||
           FAIL_MEMORY(error);
}

bool plan_write(struct plan *plan, struct target *target, const struct image *image, bool erase_all,
                struct error *error)
{
    struct survey survey = {plan, target, image, erase_all, {0, 0}, NULL};
    struct buffer held = {0};
    struct piece next;
    bool ok = true;
    plan->neighbours.name = "the bytes beside the image";
    progress_begin(&target->progress, "comparing", image_size(image));
    while (ok && image_piece(image, (uint64_t)survey.sector.offset + survey.sector.length,
                             UINT64_MAX, &next)) {
        survey.sector = target_sector(target, next.address);
        buffer_truncate(&held, 0);
        survey.held = buffer_extend(&held, survey.sector.length);
        ok = (survey.held || FAIL_MEMORY(error)) && stop_check(error) &&
             plan_sector(&survey, next.address, error);
    }
    progress_end(&target->progress);
    buffer_free(&held);
    return ok && check_memory(plan, error);
}

bool plan_erase(struct plan *plan, struct nordrv_range range, struct error *error)
{
    add_range(&plan->changed, range);
    add_range(&plan->erases, range);
    return check_memory(plan, error);
}

void plan_free(struct plan *plan)
{
    buffer_free(&plan->changed);
    buffer_free(&plan->erases);
    buffer_free(&plan->programs);
    buffer_free(&plan->shared);
    image_free(&plan->neighbours);
}
