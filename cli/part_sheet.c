#include "cli/part_sheet.h"

#include <inttypes.h>
#include <stdio.h>

#include "host/base/units.h"

const char *bus_name(const struct norsim_part *part)
{
    return part->bus == NORSIM_BUS_SPI ? "spi" : "parallel";
}

struct lanes command_lanes(const struct norsim_command *command)
{
    const unsigned count = NORSIM_DDR - 1;
    struct lanes lanes = {""};
    if (command->address_io || command->data_io) {
        snprintf(lanes.text, sizeof lanes.text, "1-%u%s-%u%s", command->address_io & count,
                 command->address_io & NORSIM_DDR ? "D" : "", command->data_io & count,
                 command->data_io & NORSIM_DDR ? "D" : "");
    }
    return lanes;
}

void print_parts(void)
{
    printf("%-10s %-7s %-9s %8s %10s %8s  %s\n", "part", "family", "bus", "size", "page", "clock",
           "sectors");
    for (size_t i = 0; norsim_part_at(i); i++) {
        const struct norsim_part *part = norsim_part_at(i);
        printf("%-10s %-7s %-9s %8s %10s %8s ", part->name, part->family, bus_name(part),
               format_size(part->size).text, format_size(part->page_size).text,
               part->max_clock_hz ? format_frequency(part->max_clock_hz).text : "-");
        for (size_t j = 0; norsim_part_region(part, j); j++) {
            const struct norsim_region *region = norsim_part_region(part, j);
            printf("%s %" PRIu32 " x %s", j > 0 ? "," : "", region->sector_count,
                   format_size(region->sector_size).text);
        }
        putchar('\n');
    }
}

static void print_geometry(const struct norsim_part *part)
{
    printf("%s: %s family, %s bus, %s (%" PRIu32 " bytes)\n", part->name, part->family,
           bus_name(part), format_size(part->size).text, part->size);
    printf("  %-13s %s\n", part->bus == NORSIM_BUS_SPI ? "page" : "write buffer",
           format_size(part->page_size).text);
    if (part->max_clock_hz) {
        printf("  %-13s up to %s\n", "clock", format_frequency(part->max_clock_hz).text);
    }
    printf("  %-13s %" PRIu32 " erases a sector\n", "endurance", part->endurance);
    for (size_t i = 0; norsim_part_region(part, i); i++) {
        const struct norsim_region *region = norsim_part_region(part, i);
        printf("  %-13s %" PRIu32 " x %s from 0x%06" PRIX32 "\n", i == 0 ? "sectors" : "",
               region->sector_count, format_size(region->sector_size).text, region->offset);
    }
}

void print_part(const struct norsim_part *part)
{
    print_geometry(part);
    for (size_t i = 0; norsim_part_variant(part, i); i++) {
        const struct norsim_variant *variant = norsim_part_variant(part, i);
        printf("%s  %-16s %s\n", i == 0 ? "\nvariants\n" : "", variant->name, variant->summary);
    }
    for (size_t i = 0; norsim_part_field(part, i); i++) {
        const struct norsim_field *field = norsim_part_field(part, i);
        printf("%s  %-16s %s\n", i == 0 ? "\nnon-volatile fields\n" : "", field->name,
               format_size(field->size).text);
    }
    printf("\n%-14s %10s %10s\n", "timing", "typical", "maximum");
    for (size_t i = 0; norsim_part_duration(part, i); i++) {
        const struct norsim_duration *time = norsim_part_duration(part, i);
        printf("  %-12s %10s %10s  %s\n", time->name, format_time(time->typical_ns).text,
               format_time(time->max_ns).text, time->summary);
    }
    printf("\ncommands, with their datasheet sections\n");
    for (size_t i = 0; norsim_part_command(part, i); i++) {
        const struct norsim_command *command = norsim_part_command(part, i);
        bool serial = part->bus == NORSIM_BUS_SPI;
        printf("  %02Xh  %-*s %-*s %-8s %s\n", command->opcode, serial ? 10 : 32, command->name,
               serial ? 8 : 0, command_lanes(command).text, command->section, command->summary);
    }
}
