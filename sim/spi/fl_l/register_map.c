/* RDAR and WRAR: the FL-L registers by address (Table 42). */
#include "fl_l.h"

enum {
    SR1_AT = 0x00,
    SR2_AT = 0x01,
    CR1_AT = 0x02,
    CR2_AT = 0x03,
    CR3_AT = 0x04,
    DLR_AT = 0x05,
    PASSWORD_AT = 0x20,
    IRP_AT = 0x30,
    POINTER_AT = 0x39,
    PR_AT = 0x40,
    VOLATILE = 0x800000
};

/* SR1 and CR1 to CR3 give their volatile copy at either address. */
uint8_t nk_fl_l_any_register(struct spi_chip *spi, uint32_t index)
{
    const uint32_t address = spi->frame.address;
    chip_settle(&spi->chip);
    switch (address) {
    case SR1_AT:
    case SR1_AT + VOLATILE:
        return nk_fl_l_sr1(spi, index);
    case SR2_AT + VOLATILE:
        return nk_fl_l_sr2(spi, index);
    case CR1_AT:
    case CR1_AT + VOLATILE:
        return nk_fl_l_cr1(spi, index);
    case CR2_AT:
    case CR2_AT + VOLATILE:
        return nk_fl_l_cr2(spi, index);
    case CR3_AT:
    case CR3_AT + VOLATILE:
        return nk_fl_l_cr3(spi, index);
    case DLR_AT:
        return field_byte(spi, AT(dlr));
    case DLR_AT + VOLATILE:
        return nk_fl_l_pattern(spi, index);
    case PR_AT + VOLATILE:
        return nk_fl_l_pr(spi, index);
    default:
        break;
    }
    if (address >= PASSWORD_AT && address < PASSWORD_AT + 8) {
        return nk_fl_l_password(spi, address - PASSWORD_AT);
    }
    if (address >= IRP_AT && address < IRP_AT + 2) {
        return nk_fl_l_irp(spi, address - IRP_AT);
    }
    if (address >= POINTER_AT && address < POINTER_AT + 3) {
        return (uint8_t)(as_fl_l(spi)->pointer >> 8 * (address - POINTER_AT + 1));
    }
    return 0xFF;
}

static bool write_numbered_register(struct spi_chip *spi, unsigned index, bool is_volatile)
{
    uint8_t values[REGISTER_COUNT] = {0};
    values[index] = spi->buffer[0];
    if (!is_volatile) {
        return nk_fl_l_write_stored(spi, 1U << index, values);
    }
    return nk_fl_l_write_volatile(spi, 1U << index, values) && nk_spi_write_disable(spi);
}

bool nk_fl_l_write_any_register(struct spi_chip *spi)
{
    const uint32_t address = spi->frame.address;
    const uint32_t at = address & ~(uint32_t)VOLATILE;
    const uint8_t value = spi->buffer[0];
    const uint64_t ns = chip_duration(&spi->chip, T_W);
    if (at == SR1_AT || (at >= CR1_AT && at <= CR3_AT)) {
        return write_numbered_register(spi, at ? at - CR1_AT + CR1 : SR1, address & VOLATILE);
    }
    if (at == DLR_AT) {
        return address & VOLATILE ? nk_fl_l_write_pattern(spi) : nk_fl_l_store_pattern(spi, ns);
    }
    if (address >= PASSWORD_AT && address < PASSWORD_AT + 8) {
        return nk_fl_l_store_password(spi, address - PASSWORD_AT, 1, ns);
    }
    if (address >= IRP_AT && address < IRP_AT + 2) {
        return nk_fl_l_store_irp(spi, address == IRP_AT ? value : 0xFF, ns);
    }
    if (address >= POINTER_AT && address < POINTER_AT + 3) {
        const uint32_t shift = 8 * (address - POINTER_AT + 1);
        const uint32_t others = as_fl_l(spi)->pointer & ~(0xFFU << shift);
        return nk_fl_l_store_pointer(spi, others | (uint32_t)value << shift);
    }
    nk_spi_tell_dropped(spi, "aims at no register that can be written",
                        "take the address from Table 42");
    return nk_spi_write_disable(spi);
}
