/* S25FL001D and S25FL002D. Their datasheet has no section numbers, so headings are cited.
 * Pins: CS#, SCK, SI, SO, W#, HOLD#. docs/fl-a-d.md has what is not modelled. */
#include "basic.h"

/* clang-format off */
static const struct spi_command commands[256] = {
    /*      op    name         lanes   addr dummy MHz needs, states       section */
    COMMAND(0x06, "WREN",      IO_111, A0,  0,    25, 0,                  "Write Enable",
            "write enable", TAKES(0, ANY_LENGTH, nk_spi_write_enable)),
    COMMAND(0x04, "WRDI",      IO_111, A0,  0,    25, 0,                  "Write Disable",
            "write disable", TAKES(0, ANY_LENGTH, nk_spi_write_disable)),
    COMMAND(0x05, "RDSR",      IO_111, A0,  0,    25, BUSY,               "Read Status Register",
            "read the status register", READS(nk_basic_status)),
    COMMAND(0x01, "WRSR",      IO_111, A0,  0,    25, WEL | GUARDED,      "Write Status Register",
            "write the status register", TAKES(1, 1, nk_basic_write_status)),
    COMMAND(0x03, "READ",      IO_111, A3,  0,    25, ARRAY,              "Read Data Bytes",
            "read", READS_ARRAY),
    COMMAND(0x0B, "FAST_READ", IO_111, A3,  8,    25, ARRAY,              "Read Data Bytes at Higher Speed",
            "fast read", READS_ARRAY),
    COMMAND(0x02, "PP",        IO_111, A3,  0,    25, WEL | ARRAY | PAGE, "Page Program",
            "page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0xD8, "SE",        IO_111, A3,  0,    25, WEL | ARRAY,        "Sector Erase",
            "sector erase", RUNS(nk_basic_sector_erase)),
    COMMAND(0xC7, "BE",        IO_111, A0,  0,    25, WEL,                "Bulk Erase",
            "bulk erase", RUNS(nk_basic_bulk_erase)),
    COMMAND(0xB9, "SP",        IO_111, A0,  0,    25, 0,                  "Software Protect",
            "software protect, which is deep power-down", RUNS(nk_basic_sleep)),
    COMMAND(0xAB, "RES",       IO_111, A0,  24,   25, SLEEP,              "Release from Software Protect",
            "wake, and read the signature", READS(nk_basic_signature), RUNS(nk_basic_wake)),
};
/* clang-format on */

/* Table 9 */
#define DURATIONS(sector_ms, sector_max_ms)                                                        \
    {                                                                                              \
        [T_W] = {"tW", "status register write", US(1600), MS(15)},                                 \
        [T_PP] = {"tPP", "page program", MS(6), MS(10)},                                           \
        [T_SE] = {"tSE", "sector erase", MS(sector_ms), MS(sector_max_ms)},                        \
        [T_BE] = {"tBE", "bulk erase", 4 * MS(sector_ms), 4 * MS(sector_max_ms)},                  \
        [T_DP] = {"tSP", "entering software protect", US(3), US(3)},                               \
        [T_RES] = {"tRES", "leaving software protect", US(1), US(1)},                              \
        {"tPU", "power-up", MS(2), MS(2)}, {.name = NULL},                                         \
    }

/* Only the standby current has a typical figure; the others are maxima. */
static const uint32_t microamps[LOAD_COUNT] = {
    [LOAD_PROGRAM] = 10000, [LOAD_ERASE] = 20000, [LOAD_REWRITE] = 20000,
    [LOAD_BUS] = 9000,      [LOAD_STANDBY] = 1,   [LOAD_ASLEEP] = 1,
};

static bool read_ordering_code(const struct part *part, const char *suffix, uint32_t *variants)
{
    (void)part;
    *variants = 0;
    return nk_spi_code_matches(suffix, "0F M|N A|F I 00|01 0|1|3|");
}

static const struct spi_family family = {
    BASIC_FAMILY(read_ordering_code),
    .commands = commands,
    .power_up_ns = MS(2),
    .timing = {.clock_percent = 45,
               .select_setup = 10000,
               .select_hold = 10000,
               .data_setup = 5000,
               .data_hold = 5000,
               .wp_setup = 20000,
               .wp_hold = 100000,
               .hold_setup = 10000,
               .hold_hold = 10000,
               .output_valid = 15000,
               .output_hold = 0,
               .output_disable = 15000,
               .hold_to_output = 20000,
               .section = "Table 9"},
    .sections = {.protocol = "Table 5",
                 .power_up = "Power-up and Power-down",
                 .sleep = "Software Protect"},
};

const struct part nk_fl_d_parts[] = {
    {{"S25FL001D", "FL-D", NORSIM_BUS_SPI, KIB(128), 256, MHZ(25), 100000},
     &family.core,
     (const struct norsim_region[]){{0, KIB(32), 4}, {0}},
     (const struct norsim_duration[])DURATIONS(250, 400),
     nk_basic_variants,
     nk_basic_fields,
     microamps,
     &(const struct basic_facts){0x10, 0x8C, {0, 1, 2, 4}}},
    {{"S25FL002D", "FL-D", NORSIM_BUS_SPI, KIB(256), 256, MHZ(25), 100000},
     &family.core,
     (const struct norsim_region[]){{0, KIB(64), 4}, {0}},
     (const struct norsim_duration[])DURATIONS(500, 800),
     nk_basic_variants,
     nk_basic_fields,
     microamps,
     &(const struct basic_facts){0x11, 0x8C, {0, 1, 2, 4}}},
    {.family = NULL},
};
