/* The S25FL128L and S25FL256L as data: their commands, times and ordering options. */
#include "fl_l.h"

enum {
    READ = SUS | ARRAY | NO_QPI,
    QUAD_IO = SUS | ARRAY | QUAD | MODE | WRAP,
    PROGRAM = WEL | ESUS | ARRAY | PAGE,
    QUAD_PROGRAM = PROGRAM | QUAD | NO_QPI,
    ERASE = WEL | ARRAY
};

/* Tables 41 and 44. Where the latency code sets the latency, it sets the clock too. */
/* clang-format off */
static const struct spi_command commands[256] = {
    /*      op    name          lanes   addr dummy    MHz  needs, states      section */
    COMMAND(0x9F, "RDID",       IO_111, A0,  0,       108, SUS,               "8.2.1",
            "read the ID", READS(nk_fl_l_id)),
    COMMAND(0xAF, "RDQID",      IO_114, A0,  0,       108, SUS | QUAD,        "8.2.2",
            "read the ID on four lanes", READS(nk_fl_l_id)),
    COMMAND(0x5A, "RSFDP",      IO_111, A34, L_OTHER, 133, SUS,               "8.2.3",
            "read SFDP", READS(nk_fl_l_sfdp)),
    COMMAND(0x4B, "RUID",       IO_111, A0,  32,      133, SUS,               "8.2.4",
            "read the unique ID", READS(nk_fl_l_unique_id)),

    COMMAND(0x05, "RDSR1",      IO_111, A0,  0,       108, AWAKE,             "8.3.1",
            "read status register 1", READS(nk_fl_l_sr1)),
    COMMAND(0x07, "RDSR2",      IO_111, A0,  0,       108, AWAKE | NO_QPI,    "8.3.2",
            "read status register 2", READS(nk_fl_l_sr2)),
    COMMAND(0x35, "RDCR1",      IO_111, A0,  0,       108, AWAKE | NO_QPI,    "8.3.3",
            "read configuration register 1", READS(nk_fl_l_cr1)),
    COMMAND(0x15, "RDCR2",      IO_111, A0,  0,       108, AWAKE | NO_QPI,    "8.3.3",
            "read configuration register 2", READS(nk_fl_l_cr2)),
    COMMAND(0x33, "RDCR3",      IO_111, A0,  0,       108, AWAKE | NO_QPI,    "8.3.3",
            "read configuration register 3", READS(nk_fl_l_cr3)),
    COMMAND(0x01, "WRR",        IO_111, A0,  0,       133, GUARDED,           "8.3.4",
            "write SR1 and CR1 to CR3", TAKES(1, 4, nk_fl_l_write_registers)),
    COMMAND(0x06, "WREN",       IO_111, A0,  0,       133, SUS,               "8.3.5",
            "write enable", RUNS(nk_fl_l_write_enable)),
    COMMAND(0x04, "WRDI",       IO_111, A0,  0,       133, SUS,               "8.3.6",
            "write disable", RUNS(nk_fl_l_write_disable)),
    COMMAND(0x50, "WRENV",      IO_111, A0,  0,       133, 0,                 "8.3.7",
            "enable one volatile WRR", RUNS(nk_fl_l_write_enable_volatile)),
    COMMAND(0x30, "CLSR",       IO_111, A0,  0,       133, AWAKE,             "8.3.8",
            "clear the error bits", RUNS(nk_fl_l_clear_status)),
    COMMAND(0x43, "PDLRNV",     IO_111, A0,  0,       133, WEL,               "8.3.9",
            "program the learning pattern", TAKES(1, 1, nk_fl_l_program_pattern)),
    COMMAND(0x4A, "WDLRV",      IO_111, A0,  0,       133, WEL,               "8.3.10",
            "write the volatile learning pattern", TAKES(1, 1, nk_fl_l_write_pattern)),
    COMMAND(0x41, "DLPRD",      IO_111, A0,  1,       133, 0,                 "8.3.11",
            "read the learning pattern", READS(nk_fl_l_pattern)),
    COMMAND(0xB7, "4BEN",       IO_111, A0,  0,       133, 0,                 "8.3.12",
            "enter 4-byte address mode", RUNS(nk_fl_l_enter_4_byte)),
    COMMAND(0xE9, "4BEX",       IO_111, A0,  0,       133, 0,                 "8.3.13",
            "leave 4-byte address mode", RUNS(nk_fl_l_exit_4_byte)),
    COMMAND(0x65, "RDAR",       IO_111, A34, L_OTHER, 133, AWAKE,             "8.3.14",
            "read any register", READS(nk_fl_l_any_register)),
    COMMAND(0x71, "WRAR",       IO_111, A34, 0,       133, WEL | GUARDED,     "8.3.15",
            "write any register", TAKES(1, 1, nk_fl_l_write_any_register)),
    COMMAND(0x77, "SBL",        IO_114, A0,  0,       133, SUS | QUAD,        "8.3.16",
            "set the burst length", TAKES(4, 4, nk_fl_l_set_burst)),
    COMMAND(0x38, "QPIEN",      IO_111, A0,  0,       133, NO_QPI,            "8.3.17",
            "enter QPI mode", RUNS(nk_fl_l_enter_qpi)),
    COMMAND(0xF5, "QPIEX",      IO_111, A0,  0,       133, 0,                 "8.3.18",
            "leave QPI mode", RUNS(nk_fl_l_exit_qpi)),

    COMMAND(0x03, "READ",       IO_111, A34, 0,       50,  READ,              "8.4.1",
            "read", READS_ARRAY),
    COMMAND(0x13, "4READ",      IO_111, A4,  0,       50,  READ,              "8.4.1",
            "read", READS_ARRAY),
    COMMAND(0x0B, "FAST_READ",  IO_111, A34, L_FAST,  133, READ,              "8.4.2",
            "fast read", READS_ARRAY),
    COMMAND(0x0C, "4FAST_READ", IO_111, A4,  L_FAST,  133, READ,              "8.4.2",
            "fast read", READS_ARRAY),
    COMMAND(0x3B, "DOR",        IO_112, A34, L_DOR,   133, READ,              "8.4.3",
            "dual output read", READS_ARRAY),
    COMMAND(0x3C, "4DOR",       IO_112, A4,  L_DOR,   133, READ,              "8.4.3",
            "dual output read", READS_ARRAY),
    COMMAND(0x6B, "QOR",        IO_114, A34, L_QOR,   133, READ | QUAD,       "8.4.4",
            "quad output read", READS_ARRAY),
    COMMAND(0x6C, "4QOR",       IO_114, A4,  L_QOR,   133, READ | QUAD,       "8.4.4",
            "quad output read", READS_ARRAY),
    COMMAND(0xBB, "DIOR",       IO_122, A34, L_DIOR,  133, READ | MODE,       "8.4.5",
            "dual I/O read", READS_ARRAY),
    COMMAND(0xBC, "4DIOR",      IO_122, A4,  L_DIOR,  133, READ | MODE,       "8.4.5",
            "dual I/O read", READS_ARRAY),
    COMMAND(0xEB, "QIOR",       IO_144, A34, L_QIOR,  133, QUAD_IO,           "8.4.6",
            "quad I/O read", READS_ARRAY),
    COMMAND(0xEC, "4QIOR",      IO_144, A4,  L_QIOR,  133, QUAD_IO,           "8.4.6",
            "quad I/O read", READS_ARRAY),
    COMMAND(0xED, "DDRQIOR",    IO_DDR, A34, L_DDR,   66,  QUAD_IO,           "8.4.7",
            "DDR quad I/O read", READS_ARRAY),
    COMMAND(0xEE, "4DDRQIOR",   IO_DDR, A4,  L_DDR,   66,  QUAD_IO,           "8.4.7",
            "DDR quad I/O read", READS_ARRAY),

    COMMAND(0x02, "PP",         IO_111, A34, 0,       133, PROGRAM,           "8.5.2",
            "page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0x12, "4PP",        IO_111, A4,  0,       133, PROGRAM,           "8.5.2",
            "page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0x32, "QPP",        IO_114, A34, 0,       133, QUAD_PROGRAM,      "8.5.3",
            "quad page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0x34, "4QPP",       IO_114, A4,  0,       133, QUAD_PROGRAM,      "8.5.3",
            "quad page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),

    COMMAND(0x20, "SE",         IO_111, A34, 0,       133, ERASE,             "8.6.1",
            "erase 4 KB", RUNS(nk_fl_l_sector_erase)),
    COMMAND(0x21, "4SE",        IO_111, A4,  0,       133, ERASE,             "8.6.1",
            "erase 4 KB", RUNS(nk_fl_l_sector_erase)),
    COMMAND(0x52, "HBE",        IO_111, A34, 0,       133, ERASE,             "8.6.2",
            "erase 32 KB", RUNS(nk_fl_l_half_block_erase)),
    COMMAND(0x53, "4HBE",       IO_111, A4,  0,       133, ERASE,             "8.6.2",
            "erase 32 KB", RUNS(nk_fl_l_half_block_erase)),
    COMMAND(0xD8, "BE",         IO_111, A34, 0,       133, ERASE,             "8.6.3",
            "erase 64 KB", RUNS(nk_fl_l_block_erase)),
    COMMAND(0xDC, "4BE",        IO_111, A4,  0,       133, ERASE,             "8.6.3",
            "erase 64 KB", RUNS(nk_fl_l_block_erase)),
    COMMAND(0x60, "CE",         IO_111, A0,  0,       133, WEL,               "8.6.4",
            "chip erase", RUNS(nk_fl_l_chip_erase)),
    COMMAND(0xC7, "CE",         IO_111, A0,  0,       133, WEL,               "8.6.4",
            "chip erase", RUNS(nk_fl_l_chip_erase)),
    COMMAND(0x75, "EPS",        IO_111, A0,  0,       133, BUSY,              "8.6.5",
            "erase or program suspend", RUNS(nk_fl_l_suspend)),
    COMMAND(0x7A, "EPR",        IO_111, A0,  0,       133, BUSY | SUS,        "8.6.6",
            "erase or program resume", RUNS(nk_fl_l_resume)),

    COMMAND(0x44, "SECRE",      IO_111, A34, 0,       133, WEL,               "8.7.1",
            "erase a security region", RUNS(nk_fl_l_erase_security)),
    COMMAND(0x42, "SECRP",      IO_111, A34, 0,       133, WEL | ESUS | PAGE, "8.7.2",
            "program a security region", TAKES(1, ANY_LENGTH, nk_fl_l_program_security)),
    COMMAND(0x48, "SECRR",      IO_111, A34, L_OTHER, 133, SUS,               "8.7.3",
            "read the security regions", READS(nk_fl_l_security)),

    COMMAND(0x3D, "IBLRD",      IO_111, A34, 0,       133, SUS | ARRAY,       "8.8.1",
            "read a block lock", READS(nk_fl_l_block_lock)),
    COMMAND(0xE0, "4IBLRD",     IO_111, A4,  0,       133, SUS | ARRAY,       "8.8.1",
            "read a block lock", READS(nk_fl_l_block_lock)),
    COMMAND(0x36, "IBL",        IO_111, A34, 0,       133, SUS | ARRAY,       "8.8.2",
            "lock a block", RUNS(nk_fl_l_lock_block)),
    COMMAND(0xE1, "4IBL",       IO_111, A4,  0,       133, SUS | ARRAY,       "8.8.2",
            "lock a block", RUNS(nk_fl_l_lock_block)),
    COMMAND(0x39, "IBUL",       IO_111, A34, 0,       133, SUS | ARRAY,       "8.8.3",
            "unlock a block", RUNS(nk_fl_l_unlock_block)),
    COMMAND(0xE2, "4IBUL",      IO_111, A4,  0,       133, SUS | ARRAY,       "8.8.3",
            "unlock a block", RUNS(nk_fl_l_unlock_block)),
    COMMAND(0x7E, "GBL",        IO_111, A0,  0,       133, 0,                 "8.8.4",
            "lock all blocks", RUNS(nk_fl_l_lock_all)),
    COMMAND(0x98, "GBUL",       IO_111, A0,  0,       133, 0,                 "8.8.5",
            "unlock all blocks", RUNS(nk_fl_l_unlock_all)),
    COMMAND(0xFB, "SPRP",       IO_111, A34, 0,       133, WEL,               "8.9.1",
            "set the pointer region", RUNS(nk_fl_l_set_pointer)),
    COMMAND(0xE3, "4SPRP",      IO_111, A4,  0,       133, WEL,               "8.9.1",
            "set the pointer region", RUNS(nk_fl_l_set_pointer)),

    COMMAND(0x2B, "IRPRD",      IO_111, A0,  1,       133, 0,                 "8.10.1",
            "read the IRP register", READS(nk_fl_l_irp)),
    COMMAND(0x2F, "IRPP",       IO_111, A0,  0,       133, WEL,               "8.10.2",
            "program the IRP register", TAKES(2, 2, nk_fl_l_program_irp)),
    COMMAND(0xA7, "PRRD",       IO_111, A0,  1,       133, 0,                 "8.10.3",
            "read the protection register", READS(nk_fl_l_pr)),
    COMMAND(0xA6, "PRL",        IO_111, A0,  0,       133, WEL,               "8.10.4",
            "clear NVLOCK", RUNS(nk_fl_l_lock)),
    COMMAND(0xE7, "PASSRD",     IO_111, A0,  1,       133, 0,                 "8.10.5",
            "read the password", READS(nk_fl_l_password)),
    COMMAND(0xE8, "PASSP",      IO_111, A0,  0,       133, WEL,               "8.10.6",
            "program the password", TAKES(8, 8, nk_fl_l_program_password)),
    COMMAND(0xEA, "PASSU",      IO_111, A0,  0,       133, 0,                 "8.10.7",
            "set NVLOCK by password", TAKES(8, 8, nk_fl_l_unlock)),

    COMMAND(0x66, "RSTEN",      IO_111, A0,  0,       133, AWAKE,             "8.11.1",
            "enable a software reset", RUNS(nk_fl_l_enable_reset)),
    COMMAND(0x99, "RST",        IO_111, A0,  0,       133, AWAKE,             "8.11.2",
            "software reset", RUNS(nk_fl_l_software_reset)),
    COMMAND(0xFF, "MBR",        IO_111, A0,  0,       133, AWAKE | SLEEP,     "8.11.3",
            "mode bit reset", NOTHING),
    COMMAND(0xB9, "DPD",        IO_111, A0,  0,       133, 0,                 "8.12.1",
            "deep power-down", RUNS(nk_fl_l_sleep)),
    COMMAND(0xAB, "RES",        IO_111, A0,  24,      133, SLEEP,             "8.12.2",
            "wake, and read the device ID", READS(nk_fl_l_device_id), RUNS(nk_fl_l_wake)),
};
/* clang-format on */

/* Tables 61 to 65 */
#define DURATIONS(chip_erase_s, chip_erase_max_s)                                                  \
    {                                                                                              \
        [T_W] = {"tW", "non-volatile register write", MS(145), MS(750)},                           \
        [T_PP] = {"tPP", "page program", US(300), US(1200)},                                       \
        [T_BP1] = {"tBP1", "program of a first byte", US(50), US(60)},                             \
        [T_BP2] = {"tBP2", "program of each byte", US(6), US(20)},                                 \
        [T_SE] = {"tSE", "sector erase, 4 KB", MS(50), MS(250)},                                   \
        [T_HBE] = {"tHBE", "half block erase, 32 KB", MS(190), MS(363)},                           \
        [T_BE] = {"tBE", "block erase, 64 KB", MS(270), MS(725)},                                  \
        [T_CE] = {"tCE", "chip erase", SECONDS(chip_erase_s), SECONDS(chip_erase_max_s)},          \
        [T_SL] = {"tSL", "erase or program suspend", US(40), US(40)},                              \
        [T_RNS] = {"tRNS", "least run between a resume and a suspend", US(100), US(100)},          \
        [T_DP] = {"tDP", "entering deep power-down", US(3), US(3)},                                \
        [T_RES] = {"tRES", "leaving deep power-down", US(5), US(5)},                               \
        [T_QEN] = {"tQEN", "entering quad or QPI mode", 1500, 1500},                               \
        [T_QEXN] = {"tQEXN", "leaving quad or QPI mode", US(1), US(1)},                            \
        {"tPU", "power-up", US(300), US(300)}, {"tRPH", "reset", US(100), US(100)},                \
        {.name = NULL},                                                                            \
    }

/* Section 11.6 */
static const uint32_t microamps[LOAD_COUNT] = {
    [LOAD_PROGRAM] = 40000, [LOAD_ERASE] = 20000, [LOAD_REWRITE] = 24000,
    [LOAD_BUS] = 10000,     [LOAD_STANDBY] = 20,  [LOAD_ASLEEP] = 2,
};

static const struct variant variants[] = {
    [VARIANT_NO_RESET_PIN] = {{"no-reset-pin", "an 8-pin package, with no RESET# of its own"}, 0},
    [VARIANT_HIGH_SECURITY] = {{"high-security", "delivered with no protection mode chosen"}, 0},
    {.group = 0},
};

/* Table 45 */
static const struct field fields[] = {
    FIELD("sr1", struct fl_l_fields, sr1, 1000),
    FIELD("cr1", struct fl_l_fields, cr1, 1000),
    FIELD("cr2", struct fl_l_fields, cr2, 1000),
    FIELD("cr3", struct fl_l_fields, cr3, 1000),
    FIELD("dlr", struct fl_l_fields, dlr, 0),
    FIELD("irp", struct fl_l_fields, irp, 0),
    FIELD("password", struct fl_l_fields, password, 0),
    FIELD("pointer", struct fl_l_fields, pointer, 1000),
    FIELD("unique-id", struct fl_l_fields, unique_id, 0),
    FIELD("security0", struct fl_l_fields, security0, 1000),
    FIELD("security1", struct fl_l_fields, security1, 1000),
    FIELD("security2", struct fl_l_fields, security2, 1000),
    FIELD("security3", struct fl_l_fields, security3, 1000),
    {.offset = 0},
};

/* Section 13.1. The model number follows speed, package and temperature. */
static bool read_ordering_code(const struct part *part, const char *suffix, uint32_t *chosen)
{
    (void)part;
    if (!nk_spi_code_matches(suffix, "AG|DP MF|NF|BH I|V|A|B|M 00|01|02|03 0|1|3|")) {
        return false;
    }
    *chosen = suffix[6] == '1' ? 1U << VARIANT_NO_RESET_PIN : 0;
    return true;
}

/* Section 10.3 */
static void deliver(struct norsim *chip)
{
    const uint8_t irp = chip_has_variant(chip, VARIANT_HIGH_SECURITY) ? 0xFF : 0xFD;
    const uint8_t registers[] = {0x00, 0x00, 0x60, 0x78, 0x00, irp, 0xFF};
    _Static_assert(sizeof registers == AT(password), "SR1 to IRP");
    nk_set_cells(chip, chip_field(chip, AT(sr1)), registers, sizeof registers);
    nk_set_random_cells(chip, chip_field(chip, AT(unique_id)), 8);
}

static const struct spi_family family = {
    .core = {SPI_FAMILY_CORE(struct fl_l), .read_ordering_code = read_ordering_code,
             .deliver = deliver, .sector_size = nk_fl_l_sector_size},
    .commands = commands,
    .reset = nk_fl_l_reset,
    .protector = nk_fl_l_protector,
    .program_ns = nk_fl_l_program_ns,
    .finished = nk_fl_l_finished,
    .wp_guards = nk_fl_l_wp_guards,
    .unstoppable_tag = TAG_REGISTERS,
    .error_register = "SR2 (07h)",
    .has_error_bits = true,
    .power_up_ns = US(300),
    .reset_ns = 100000,
    .reset_hold_ns = 150,
    .timing = {.clock_percent = 45,
               .select_setup = 3000,
               .select_hold = 5000,
               .data_setup = 3000,
               .data_hold = 2000,
               .wp_setup = 20000,
               .wp_hold = 100000,
               .output_valid = 6000, /* at 15 pF: the 8 ns at 30 pF is too slow for 133 MHz */
               .output_hold = 1000,
               .output_disable = 8000,
               .section = "Table 62"},
    .sections = {.protocol = "8.1.2",
                 .power_up = "5.4.1",
                 .reset = "12.3",
                 .sleep = "8.12.1",
                 .suspend = "Table 44",
                 .error = "8.1.4.1",
                 .latency = "6.6.5"},
};

const struct part nk_fl_l_parts[] = {
    {{"S25FL128L", "FL-L", NORSIM_BUS_SPI, MIB(16), 256, MHZ(133), 100000},
     &family.core,
     (const struct norsim_region[]){{0, KIB(4), 4096}, {0}},
     (const struct norsim_duration[])DURATIONS(70, 180),
     variants,
     fields,
     microamps,
     &(const struct fl_l_facts){0x18, 0x07, 0xD1, 0x1C, 0x20, 0x40, KIB(256)}},
    {{"S25FL256L", "FL-L", NORSIM_BUS_SPI, MIB(32), 256, MHZ(133), 100000},
     &family.core,
     (const struct norsim_region[]){{0, KIB(4), 8192}, {0}},
     (const struct norsim_duration[])DURATIONS(140, 360),
     variants,
     fields,
     microamps,
     &(const struct fl_l_facts){0x19, 0x0F, 0xE2, 0x3C, 0x40, 0, KIB(64)}},
    {.family = NULL},
};
