#include "cli/part_sheet.h"
#include "host/base/json.h"

static void add_geometry(struct json *json, const struct norsim_part *part)
{
    json_string(json, "name", part->name);
    json_string(json, "family", part->family);
    json_string(json, "bus", bus_name(part));
    json_uint(json, "size", part->size);
    json_uint(json, "page_size", part->page_size);
    json_uint(json, "max_clock_hz", part->max_clock_hz);
    json_uint(json, "endurance", part->endurance);
    json_begin_array(json, "regions");
    for (size_t i = 0; norsim_part_region(part, i); i++) {
        const struct norsim_region *region = norsim_part_region(part, i);
        json_begin_row(json, NULL);
        json_uint(json, "offset", region->offset);
        json_uint(json, "sector_size", region->sector_size);
        json_uint(json, "sector_count", region->sector_count);
        json_end_object(json);
    }
    json_end_array(json);
}

static void add_variants_and_fields(struct json *json, const struct norsim_part *part)
{
    json_begin_array(json, "variants");
    for (size_t i = 0; norsim_part_variant(part, i); i++) {
        json_begin_row(json, NULL);
        json_string(json, "name", norsim_part_variant(part, i)->name);
        json_string(json, "summary", norsim_part_variant(part, i)->summary);
        json_end_object(json);
    }
    json_end_array(json);
    json_begin_array(json, "fields");
    for (size_t i = 0; norsim_part_field(part, i); i++) {
        json_begin_row(json, NULL);
        json_string(json, "name", norsim_part_field(part, i)->name);
        json_uint(json, "size", norsim_part_field(part, i)->size);
        json_end_object(json);
    }
    json_end_array(json);
}

static void add_timing(struct json *json, const struct norsim_part *part)
{
    json_begin_array(json, "timing");
    for (size_t i = 0; norsim_part_duration(part, i); i++) {
        const struct norsim_duration *time = norsim_part_duration(part, i);
        json_begin_row(json, NULL);
        json_string(json, "name", time->name);
        json_string(json, "summary", time->summary);
        json_uint(json, "typical_ns", time->typical_ns);
        json_uint(json, "max_ns", time->max_ns);
        json_end_object(json);
    }
    json_end_array(json);
}

static void add_commands(struct json *json, const struct norsim_part *part)
{
    json_begin_array(json, "commands");
    for (size_t i = 0; norsim_part_command(part, i); i++) {
        const struct norsim_command *command = norsim_part_command(part, i);
        json_begin_row(json, NULL);
        json_uint(json, "opcode", command->opcode);
        json_string(json, "name", command->name);
        json_string(json, "summary", command->summary);
        json_string(json, "section", command->section);
        if (part->bus == NORSIM_BUS_SPI) {
            json_string(json, "lanes", command_lanes(command).text);
            json_uint(json, "address_bytes", command->address_bytes);
        }
        json_end_object(json);
    }
    json_end_array(json);
}

void print_parts_json(void)
{
    struct json json = {.out = stdout};
    json_begin_array(&json, NULL);
    for (size_t i = 0; norsim_part_at(i); i++) {
        json_begin_object(&json, NULL);
        add_geometry(&json, norsim_part_at(i));
        json_end_object(&json);
    }
    json_end_array(&json);
}

void print_part_json(const struct norsim_part *part)
{
    struct json json = {.out = stdout};
    json_begin_object(&json, NULL);
    add_geometry(&json, part);
    add_variants_and_fields(&json, part);
    add_timing(&json, part);
    add_commands(&json, part);
    json_end_object(&json);
}
