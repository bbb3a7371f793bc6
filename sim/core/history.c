/* A history is its first snapshot, and a log of the patches that lead from each to the next. */
#include "flaws.h"

#include <stdlib.h>
#include <string.h>

enum { GRAIN = 8, LINE = 64, STRIDE = 1024 };
enum patch_kind { PATCH_STATE, PATCH_CELLS, PATCH_BLANK, PATCH_FLAWS, PATCH_END };

/* `length` bytes follow it in the log, unless they are blank. */
struct patch {
    uint32_t at; /* an offset in the chip's struct, or a cell address */
    uint16_t length;
    uint16_t kind;
};

struct norsim_history {
    struct norsim *first, *newest, *cursor;
    size_t count;
    size_t cursor_index, cursor_offset; /* what the cursor holds, and where the next patch is */
    uint8_t *log;
    size_t length, capacity;
    bool failed;
    uint8_t blank[BLOCK_SIZE];
};

static bool copy_of(struct norsim **copy, const struct norsim *chip)
{
    if (*copy) {
        return norsim_restore(*copy, (const struct norsim_snapshot *)chip) == NORSIM_OK;
    }
    *copy = norsim_clone(chip);
    return *copy != NULL;
}

static size_t data_length(const struct patch *patch)
{
    return patch->kind == PATCH_BLANK ? 0 : patch->length;
}

static void add_patch(struct norsim_history *history, struct patch patch, const void *data)
{
    const size_t length = history->length + sizeof patch + data_length(&patch);
    if (length > history->capacity && !history->failed) {
        uint8_t *log = length < SIZE_MAX / 2 ? realloc(history->log, 2 * length) : NULL;
        history->failed = !log;
        history->log = log ? log : history->log;
        history->capacity = 2 * length;
    }
    if (!history->failed) {
        memcpy(history->log + history->length, &patch, sizeof patch);
        memcpy(history->log + history->length + sizeof patch, data, data_length(&patch));
        history->length = length;
    }
}

/* With a constant length, the compiler compares a grain without a call. */
static inline bool differ(const uint8_t *a, const uint8_t *b, size_t at, size_t length, size_t size)
{
    return length <= size - at ? memcmp(a + at, b + at, length) != 0
                               : memcmp(a + at, b + at, size - at) != 0;
}

static size_t skip_equal(const uint8_t *a, const uint8_t *b, size_t at, size_t size)
{
    while (at < size) {
        if (at % STRIDE == 0 && !differ(a, b, at, STRIDE, size)) {
            at += STRIDE;
        } else if (at % LINE == 0 && !differ(a, b, at, LINE, size)) {
            at += LINE;
        } else if (!differ(a, b, at, GRAIN, size)) {
            at += GRAIN;
        } else {
            break;
        }
    }
    return at;
}

static void add_differences(struct norsim_history *history, enum patch_kind kind, size_t base,
                            const uint8_t *old, const uint8_t *now, size_t size)
{
    for (size_t start = 0, end; (start = skip_equal(old, now, start, size)) < size; start = end) {
        for (end = start + GRAIN; end < size && differ(old, now, end, GRAIN, size);) {
            end += GRAIN;
        }
        const size_t length = (end < size ? end : size) - start;
        const bool blank = kind == PATCH_CELLS && !memcmp(now + start, history->blank, length);
        add_patch(history,
                  (struct patch){(uint32_t)(base + start), (uint16_t)length,
                                 (uint16_t)(blank ? PATCH_BLANK : kind)},
                  now + start);
    }
}

static void add_patches(struct norsim_history *history, const struct norsim *chip)
{
    const struct norsim *old = history->newest;
    const size_t start = offsetof(struct norsim, state);
    const uint32_t end = chip->part->info.size + (1U << LEAF_SHIFT); /* with fields and wear */
    add_differences(history, PATCH_STATE, start, (const uint8_t *)old + start,
                    (const uint8_t *)chip + start, chip->part->family->chip_size - start);
    for (uint32_t at = 0; (at = nk_store_next_change(chip->cells, old->cells, at, end)) < end;
         at += BLOCK_SIZE) {
        const uint8_t *before = store_view(old->cells, at);
        const uint8_t *now = store_view(chip->cells, at);
        add_differences(history, PATCH_CELLS, at, before ? before : history->blank,
                        now ? now : history->blank, BLOCK_SIZE);
    }
    if (chip->flaws != old->flaws) {
        add_patch(history, (struct patch){0, sizeof(struct flaws *), PATCH_FLAWS}, &chip->flaws);
        nk_flaws_share(history->failed ? NULL : chip->flaws);
    }
    add_patch(history, (struct patch){0, 0, PATCH_END}, "");
}

struct norsim_history *norsim_history_new(void)
{
    struct norsim_history *history = calloc(1, sizeof *history);
    if (history) {
        memset(history->blank, 0xFF, BLOCK_SIZE);
    }
    return history;
}

int norsim_history_add(struct norsim_history *history, const struct norsim *chip)
{
    if (!history->first) {
        history->failed |= !copy_of(&history->first, chip);
    } else if (history->first->part != chip->part) {
        return NORSIM_ERR_PART;
    } else if (!history->failed) {
        add_patches(history, chip);
    }
    history->failed = history->failed || !copy_of(&history->newest, chip);
    history->count += !history->failed;
    return history->failed ? NORSIM_ERR_MEMORY : NORSIM_OK;
}

/* Gives the patch at `*offset` and its bytes, and steps past them. */
static const uint8_t *take_patch(const struct norsim_history *history, size_t *offset,
                                 struct patch *patch)
{
    const uint8_t *data = history->log + *offset + sizeof *patch;
    memcpy(patch, history->log + *offset, sizeof *patch);
    *offset += sizeof *patch + data_length(patch);
    return data;
}

static struct flaws *flaws_in(const void *data)
{
    void *flaws = NULL;
    memcpy(&flaws, data, sizeof flaws);
    return flaws;
}

static bool apply_patch(struct norsim_history *history)
{
    struct norsim *chip = history->cursor;
    struct patch patch;
    const uint8_t *data = take_patch(history, &history->cursor_offset, &patch);
    switch (patch.kind) {
    case PATCH_STATE:
        memcpy((uint8_t *)chip + patch.at, data, patch.length);
        return true;
    case PATCH_CELLS:
        return nk_store_write(&chip->cells, patch.at, data, patch.length);
    case PATCH_BLANK:
        return nk_store_erase(&chip->cells, patch.at, patch.length);
    case PATCH_FLAWS:
        nk_flaws_release(chip->flaws);
        chip->flaws = nk_flaws_share(flaws_in(data));
        return true;
    default:
        history->cursor_index++;
        return true;
    }
}

const struct norsim_snapshot *norsim_history_at(struct norsim_history *history, size_t index)
{
    bool ok = index < history->count;
    if (ok && (!history->cursor || index < history->cursor_index)) {
        history->cursor_index = history->cursor_offset = 0;
        ok = copy_of(&history->cursor, history->first);
    }
    while (ok && history->cursor_index < index) {
        ok = apply_patch(history);
        history->cursor_index = ok ? history->cursor_index : SIZE_MAX; /* to start again */
    }
    return ok ? (const struct norsim_snapshot *)history->cursor : NULL;
}

void norsim_history_free(struct norsim_history *history)
{
    if (!history) {
        return;
    }
    for (size_t offset = 0; offset < history->length;) {
        struct patch patch;
        const uint8_t *data = take_patch(history, &offset, &patch);
        nk_flaws_release(patch.kind == PATCH_FLAWS ? flaws_in(data) : NULL);
    }
    norsim_free(history->first);
    norsim_free(history->newest);
    norsim_free(history->cursor);
    free(history->log);
    free(history);
}
