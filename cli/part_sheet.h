/* The catalogue on standard output, for people and as JSON. */
#ifndef CLI_PART_SHEET_H
#define CLI_PART_SHEET_H

#include <norkit/sim.h>

void print_parts(void);
void print_part(const struct norsim_part *part);
void print_parts_json(void);
void print_part_json(const struct norsim_part *part);

const char *bus_name(const struct norsim_part *part);
/* "1-4-4", with "D" after a phase on both clock edges; "" on a parallel part. */
struct lanes {
    char text[16];
} command_lanes(const struct norsim_command *command);

#endif
