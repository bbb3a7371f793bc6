/* S25FL016A. Pins: CS#, SCK, SI, SO, W#, HOLD#. docs/fl-a-d.md has what is not modelled. */
#include "basic.h"

static uint8_t read_id(struct spi_chip *spi, uint32_t index)
{
    static const uint8_t id[] = {0x01, 0x02, 0x14};
    return index < sizeof id ? id[index] : floating_byte(spi);
}

/* clang-format off */
static const struct spi_command commands[256] = {
    /*      op    name         lanes   addr dummy MHz needs, states       section */
    COMMAND(0x03, "READ",      IO_111, A3,  0,    33, ARRAY,              "9.1",
            "read", READS_ARRAY),
    COMMAND(0x0B, "FAST_READ", IO_111, A3,  8,    50, ARRAY,              "9.2",
            "fast read", READS_ARRAY),
    COMMAND(0x9F, "RDID",      IO_111, A0,  0,    50, 0,                  "9.3",
            "read the ID", READS(read_id)),
    COMMAND(0x06, "WREN",      IO_111, A0,  0,    50, 0,                  "9.4",
            "write enable", TAKES(0, ANY_LENGTH, nk_spi_write_enable)),
    COMMAND(0x04, "WRDI",      IO_111, A0,  0,    50, 0,                  "9.5",
            "write disable", TAKES(0, ANY_LENGTH, nk_spi_write_disable)),
    COMMAND(0x05, "RDSR",      IO_111, A0,  0,    50, BUSY,               "9.6",
            "read the status register", READS(nk_basic_status)),
    COMMAND(0x01, "WRSR",      IO_111, A0,  0,    50, WEL | GUARDED,      "9.7",
            "write the status register", TAKES(1, 1, nk_basic_write_status)),
    COMMAND(0x02, "PP",        IO_111, A3,  0,    50, WEL | ARRAY | PAGE, "9.8",
            "page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0xD8, "SE",        IO_111, A3,  0,    50, WEL | ARRAY,        "9.9",
            "sector erase", RUNS(nk_basic_sector_erase)),
    COMMAND(0xC7, "BE",        IO_111, A0,  0,    50, WEL,                "9.10",
            "bulk erase", RUNS(nk_basic_bulk_erase)),
    COMMAND(0xB9, "DP",        IO_111, A0,  0,    50, 0,                  "9.11",
            "deep power-down", RUNS(nk_basic_sleep)),
    COMMAND(0xAB, "RES",       IO_111, A0,  24,   50, SLEEP,              "9.12",
            "wake, and read the signature", READS(nk_basic_signature), RUNS(nk_basic_wake)),
};
/* clang-format on */

/* Table 16.1 */
static const struct norsim_duration durations[] = {
    [T_W] = {"tW", "status register write", MS(67), MS(150)},
    [T_PP] = {"tPP", "page program", US(1400), MS(3)},
    [T_SE] = {"tSE", "sector erase", MS(500), SECONDS(3)},
    [T_BE] = {"tBE", "bulk erase", SECONDS(10), SECONDS(96)},
    [T_DP] = {"tDP", "entering deep power-down", US(3), US(3)},
    [T_RES] = {"tRES", "leaving deep power-down", US(30), US(30)},
    {"tPU", "power-up", MS(10), MS(10)},
    {.name = NULL},
};

/* Section 14. Erases and status writes have only a maximum. */
static const uint32_t microamps[LOAD_COUNT] = {
    [LOAD_PROGRAM] = 17500, [LOAD_ERASE] = 24000, [LOAD_REWRITE] = 24000,
    [LOAD_BUS] = 9000,      [LOAD_STANDBY] = 21,  [LOAD_ASLEEP] = 1,
};

static bool read_ordering_code(const struct part *part, const char *suffix, uint32_t *variants)
{
    (void)part;
    *variants = 0;
    return nk_spi_code_matches(suffix, "0L M|N A|F I 00|01 0|1|3|");
}

static const struct spi_family family = {
    BASIC_FAMILY(read_ordering_code),
    .commands = commands,
    .power_up_ns = MS(10),
    .timing = {.clock_percent = 45,
               .select_setup = 5000,
               .select_hold = 5000,
               .data_setup = 5000,
               .data_hold = 5000,
               .wp_setup = 15000,
               .wp_hold = 15000,
               .hold_setup = 5000,
               .hold_hold = 5000,
               .output_valid = 10000,
               .output_hold = 0,
               .output_disable = 10000,
               .hold_to_output = 10000,
               .section = "Table 16.1"},
    .sections = {.protocol = "9", .power_up = "10", .sleep = "9.11"},
};

const struct part nk_fl_a_parts[] = {
    {{"S25FL016A", "FL-A", NORSIM_BUS_SPI, MIB(2), 256, MHZ(50), 100000},
     &family.core,
     (const struct norsim_region[]){{0, KIB(64), 32}, {0}},
     durations,
     nk_basic_variants,
     nk_basic_fields,
     microamps,
     &(const struct basic_facts){0x14, 0x9C, {0, 1, 2, 4, 8, 16, 32, 32}}},
    {.family = NULL},
};
