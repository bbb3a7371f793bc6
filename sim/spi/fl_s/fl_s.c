/* The S25FL127S as data: its commands, times and ordering options. */
#include "fl_s.h"

enum {
    READ = SUS | ARRAY,
    PROGRAM = WEL | ESUS | ARRAY | PAGE,
    ERASE = WEL | ARRAY,
    /* A suspend or resume with nothing to act on is no mistake, so its handler decides. */
    PAUSE = BUSY | ESUS
};

/* Tables 10.2, 10.6 and 11.1. Where the latency code sets the latency, it sets the clock too. */
/* clang-format off */
static const struct spi_command commands[256] = {
    /*      op    name          lanes   addr dummy   MHz  needs, states       section */
    COMMAND(0x90, "REMS",       IO_111, A3,  0,      108, 0,                  "10.2.1",
            "read the maker and device codes", READS(nk_fl_s_rems)),
    COMMAND(0x9F, "RDID",       IO_111, A0,  0,      108, 0,                  "10.2.2",
            "read the ID and CFI", READS(nk_fl_s_id)),
    COMMAND(0xAB, "RES",        IO_111, A0,  24,     50,  0,                  "10.2.3",
            "read the signature", READS(nk_fl_s_signature)),
    COMMAND(0x5A, "RSFDP",      IO_111, A3,  8,      108, 0,                  "10.2.4",
            "read SFDP", READS(nk_fl_s_sfdp)),

    COMMAND(0x05, "RDSR1",      IO_111, A0,  0,      108, AWAKE,              "10.3.1",
            "read status register 1", READS(nk_fl_s_sr1)),
    COMMAND(0x07, "RDSR2",      IO_111, A0,  0,      108, AWAKE,              "10.3.2",
            "read status register 2", READS(nk_fl_s_sr2)),
    COMMAND(0x35, "RDCR",       IO_111, A0,  0,      108, AWAKE,              "10.3.3",
            "read the configuration register", READS(nk_fl_s_cr1)),
    COMMAND(0x16, "BRRD",       IO_111, A0,  0,      108, SUS,                "10.3.4",
            "read the bank register", READS(nk_fl_s_bank)),
    COMMAND(0x17, "BRWR",       IO_111, A0,  0,      108, SUS,                "10.3.5",
            "write the bank register", TAKES(1, 1, nk_fl_s_write_bank)),
    COMMAND(0xB9, "BRAC",       IO_111, A0,  0,      108, SUS,                "10.3.6",
            "send the next WRR to the bank register", RUNS(nk_fl_s_open_bank)),
    COMMAND(0x01, "WRR",        IO_111, A0,  0,      108, SUS | GUARDED,      "10.3.7",
            "write SR1, CR1 and SR2", TAKES(1, 3, nk_fl_s_write_registers)),
    COMMAND(0x06, "WREN",       IO_111, A0,  0,      108, ESUS,               "10.3.8",
            "write enable", RUNS(nk_spi_write_enable)),
    COMMAND(0x04, "WRDI",       IO_111, A0,  0,      108, ERR,                "10.3.9",
            "write disable", RUNS(nk_spi_write_disable)),
    COMMAND(0x30, "CLSR",       IO_111, A0,  0,      108, BUSY | ERR | ESUS,  "10.3.10",
            "clear the error bits", RUNS(nk_fl_s_clear_status)),
    COMMAND(0x14, "ABRD",       IO_111, A0,  0,      108, 0,                  "10.3.12",
            "read the AutoBoot register", READS(nk_fl_s_autoboot)),
    COMMAND(0x15, "ABWR",       IO_111, A0,  0,      108, WEL,                "10.3.13",
            "write the AutoBoot register", TAKES(4, 4, nk_fl_s_write_autoboot)),

    COMMAND(0x03, "READ",       IO_111, A34, 0,      50,  READ,               "10.4.1",
            "read", READS_ARRAY),
    COMMAND(0x13, "4READ",      IO_111, A4,  0,      50,  READ,               "10.4.1",
            "read", READS_ARRAY),
    COMMAND(0x0B, "FAST_READ",  IO_111, A34, L_FAST, 108, READ,               "10.4.2",
            "fast read", READS_ARRAY),
    COMMAND(0x0C, "4FAST_READ", IO_111, A4,  L_FAST, 108, READ,               "10.4.2",
            "fast read", READS_ARRAY),
    COMMAND(0x3B, "DOR",        IO_112, A34, L_DOR,  108, READ,               "10.4.3",
            "dual output read", READS_ARRAY),
    COMMAND(0x3C, "4DOR",       IO_112, A4,  L_DOR,  108, READ,               "10.4.3",
            "dual output read", READS_ARRAY),
    COMMAND(0x6B, "QOR",        IO_114, A34, L_QOR,  108, READ | QUAD,        "10.4.4",
            "quad output read", READS_ARRAY),
    COMMAND(0x6C, "4QOR",       IO_114, A4,  L_QOR,  108, READ | QUAD,        "10.4.4",
            "quad output read", READS_ARRAY),
    COMMAND(0xBB, "DIOR",       IO_122, A34, L_DIOR, 108, READ | MODE,        "10.4.5",
            "dual I/O read", READS_ARRAY),
    COMMAND(0xBC, "4DIOR",      IO_122, A4,  L_DIOR, 108, READ | MODE,        "10.4.5",
            "dual I/O read", READS_ARRAY),
    COMMAND(0xEB, "QIOR",       IO_144, A34, L_QIOR, 108, READ | MODE | QUAD, "10.4.6",
            "quad I/O read", READS_ARRAY),
    COMMAND(0xEC, "4QIOR",      IO_144, A4,  L_QIOR, 108, READ | MODE | QUAD, "10.4.6",
            "quad I/O read", READS_ARRAY),

    COMMAND(0x02, "PP",         IO_111, A34, 0,      108, PROGRAM,            "10.5.2",
            "page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0x12, "4PP",        IO_111, A4,  0,      108, PROGRAM,            "10.5.2",
            "page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0x32, "QPP",        IO_114, A34, 0,      80,  PROGRAM | QUAD,     "10.5.3",
            "quad page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0x38, "QPP",        IO_114, A34, 0,      80,  PROGRAM | QUAD,     "10.5.3",
            "quad page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0x34, "4QPP",       IO_114, A4,  0,      80,  PROGRAM | QUAD,     "10.5.3",
            "quad page program", TAKES(1, ANY_LENGTH, nk_spi_page_program)),
    COMMAND(0x85, "PGSP",       IO_111, A0,  0,      108, PAUSE,              "10.5.4",
            "program suspend", RUNS(nk_fl_s_suspend_program)),
    COMMAND(0x8A, "PGRS",       IO_111, A0,  0,      108, PAUSE | PSUS,       "10.5.4",
            "program resume", RUNS(nk_fl_s_resume_program)),

    COMMAND(0x20, "P4E",        IO_111, A34, 0,      108, ERASE,              "10.6.1",
            "erase a 4 KB parameter sector", RUNS(nk_fl_s_parameter_erase)),
    COMMAND(0x21, "4P4E",       IO_111, A4,  0,      108, ERASE,              "10.6.1",
            "erase a 4 KB parameter sector", RUNS(nk_fl_s_parameter_erase)),
    COMMAND(0xD8, "SE",         IO_111, A34, 0,      108, ERASE,              "10.6.2",
            "erase 64 KB or 256 KB", RUNS(nk_fl_s_sector_erase)),
    COMMAND(0xDC, "4SE",        IO_111, A4,  0,      108, ERASE,              "10.6.2",
            "erase 64 KB or 256 KB", RUNS(nk_fl_s_sector_erase)),
    COMMAND(0x60, "BE",         IO_111, A0,  0,      108, WEL,                "10.6.3",
            "bulk erase", RUNS(nk_fl_s_bulk_erase)),
    COMMAND(0xC7, "BE",         IO_111, A0,  0,      108, WEL,                "10.6.3",
            "bulk erase", RUNS(nk_fl_s_bulk_erase)),
    COMMAND(0x75, "ERSP",       IO_111, A0,  0,      108, PAUSE,              "10.6.4",
            "erase suspend", RUNS(nk_fl_s_suspend_erase)),
    COMMAND(0x7A, "ERRS",       IO_111, A0,  0,      108, PAUSE,              "10.6.4",
            "erase resume", RUNS(nk_fl_s_resume_erase)),

    COMMAND(0x42, "OTPP",       IO_111, A3,  0,      108, WEL | PAGE,         "10.7.1",
            "program the OTP area", TAKES(1, ANY_LENGTH, nk_fl_s_program_otp)),
    COMMAND(0x4B, "OTPR",       IO_111, A3,  8,      108, 0,                  "10.7.2",
            "read the OTP area", READS(nk_fl_s_otp)),

    COMMAND(0x2B, "ASPRD",      IO_111, A0,  0,      108, 0,                  "10.8.1",
            "read the ASP register", READS(nk_fl_s_aspr)),
    COMMAND(0x2F, "ASPP",       IO_111, A0,  0,      108, WEL,                "10.8.2",
            "program the ASP register", TAKES(2, 2, nk_fl_s_program_aspr)),
    COMMAND(0xE0, "DYBRD",      IO_111, A4,  0,      108, ESUS | ARRAY,       "10.8.3",
            "read a DYB", READS(nk_fl_s_dyb)),
    COMMAND(0xE1, "DYBWR",      IO_111, A4,  0,      108, WEL | ESUS | ARRAY, "10.8.4",
            "write a DYB", TAKES(1, 1, nk_fl_s_write_dyb)),
    COMMAND(0xE2, "PPBRD",      IO_111, A4,  0,      108, ESUS | ARRAY,       "10.8.5",
            "read a PPB", READS(nk_fl_s_ppb)),
    COMMAND(0xE3, "PPBP",       IO_111, A4,  0,      108, WEL | ARRAY,        "10.8.6",
            "program a PPB", RUNS(nk_fl_s_program_ppb)),
    COMMAND(0xE4, "PPBE",       IO_111, A0,  0,      108, WEL,                "10.8.7",
            "erase all PPBs", RUNS(nk_fl_s_erase_ppbs)),
    COMMAND(0xA7, "PLBRD",      IO_111, A0,  0,      108, 0,                  "10.8.8",
            "read the PPB lock", READS(nk_fl_s_ppb_lock)),
    COMMAND(0xA6, "PLBWR",      IO_111, A0,  0,      108, WEL,                "10.8.9",
            "lock the PPBs", RUNS(nk_fl_s_lock_ppbs)),
    COMMAND(0xE7, "PASSRD",     IO_111, A0,  0,      108, 0,                  "10.8.10",
            "read the password", READS(nk_fl_s_password)),
    COMMAND(0xE8, "PASSP",      IO_111, A0,  0,      108, WEL,                "10.8.11",
            "program the password", TAKES(8, 8, nk_fl_s_program_password)),
    COMMAND(0xE9, "PASSU",      IO_111, A0,  0,      108, 0,                  "10.8.12",
            "unlock the PPBs by password", TAKES(8, 8, nk_fl_s_unlock)),

    COMMAND(0xF0, "RESET",      IO_111, A0,  0,      108, AWAKE,              "10.9.1",
            "software reset", RUNS(nk_spi_software_reset)),
    COMMAND(0xFF, "MBR",        IO_111, A0,  0,      108, AWAKE,              "10.9.2",
            "mode bit reset", NOTHING),
};
/* clang-format on */

/* Tables 10.7 to 10.9, 5.2 and 6.3 */
static const struct norsim_duration durations[] = {
    [T_W] = {"tW", "register write", MS(130), MS(780)},
    [T_PP] = {"tPP", "page program, 256 bytes", US(395), US(1185)},
    [T_PP_512] = {"tPP512", "page program, 512 bytes", US(640), US(1480)},
    [T_SE] = {"tSE", "sector erase, 4 KB or 64 KB", MS(130), MS(780)},
    [T_SE_PARAMETERS] = {"tSE16x4K", "erase of all parameter sectors", MS(2100), MS(12600)},
    [T_SE_256K] = {"tSE256K", "sector erase, 256 KB", MS(520), MS(3120)},
    [T_BE] = {"tBE", "bulk erase, hybrid sectors", SECONDS(35), SECONDS(210)},
    [T_BE_UNIFORM] = {"tBE256K", "bulk erase, uniform sectors", SECONDS(33), SECONDS(200)},
    [T_SL] = {"tESL", "erase or program suspend", US(45), US(45)},
    [T_RS] = {"tERS", "least run between a resume and a suspend", US(100), US(100)},
    {"tPU", "power-up", US(300), US(300)},
    {"tRPH", "reset", US(35), US(35)},
    {.name = NULL},
};

/* Table 5.3. Only the standby current has a typical figure; the others are maxima. */
static const uint32_t microamps[LOAD_COUNT] = {
    [LOAD_PROGRAM] = 50000, [LOAD_ERASE] = 50000, [LOAD_REWRITE] = 50000,
    [LOAD_BUS] = 16000,     [LOAD_STANDBY] = 70,
};

static const struct variant variants[] = {
    [VARIANT_NO_RESET_PIN] = {{"no-reset-pin", "an 8-pin package, with no RESET# of its own"}, 1},
    [VARIANT_BGA_5X5] = {{"bga-5x5", "model C0, which its ID shows"}, 1},
    [VARIANT_BGA_4X6] = {{"bga-4x6", "model D0, which its ID shows"}, 1},
    [VARIANT_UNIFORM] = {{"uniform", "delivered with 256 KB sectors and 512-byte pages"}, 0},
    {.group = 0},
};

static const struct field fields[] = {
    FIELD("sr1", struct fl_s_fields, sr1, 100000),
    FIELD("cr1", struct fl_s_fields, cr1, 100000),
    FIELD("sr2", struct fl_s_fields, sr2, 100000),
    FIELD("autoboot", struct fl_s_fields, autoboot, 100000),
    FIELD("aspr", struct fl_s_fields, aspr, 0),
    FIELD("password", struct fl_s_fields, password, 0),
    FIELD("ppb", struct fl_s_fields, ppb, 100000),
    FIELD("otp", struct fl_s_fields, otp, 0),
    {.offset = 0},
};

/* Section 13. The model number follows speed, package and temperature. */
static bool read_ordering_code(const struct part *part, const char *suffix, uint32_t *chosen)
{
    (void)part;
    if (!nk_spi_code_matches(suffix, "AB MF|NF|BH I|V 0|1|C|D 0|1 0|1|3|")) {
        return false;
    }
    const char *model = suffix + 5;
    *chosen = (model[0] == '1' ? 1U << VARIANT_NO_RESET_PIN : 0) |
              (model[0] == 'C' ? 1U << VARIANT_BGA_5X5 : 0) |
              (model[0] == 'D' ? 1U << VARIANT_BGA_4X6 : 0) |
              (model[1] == '1' ? 1U << VARIANT_UNIFORM : 0);
    return true;
}

static void deliver(struct norsim *chip)
{
    const uint8_t sr2 = chip_has_variant(chip, VARIANT_UNIFORM) ? SR2_UNIFORM | SR2_PAGE_512 : 0;
    const uint8_t registers[] = {0, 0, sr2, 0, 0, 0, 0, 0x7F, 0xFE};
    _Static_assert(sizeof registers == AT(password), "SR1 to ASPR");
    nk_set_cells(chip, chip_field(chip, AT(sr1)), registers, sizeof registers);
    nk_set_random_cells(chip, chip_field(chip, AT(otp)), 16);
}

static const struct spi_family family = {
    .core = {SPI_FAMILY_CORE(struct fl_s), .read_ordering_code = read_ordering_code,
             .deliver = deliver, .sector_size = nk_fl_s_sector_size},
    .commands = commands,
    .reset = nk_fl_s_reset,
    .protector = nk_fl_s_protector,
    .program_ns = nk_fl_s_program_ns,
    .finished = nk_fl_s_finished,
    .wp_guards = nk_fl_s_wp_guards,
    .error_register = "SR1 (05h)",
    .small_page_advice = "; SFDP says 512, but that holds only once SR2[6] is set",
    .has_error_bits = true,
    .has_hold_pin = true,
    .suspend_clears_wel = true,
    .power_up_ns = US(300),
    .reset_ns = 35000,
    .reset_hold_ns = 50,
    .timing = {.clock_percent = 45,
               .select_setup = 3000,
               .select_hold = 3000,
               .data_setup = 3000,
               .data_hold = 2000,
               .wp_setup = 20000,
               .wp_hold = 100000,
               .hold_setup = 3000,
               .hold_hold = 3000,
               .output_valid = 8000,
               .output_hold = 2000,
               .output_disable = 8000,
               .hold_to_output = 8000,
               .section = "Table 6.5"},
    .sections = {.protocol = "10.1",
                 .power_up = "5.3",
                 .reset = "6.3",
                 .suspend = "Table 10.6",
                 .error = "10.1.4.1",
                 .latency = "Table 8.7"},
};

const struct part nk_fl_s_parts[] = {
    {{"S25FL127S", "FL-S", NORSIM_BUS_SPI, MIB(16), 256, MHZ(108), 100000},
     &family.core,
     (const struct norsim_region[]){{0, KIB(4), 16}, {KIB(64), KIB(64), 255}, {0}},
     durations,
     variants,
     fields,
     microamps,
     NULL},
    {.family = NULL},
};
