/* The serial parts that the driver knows by their ID. */
#include "serial.h"

struct row {
    char name[10];
    struct serial_part part;
};

#define FL_S_FAMILY_ID 0x80 /* the sixth ID byte (Table 12.3) */

/* Times are typical and maximum: FL-D Table 9, FL-A Table 16.1, FL-S Table 10.7, FL-L Table 64.
 * FL-S and FL-L erase by their 4-byte opcodes. The half block's is 53h, though SFDP says 52h. */
// clang-format off
static const struct row rows[] = {
    /* name        family              size MHz  ID                  page, us     chip, 0.1 s
     *             erases, smallest first: opcode, size, ms */
    {"S25FL001D", {NORDRV_FAMILY_FL_D, 17,  25, {0x10},             6000, 10000,   10,   16,
                   {{0xD8, 15, 250, 400}}}},
    {"S25FL002D", {NORDRV_FAMILY_FL_D, 18,  25, {0x11},             6000, 10000,   20,   32,
                   {{0xD8, 16, 500, 800}}}},
    {"S25FL016A", {NORDRV_FAMILY_FL_A, 21,  50, {0x01, 0x02, 0x14}, 1400,  3000,  100,  960,
                   {{0xD8, 16, 500, 3000}}}},
    {"S25FL127S", {NORDRV_FAMILY_FL_S, 24, 108, {0x01, 0x20, 0x18},  395,  1185,  350, 2100,
                   {{0x21, 12, 130, 780}, {0xDC, 16, 130, 780}}}},
    {"S25FL128L", {NORDRV_FAMILY_FL_L, 24, 108, {0x01, 0x60, 0x18},  300,  1200,  700, 1800,
                   {{0x21, 12, 50, 250}, {0x53, 15, 190, 363}, {0xDC, 16, 270, 725}}}},
    {"S25FL256L", {NORDRV_FAMILY_FL_L, 25, 108, {0x01, 0x60, 0x19},  300,  1200, 1400, 3600,
                   {{0x21, 12, 50, 250}, {0x53, 15, 190, 363}, {0xDC, 16, 270, 725}}}},
};
// clang-format on

static bool matches(const struct nordrv_info *info, const struct serial_part *part)
{
    if (info->id[0] != part->id[0]) {
        return false;
    }
    if (part->family == NORDRV_FAMILY_FL_D) {
        return info->id_length == 1;
    }
    return info->id[1] == part->id[1] && info->id[2] == part->id[2] &&
           (part->family != NORDRV_FAMILY_FL_S || info->id[5] == FL_S_FAMILY_ID);
}

bool nordrv_serial_match(struct device *dev)
{
    for (const struct row *row = rows; row < rows + sizeof rows / sizeof *rows; row++) {
        if (matches(&dev->info, &row->part)) {
            dev->info.name = row->name;
            dev->part.serial = row->part;
            return true;
        }
    }
    return false;
}
