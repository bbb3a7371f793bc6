/* Reading and changing cells, for the bus engines and from behind the bus. */
#include "flaws.h"

#include <limits.h>

bool nk_check_torn(struct norsim *chip, const struct norsim_command *command, uint32_t address,
                   uint32_t length)
{
    const struct flaw *torn = nk_find_flaw(chip, NORSIM_FLAW_TORN, address, length);
    if (torn) {
        nk_report(chip, NORSIM_RULE_UNSTABLE_READ, command, command ? NULL : "power-up and reset",
                  "a read took in the %lu bytes at %s, whose program or erase was cut short\n"
                  "the chip gave data that may be wrong, and may read differently next time\n"
                  "erase the sector before you rely on it",
                  (unsigned long)(torn->end - torn->start), nk_cell_text(chip, torn->start).text);
    }
    return torn != NULL;
}

void nk_read(struct norsim *chip, const struct norsim_command *command, uint32_t address,
             uint8_t *out, uint32_t length)
{
    nk_store_read(chip->cells, address, out, length);
    if (chip->flaws) {
        nk_check_torn(chip, command, address, length);
        nk_flicker(chip, address, out, length);
    }
}

static void note_change(struct norsim *chip, bool had_memory)
{
    chip_drop_view(chip);
    if (!had_memory) {
        chip->status = NORSIM_ERR_MEMORY;
    }
}

void nk_set_cells(struct norsim *chip, uint32_t address, const uint8_t *data, uint32_t length)
{
    note_change(chip, nk_store_write(&chip->cells, address, data, length));
}

void nk_erase_cells(struct norsim *chip, uint32_t address, uint32_t length)
{
    note_change(chip, nk_store_erase(&chip->cells, address, length));
}

uint8_t *nk_edit_cells(struct norsim *chip, uint32_t address)
{
    uint8_t *cells = nk_store_edit(&chip->cells, address);
    note_change(chip, cells != NULL);
    return cells;
}

void nk_set_random_cells(struct norsim *chip, uint32_t address, uint32_t length)
{
    for (uint32_t i = 0; i < length; i++) {
        const uint8_t byte = (uint8_t)chip_random(chip);
        nk_set_cells(chip, address + i, &byte, 1);
    }
}

static bool in_array(const struct norsim *chip, uint32_t offset, size_t length)
{
    return offset <= chip->part->info.size && length <= chip->part->info.size - offset;
}

static int load(struct norsim *chip, uint32_t address, const void *data, uint32_t length)
{
    chip_settle(chip);
    nk_set_cells(chip, address, data, length);
    nk_heal(chip, address, length);
    nk_force_stuck_bits(chip, address, length);
    return chip->status == NORSIM_ERR_MEMORY ? NORSIM_ERR_MEMORY : NORSIM_OK;
}

int norsim_load(struct norsim *chip, uint32_t offset, const void *data, size_t length)
{
    if (!in_array(chip, offset, length)) {
        return NORSIM_ERR_RANGE;
    }
    return length ? load(chip, offset, data, (uint32_t)length) : NORSIM_OK;
}

int norsim_peek(struct norsim *chip, uint32_t offset, void *out, size_t length)
{
    if (!in_array(chip, offset, length)) {
        return NORSIM_ERR_RANGE;
    }
    chip_settle(chip);
    nk_store_read(chip->cells, offset, out, (uint32_t)length);
    return NORSIM_OK;
}

static int find_whole_field(const struct norsim *chip, const char *name, size_t length,
                            uint32_t *address)
{
    const struct field *field = nk_find_field(chip->part, name);
    if (!field) {
        return NORSIM_ERR_ARGUMENT;
    }
    *address = chip_field(chip, field->offset);
    return length == field->info.size ? NORSIM_OK : NORSIM_ERR_RANGE;
}

int norsim_load_field(struct norsim *chip, const char *field, const void *data, size_t length)
{
    uint32_t address = 0;
    int status = find_whole_field(chip, field, length, &address);
    if (status == NORSIM_OK) {
        chip_settle(chip);
        nk_cut_operations(chip, NORSIM_TEAR_AFTER);
        status = load(chip, address, data, (uint32_t)length);
        nk_restart(chip);
    }
    return status;
}

int norsim_peek_field(struct norsim *chip, const char *field, void *out, size_t length)
{
    uint32_t address = 0;
    const int status = find_whole_field(chip, field, length, &address);
    if (status == NORSIM_OK) {
        chip_settle(chip);
        nk_store_read(chip->cells, address, out, (uint32_t)length);
    }
    return status;
}

uint32_t norsim_sector_size(struct norsim *chip, uint32_t offset)
{
    chip_settle(chip);
    return in_array(chip, offset, 1) ? chip->part->family->sector_size(chip, offset) : 0;
}

bool norsim_is_protected(struct norsim *chip, uint32_t offset)
{
    chip_settle(chip);
    return in_array(chip, offset, 1) && chip->part->family->is_protected(chip, offset);
}

static void lose_bit(struct norsim *chip, uint32_t address)
{
    uint8_t *cell = nk_edit_cells(chip, address);
    unsigned bit = (unsigned)(chip_random(chip) % 8);
    while (cell && (*cell >> bit & 1)) {
        bit = (bit + 1) % 8;
    }
    if (cell) {
        *cell |= (uint8_t)(1U << bit);
    }
}

/* Counts the bytes of the range that have a programmed bit. Given that count in `left`, it also
 * picks `wanted` of them, all alike, to lose one. */
static uint32_t visit_programmed(struct norsim *chip, uint32_t address, uint32_t length,
                                 uint32_t *left, unsigned *wanted)
{
    uint32_t count = 0;
    for (const uint32_t end = address + length; address < end; address++) {
        const uint8_t *cell = store_view(chip->cells, address);
        if (!cell) {
            address += store_block_rest(address) - 1;
        } else if (*cell != 0xFF) {
            count++;
            if (left && *left && chip_random(chip) % (*left)-- < *wanted) {
                lose_bit(chip, address);
                --*wanted;
            }
        }
    }
    return count;
}

int norsim_lose_bits(struct norsim *chip, uint32_t offset, uint32_t length, unsigned bits)
{
    if (!in_array(chip, offset, length) || bits > INT_MAX) {
        return NORSIM_ERR_RANGE;
    }
    chip_settle(chip);
    unsigned wanted = bits;
    for (uint32_t left; wanted && chip->status != NORSIM_ERR_MEMORY &&
                        (left = visit_programmed(chip, offset, length, NULL, NULL)) != 0;) {
        visit_programmed(chip, offset, length, &left, &wanted);
    }
    nk_force_stuck_bits(chip, offset, length);
    return chip->status == NORSIM_ERR_MEMORY ? NORSIM_ERR_MEMORY : (int)(bits - wanted);
}
