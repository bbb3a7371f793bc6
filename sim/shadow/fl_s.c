/* The S25FL127S's registers, as a real chip shows them (8.6). */
#include "../spi/fl_s/fl_s.h"
#include "state.h"

enum {
    SR1_BITS = SR1_SRWD | SR1_BP,
    SR2_BITS = SR2_UNIFORM | SR2_PAGE_512 | SR2_IO3R,
    CR1_BITS = 0xEF,
    BANK_EXTADD = 0x80,
    IN_CR1 = KNOWS_CONFIGURATION | KNOWS_LATENCY,
    ID_SECTOR_LAYOUT = 4 /* Table 12.3: 00h for uniform sectors */
};

static void set_bits(struct shadow *shadow, uint8_t *copy, size_t field, uint8_t value,
                     uint8_t mask)
{
    nk_shadow_store(shadow, field, value, mask);
    *copy = (uint8_t)((*copy & ~mask) | (value & mask));
    nk_fl_s_set_up((struct fl_s *)shadow->chip);
}

static bool adopt(struct shadow *shadow, uint8_t value)
{
    struct fl_s *fl = (struct fl_s *)shadow->chip;
    uint8_t (*const read)(struct spi_chip *, uint32_t) = fl->spi.frame.command->read;
    if (read == nk_fl_s_id && fl->spi.frame.count == ID_SECTOR_LAYOUT + 1 && value == 0) {
        set_bits(shadow, &fl->sr2, AT(sr2), 0xFF, SR2_UNIFORM | SR2_PAGE_512);
    }
    if (read != nk_fl_s_sr1 && read != nk_fl_s_sr2 && read != nk_fl_s_cr1 && read != nk_fl_s_bank) {
        return false;
    }
    if (read == nk_fl_s_sr1) {
        nk_shadow_adopt_status(shadow, value,
                               (value & SR1_P_ERR ? P_ERR : 0) | (value & SR1_E_ERR ? E_ERR : 0));
    } else if (read == nk_fl_s_sr2 && value != 0xFF) {
        nk_shadow_adopt_suspended(shadow, value & (SR2_ES | SR2_PS));
    }
    if (value == 0xFF || chip_busy(shadow->chip)) {
        return true;
    }
    if (read == nk_fl_s_sr1) {
        set_bits(shadow, &fl->sr1, AT(sr1), value, SR1_BITS);
    } else if (read == nk_fl_s_sr2) {
        set_bits(shadow, &fl->sr2, AT(sr2), value, SR2_BITS);
    } else if (read == nk_fl_s_cr1) {
        shadow->serial.began_in_quad |= (value & CR1_QUAD) && !fl->spi.setup.quad;
        set_bits(shadow, &fl->cr1, AT(cr1), value, CR1_BITS);
        shadow->knows |= IN_CR1;
    } else {
        fl->bank = value;
        nk_fl_s_set_up(fl);
        shadow->knows |= KNOWS_ADDRESS_LENGTH;
    }
    return true;
}

static void learn(struct shadow *shadow)
{
    const struct frame *frame = &as_spi(shadow->chip)->frame;
    if (frame->command->run == nk_fl_s_write_registers && frame->count > 1) {
        shadow->knows |= IN_CR1;
    } else if (frame->command->run == nk_fl_s_write_bank) {
        shadow->knows |= KNOWS_ADDRESS_LENGTH;
    } else if (frame->command->run == nk_spi_software_reset) {
        shadow->knows |= KNOWS_ADDRESS_LENGTH | KNOWS_WEL;
    }
}

static void assume_quad(struct shadow *shadow, bool on)
{
    set_bits(shadow, &((struct fl_s *)shadow->chip)->cr1, AT(cr1), on ? CR1_QUAD : 0, CR1_QUAD);
}

static void assume_long_addresses(struct shadow *shadow)
{
    struct fl_s *fl = (struct fl_s *)shadow->chip;
    fl->bank |= BANK_EXTADD;
    nk_fl_s_set_up(fl);
}

static void assume_small_sector(struct shadow *shadow, uint32_t address)
{
    if (address >= shadow->chip->part->info.size - KIB(64)) {
        set_bits(shadow, &((struct fl_s *)shadow->chip)->cr1, AT(cr1), CR1_TBPARM, CR1_TBPARM);
    }
}

const struct register_ways nk_fl_s_ways = {.adopt = adopt,
                                           .learn = learn,
                                           .assume_quad = assume_quad,
                                           .assume_long_addresses = assume_long_addresses,
                                           .assume_small_sector = assume_small_sector};
