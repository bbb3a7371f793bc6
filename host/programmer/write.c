#include "host/programmer/write.h"

#include <string.h>

#include "host/base/erased.h"
#include "host/programmer/protection.h"
#include "host/programmer/rescue.h"
#include "host/programmer/stop.h"

struct writer {
    struct target *target;
    const struct image *image; /* NULL for an erase */
    struct write_job *job;
    bool restoring; /* the image is a rescue file, so the sectors' other bytes are half written */
    struct plan plan;
};

static uint64_t total_length(const struct buffer *ranges)
{
    uint64_t total = 0;
    for (size_t i = 0; i < range_count(ranges); i++) {
        total += range_at(ranges, i)->length;
    }
    return total;
}

static bool program(struct writer *writer, const struct piece *piece, struct error *error)
{
    writer->job->programmed += piece->length;
    return target_program(writer->target, (uint32_t)piece->address, piece->data,
                          (uint32_t)piece->length, error);
}

static bool erase(struct writer *writer, struct nordrv_range range, struct error *error)
{
    writer->job->erased += range.length;
    return target_erase(writer->target, range.offset, range.length, error);
}

/* ---- Sectors that the image shares with other bytes ---- */

static void overlay(uint8_t *bytes, struct nordrv_range sector, const struct image *image)
{
    struct piece piece = {.address = sector.offset};
    while (image_piece(image, piece.address + piece.length, (uint64_t)sector.offset + sector.length,
                       &piece)) {
        memcpy(bytes + (piece.address - sector.offset), piece.data, piece.length);
    }
}

/* Does not stop for a signal. `wanted` and `held` each have room for the sector. */
static bool rewrite_sector(struct writer *writer, struct nordrv_range sector, uint8_t *wanted,
                           uint8_t *held, struct error *error)
{
    struct target *target = writer->target;
    memset(wanted, 0xFF, sector.length);
    overlay(wanted, sector, &writer->plan.neighbours);
    overlay(wanted, sector, writer->image);
    struct buffer programs = {0};
    add_programs(&programs, &(struct piece){sector.offset, sector.length, wanted}, NULL,
                 target->info->page_size);
    bool ok = (!programs.failed || FAIL_MEMORY(error)) && erase(writer, sector, error);
    for (size_t i = 0; ok && i < piece_count(&programs); i++) {
        ok = program(writer, piece_at(&programs, i), error);
    }
    buffer_free(&programs);
    return ok && target_read(target, sector.offset, held, sector.length, error) &&
           (memcmp(held, wanted, sector.length) == 0 ||
            SAY_NO(error, "the sector %s does not read back as it was written",
                   format_range(sector).text)) &&
           target_sync(target, error);
}

/* `*whole` says whether the chip still has every neighbour. */
static bool rewrite_sectors(struct writer *writer, bool *whole, struct error *error)
{
    const struct buffer *shared = &writer->plan.shared;
    struct progress progress;
    struct buffer room = {0};
    bool ok = true;
    progress_begin(&progress, "merging", total_length(shared));
    for (size_t i = 0; ok && i < range_count(shared); i++) {
        struct nordrv_range sector = *range_at(shared, i);
        buffer_truncate(&room, 0);
        uint8_t *bytes = buffer_extend(&room, 2 * (size_t)sector.length);
        ok = (bytes || FAIL_MEMORY(error)) && stop_check(error);
        if (ok) {
            ok = *whole = rewrite_sector(writer, sector, bytes, bytes + sector.length, error);
            progress_add(&progress, ok ? sector.length : 0);
        }
    }
    progress_end(&progress);
    buffer_free(&room);
    return ok;
}

static bool write_shared(struct writer *writer, struct error *error)
{
    struct rescue rescue;
    bool whole = true;
    if (writer->restoring || writer->plan.shared.length == 0) {
        return rewrite_sectors(writer, &whole, error);
    }
    if (!rescue_save(&rescue, writer->target, &writer->plan.neighbours, error)) {
        return false;
    }
    bool ok = rewrite_sectors(writer, &whole, error);
    if (!whole) {
        error_append(error,
                     "\n  the bytes beside the image are saved in %s\n"
                     "  run the command again, and they are put back",
                     rescue.path);
    }
    rescue_close(&rescue, whole);
    return ok;
}

/* ---- The rest ---- */

/* Steps end on multiples of the largest erase command, so that the driver can use it. */
static bool erase_in_steps(struct writer *writer, struct nordrv_range range, struct error *error)
{
    enum { STEP = 256 * 1024 };
    uint32_t end = range.offset + range.length;
    for (uint32_t at = range.offset; at < end; at += range.length) {
        uint32_t sector = target_sector(writer->target, at).length;
        uint32_t step = sector > STEP ? sector : STEP;
        step -= at % step;
        range = (struct nordrv_range){at, step < end - at ? step : end - at};
        if (!stop_check(error) || !erase(writer, range, error)) {
            return false;
        }
    }
    return true;
}

static bool erase_unshared(struct writer *writer, struct error *error)
{
    const struct buffer *erases = &writer->plan.erases;
    bool ok = true;
    progress_begin(&writer->target->progress, "erasing", total_length(erases));
    for (size_t i = 0; ok && i < range_count(erases); i++) {
        ok = erase_in_steps(writer, *range_at(erases, i), error);
    }
    progress_end(&writer->target->progress);
    return ok;
}

static bool program_unshared(struct writer *writer, struct error *error)
{
    const struct buffer *programs = &writer->plan.programs;
    uint64_t total = 0;
    for (size_t i = 0; i < piece_count(programs); i++) {
        total += piece_at(programs, i)->length;
    }
    bool ok = true;
    progress_begin(&writer->target->progress, "programming", total);
    for (size_t i = 0; ok && i < piece_count(programs); i++) {
        ok = stop_check(error) && program(writer, piece_at(programs, i), error);
    }
    progress_end(&writer->target->progress);
    return ok;
}

static bool check_blank(struct target *target, struct nordrv_range range, struct error *error)
{
    uint8_t held[TARGET_STEP];
    for (uint32_t done = 0; done < range.length; done += TARGET_STEP) {
        uint32_t count = range.length - done < TARGET_STEP ? range.length - done : TARGET_STEP;
        if (!stop_check(error) || !target_read(target, range.offset + done, held, count, error)) {
            return false;
        }
        if (!is_erased(held, count)) {
            return SAY_NO(error, "%s does not read blank after its erase",
                          format_range((struct nordrv_range){range.offset + done, count}).text);
        }
    }
    return true;
}

static bool verify(struct writer *writer, struct error *error)
{
    struct target *target = writer->target;
    const struct buffer *changed = &writer->plan.changed;
    progress_begin(&target->progress, "verifying",
                   writer->image ? image_size(writer->image) : total_length(changed));
    bool ok = writer->image ? target_verify(target, writer->image, error)
                            : check_blank(target, *range_at(changed, 0), error);
    progress_end(&target->progress);
    return ok;
}

static bool carry_out(struct writer *writer, struct error *error)
{
    struct target *target = writer->target;
    if (writer->plan.changed.length == 0) {
        return true;
    }
    struct lifted lifted = {0};
    bool ok = protection_clear_way(target, &writer->plan.changed, writer->job->unprotect, &lifted,
                                   error) &&
              write_shared(writer, error) && erase_unshared(writer, error) &&
              program_unshared(writer, error) && verify(writer, error);
    struct error later;
    if (!protection_restore(target, &lifted, ok ? error : &later)) {
        if (!ok) {
            error_append(error, "\n  and %s", later.text);
        }
        return false;
    }
    return ok && target_sync(target, error);
}

static bool plan_and_write(struct writer *writer, struct error *error)
{
    bool ok =
        plan_write(&writer->plan, writer->target, writer->image, writer->job->erase_all, error) &&
        carry_out(writer, error);
    plan_free(&writer->plan);
    return ok;
}

/* The sectors are erased again, since an erase that lost power can read blank and not be. */
static bool restore(struct target *target, const struct image *saved, void *user,
                    struct error *error)
{
    struct write_job job = {.unprotect = ((const struct write_job *)user)->unprotect,
                            .erase_all = true};
    return plan_and_write(
        &(struct writer){.target = target, .image = saved, .job = &job, .restoring = true}, error);
}

bool write_image(struct target *target, const struct image *image, struct write_job *job,
                 struct error *error)
{
    return rescue_recover(target, restore, job, image->name, error) &&
           plan_and_write(&(struct writer){.target = target, .image = image, .job = job}, error);
}

bool erase_range(struct target *target, struct nordrv_range range, struct write_job *job,
                 struct error *error)
{
    struct writer writer = {.target = target, .job = job};
    bool ok = target_check_aligned(target, range, error) &&
              rescue_recover(target, restore, job, NULL, error) &&
              plan_erase(&writer.plan, range, error) && carry_out(&writer, error);
    plan_free(&writer.plan);
    return ok;
}
