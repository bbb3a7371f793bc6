/* Reading a frame that the decoder has yet to see. */
#include "../spi/decoder.h"
#include "state.h"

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

bool nk_glimpse_moves(const struct glimpse *glimpse, unsigned from, unsigned to, unsigned lines)
{
    for (unsigned clock = from + 1; clock < to && clock < glimpse->clocks; clock++) {
        if ((glimpse->lines[clock] ^ glimpse->lines[from]) & lines) {
            return true;
        }
    }
    return false;
}

bool nk_glimpse_is_quad(const struct glimpse *glimpse)
{
    return nk_glimpse_moves(glimpse, 0, 8, NORSIM_SPI_IO2 | NORSIM_SPI_IO3);
}
