/* Counts of use: wear by sector and field, and the chip's totals.
 * The wear counters lie in the cell store, above the fields, so snapshots share them too. They are
 * kept inverted, so that untouched memory counts zero. */
#include "chip.h"

#include <string.h>

enum { WEAR_KINDS = 2, MILLIVOLTS = 3000 };

/* The fields come first, then the array's units. */
static uint32_t array_unit(uint32_t offset)
{
    return MOST_FIELDS + offset / NORSIM_WEAR_UNIT;
}

static uint32_t counter_address(const struct norsim *chip, uint32_t unit, enum norsim_wear wear)
{
    return chip_field(chip, FIELD_SPACE + (unit * WEAR_KINDS + wear) * sizeof(uint32_t));
}

static uint32_t decode(const uint8_t *counter)
{
    uint32_t inverted = UINT32_MAX;
    if (counter) {
        memcpy(&inverted, counter, sizeof inverted);
    }
    return ~inverted;
}

static void encode(uint8_t *counter, uint64_t count)
{
    const uint32_t inverted = count < UINT32_MAX ? ~(uint32_t)count : 0;
    if (counter) {
        memcpy(counter, &inverted, sizeof inverted);
    }
}

static uint64_t add_wear(struct norsim *chip, uint32_t unit, enum norsim_wear wear, uint32_t more)
{
    uint8_t *counter = nk_edit_cells(chip, counter_address(chip, unit, wear));
    const uint64_t count = (uint64_t)decode(counter) + more;
    encode(counter, count);
    return count;
}

struct worn {
    uint64_t count;
    uint32_t address;
    uint32_t endurance;
};

static void wear_unit(struct norsim *chip, uint32_t unit, struct worn cells, struct worn *worst)
{
    cells.count = add_wear(chip, unit, NORSIM_WEAR_ERASES, 1);
    if (cells.endurance && cells.count > cells.endurance && cells.count > worst->count) {
        *worst = cells;
    }
}

static void wear_run(struct norsim *chip, uint32_t address, uint32_t length, struct worn *worst)
{
    const struct part *part = chip->part;
    if (address < part->info.size) {
        for (uint32_t at = address; at < address + length; at += NORSIM_WEAR_UNIT) {
            wear_unit(chip, array_unit(at), (struct worn){0, at, part->info.endurance}, worst);
        }
        return;
    }
    for (uint32_t i = 0; part->fields[i].info.name; i++) {
        const struct field *field = &part->fields[i];
        const uint32_t at = chip_field(chip, field->offset);
        if (at < address + length && address < at + field->info.size) {
            wear_unit(chip, i, (struct worn){0, at, field->endurance}, worst);
        }
    }
}

void nk_count_wear(struct norsim *chip, const struct operation *operation)
{
    const struct work *work = &operation->work;
    uint64_t *totals = chip->state.totals;
    if (work->kind == NORSIM_PROGRAM) {
        const uint32_t unit =
            work->address < chip->part->info.size
                ? array_unit(work->address)
                : (uint32_t)(nk_field_at(chip->part, work->address) - chip->part->fields);
        add_wear(chip, unit, NORSIM_WEAR_PROGRAMS, 1);
        totals[NORSIM_TOTAL_PROGRAMS]++;
        totals[NORSIM_TOTAL_BYTES_PROGRAMMED] += work->length;
        return;
    }
    totals[work->kind == NORSIM_ERASE ? NORSIM_TOTAL_ERASES : NORSIM_TOTAL_REGISTER_WRITES]++;
    struct worn worst = {0};
    for (uint32_t address = 0, length = 0; nk_next_run(operation, &address, &length);) {
        wear_run(chip, address, length, &worst);
    }
    if (worst.count) {
        nk_report(chip, NORSIM_RULE_ENDURANCE, work->command, NULL,
                  " is cycle %llu of %s, which is rated for %lu\n"
                  "the chip did it, but worn cells may fail or lose their data\n"
                  "%s",
                  (unsigned long long)worst.count, nk_cell_text(chip, worst.address).text,
                  (unsigned long)worst.endurance,
                  work->kind == NORSIM_ERASE ? "spread the erases over more sectors"
                                             : "write the register only when it must change");
    }
}

/* The counter's address, or a negative status. */
static int64_t find_counter(const struct norsim *chip, const char *name, uint32_t offset,
                            enum norsim_wear wear)
{
    const struct field *field = name ? nk_find_field(chip->part, name) : NULL;
    if ((name && !field) || (unsigned)wear >= WEAR_KINDS) {
        return NORSIM_ERR_ARGUMENT;
    }
    if (offset >= (field ? field->info.size : chip->part->info.size)) {
        return NORSIM_ERR_RANGE;
    }
    return counter_address(
        chip, field ? (uint32_t)(field - chip->part->fields) : array_unit(offset), wear);
}

int64_t norsim_wear(const struct norsim *chip, const char *field, uint32_t offset,
                    enum norsim_wear wear)
{
    const int64_t address = find_counter(chip, field, offset, wear);
    return address < 0 ? address : decode(store_view(chip->cells, (uint32_t)address));
}

int norsim_set_wear(struct norsim *chip, const char *field, uint32_t offset, enum norsim_wear wear,
                    uint32_t count)
{
    const int64_t address = find_counter(chip, field, offset, wear);
    if (address < 0) {
        return (int)address;
    }
    uint8_t *counter = nk_edit_cells(chip, (uint32_t)address);
    encode(counter, count);
    return counter ? NORSIM_OK : NORSIM_ERR_MEMORY;
}

int norsim_age(struct norsim *chip, uint32_t erases)
{
    for (uint32_t offset = 0; offset < chip->part->info.size; offset += NORSIM_WEAR_UNIT) {
        add_wear(chip, array_unit(offset), NORSIM_WEAR_ERASES, erases);
    }
    return chip->status == NORSIM_ERR_MEMORY ? NORSIM_ERR_MEMORY : NORSIM_OK;
}

uint32_t norsim_endurance(const struct norsim_part *part, const char *field)
{
    if (!field) {
        return part->endurance;
    }
    const struct field *found = nk_find_field((const struct part *)part, field);
    return found ? found->endurance : 0;
}

uint64_t norsim_total(struct norsim *chip, enum norsim_total total)
{
    chip_settle(chip);
    nk_rest(chip, chip->state.resting_load);
    uint64_t ns[LOAD_COUNT];
    memcpy(ns, chip->state.load_ns, sizeof ns);
    if (chip_busy(chip)) {
        const struct operation *running = chip_operation(chip);
        ns[running->work.kind] += chip->state.now - running->runs_since;
    }
    if (total == NORSIM_TOTAL_BUSY_NS) {
        return ns[LOAD_PROGRAM] + ns[LOAD_ERASE] + ns[LOAD_REWRITE];
    }
    if (total != NORSIM_TOTAL_ENERGY_NJ) {
        return (size_t)total < COUNT_OF(chip->state.totals) ? chip->state.totals[total] : 0;
    }
    /* Busy and bus time lie inside the resting time, so the tiny standby current counts twice. */
    double nanojoules = 0;
    for (size_t load = 0; load < LOAD_OFF; load++) {
        nanojoules += (double)ns[load] * chip->part->microamps[load] * MILLIVOLTS / 1e9;
    }
    return (uint64_t)nanojoules;
}
