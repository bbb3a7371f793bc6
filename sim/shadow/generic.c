/* The commands that 25-series chips of most makers have in common. It is no part of the catalogue:
 * it has no ID, no protection and no times of its own, so only a shadow can be one. */
#include "../spi/spi.h"
#include "state.h"

enum {
    ANY_MHZ = UINT8_MAX,
    READ = ARRAY,
    PROGRAM = WEL | ARRAY | PAGE,
    ERASE = WEL | ARRAY,
    ENABLE_VOLATILE = 0x50,
    READ_STATUS = 0x05,
    READ_FLAGS = 0x70,
    FLAG_READY = 0x80,
    WRAP_OFF = 0x10
};

static uint8_t unknown_answer(struct spi_chip *spi, uint32_t index)
{
    (void)spi;
    (void)index;
    return 0xFF;
}

static bool accept(struct spi_chip *spi)
{
    (void)spi;
    return true;
}

static bool write_register(struct spi_chip *spi)
{
    const bool is_volatile = spi->previous && spi->previous->info.opcode == ENABLE_VOLATILE;
    return is_volatile || spi->write_enabled || nk_spi_refuse(spi, WEL);
}

static bool erase(struct spi_chip *spi)
{
    switch (spi->frame.opcode) {
    case 0x20:
    case 0x21:
        return nk_spi_erase(spi, KIB(4), 0);
    case 0x52:
    case 0x5C:
        return nk_spi_erase(spi, KIB(32), 0);
    case 0xD8:
    case 0xDC:
        return nk_spi_erase(spi, KIB(64), 0);
    default:
        return nk_spi_erase(spi, spi->chip.part->info.size, 0);
    }
}

static bool set_address_length(struct spi_chip *spi)
{
    spi->setup.long_addresses = spi->frame.opcode == 0xB7;
    return true;
}

/* Macronix has 35h where others have 38h. With more bytes, each is some other command. */
static bool enter_qpi(struct spi_chip *spi)
{
    const struct frame *frame = &spi->frame;
    spi->setup.qpi |= !frame->count && !frame->bits;
    return true;
}

static bool leave_qpi(struct spi_chip *spi)
{
    spi->setup.qpi = false;
    return true;
}

static bool set_burst(struct spi_chip *spi)
{
    const uint8_t wrap = spi->buffer[3];
    if (spi->frame.count == 4) {
        spi->setup.burst = (uint8_t)(wrap & WRAP_OFF ? 0 : 8U << (wrap >> 5 & 3));
    }
    return true;
}

static bool software_reset(struct spi_chip *spi)
{
    return !spi->previous || spi->previous->info.opcode != 0x66 || nk_spi_software_reset(spi);
}

static bool fall_asleep(struct spi_chip *spi)
{
    return nk_spi_sleep(spi, 0);
}

static bool wake(struct spi_chip *spi)
{
    return nk_spi_wake(spi, 0);
}

#define ROW(opcode, name, lanes, address, cycles, traits, summary, ...)                            \
    COMMAND(opcode, name, IO_##lanes, address, cycles, ANY_MHZ, traits, "", summary, __VA_ARGS__)
#define ANSWERS READS(unknown_answer)
#define DOES(handler) TAKES(0, ANY_LENGTH, handler)
#define PROGRAMS TAKES(1, ANY_LENGTH, nk_spi_page_program)

/* clang-format off */
static const struct spi_command commands[256] = {
    /*  op    name          lanes addr dummy needs, states */
    ROW(0x9F, "RDID",       111, A0,  0,  BUSY,               "read the ID", ANSWERS),
    ROW(0x90, "REMS",       111, A3,  0,  0,                  "read the maker's code", ANSWERS),
    ROW(0x5A, "RSFDP",      111, A3,  8,  0,                  "read SFDP", ANSWERS),
    ROW(0x4B, "RUID",       111, A0,  32, 0,                  "read the unique ID", ANSWERS),
    ROW(0x48, "SECRR",      111, A34, 8,  0,                  "read a security region", ANSWERS),
    ROW(0x05, "RDSR",       111, A0,  0,  BUSY,               "read the status", READS(nk_spi_poll)),
    ROW(0x70, "RDFSR",      111, A0,  0,  BUSY,               "read the flag status", ANSWERS),
    ROW(0x35, "RDSR2",      111, A0,  0,  BUSY,               "read a second register", ANSWERS, RUNS(enter_qpi)),
    ROW(0x15, "RDSR3",      111, A0,  0,  BUSY,               "read a third register", ANSWERS),
    ROW(0x06, "WREN",       111, A0,  0,  0,                  "write enable", DOES(nk_spi_write_enable)),
    ROW(0x04, "WRDI",       111, A0,  0,  0,                  "write disable", DOES(nk_spi_write_disable)),
    ROW(0x50, "WRENV",      111, A0,  0,  BUSY,               "enable a volatile write", DOES(accept)),
    ROW(0x01, "WRSR",       111, A0,  0,  0,                  "write the status", TAKES(1, ANY_LENGTH, write_register)),
    ROW(0x31, "WRSR2",      111, A0,  0,  0,                  "write a second register", TAKES(1, ANY_LENGTH, write_register)),
    ROW(0x11, "WRSR3",      111, A0,  0,  0,                  "write a third register", TAKES(1, ANY_LENGTH, write_register)),

    ROW(0x03, "READ",       111, A34, 0,  READ,               "read", READS_ARRAY),
    ROW(0x13, "4READ",      111, A4,  0,  READ,               "read", READS_ARRAY),
    ROW(0x0B, "FAST_READ",  111, A34, 8,  READ,               "fast read", READS_ARRAY),
    ROW(0x0C, "4FAST_READ", 111, A4,  8,  READ,               "fast read", READS_ARRAY),
    ROW(0x3B, "DOR",        112, A34, 8,  READ,               "dual output read", READS_ARRAY),
    ROW(0x3C, "4DOR",       112, A4,  8,  READ,               "dual output read", READS_ARRAY),
    ROW(0x6B, "QOR",        114, A34, 8,  READ,               "quad output read", READS_ARRAY),
    ROW(0x6C, "4QOR",       114, A4,  8,  READ,               "quad output read", READS_ARRAY),
    ROW(0xBB, "DIOR",       122, A34, 0,  READ | MODE,        "dual I/O read", READS_ARRAY),
    ROW(0xBC, "4DIOR",      122, A4,  0,  READ | MODE,        "dual I/O read", READS_ARRAY),
    ROW(0xEB, "QIOR",       144, A34, 4,  READ | MODE | WRAP, "quad I/O read", READS_ARRAY),
    ROW(0xEC, "4QIOR",      144, A4,  4,  READ | MODE | WRAP, "quad I/O read", READS_ARRAY),

    ROW(0x02, "PP",         111, A34, 0,  PROGRAM,            "page program", PROGRAMS),
    ROW(0x12, "4PP",        111, A4,  0,  PROGRAM,            "page program", PROGRAMS),
    ROW(0x32, "QPP",        114, A34, 0,  PROGRAM,            "quad page program", PROGRAMS),
    ROW(0x34, "4QPP",       114, A4,  0,  PROGRAM,            "quad page program", PROGRAMS),
    ROW(0x20, "SE",         111, A34, 0,  ERASE,              "erase 4 KB", RUNS(erase)),
    ROW(0x21, "4SE",        111, A4,  0,  ERASE,              "erase 4 KB", RUNS(erase)),
    ROW(0x52, "HBE",        111, A34, 0,  ERASE,              "erase 32 KB", RUNS(erase)),
    ROW(0x5C, "4HBE",       111, A4,  0,  ERASE,              "erase 32 KB", RUNS(erase)),
    ROW(0xD8, "BE",         111, A34, 0,  ERASE,              "erase 64 KB", RUNS(erase)),
    ROW(0xDC, "4BE",        111, A4,  0,  ERASE,              "erase 64 KB", RUNS(erase)),
    ROW(0x60, "CE",         111, A0,  0,  WEL,                "chip erase", RUNS(erase)),
    ROW(0xC7, "CE",         111, A0,  0,  WEL,                "chip erase", RUNS(erase)),
    ROW(0x75, "EPS",        111, A0,  0,  BUSY,               "suspend", DOES(accept)),
    ROW(0x7A, "EPR",        111, A0,  0,  BUSY,               "resume", DOES(accept)),

    ROW(0xB7, "4BEN",       111, A0,  0,  0,                  "enter 4-byte mode", DOES(set_address_length)),
    ROW(0xE9, "4BEX",       111, A0,  0,  0,                  "leave 4-byte mode", DOES(set_address_length)),
    ROW(0x38, "QPIEN",      111, A0,  0,  0,                  "enter QPI mode", DOES(enter_qpi)),
    ROW(0xF5, "QPIEX",      111, A0,  0,  0,                  "leave QPI mode", DOES(leave_qpi)),
    ROW(0xFF, "MBR",        111, A0,  0,  BUSY | SLEEP,       "mode bit reset", DOES(leave_qpi)),
    ROW(0x77, "SBL",        114, A0,  0,  0,                  "set the burst length", DOES(set_burst)),
    ROW(0x66, "RSTEN",      111, A0,  0,  BUSY | SLEEP,       "enable a reset", DOES(accept)),
    ROW(0x99, "RST",        111, A0,  0,  BUSY | SLEEP,       "software reset", DOES(software_reset)),
    ROW(0xB9, "DP",         111, A0,  0,  SLEEP,              "deep power-down", DOES(fall_asleep)),
    ROW(0xAB, "RES",        111, A0,  24, BUSY | SLEEP,       "wake, and read the signature", ANSWERS, RUNS(wake)),
};
/* clang-format on */

bool nk_is_common_opcode(int opcode)
{
    return opcode >= 0 && opcode < 0xFF && commands[opcode].info.name;
}

static void deliver(struct norsim *chip)
{
    (void)chip;
}

static void reset(struct spi_chip *spi, bool hardware)
{
    (void)hardware;
    spi->setup = (struct setup){.quad = true, .page_size = 256};
}

static uint32_t sector_size(struct norsim *chip, uint32_t offset)
{
    (void)offset;
    return chip->part->regions[0].sector_size;
}

static const char *protector(const struct spi_chip *spi, uint32_t address)
{
    (void)spi;
    (void)address;
    return NULL;
}

static uint64_t program_ns(const struct spi_chip *spi, uint32_t bytes)
{
    (void)spi;
    (void)bytes;
    return 0;
}

static bool wp_guards(const struct spi_chip *spi)
{
    (void)spi;
    return false;
}

static const struct spi_family family = {
    .core = {SPI_FAMILY_CORE(struct spi_chip), .deliver = deliver, .sector_size = sector_size},
    .commands = commands,
    .reset = reset,
    .protector = protector,
    .program_ns = program_ns,
    .wp_guards = wp_guards,
    .reset_ns = 200,
    .timing = {.section = ""},
    .sections = {"", "", "", "", "", "", ""},
};

const struct part nk_generic_part = {
    {"generic", "25-series", NORSIM_BUS_SPI, MIB(128), 256, MHZ(ANY_MHZ), 0},
    &family.core,
    (const struct norsim_region[]){{0, KIB(4), MIB(128) / KIB(4)}, {0}},
    (const struct norsim_duration[]){{.name = NULL}},
    (const struct variant[]){{.group = 0}},
    (const struct field[]){{.offset = 0}},
    (const uint32_t[LOAD_COUNT]){0},
    NULL};

/* ---- For a shadow ---- */

static bool adopt(struct shadow *shadow, uint8_t value)
{
    const uint8_t opcode = as_spi(shadow->chip)->frame.opcode;
    if (opcode == READ_STATUS) {
        nk_shadow_adopt_status(shadow, value, -1);
    } else if (opcode == READ_FLAGS && (value & FLAG_READY) && chip_busy(shadow->chip)) {
        nk_shadow_says_ready(shadow);
    }
    return opcode == READ_STATUS;
}

static void learn(struct shadow *shadow)
{
    const struct frame *frame = &as_spi(shadow->chip)->frame;
    const struct spi_command *command = frame->command;
    if (command->run == write_register) {
        shadow->knows &= ~(unsigned)KNOWS_WEL;
    } else if (command->run == set_address_length) {
        shadow->knows |= KNOWS_ADDRESS_LENGTH;
    } else if (frame->opcode == 0x75 && chip_busy(shadow->chip)) {
        /* What a suspended chip allows is its maker's choice. */
        nk_shadow_abandon(shadow);
        shadow->knows &= ~(unsigned)KNOWS_WEL;
    } else if (frame->opcode == 0x38 && frame->count) {
        nk_shadow_forget(shadow, 0, 0); /* a quad program, perhaps */
        shadow->knows &= ~(unsigned)KNOWS_WEL;
    }
}

static void assume_long_addresses(struct shadow *shadow)
{
    ((struct spi_chip *)shadow->chip)->setup.long_addresses = true;
}

static void assume_qpi(struct shadow *shadow)
{
    ((struct spi_chip *)shadow->chip)->setup.qpi = true;
}

const struct register_ways nk_generic_ways = {.adopt = adopt,
                                              .learn = learn,
                                              .assume_long_addresses = assume_long_addresses,
                                              .assume_qpi = assume_qpi};
