/* The serial parts that the driver knows by their ID. */
#include "serial.h"

#define FL_S_FAMILY_ID 0x80 /* the sixth ID byte (Table 12.3) */

/* Times are typical and maximum: FL-D Table 9, FL-A Table 16.1, FL-S Table 10.7, FL-L Table 64.
 * FL-S and FL-L erase by their 4-byte opcodes. The half block's is 53h, though SFDP says 52h. */
// clang-format off
static const struct serial_part parts[] = {
    /* ID      family              MHz  BP  page, us
     *    erases: opcode, size, times */
    {0x10,     NORDRV_FAMILY_FL_D,  25, 15, 6000, 10000, /* S25FL001D */
        {{0xC7, 17, SECONDS(1),   MS(1600)},     {0xD8, 15, MS(250), MS(400)}}},
    {0x11,     NORDRV_FAMILY_FL_D,  25, 16, 6000, 10000, /* S25FL002D */
        {{0xC7, 18, SECONDS(2),   MS(3200)},     {0xD8, 16, MS(500), MS(800)}}},
    {0x010214, NORDRV_FAMILY_FL_A,  50, 16, 1400,  3000, /* S25FL016A */
        {{0xC7, 21, SECONDS(10),  SECONDS(96)},  {0xD8, 16, MS(500), MS(3000)}}},
    {0x012018, NORDRV_FAMILY_FL_S, 108, 18,  395,  1185, /* S25FL127S */
        {{0xC7, 24, SECONDS(35),  SECONDS(210)}, {0x21, 12, MS(130), MS(780)},
         {0xDC, 16, MS(130),      MS(780)}}},
    {0x016018, NORDRV_FAMILY_FL_L, 108, 18,  300,  1200, /* S25FL128L */
        {{0xC7, 24, SECONDS(70),  SECONDS(180)}, {0x21, 12, MS(50),  MS(250)},
         {0x53, 15, MS(190),      MS(363)},      {0xDC, 16, MS(270), MS(725)}}},
    {0x016019, NORDRV_FAMILY_FL_L, 108, 16,  300,  1200, /* S25FL256L */
        {{0xC7, 25, SECONDS(140), SECONDS(360)}, {0x21, 12, MS(50),  MS(250)},
         {0x53, 15, MS(190),      MS(363)},      {0xDC, 16, MS(270), MS(725)}}},
};
// clang-format on

bool nordrv_serial_match(struct device *dev)
{
    struct nordrv_info *info = &dev->info;
    uint32_t id = 0;
    for (unsigned i = 0; i < info->id_length; i++) {
        id = id << 8 | info->id[i];
    }
    for (const struct serial_part *part = parts; part < parts + COUNT(parts); part++) {
        if (part->id == id &&
            (part->family != NORDRV_FAMILY_FL_S || info->id[5] == FL_S_FAMILY_ID)) {
            dev->part.serial = *part;
            info->size = UINT32_C(1) << part->erase[ERASE_CHIP].size_log2;
            info->regions[0].sector_size = UINT32_C(1) << part->erase[ERASE_SECTOR].size_log2;
            return true;
        }
    }
    return false;
}
