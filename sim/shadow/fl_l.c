/* The FL-L registers, as a real chip shows them (6.6). A read gives the volatile copy; the stored
 * one is taken to be the same, until the capture writes either. */
#include "../spi/fl_l/fl_l.h"
#include "state.h"

enum {
    SR2 = REGISTER_COUNT,
    NO_REGISTER,
    VOLATILE = 0x800000,
    WRITE_REGISTERS = 0x01,
    WRITE_ANY_REGISTER = 0x71
};

static const struct {
    uint8_t bits;
    unsigned shows;
} registers[REGISTER_COUNT] = {
    [SR1] = {0xFC, 0},
    [CR1] = {0x7F, KNOWS_CONFIGURATION},
    [CR2] = {0xE7, KNOWS_ADDRESS_LENGTH}, /* not QPI, which the lanes have shown */
    [CR3] = {0x7F, KNOWS_LATENCY},
};

/* Table 42 */
static unsigned register_at(uint32_t address)
{
    static const uint8_t by_address[] = {SR1, SR2, CR1, CR2, CR3};
    const uint32_t at = address & ~(uint32_t)VOLATILE;
    return at < sizeof by_address && address != 1 ? by_address[at] : NO_REGISTER;
}

static unsigned register_read(const struct shadow *shadow)
{
    const struct frame *frame = &as_spi(shadow->chip)->frame;
    uint8_t (*const read)(struct spi_chip *, uint32_t) = frame->command->read;
    if (read == nk_fl_l_any_register) {
        /* With another latency than is supposed, the byte is shifted. */
        return shadow->knows & KNOWS_LATENCY ? register_at(frame->address) : NO_REGISTER;
    }
    return read == nk_fl_l_sr1   ? SR1
           : read == nk_fl_l_sr2 ? SR2
           : read == nk_fl_l_cr1 ? CR1
           : read == nk_fl_l_cr2 ? CR2
           : read == nk_fl_l_cr3 ? CR3
                                 : NO_REGISTER;
}

static void set_bits(struct shadow *shadow, unsigned index, uint8_t value, uint8_t mask)
{
    struct fl_l *fl = (struct fl_l *)shadow->chip;
    const uint8_t changed = (fl->registers[index] ^ value) & mask;
    if (changed) {
        nk_shadow_store(shadow, AT(sr1) + index, value, changed);
        fl->registers[index] ^= changed;
        nk_fl_l_set_up(fl);
    }
}

static bool adopt(struct shadow *shadow, uint8_t value)
{
    const struct spi_chip *spi = as_spi(shadow->chip);
    const unsigned index = register_read(shadow);
    if (index == NO_REGISTER || value == 0xFF) {
        return index != NO_REGISTER;
    }
    if (index == SR2) {
        nk_shadow_adopt_errors(shadow,
                               (value & SR2_P_ERR ? P_ERR : 0U) | (value & SR2_E_ERR ? E_ERR : 0U));
        nk_shadow_adopt_suspended(shadow, value & (SR2_ES | SR2_PS));
        return true;
    }
    if (index == SR1) {
        nk_shadow_adopt_status(shadow, value, -1);
    }
    if (index == CR1) {
        shadow->serial.began_in_quad |= (value & CR1_QUAD) && !spi->setup.quad;
    }
    if (!chip_busy(shadow->chip)) {
        set_bits(shadow, index, value, registers[index].bits);
        shadow->knows |= registers[index].shows;
    }
    return true;
}

static void learn(struct shadow *shadow)
{
    const struct frame *frame = &as_spi(shadow->chip)->frame;
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        if ((frame->opcode == WRITE_REGISTERS && i < frame->count) ||
            (frame->opcode == WRITE_ANY_REGISTER && i == register_at(frame->address))) {
            shadow->knows |= registers[i].shows;
        }
    }
    if (frame->command->run == nk_fl_l_enter_4_byte || frame->command->run == nk_fl_l_exit_4_byte) {
        shadow->knows |= KNOWS_ADDRESS_LENGTH;
    } else if (frame->command->run == nk_fl_l_software_reset) {
        shadow->knows = KNOWS_WEL | KNOWS_INTERFACE;
    }
}

static void assume_quad(struct shadow *shadow, bool on)
{
    set_bits(shadow, CR1, on ? CR1_QUAD : 0, CR1_QUAD);
}

static void assume_volatile(struct shadow *shadow, uint8_t cr2_bit)
{
    struct fl_l *fl = (struct fl_l *)shadow->chip;
    fl->registers[CR2] |= cr2_bit;
    nk_fl_l_set_up(fl);
}

static void assume_long_addresses(struct shadow *shadow)
{
    assume_volatile(shadow, CR2_ADS);
}

static void assume_qpi(struct shadow *shadow)
{
    assume_volatile(shadow, CR2_QPI);
}

const struct register_ways nk_fl_l_ways = {.adopt = adopt,
                                           .learn = learn,
                                           .assume_quad = assume_quad,
                                           .assume_long_addresses = assume_long_addresses,
                                           .assume_qpi = assume_qpi};
