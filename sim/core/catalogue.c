/* The list of parts, and finding a part, a variant or a field by name. */
#include "part.h"

#include <string.h>

/* Each family's parts, ended by one with no name. */
extern const struct part nk_fl_d_parts[], nk_fl_a_parts[], nk_fl_s_parts[], nk_fl_l_parts[],
    nk_gl_p_parts[];

static const struct part *const families[] = {
    nk_fl_d_parts, nk_fl_a_parts, nk_fl_s_parts, nk_fl_l_parts, nk_gl_p_parts,
};

/* Not toupper(), which follows the locale. */
static char upper(char c)
{
    return (char)(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

bool nk_is_name(const char *name, const char *text, size_t length)
{
    size_t i = 0;
    while (i < length && name[i] && upper(name[i]) == upper(text[i])) {
        i++;
    }
    return i == length && !name[i];
}

const struct norsim_part *norsim_part_at(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        for (const struct part *part = families[i]; part->info.name; part++) {
            if (index-- == 0) {
                return &part->info;
            }
        }
    }
    return NULL;
}

static const struct part *whole(const struct norsim_part *part)
{
    return (const struct part *)part;
}

const struct part *nk_find_part(const char *name, uint32_t *variants)
{
    char code[32];
    if (!name || strlen(name) >= sizeof code) {
        return NULL;
    }
    for (size_t i = 0; i <= strlen(name); i++) {
        code[i] = upper(name[i]);
    }
    const struct part *part;
    for (size_t i = 0; (part = whole(norsim_part_at(i))) != NULL; i++) {
        const size_t length = strlen(part->info.name);
        *variants = 0;
        if (strncmp(code, part->info.name, length) == 0 &&
            (!code[length] || part->family->read_ordering_code(part, code + length, variants))) {
            return part;
        }
    }
    return NULL;
}

const struct norsim_part *norsim_part_find(const char *name)
{
    uint32_t variants;
    const struct part *part = nk_find_part(name, &variants);
    return part ? &part->info : NULL;
}

static int add_variant(const struct part *part, const char *name, size_t length, uint32_t *variants)
{
    const struct variant *all = part->variants;
    size_t index = 0;
    while (all[index].info.name && !nk_is_name(all[index].info.name, name, length)) {
        index++;
    }
    if (!all[index].info.name) {
        return NORSIM_ERR_VARIANT;
    }
    for (size_t i = 0; all[index].group && all[i].info.name; i++) {
        if (i != index && all[i].group == all[index].group && (*variants >> i & 1)) {
            return NORSIM_ERR_VARIANT;
        }
    }
    *variants |= 1U << index;
    return NORSIM_OK;
}

int nk_add_variants(const struct part *part, const char *list, uint32_t *variants)
{
    int status = NORSIM_OK;
    while (list && *list && status == NORSIM_OK) {
        const size_t length = strcspn(list, ",");
        status = add_variant(part, list, length, variants);
        list += length + (list[length] == ',');
    }
    return status;
}

const struct field *nk_find_field(const struct part *part, const char *name)
{
    for (const struct field *field = part->fields; name && field->info.name; field++) {
        if (nk_is_name(field->info.name, name, strlen(name))) {
            return field;
        }
    }
    return NULL;
}

const struct field *nk_field_at(const struct part *part, uint32_t address)
{
    if (address < part->info.size) {
        return NULL;
    }
    const struct field *nearest = part->fields;
    for (const struct field *field = part->fields; field->info.name; field++) {
        if (field->offset <= address - part->info.size && field->offset >= nearest->offset) {
            nearest = field;
        }
    }
    return nearest;
}

const struct norsim_command *norsim_part_command(const struct norsim_part *part, size_t index)
{
    return whole(part)->family->command(whole(part), index);
}

const struct norsim_region *norsim_part_region(const struct norsim_part *part, size_t index)
{
    const struct norsim_region *region = whole(part)->regions;
    for (; index && region->sector_count; index--) {
        region++;
    }
    return region->sector_count ? region : NULL;
}

const struct norsim_duration *norsim_part_duration(const struct norsim_part *part, size_t index)
{
    const struct norsim_duration *duration = whole(part)->durations;
    for (; index && duration->name; index--) {
        duration++;
    }
    return duration->name ? duration : NULL;
}

const struct norsim_variant *norsim_part_variant(const struct norsim_part *part, size_t index)
{
    const struct variant *variant = whole(part)->variants;
    for (; index && variant->info.name; index--) {
        variant++;
    }
    return variant->info.name ? &variant->info : NULL;
}

const struct norsim_field *norsim_part_field(const struct norsim_part *part, size_t index)
{
    const struct field *field = whole(part)->fields;
    for (; index && field->info.name; index--) {
        field++;
    }
    return field->info.name ? &field->info : NULL;
}
