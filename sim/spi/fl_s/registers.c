/* The status, configuration, bank and AutoBoot registers of the S25FL127S (8.6.1 to 8.6.5). */
#include "fl_s.h"

#include <string.h>

enum {
    CR1_STORED = 0xEE,
    CR1_ONE_TIME = CR1_TBPROT | CR1_BPNV | CR1_TBPARM,
    CR1_FROZEN = CR1_TBPROT | CR1_TBPARM,
    SR2_STORED = SR2_UNIFORM | SR2_PAGE_512 | SR2_IO3R,
    BANK_EXTADD = 0x80,
    BANK_ADDRESS = 0x03,
    AUTOBOOT_ENABLE = 0x01
};

/* Table 8.7, by latency code. Table 6.5 raises the limit of code 10 to 108 MHz. */
static const struct {
    uint8_t mhz, fast, dual_io, quad_io;
} latency_codes[] = {{80, 8, 0, 4}, {90, 8, 1, 4}, {108, 8, 2, 5}, {50, 0, 0, 1}};

/* 10.3.11: a read with neither opcode nor address, on four lanes if QUAD is set. */
static const struct spi_command autoboot[] = {
    {{0, "AutoBoot", "read after a reset", "10.3.11", IO_111, 0},
     READS_ARRAY,
     .flags = ARRAY | BOOT,
     .latency = L_OTHER},
    {{0, "AutoBoot", "read after a reset", "10.3.11", IO_114, 0},
     READS_ARRAY,
     .flags = ARRAY | BOOT,
     .latency = L_OTHER},
};

void nk_fl_s_set_up(struct fl_s *fl)
{
    struct setup *setup = &fl->spi.setup;
    setup->quad = fl->cr1 & CR1_QUAD;
    setup->long_addresses = fl->bank & BANK_EXTADD;
    setup->io3_resets = fl->sr2 & SR2_IO3R;
    setup->holds = !setup->quad && !setup->io3_resets;
    setup->page_size = fl->sr2 & SR2_PAGE_512 ? 512 : 256;
    setup->read_deselect_ns = setup->quad && setup->io3_resets ? 20 : 10;
    setup->deselect_ns = 50;
    const unsigned code = fl->cr1 >> CR1_LC_SHIFT;
    for (unsigned kind = L_FAST; kind <= L_QIOR; kind++) {
        setup->latencies[kind - L_FIRST] =
            (struct latency){latency_codes[code].fast, latency_codes[code].mhz};
    }
    setup->latencies[L_DIOR - L_FIRST].cycles = latency_codes[code].dual_io;
    setup->latencies[L_QIOR - L_FIRST].cycles = latency_codes[code].quad_io;
}

/* `bp` counts only where BPNV has made those bits volatile. */
static void load_registers(struct fl_s *fl, uint8_t bp, uint8_t freeze)
{
    fl->cr1 = (field_byte(&fl->spi, AT(cr1)) & CR1_STORED) | freeze;
    fl->sr1 = field_byte(&fl->spi, AT(sr1)) & (SR1_SRWD | SR1_BP);
    fl->sr2 = field_byte(&fl->spi, AT(sr2)) & SR2_STORED;
    if (fl->cr1 & CR1_BPNV) {
        fl->sr1 = (fl->sr1 & SR1_SRWD) | bp;
    }
    nk_fl_s_set_up(fl);
}

static void arm_autoboot(struct spi_chip *spi)
{
    uint32_t value = 0;
    for (size_t i = 4; i-- > 0;) {
        value = value << 8 | field_byte(spi, AT(autoboot) + i);
    }
    if (value & AUTOBOOT_ENABLE) {
        const uint8_t delay = (uint8_t)(value >> 1);
        spi->continuous = &autoboot[spi->setup.quad];
        spi->boot_address = value & ~0x1FFU;
        spi->setup.latencies[L_OTHER - L_FIRST] = (struct latency){delay, delay ? 108 : 50};
    }
}

/* 10.9.1: a software reset spares FREEZE, the BP bits that it holds, and the PPB lock. */
void nk_fl_s_reset(struct spi_chip *spi, bool hardware)
{
    struct fl_s *fl = as_fl_s(spi);
    const uint8_t freeze = hardware ? 0 : fl->cr1 & CR1_FREEZE;
    fl->bank = 0;
    load_registers(fl, freeze ? fl->sr1 & SR1_BP : SR1_BP, freeze);
    memset(fl->dybs_set, 0, sizeof fl->dybs_set);
    if (hardware) {
        fl->ppbs_locked = !(field_byte(spi, AT(aspr)) & ASPR_PASSWORD);
    }
    arm_autoboot(spi);
}

void nk_fl_s_finished(struct spi_chip *spi, int tag)
{
    struct fl_s *fl = as_fl_s(spi);
    (void)tag;
    load_registers(fl, fl->written_bp, fl->written_freeze);
}

bool nk_fl_s_wp_guards(const struct spi_chip *spi)
{
    return (((const struct fl_s *)spi)->sr1 & SR1_SRWD) && !spi->setup.quad;
}

uint8_t nk_fl_s_sr1(struct spi_chip *spi, uint32_t index)
{
    const uint8_t live = nk_spi_poll(spi, index);
    return (uint8_t)(live | as_fl_s(spi)->sr1 | (spi->errors & P_ERR ? SR1_P_ERR : 0) |
                     (spi->errors & E_ERR ? SR1_E_ERR : 0));
}

uint8_t nk_fl_s_sr2(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    chip_settle(&spi->chip);
    const unsigned resting = suspended_kinds(spi);
    return (uint8_t)(as_fl_s(spi)->sr2 | (resting & ESUS ? SR2_ES : 0) |
                     (resting & PSUS ? SR2_PS : 0));
}

uint8_t nk_fl_s_cr1(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    chip_settle(&spi->chip);
    return as_fl_s(spi)->cr1;
}

uint8_t nk_fl_s_bank(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return as_fl_s(spi)->bank;
}

uint8_t nk_fl_s_autoboot(struct spi_chip *spi, uint32_t index)
{
    return field_byte(spi, AT(autoboot) + index % 4);
}

bool nk_fl_s_write_bank(struct spi_chip *spi)
{
    as_fl_s(spi)->bank = spi->buffer[0] & (BANK_EXTADD | BANK_ADDRESS);
    nk_fl_s_set_up(as_fl_s(spi));
    return true;
}

/* WRR looks back for this. */
bool nk_fl_s_open_bank(struct spi_chip *spi)
{
    (void)spi;
    return true;
}

bool nk_fl_s_write_autoboot(struct spi_chip *spi)
{
    const struct work work = {
        .address = AT(autoboot), .length = 4, .ns = chip_duration(&spi->chip, T_W)};
    return nk_spi_rewrite(spi, work, spi->buffer);
}

bool nk_fl_s_clear_status(struct spi_chip *spi)
{
    spi->errors = 0;
    return true;
}

struct registers {
    uint8_t sr1, cr1, sr2;
};

static bool takes_write(struct spi_chip *spi)
{
    const unsigned resting = suspended_kinds(spi);
    if (resting || !spi->write_enabled) {
        return nk_spi_refuse(spi, resting & PSUS ? PSUS : resting | WEL);
    }
    if (spi->frame.count == 1 && spi->setup.quad) {
        REPORT(spi, BAD_LENGTH, NULL,
               " had one byte, with QUAD set\n"
               "the chip ignored it\n"
               "read CR1 too, and write both bytes");
        return false;
    }
    if (wp_locks(spi)) {
        REPORT(spi, REGISTER_LOCKED, "9.3.2",
               " came with SRWD set and WP# low\n"
               "the chip ignored it\n"
               "raise WP# first");
        return false;
    }
    return true;
}

/* Puts back the bits that cannot change; false if there were any. */
static bool keep_held_bits(struct fl_s *fl, struct registers *wanted)
{
    const struct registers asked = *wanted;
    if (fl->cr1 & CR1_FREEZE) {
        wanted->sr1 = (uint8_t)((wanted->sr1 & ~SR1_BP) | (fl->sr1 & SR1_BP));
        wanted->cr1 = (uint8_t)((wanted->cr1 & ~CR1_FROZEN) | (fl->cr1 & CR1_FROZEN));
    }
    wanted->sr2 |= fl->sr2;
    if (wanted->sr1 != asked.sr1 || wanted->cr1 != asked.cr1) {
        REPORT(&fl->spi, REGISTER_LOCKED, "9.3.1",
               " changes BP, TBPROT or TBPARM with FREEZE set\n"
               "the chip left those bits as they were, and shows no error\n"
               "only a hardware reset or a power cycle clears FREEZE");
    } else if (wanted->sr2 != asked.sr2) {
        REPORT(&fl->spi, REGISTER_LOCKED, "8.6.3",
               " writes %02Xh over %02Xh in SR2, whose bits are one-time\n"
               "the chip left them set\n"
               "send only two bytes, or write back what SR2 holds",
               asked.sr2, fl->sr2);
    }
    return memcmp(wanted, &asked, sizeof asked) == 0;
}

static bool spares_one_time_bits(struct fl_s *fl, const struct registers *wanted)
{
    if (fl->cr1 & CR1_ONE_TIME & ~wanted->cr1) {
        REPORT(&fl->spi, REGISTER_LOCKED, "8.6.2",
               " writes %02Xh over %02Xh in CR1, which clears a one-time bit\n"
               "the chip dropped the write, set P_ERR, and stays busy until CLSR (30h)\n"
               "read CR1, change only what you need, and write it back",
               wanted->cr1, fl->cr1);
        return nk_spi_fail(&fl->spi, P_ERR);
    }
    if (wanted->sr2 != fl->sr2 && fl_s_mode_is_chosen(&fl->spi)) {
        REPORT(&fl->spi, REGISTER_LOCKED, "8.6.6",
               " sets a bit of SR2 after the protection mode was chosen\n"
               "the chip dropped the write, set P_ERR, and stays busy until CLSR (30h)\n"
               "set SR2 before the ASP register");
        return nk_spi_fail(&fl->spi, P_ERR);
    }
    return true;
}

static void tell_one_time_bits(struct fl_s *fl, const struct registers *wanted)
{
    if (wanted->cr1 & CR1_ONE_TIME & ~fl->cr1) {
        nk_spi_tell_irreversible(&fl->spi, "set TBPROT, BPNV or TBPARM, one-time bits of CR1");
    }
    if (wanted->sr2 != fl->sr2) {
        nk_spi_tell_irreversible(&fl->spi, "had a third byte, which set one-time bits of SR2");
    }
}

static bool write_bank_address(struct spi_chip *spi)
{
    struct fl_s *fl = as_fl_s(spi);
    fl->bank = (fl->bank & BANK_EXTADD) | (spi->buffer[0] & BANK_ADDRESS);
    return true;
}

bool nk_fl_s_write_registers(struct spi_chip *spi)
{
    struct fl_s *fl = as_fl_s(spi);
    if (spi->previous && spi->previous->run == nk_fl_s_open_bank) {
        return write_bank_address(spi);
    }
    if (!takes_write(spi)) {
        return false;
    }
    const uint64_t count = spi->frame.count;
    struct registers wanted = {spi->buffer[0] & (SR1_SRWD | SR1_BP),
                               count > 1 ? spi->buffer[1] & (CR1_STORED | CR1_FREEZE) : fl->cr1,
                               count > 2 ? spi->buffer[2] & SR2_STORED : fl->sr2};
    const bool unhindered = keep_held_bits(fl, &wanted);
    if (!spares_one_time_bits(fl, &wanted)) {
        return false;
    }
    tell_one_time_bits(fl, &wanted);
    fl->written_bp = wanted.sr1 & SR1_BP;
    fl->written_freeze = (wanted.cr1 | fl->cr1) & CR1_FREEZE;

    const uint8_t sr1_stored = fl->cr1 & CR1_BPNV ? SR1_SRWD : SR1_SRWD | SR1_BP;
    const bool stored_bits_change = ((wanted.sr1 ^ fl->sr1) & sr1_stored) ||
                                    ((wanted.cr1 ^ fl->cr1) & CR1_STORED) || wanted.sr2 != fl->sr2;
    const bool aims_at_volatile_bits = (fl->cr1 & CR1_BPNV) || fl->written_freeze || !unhindered;
    if (!stored_bits_change && aims_at_volatile_bits) {
        load_registers(fl, fl->written_bp, fl->written_freeze);
        return nk_spi_write_disable(spi);
    }
    const uint8_t cells[] = {wanted.sr1, wanted.cr1 & CR1_STORED, wanted.sr2};
    const struct work work = {.tag = TAG_REGISTERS,
                              .address = AT(sr1),
                              .length = sizeof cells,
                              .ns = chip_duration(&spi->chip, T_W)};
    return nk_spi_rewrite(spi, work, cells);
}
