/* What an operation that is cut short leaves behind. The kinds of damage are documented; their
 * proportions are assumptions (docs/power-cuts.md). None depends on how far the operation got:
 * a later cut does not reliably mean fewer errors. */
#include "flaws.h"

#include <string.h>

enum {
    LARGEST_SECTOR = 256 << 10, /* a longer erase goes through its range piece by piece */
    MOST_WEAK_BITS = 4
};

const char *norsim_tear_name(enum norsim_tear tear)
{
    static const char *const names[] = {"any",   "before",       "after",     "nothing",
                                        "start", "end",          "scatter",   "all-but-one",
                                        "weak",  "zeroed-start", "zeroed-end"};
    return (size_t)tear < COUNT_OF(names) ? names[tear] : NULL;
}

static uint32_t below(struct norsim *chip, uint32_t limit)
{
    return (uint32_t)(chip_random(chip) % limit);
}

/* Random bits, of which 1, 2 or 3 in 4 are set for a `density` of 0, 1 or 2. */
static uint8_t scattered_bits(struct norsim *chip, uint32_t density)
{
    const uint64_t random = chip_random(chip);
    return (uint8_t)(density == 0 ? random & random >> 8
                                  : random | (density == 2 ? random >> 8 : 0));
}

static uint32_t count_bits(const uint8_t *bits, uint32_t length)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < length; i++) {
        for (unsigned byte = bits[i]; byte; byte &= byte - 1) {
            count++;
        }
    }
    return count;
}

/* The position of set bit number `n`, counted from the top bit of the first byte. */
static uint32_t find_bit(const uint8_t *bits, uint32_t n)
{
    for (uint32_t i = 0;; i++) {
        const uint32_t count = count_bits(&bits[i], 1);
        for (uint32_t bit = 0; n < count; bit++) {
            if ((bits[i] << bit & 0x80) && n-- == 0) {
                return i * 8 + bit;
            }
        }
        n -= count;
    }
}

static uint8_t bit_mask(uint32_t position)
{
    return (uint8_t)(0x80U >> position % 8);
}

static void flip_bits(struct norsim *chip, uint32_t address, uint8_t bits)
{
    uint8_t *cell = nk_edit_cells(chip, address);
    if (cell) {
        *cell ^= bits;
    }
}

static void mark_torn(struct norsim *chip, uint32_t address, uint32_t length)
{
    nk_add_flaw(chip, (struct flaw){address, address + length, 0, NORSIM_FLAW_TORN, 0});
}

/* The other tears leave weak bits one time in two. */
static uint32_t weak_bit_count(struct norsim *chip, enum norsim_tear tear)
{
    return tear == NORSIM_TEAR_WEAK || below(chip, 2) ? 1 + below(chip, MOST_WEAK_BITS) : 0;
}

/* The first read always shows the tear as it was made. */
static void mark_weak(struct norsim *chip, uint32_t address, uint32_t position)
{
    address += position / 8;
    if (address < chip->part->info.size && !nk_find_flaw(chip, NORSIM_FLAW_WEAK, address, 1)) {
        nk_add_flaw(chip, (struct flaw){address, address + 1, 1 + below(chip, 2), NORSIM_FLAW_WEAK,
                                        bit_mask(position)});
    }
}

/* Narrows `changing`, which has `count` bits set, to the bits that did change. */
static void keep_done_bits(struct norsim *chip, enum norsim_tear tear, uint8_t *changing,
                           uint32_t length, uint32_t count)
{
    /* Each side of a split has a bit, if there are two. */
    const uint32_t split = find_bit(changing, count > 1 ? 1 + below(chip, count - 1) : 0);
    const uint8_t from_split = (uint8_t)(0xFFU >> split % 8);
    const uint32_t density = below(chip, 3);
    switch (tear) {
    case NORSIM_TEAR_NOTHING:
        memset(changing, 0, length);
        break;
    case NORSIM_TEAR_START:
    case NORSIM_TEAR_ZEROED_START:
        changing[split / 8] &= (uint8_t)~from_split;
        memset(changing + split / 8 + 1, 0, length - split / 8 - 1);
        break;
    case NORSIM_TEAR_END:
    case NORSIM_TEAR_ZEROED_END:
        memset(changing, 0, split / 8);
        changing[split / 8] &= from_split;
        break;
    case NORSIM_TEAR_SCATTER:
        for (uint32_t i = 0; i < length; i++) {
            changing[i] &= scattered_bits(chip, density);
        }
        break;
    case NORSIM_TEAR_ALL_BUT_ONE: {
        const uint32_t missed = find_bit(changing, below(chip, count));
        changing[missed / 8] ^= bit_mask(missed);
        break;
    }
    default:
        break;
    }
}

/* The bits that a program or a rewrite changes, of cells that held `before`. */
static void find_changes(const struct operation *operation, const uint8_t *before,
                         uint8_t *changing)
{
    for (uint32_t i = 0; i < operation->work.length; i++) {
        changing[i] = before[i] ^ operation->data[i];
        changing[i] &= operation->work.kind == NORSIM_PROGRAM ? before[i] : 0xFF;
    }
}

static void disturb_sector(struct norsim *chip, uint32_t address)
{
    const uint32_t size = chip->part->family->sector_size(chip, address);
    const uint32_t start = address - address % size;
    mark_torn(chip, start, size);
    for (uint32_t bits = 1 + below(chip, MOST_WEAK_BITS); bits; bits--) {
        const uint32_t position = below(chip, size * 8);
        const uint32_t victim = start + position / 8;
        flip_bits(chip, victim, bit_mask(position) & chip_cell(chip, victim));
    }
}

static void mark_programmed_bytes(struct norsim *chip, const struct operation *program)
{
    for (uint32_t start = 0, end; start < program->work.length; start = end + 1) {
        for (end = start; end < program->work.length && program->data[end] != 0xFF;) {
            end++;
        }
        if (end > start) {
            mark_torn(chip, program->work.address + start, end - start);
        }
    }
}

static void tear_write(struct norsim *chip, const struct operation *operation,
                       enum norsim_tear tear)
{
    const struct work *work = &operation->work;
    uint8_t cells[MOST_OPERATION_BYTES];
    uint8_t changing[MOST_OPERATION_BYTES] = {0};
    nk_store_read(chip->cells, work->address, cells, work->length);
    find_changes(operation, cells, changing);
    if (work->kind == NORSIM_REWRITE && tear == NORSIM_TEAR_SCATTER) {
        /* The registers are erased and programmed as a group, so any bit can go either way. */
        memset(changing, 0xFF, work->length);
    }
    const uint32_t count = count_bits(changing, work->length);
    for (uint32_t weak = count ? weak_bit_count(chip, tear) : 0; weak; weak--) {
        mark_weak(chip, work->address, find_bit(changing, below(chip, count)));
    }
    if (count) {
        keep_done_bits(chip, tear, changing, work->length, count);
    }
    for (uint32_t i = 0; i < work->length; i++) {
        cells[i] ^= changing[i];
    }
    nk_set_cells(chip, work->address, cells, work->length);
    if (work->kind == NORSIM_REWRITE) {
        mark_torn(chip, work->address, work->length);
        return;
    }
    mark_programmed_bytes(chip, operation);
    if (norsim_get(chip, NORSIM_OPT_DISTURB) && work->address < chip->part->info.size) {
        disturb_sector(chip, work->address);
    }
}

/* Zeroes the range, or with a `density` up to 2, then lets some of its bits rise. */
static void zero_cells(struct norsim *chip, uint32_t address, uint32_t length, uint32_t density)
{
    for (uint32_t step; length; address += step, length -= step) {
        uint8_t *cells = nk_edit_cells(chip, address);
        step = length < store_block_rest(address) ? length : store_block_rest(address);
        if (cells) {
            memset(cells, 0, step);
        }
        for (uint32_t i = 0; cells && density <= 2 && i < step; i++) {
            cells[i] = scattered_bits(chip, density);
        }
    }
}

/* Where the done part of an erase meets the rest. Half are near the start, where headers are. */
static uint32_t erase_split(struct norsim *chip, uint32_t length)
{
    const uint32_t reach = length > 256 && below(chip, 2) ? 256 : length;
    return reach > 64 ? 32 + below(chip, reach - 32) : reach / 2;
}

static void tear_sector(struct norsim *chip, uint32_t address, uint32_t length,
                        enum norsim_tear tear)
{
    const uint32_t split = erase_split(chip, length);
    const uint32_t all_zero = 3;
    switch (tear) {
    case NORSIM_TEAR_NOTHING:
        break;
    case NORSIM_TEAR_START:
        nk_erase_cells(chip, address, split);
        break;
    case NORSIM_TEAR_END:
        nk_erase_cells(chip, address + split, length - split);
        break;
    case NORSIM_TEAR_ZEROED_START:
        zero_cells(chip, address, split, all_zero);
        break;
    case NORSIM_TEAR_ZEROED_END:
        zero_cells(chip, address + split, length - split, all_zero);
        break;
    case NORSIM_TEAR_SCATTER:
        zero_cells(chip, address, length, below(chip, all_zero + 1));
        break;
    default:
        nk_erase_cells(chip, address, length);
        break;
    }
    if (tear == NORSIM_TEAR_ALL_BUT_ONE) {
        const uint32_t position = below(chip, length * 8);
        flip_bits(chip, address + position / 8, bit_mask(position));
    }
    for (uint32_t weak = weak_bit_count(chip, tear); weak; weak--) {
        mark_weak(chip, address, below(chip, (weak % 2 ? length : split + 1) * 8));
    }
}

static void tear_erase(struct norsim *chip, uint32_t address, uint32_t length,
                       enum norsim_tear tear)
{
    const uint32_t piece = length < LARGEST_SECTOR ? length : LARGEST_SECTOR;
    const uint32_t torn = address + below(chip, length - piece + 1) / 4096 * 4096;
    const bool all = tear == NORSIM_TEAR_ALL_BUT_ONE || tear == NORSIM_TEAR_WEAK;
    if (all || tear == NORSIM_TEAR_START || tear == NORSIM_TEAR_SCATTER) {
        nk_erase_cells(chip, address, torn - address);
    }
    if (all || tear == NORSIM_TEAR_END) {
        nk_erase_cells(chip, torn + piece, address + length - torn - piece);
    }
    mark_torn(chip, address, length);
    tear_sector(chip, torn, piece, tear);
}

void nk_tear(struct norsim *chip, const struct operation *operation, enum norsim_tear tear)
{
    if (tear == NORSIM_TEAR_ANY) {
        /* Scatter takes the three draws past the last, as the tear with the most forms. */
        const uint32_t kinds = NORSIM_TEAR_ZEROED_END + 1 - NORSIM_TEAR_NOTHING;
        const uint32_t draw = below(chip, kinds + 3);
        tear = draw < kinds ? (enum norsim_tear)(NORSIM_TEAR_NOTHING + draw) : NORSIM_TEAR_SCATTER;
    }
    for (uint32_t address = 0, length = 0; nk_next_run(operation, &address, &length);) {
        if (operation->work.kind == NORSIM_ERASE) {
            tear_erase(chip, address, length, tear);
        } else {
            tear_write(chip, operation, tear);
        }
        nk_force_stuck_bits(chip, address, length);
    }
}

void nk_spoil(struct norsim *chip, const struct operation *operation, const uint8_t *before,
              uint32_t address, uint32_t length)
{
    uint32_t position = below(chip, length * 8);
    if (operation->work.kind != NORSIM_ERASE) {
        uint8_t changed[MOST_OPERATION_BYTES] = {0};
        find_changes(operation, before, changed);
        if (!count_bits(changed + (address - operation->work.address), length)) {
            address = operation->work.address;
            length = operation->work.length;
        }
        const uint8_t *bits = changed + (address - operation->work.address);
        const uint32_t count = count_bits(bits, length);
        if (!count) {
            return;
        }
        position = find_bit(bits, position % count);
    }
    flip_bits(chip, address + position / 8, bit_mask(position));
}
