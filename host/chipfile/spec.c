#include "host/chipfile/spec.h"

#include "host/base/suggest.h"

const struct norsim_part *find_part(const char *name, struct error *error)
{
    const struct norsim_part *part = norsim_part_find(name);
    if (!part) {
        struct suggestion suggestion = {.typed = name};
        for (size_t i = 0; norsim_part_at(i); i++) {
            suggestion_offer(&suggestion, norsim_part_at(i)->name);
        }
        error_set(error, EXIT_BAD_INPUT, "unknown part '%.40s'", name);
        suggestion_append(&suggestion, "", "`norkit parts` lists the parts", error);
    }
    return part;
}

const struct norsim_rule_info *find_rule(const char *name, struct error *error)
{
    const struct norsim_rule_info *rule = norsim_rule_find(name);
    if (!rule) {
        struct suggestion suggestion = {.typed = name};
        for (size_t i = 0; norsim_rule_at(i); i++) {
            suggestion_offer(&suggestion, norsim_rule_at(i)->name);
        }
        error_set(error, EXIT_BAD_INPUT, "unknown rule '%.40s'", name);
        suggestion_append(&suggestion, "", "`norkit rules` lists the rules", error);
    }
    return rule;
}

static void explain_variants(const struct norsim_part *part, const char *asked, struct error *error)
{
    error_set(error, EXIT_BAD_INPUT, "the %s cannot be made as variant '%.80s'; %s", part->name,
              asked ? asked : "",
              norsim_part_variant(part, 0) ? "its variants, some of which exclude others, are "
                                           : "it has no variants");
    for (size_t i = 0; norsim_part_variant(part, i); i++) {
        error_append(error, "%s%s", i > 0 ? ", " : "", norsim_part_variant(part, i)->name);
    }
}

struct norsim *chip_from_spec(const struct chip_spec *spec, struct error *error)
{
    if (!spec->part) {
        error_set(error, EXIT_BAD_INPUT, "no part is named: give --part NAME or --chip FILE");
        return NULL;
    }
    const struct norsim_part *part = find_part(spec->part, error);
    if (!part) {
        return NULL;
    }
    struct norsim *chip = NULL;
    int status = norsim_create(&chip, spec->part, spec->variants, spec->seed);
    if (status == NORSIM_ERR_VARIANT) {
        explain_variants(part, spec->variants, error);
    } else if (status != NORSIM_OK) {
        error_set(error, EXIT_BAD_INPUT, "cannot make the chip: %s", norsim_strerror(status));
    }
    return status == NORSIM_OK ? chip : NULL;
}

static bool has_variants_of(const struct norsim *chip, const struct chip_spec *spec,
                            struct error *error)
{
    const struct norsim_part *part = norsim_part_of(chip);
    struct norsim *plain = chip_from_spec(&(struct chip_spec){.part = part->name}, error);
    struct norsim *wanted = plain ? chip_from_spec(spec, error) : NULL;
    bool ok = wanted || FAIL_WITHIN(error, "is an %s: ", part->name);
    for (size_t i = 0; ok && norsim_part_variant(part, i); i++) {
        const char *name = norsim_part_variant(part, i)->name;
        bool asked = norsim_has_variant(wanted, name) && !norsim_has_variant(plain, name);
        if (asked && !norsim_has_variant(chip, name)) {
            ok = FAIL(error, "is an %s without the variant %s", part->name, name);
        }
    }
    norsim_free(plain);
    norsim_free(wanted);
    return ok;
}

bool chip_matches_spec(const struct norsim *chip, const struct chip_spec *spec, struct error *error)
{
    const struct norsim_part *part = norsim_part_of(chip);
    const struct chip_spec asked = {.part = spec->part ? spec->part : part->name,
                                    .variants = spec->variants};
    const struct norsim_part *wanted = norsim_part_find(asked.part);
    if (wanted && wanted != part) {
        return FAIL(error, "is an %s, not an %s", part->name, wanted->name);
    }
    return has_variants_of(chip, &asked, error);
}

void add_chip_variants(struct buffer *text, const char *lead, const struct norsim *chip)
{
    const struct norsim_part *part = norsim_part_of(chip);
    for (size_t i = 0; norsim_part_variant(part, i); i++) {
        const char *name = norsim_part_variant(part, i)->name;
        if (norsim_has_variant(chip, name)) {
            buffer_printf(text, "%s%s", lead, name);
            lead = ",";
        }
    }
}
