/* The one-time programmable area of the S25FL127S (8.5, 9.1, 10.7). */
#include "fl_s.h"

enum { OTP_SIZE = 1024, REGION_SIZE = 32, LOCK_BITS_AT = 0x10, LOCK_BITS_END = 0x14 };

uint8_t nk_fl_s_otp(struct spi_chip *spi, uint32_t index)
{
    const uint32_t at = spi->frame.address + index;
    return at < OTP_SIZE ? nk_spi_read_field(spi, AT(otp) + at) : 0xFF;
}

/* The factory's random number lies below the lock bits. */
static bool is_locked(const struct spi_chip *spi, uint32_t at)
{
    const uint32_t region = at / REGION_SIZE;
    return at < LOCK_BITS_AT ||
           !(field_byte(spi, AT(otp) + LOCK_BITS_AT + region / 8) >> region % 8 & 1);
}

static bool refuse(struct spi_chip *spi, uint32_t at, const char *why, const char *fix)
{
    REPORT(spi, PROTECTED, "9.1",
           " programs OTP byte 0x%03lX, %s\n"
           "the chip refused, set P_ERR, and stays busy until CLSR (30h)\n"
           "%s",
           (unsigned long)at, why, fix);
    return nk_spi_fail(spi, P_ERR);
}

bool nk_fl_s_program_otp(struct spi_chip *spi)
{
    if (spi->frame.address >= OTP_SIZE) {
        return nk_spi_refuse_outside(spi, "OTP area", OTP_SIZE);
    }
    if (as_fl_s(spi)->cr1 & CR1_FREEZE) {
        return refuse(spi, spi->frame.address, "with FREEZE set",
                      "only a hardware reset or a power cycle clears FREEZE");
    }
    const struct page_load load = nk_spi_page_load(spi);
    bool locks = false;
    for (uint32_t i = 0; i < load.length; i++) {
        const uint32_t at = load.address + i;
        if (load.data[i] != 0xFF && is_locked(spi, at)) {
            return refuse(spi, at, "which is locked for good", "use a region that is still open");
        }
        locks |= load.data[i] != 0xFF && at < LOCK_BITS_END;
    }
    if (locks) {
        nk_spi_tell_irreversible(spi, "locked an OTP region");
    }
    return nk_spi_program(spi, chip_field(&spi->chip, AT(otp)), load, TAG_PLAIN);
}
