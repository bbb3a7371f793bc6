#include "host/report/survey.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/erased.h"

static uint32_t erases_at(const struct norsim *chip, const char *field, uint32_t offset)
{
    return chip ? (uint32_t)norsim_wear(chip, field, offset, NORSIM_WEAR_ERASES) : 0;
}

static uint32_t erases_since(const struct norsim *before, const struct norsim *chip,
                             const char *field, uint32_t offset)
{
    const uint32_t then = erases_at(before, field, offset);
    const uint32_t now = erases_at(chip, field, offset);
    return now > then ? now - then : 0;
}

static uint32_t larger(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static struct sector read_sector(struct norsim *chip, const struct norsim *before, uint32_t offset)
{
    struct sector sector = {.offset = offset,
                            .size = norsim_sector_size(chip, offset),
                            .is_protected = norsim_is_protected(chip, offset)};
    for (uint32_t at = offset; at < offset + sector.size; at += NORSIM_WEAR_UNIT) {
        uint8_t bytes[NORSIM_WEAR_UNIT];
        norsim_peek(chip, at, bytes, sizeof bytes);
        const bool is_blank = is_erased(bytes, sizeof bytes);
        for (size_t i = 0; !is_blank && i < sizeof bytes; i++) {
            sector.used += bytes[i] != 0xFF;
        }
        sector.erases = larger(sector.erases, erases_at(chip, NULL, at));
        sector.workload_erases =
            larger(sector.workload_erases, erases_since(before, chip, NULL, at));
        sector.programs += (uint64_t)norsim_wear(chip, NULL, at, NORSIM_WEAR_PROGRAMS);
    }
    return sector;
}

static int place_offset(const void *offset, const void *element)
{
    const struct sector *sector = element;
    const uint32_t at = *(const uint32_t *)offset;
    return at < sector->offset ? -1 : at - sector->offset >= sector->size;
}

static void mark_flaws(struct survey *survey)
{
    const struct sector *end = survey->sectors + survey->count;
    struct norsim_flaw flaw;
    for (size_t i = 0; norsim_flaw_at(survey->chip, i, &flaw); i++) {
        struct sector *sector = flaw.field ? NULL
                                           : bsearch(&flaw.offset, survey->sectors, survey->count,
                                                     sizeof *sector, place_offset);
        for (; sector && sector < end && sector->offset < flaw.offset + flaw.length; sector++) {
            sector->flaws |= 1U << flaw.kind;
        }
    }
}

static void add_up(struct survey *survey, const struct sector *sector)
{
    if (sector->erases && (!survey->least_erases || sector->erases < survey->least_erases)) {
        survey->least_erases = sector->erases;
    }
    survey->most_erases = larger(survey->most_erases, sector->erases);
    survey->erased_count += sector->erases != 0;
    survey->used_count += sector->used != 0;
    survey->protected_count += sector->is_protected;
    survey->torn_count += (sector->flaws & TORN_FLAWS) != 0;
    survey->faulty_count += (sector->flaws & ~(unsigned)TORN_FLAWS) != 0;
    survey->erases += sector->erases;
    survey->programs += sector->programs;
    survey->used += sector->used;
    survey->protected_bytes += sector->is_protected ? sector->size : 0;
}

static void limit_life(struct life *life, const char *field, uint32_t offset, uint32_t rating,
                       uint32_t cycles, uint32_t cycles_a_run)
{
    if (!rating || life->is_over || (!cycles_a_run && cycles < rating)) {
        return;
    }
    const double runs = cycles < rating ? (double)(rating - cycles) / cycles_a_run : 0;
    if (!life->is_limited || runs < life->runs) {
        *life = (struct life){true, cycles >= rating, runs, field, offset, 0};
    }
}

static struct life estimate_life(const struct survey *survey, const struct norsim *before)
{
    const struct norsim *chip = survey->chip;
    const struct norsim_part *part = norsim_part_of(chip);
    struct life life = {0};
    double left = 0;
    double spent = 0;
    for (uint32_t i = 0; i < survey->count; i++) {
        const struct sector *sector = &survey->sectors[i];
        limit_life(&life, NULL, sector->offset, part->endurance, sector->erases,
                   sector->workload_erases);
        left += (double)sector->size * (larger(part->endurance, sector->erases) - sector->erases);
        spent += (double)sector->size * sector->workload_erases;
    }
    for (size_t i = 0; norsim_part_field(part, i); i++) {
        const char *name = norsim_part_field(part, i)->name;
        limit_life(&life, name, 0, norsim_endurance(part, name), erases_at(chip, name, 0),
                   erases_since(before, chip, name, 0));
    }
    life.levelled_runs = spent > 0 ? left / spent : 0;
    return life;
}

bool survey_chip(struct survey *survey, struct norsim *chip, const struct norsim *before,
                 struct error *error)
{
    const uint32_t size = norsim_part_of(chip)->size;
    *survey = (struct survey){.chip = chip,
                              .sectors = calloc(size / NORSIM_WEAR_UNIT, sizeof(struct sector))};
    if (!survey->sectors) {
        return FAIL_MEMORY(error);
    }
    for (uint32_t offset = 0; offset < size; offset += survey->sectors[survey->count++].size) {
        survey->sectors[survey->count] = read_sector(chip, before, offset);
    }
    mark_flaws(survey);
    for (uint32_t i = 0; i < survey->count; i++) {
        add_up(survey, &survey->sectors[i]);
    }
    survey->life = estimate_life(survey, before);
    return true;
}

void survey_free(struct survey *survey)
{
    free(survey->sectors);
    survey->sectors = NULL;
}
