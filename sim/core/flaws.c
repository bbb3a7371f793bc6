#include "flaws.h"

#include <stdlib.h>
#include <string.h>

struct flaws *nk_flaws_share(struct flaws *flaws)
{
    if (flaws) {
        atomic_fetch_add(&flaws->users, 1);
    }
    return flaws;
}

void nk_flaws_release(struct flaws *flaws)
{
    if (flaws && atomic_fetch_sub(&flaws->users, 1) == 1) {
        free(flaws);
    }
}

static size_t flaw_count(const struct norsim *chip)
{
    return chip->flaws ? chip->flaws->count : 0;
}

/* Makes the list this chip's own, with room for one more. */
static bool own_list(struct norsim *chip)
{
    struct flaws *old = chip->flaws;
    const size_t count = flaw_count(chip);
    if (old && count < old->capacity && atomic_load(&old->users) == 1) {
        return true;
    }
    const size_t capacity = count * 2 + 8;
    struct flaws *copy = malloc(sizeof *copy + capacity * sizeof(struct flaw));
    if (!copy) {
        chip->status = NORSIM_ERR_MEMORY;
        return false;
    }
    atomic_init(&copy->users, 1);
    copy->count = count;
    copy->capacity = capacity;
    if (old) {
        memcpy(copy->list, old->list, count * sizeof(struct flaw));
    }
    nk_flaws_release(old);
    chip->flaws = copy;
    return true;
}

static void drop_list(struct norsim *chip)
{
    nk_flaws_release(chip->flaws);
    chip->flaws = NULL;
}

static void remove_flaw(struct norsim *chip, size_t index)
{
    struct flaws *flaws = chip->flaws;
    flaws->count--;
    memmove(&flaws->list[index], &flaws->list[index + 1],
            (flaws->count - index) * sizeof(struct flaw));
    if (!flaws->count) {
        drop_list(chip);
    }
}

static bool overlaps(const struct flaw *flaw, uint32_t address, uint32_t length)
{
    return flaw->start < address + length && address < flaw->end;
}

/* The part of a flaw that lies in the range. */
static struct flaw clipped(struct flaw flaw, uint32_t address, uint32_t length)
{
    flaw.start = flaw.start > address ? flaw.start : address;
    flaw.end = flaw.end < address + length ? flaw.end : address + length;
    return flaw;
}

static bool is_unsound(const struct flaw *flaw)
{
    return flaw->kind == NORSIM_FLAW_TORN || flaw->kind == NORSIM_FLAW_WEAK;
}

void nk_add_flaw(struct norsim *chip, struct flaw flaw)
{
    if (flaw.kind == NORSIM_FLAW_TORN) {
        const struct flaw *old = nk_find_flaw(chip, NORSIM_FLAW_TORN, flaw.start, 1);
        if (old && old->end >= flaw.end) {
            return;
        }
    }
    chip_drop_view(chip);
    if (own_list(chip)) {
        chip->flaws->list[chip->flaws->count++] = flaw;
    }
}

const struct flaw *nk_find_flaw(const struct norsim *chip, enum norsim_flaw_kind kind,
                                uint32_t address, uint32_t length)
{
    for (size_t i = 0; i < flaw_count(chip); i++) {
        const struct flaw *flaw = &chip->flaws->list[i];
        if (flaw->kind == kind && overlaps(flaw, address, length)) {
            return flaw;
        }
    }
    return NULL;
}

uint32_t nk_sound_length(const struct norsim *chip, uint32_t address, uint32_t length)
{
    for (size_t i = 0; length && i < flaw_count(chip); i++) {
        const struct flaw *flaw = &chip->flaws->list[i];
        if (is_unsound(flaw) && overlaps(flaw, address, length)) {
            length = clipped(*flaw, address, length).start - address;
        }
    }
    return length;
}

void nk_heal(struct norsim *chip, uint32_t address, uint32_t length)
{
    for (size_t i = flaw_count(chip); i-- > 0 && chip->flaws;) {
        const struct flaw old = chip->flaws->list[i];
        if (!is_unsound(&old) || !overlaps(&old, address, length) || !own_list(chip)) {
            continue;
        }
        if (old.end > address + length) {
            struct flaw *above = &chip->flaws->list[chip->flaws->count++];
            *above = old;
            above->start = address + length;
        }
        if (old.start < address) {
            chip->flaws->list[i].end = address;
        } else {
            remove_flaw(chip, i);
        }
    }
}

bool nk_take_failure(struct norsim *chip, enum norsim_flaw_kind kind, uint32_t address,
                     uint32_t length, struct flaw *struck)
{
    const struct flaw *flaw = nk_find_flaw(chip, kind, address, length);
    if (!flaw) {
        return false;
    }
    *struck = clipped(*flaw, address, length);
    const size_t index = (size_t)(flaw - chip->flaws->list);
    if (flaw->count && own_list(chip) && --chip->flaws->list[index].count == 0) {
        remove_flaw(chip, index);
    }
    return true;
}

bool nk_force_stuck_bits(struct norsim *chip, uint32_t address, uint32_t length)
{
    bool moved = false;
    for (size_t i = 0; i < flaw_count(chip); i++) {
        const struct flaw flaw = clipped(chip->flaws->list[i], address, length);
        if (flaw.kind != NORSIM_FLAW_STUCK_0 && flaw.kind != NORSIM_FLAW_STUCK_1) {
            continue;
        }
        for (uint32_t at = flaw.start; at < flaw.end; at++) {
            const uint8_t cell = chip_cell(chip, at);
            const uint8_t stuck =
                (uint8_t)(flaw.kind == NORSIM_FLAW_STUCK_1 ? cell | flaw.bits : cell & ~flaw.bits);
            uint8_t *edited = stuck == cell ? NULL : nk_edit_cells(chip, at);
            if (edited) {
                *edited = stuck;
                moved = true;
            }
        }
    }
    return moved;
}

/* Half of all weak cells decide at each read, and are wrong one time in four. The others decide
 * at each power-up, and are wrong one time in two. */
static uint8_t wrong_bits(struct norsim *chip, uint32_t address)
{
    if (mix_bits(address) & 1) {
        return (uint8_t)mix_bits(chip->state.boot_random + address);
    }
    const uint64_t random = chip_random(chip);
    return (uint8_t)(random & random >> 8);
}

void nk_flicker(struct norsim *chip, uint32_t address, uint8_t *out, uint32_t length)
{
    for (size_t i = 0; i < flaw_count(chip); i++) {
        const struct flaw flaw = clipped(chip->flaws->list[i], address, length);
        if (flaw.kind != NORSIM_FLAW_WEAK || flaw.start >= flaw.end) {
            continue;
        }
        if (flaw.count && own_list(chip)) {
            chip->flaws->list[i].count--;
            continue;
        }
        for (uint32_t at = flaw.start; at < flaw.end; at++) {
            out[at - address] ^= wrong_bits(chip, at) & flaw.bits;
        }
    }
}

const char *norsim_flaw_name(enum norsim_flaw_kind kind)
{
    static const char *const names[] = {"torn",    "weak",          "stuck-0",
                                        "stuck-1", "program-fails", "erase-fails"};
    return (size_t)kind < COUNT_OF(names) ? names[kind] : NULL;
}

int norsim_add_flaw(struct norsim *chip, const struct norsim_flaw *flaw)
{
    const struct field *field = flaw->field ? nk_find_field(chip->part, flaw->field) : NULL;
    const bool needs_bits = flaw->kind >= NORSIM_FLAW_WEAK && flaw->kind <= NORSIM_FLAW_STUCK_1;
    if (!norsim_flaw_name(flaw->kind) || (flaw->field && !field) || !flaw->length ||
        (needs_bits && !flaw->bits)) {
        return NORSIM_ERR_ARGUMENT;
    }
    /* A group of registers is torn as one, so a flaw may run on into the next fields. */
    const uint32_t room = field ? FIELD_SPACE - field->offset : chip->part->info.size;
    if (flaw->offset >= (field ? field->info.size : room) || flaw->length > room - flaw->offset) {
        return NORSIM_ERR_RANGE;
    }
    const uint32_t start = flaw->offset + (field ? chip_field(chip, field->offset) : 0);
    chip_settle(chip);
    nk_add_flaw(chip, (struct flaw){start, start + flaw->length, flaw->count, (uint8_t)flaw->kind,
                                    flaw->bits});
    nk_force_stuck_bits(chip, start, flaw->length);
    return chip->status == NORSIM_ERR_MEMORY ? NORSIM_ERR_MEMORY : NORSIM_OK;
}

bool norsim_flaw_at(const struct norsim *chip, size_t index, struct norsim_flaw *flaw)
{
    if (index >= flaw_count(chip)) {
        return false;
    }
    const struct flaw *found = &chip->flaws->list[index];
    const struct field *field = nk_field_at(chip->part, found->start);
    *flaw = (struct norsim_flaw){
        .kind = (enum norsim_flaw_kind)found->kind,
        .field = field ? field->info.name : NULL,
        .offset = found->start - (field ? chip_field(chip, field->offset) : 0),
        .length = found->end - found->start,
        .count = found->count,
        .bits = found->bits,
    };
    return true;
}

void norsim_clear_flaws(struct norsim *chip)
{
    chip_settle(chip);
    drop_list(chip);
}
