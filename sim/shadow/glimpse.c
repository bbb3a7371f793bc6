/* Reading a frame that the decoder has yet to see. */
#include "../spi/decoder.h"
#include "state.h"

enum { UPPER_LINES = NORSIM_SPI_IO2 | NORSIM_SPI_IO3 };

uint8_t nk_glimpse_bits(const struct glimpse *glimpse, unsigned clock, unsigned lanes,
                        bool from_chip, uint8_t *known)
{
    const unsigned end = clock + 8 / lanes;
    const unsigned first_lane = from_chip && lanes == 1 ? 1 : 0;
    unsigned byte = 0;
    *known = 0;
    for (; clock < end && end <= glimpse->clocks && end <= GLIMPSE_CLOCKS; clock++) {
        const unsigned lines = (unsigned)glimpse->lines[clock] >> first_lane;
        byte = byte << lanes | (lines & lane_mask(lanes));
        *known = (uint8_t)((unsigned)*known << lanes | (~lines >> 4 & lane_mask(lanes)));
    }
    return (uint8_t)byte;
}

int nk_glimpse_byte(const struct glimpse *glimpse, unsigned clock, unsigned lanes, bool from_chip)
{
    uint8_t known = 0;
    const uint8_t byte = nk_glimpse_bits(glimpse, clock, lanes, from_chip, &known);
    return known == 0xFF ? byte : -1;
}

bool nk_glimpse_is_quad(const struct glimpse *glimpse)
{
    for (unsigned clock = 1; clock < 8 && clock < glimpse->clocks; clock++) {
        if ((glimpse->lines[clock] ^ glimpse->lines[0]) & UPPER_LINES) {
            return true;
        }
    }
    return false;
}
