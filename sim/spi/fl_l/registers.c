/* The status, configuration and learning registers of the FL-L parts (6.6, 7.5, 8.3). */
#include "fl_l.h"

#include <string.h>

enum { ALL_REGISTERS = (1 << REGISTER_COUNT) - 1 };

/* The bits that each register keeps, and those that a volatile write reaches. */
static const uint8_t stored_bits[REGISTER_COUNT] = {0xFC, 0x7F, 0xEE, 0x7F};
static const uint8_t volatile_bits[REGISTER_COUNT] = {0xFC, 0x43, 0xED, 0x7F};

/* Tables 20 and 21: the top clock in MHz, by dummy cycles from 1 to 15. */
/* clang-format off */
static const uint8_t top_mhz[L_END - L_FIRST][15] = {
    [L_FAST - L_FIRST]  = {50, 65, 75,  85,  95, 108, 108, 108, 133, 133, 133, 133, 133, 133, 133},
    [L_DOR - L_FIRST]   = {50, 65, 75,  85,  95, 105, 108, 108, 133, 133, 133, 133, 133, 133, 133},
    [L_DIOR - L_FIRST]  = {75, 85, 95, 108, 108, 108, 133, 133, 133, 133, 133, 133, 133, 133, 133},
    [L_QOR - L_FIRST]   = {35, 45, 55,  65,  75,  85,  95, 108, 115, 115, 120, 120, 133, 133, 133},
    [L_QIOR - L_FIRST]  = {35, 45, 55,  65,  75,  85,  95, 108, 115, 115, 120, 120, 133, 133, 133},
    [L_DDR - L_FIRST]   = {20, 25, 35,  45,  55,  60,  66,  66,  66,  66,  66,  66,  66,  66,  66},
    /* In QPI mode; outside it these reads are as fast as FAST_READ. */
    [L_OTHER - L_FIRST] = {15, 25, 35,  45,  55,  65,  75,  85,  95, 108, 115, 115, 120, 120, 133},
};
/* clang-format on */

void nk_fl_l_set_up(struct fl_l *fl)
{
    struct setup *setup = &fl->spi.setup;
    const uint8_t *registers = fl->registers;
    setup->qpi = registers[CR2] & CR2_QPI;
    setup->quad = setup->qpi || (registers[CR1] & CR1_QUAD);
    setup->long_addresses = registers[CR2] & CR2_ADS;
    setup->io3_resets = registers[CR2] & CR2_IO3R;
    setup->burst = (uint8_t)(registers[CR3] & CR3_NO_WRAP ? 0 : 8U << (registers[CR3] >> 5 & 3));
    setup->page_size = 256;
    setup->read_deselect_ns = 20;
    setup->deselect_ns = 50;
    const uint8_t cycles = registers[CR3] & CR3_RL ? registers[CR3] & CR3_RL : 8;
    for (unsigned kind = L_FIRST; kind < L_END; kind++) {
        const unsigned row = kind == L_OTHER && !setup->qpi ? L_FAST : kind;
        setup->latencies[kind - L_FIRST] =
            (struct latency){cycles, top_mhz[row - L_FIRST][cycles - 1]};
    }
}

static uint8_t stored_register(const struct spi_chip *spi, unsigned index)
{
    return field_byte(spi, AT(sr1) + index) & stored_bits[index];
}

static void load_registers(struct fl_l *fl, unsigned which)
{
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        if (which >> i & 1) {
            const uint8_t value = stored_register(&fl->spi, i);
            fl->registers[i] = i == CR2 && (value & CR2_ADP) ? value | CR2_ADS : value;
        }
    }
    nk_fl_l_set_up(fl);
}

/* 8.11: a software reset spares SRP1 and NVLOCK. */
void nk_fl_l_reset(struct spi_chip *spi, bool hardware)
{
    struct fl_l *fl = as_fl_l(spi);
    const uint8_t srp1 = hardware ? 0 : fl->registers[CR1] & CR1_SRP1;
    load_registers(fl, ALL_REGISTERS);
    fl->registers[CR1] |= srp1;
    fl->volatile_write_enabled = false;
    spi->setup.pattern = field_byte(spi, AT(dlr));
    nk_fl_l_reset_protection(spi);
    nk_fl_l_reset_security(spi, hardware);
}

void nk_fl_l_finished(struct spi_chip *spi, int tag)
{
    if (tag == TAG_REGISTERS) {
        load_registers(as_fl_l(spi), as_fl_l(spi)->rewritten);
    } else if (tag == TAG_PATTERN) {
        spi->setup.pattern = field_byte(spi, AT(dlr));
    } else {
        nk_fl_l_load_pointer(spi);
    }
}

bool nk_fl_l_wp_guards(const struct spi_chip *spi)
{
    return (((const struct fl_l *)spi)->registers[SR1] & SR1_SRP0) && !spi->setup.quad;
}

static uint8_t settled_register(struct spi_chip *spi, unsigned index)
{
    chip_settle(&spi->chip);
    return as_fl_l(spi)->registers[index];
}

uint8_t nk_fl_l_sr1(struct spi_chip *spi, uint32_t index)
{
    const uint8_t live = nk_spi_poll(spi, index);
    return live | as_fl_l(spi)->registers[SR1];
}

uint8_t nk_fl_l_sr2(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    chip_settle(&spi->chip);
    const unsigned resting = suspended_kinds(spi);
    return (uint8_t)((spi->errors & E_ERR ? SR2_E_ERR : 0) | (spi->errors & P_ERR ? SR2_P_ERR : 0) |
                     (resting & ESUS ? SR2_ES : 0) | (resting & PSUS ? SR2_PS : 0));
}

uint8_t nk_fl_l_cr1(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    const uint8_t value = settled_register(spi, CR1);
    return suspended_kinds(spi) ? value | CR1_SUS : value;
}

uint8_t nk_fl_l_cr2(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return settled_register(spi, CR2);
}

uint8_t nk_fl_l_cr3(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return settled_register(spi, CR3);
}

uint8_t nk_fl_l_pattern(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return spi->setup.pattern;
}

/* Table 31 */
static bool registers_are_locked(struct spi_chip *spi)
{
    return (as_fl_l(spi)->registers[CR1] & CR1_SRP1) || wp_locks(spi);
}

static bool refuse_locked(struct spi_chip *spi)
{
    const char *why = "SRP0 set and WP# low";
    const char *fix = "raise WP# first";
    if (as_fl_l(spi)->registers[CR1] & CR1_SRP1) {
        why = "SRP1 set";
        fix = stored_register(spi, CR1) & CR1_SRP1
                  ? "nothing unlocks them: SRP1 is set for good"
                  : "only a hardware reset or a power cycle clears SRP1";
    }
    REPORT(spi, REGISTER_LOCKED, "7.5",
           " came with %s, which locks the registers\n"
           "the chip left them as they were, and shows no error\n"
           "%s",
           why, fix);
    return false;
}

/* The lock bits only rise, and SRP1 only while no protection mode is chosen (6.6.3.1). */
static uint8_t next_stored_cr1(struct spi_chip *spi, uint8_t wanted)
{
    const uint8_t stored = stored_register(spi, CR1);
    if ((wanted & CR1_SRP1) && fl_l_mode_is_chosen(spi)) {
        nk_spi_tell_dropped(spi, "sets the non-volatile SRP1 after the protection mode was chosen",
                            "set the volatile SRP1, by WRENV (50h) and WRR, after each power-up");
        wanted &= (uint8_t)~CR1_SRP1;
    }
    if (wanted & ~stored & CR1_LB) {
        nk_spi_tell_irreversible(spi, "locked a security region");
    }
    if (wanted & CR1_SRP1) {
        nk_spi_tell_irreversible(spi, "set the non-volatile SRP1, which locks the registers");
    }
    return wanted | (stored & CR1_LB);
}

bool nk_fl_l_write_stored(struct spi_chip *spi, unsigned which, const uint8_t *values)
{
    if (registers_are_locked(spi)) {
        return refuse_locked(spi);
    }
    uint8_t cells[REGISTER_COUNT];
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        cells[i] = which >> i & 1 ? values[i] & stored_bits[i] : stored_register(spi, i);
    }
    cells[CR1] = next_stored_cr1(spi, cells[CR1]);
    as_fl_l(spi)->rewritten = (uint8_t)which;
    const struct work work = {.tag = TAG_REGISTERS,
                              .address = AT(sr1),
                              .length = sizeof cells,
                              .ns = chip_duration(&spi->chip, T_W)};
    return nk_spi_rewrite(spi, work, cells);
}

/* 0 for SPI, 1 for quad and 2 for QPI. */
static int interface_width(const struct setup *setup)
{
    return setup->quad + setup->qpi;
}

static void switch_interface(struct fl_l *fl)
{
    struct spi_chip *spi = &fl->spi;
    const int before = interface_width(&spi->setup);
    nk_fl_l_set_up(fl);
    const int after = interface_width(&spi->setup);
    if (after != before) {
        nk_recover(&spi->chip, chip_duration(&spi->chip, after > before ? T_QEN : T_QEXN),
                   after > before ? "entering quad or QPI mode" : "leaving quad or QPI mode",
                   "Table 62");
    }
}

/* Nothing locks CR3V (note 20 of Table 31), so a write that only changes it is no mistake. */
bool nk_fl_l_write_volatile(struct spi_chip *spi, unsigned which, const uint8_t *values)
{
    struct fl_l *fl = as_fl_l(spi);
    uint8_t next[REGISTER_COUNT];
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        const uint8_t bits = which >> i & 1 ? volatile_bits[i] : 0;
        next[i] = (uint8_t)((fl->registers[i] & ~bits) | (bits ? values[i] & bits : 0));
    }
    const bool only_cr3 = (which >> CR3 & 1) && memcmp(next, fl->registers, CR3) == 0;
    const bool ok = only_cr3 || !registers_are_locked(spi) || refuse_locked(spi);
    fl->registers[CR3] = next[CR3];
    if (ok) {
        memcpy(fl->registers, next, sizeof next);
    }
    switch_interface(fl);
    return ok;
}

bool nk_fl_l_write_registers(struct spi_chip *spi)
{
    struct fl_l *fl = as_fl_l(spi);
    const unsigned which = (1U << spi->frame.count) - 1;
    if (fl->volatile_write_enabled) {
        fl->volatile_write_enabled = false;
        return nk_fl_l_write_volatile(spi, which, spi->buffer);
    }
    return spi->write_enabled ? nk_fl_l_write_stored(spi, which, spi->buffer)
                              : nk_spi_refuse(spi, WEL);
}

/* DLRNV takes one value for life (6.6.11). */
bool nk_fl_l_store_pattern(struct spi_chip *spi, uint64_t ns)
{
    if (registers_are_locked(spi)) {
        return refuse_locked(spi);
    }
    if (field_byte(spi, AT(dlr))) {
        nk_spi_tell_dropped(spi, "programs the one-time learning pattern again",
                            "write the volatile pattern, with WDLRV (4Ah)");
        return nk_spi_write_disable(spi);
    }
    if (spi->buffer[0]) {
        nk_spi_tell_irreversible(spi, "programmed the learning pattern");
    }
    const struct work work = {
        .kind = NORSIM_REWRITE, .tag = TAG_PATTERN, .address = AT(dlr), .length = 1, .ns = ns};
    return nk_spi_write_field(spi, work, spi->buffer);
}

bool nk_fl_l_program_pattern(struct spi_chip *spi)
{
    return nk_fl_l_store_pattern(spi, chip_duration(&spi->chip, T_PP));
}

bool nk_fl_l_write_pattern(struct spi_chip *spi)
{
    if (registers_are_locked(spi)) {
        return refuse_locked(spi);
    }
    spi->setup.pattern = spi->buffer[0];
    return nk_spi_write_disable(spi);
}

/* WREN and WRENV cancel each other. */
bool nk_fl_l_write_enable(struct spi_chip *spi)
{
    as_fl_l(spi)->volatile_write_enabled = false;
    return nk_spi_write_enable(spi);
}

bool nk_fl_l_write_enable_volatile(struct spi_chip *spi)
{
    as_fl_l(spi)->volatile_write_enabled = true;
    return nk_spi_write_disable(spi);
}

bool nk_fl_l_write_disable(struct spi_chip *spi)
{
    as_fl_l(spi)->volatile_write_enabled = false;
    return nk_spi_write_disable(spi);
}

bool nk_fl_l_clear_status(struct spi_chip *spi)
{
    spi->errors = 0;
    return chip_busy(&spi->chip) || nk_fl_l_write_disable(spi);
}

static bool set_cr2_bit(struct spi_chip *spi, uint8_t bit, bool on)
{
    const uint8_t cr2 = as_fl_l(spi)->registers[CR2];
    const uint8_t values[REGISTER_COUNT] = {[CR2] = (uint8_t)(on ? cr2 | bit : cr2 & ~bit)};
    return values[CR2] == cr2 || nk_fl_l_write_volatile(spi, 1U << CR2, values);
}

bool nk_fl_l_enter_4_byte(struct spi_chip *spi)
{
    return set_cr2_bit(spi, CR2_ADS, true);
}

bool nk_fl_l_exit_4_byte(struct spi_chip *spi)
{
    return set_cr2_bit(spi, CR2_ADS, false);
}

bool nk_fl_l_enter_qpi(struct spi_chip *spi)
{
    return set_cr2_bit(spi, CR2_QPI, true);
}

bool nk_fl_l_exit_qpi(struct spi_chip *spi)
{
    return set_cr2_bit(spi, CR2_QPI, false);
}

bool nk_fl_l_set_burst(struct spi_chip *spi)
{
    const uint8_t cr3 = as_fl_l(spi)->registers[CR3];
    const uint8_t values[REGISTER_COUNT] = {[CR3] = (cr3 & CR3_RL) | (spi->buffer[3] & CR3_WRAP)};
    return nk_fl_l_write_volatile(spi, 1U << CR3, values);
}
