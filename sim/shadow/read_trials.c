/* Reads of the array that would contradict what was written, were the chip set up as supposed. A
 * setting that the capture has not shown is the likelier cause. */
#include "../spi/decoder.h"
#include "state.h"

enum { MOST_DUMMY_CYCLES = 15, TRIED_BYTES = 16, CONVINCING_BITS = 8 };

/* The written bits that a read would agree with if its data began at this clock; -1 on a clash. */
static int agreement(const struct shadow *shadow, const struct glimpse *glimpse, unsigned clock)
{
    struct frame frame = as_spi(shadow->chip)->frame;
    int bits = 0;
    for (frame.count = 0; frame.count < TRIED_BYTES; frame.count++, clock += 8U / frame.io) {
        uint8_t known = 0;
        const uint8_t byte = nk_glimpse_bits(glimpse, clock, frame.io, true, &known);
        uint8_t written = 0;
        const uint8_t held =
            shadow->owner.recall(shadow->owner.user, read_address(&frame), &written);
        written &= known;
        if ((held ^ byte) & written) {
            return -1;
        }
        for (; written; written &= (uint8_t)(written - 1)) {
            bits++;
        }
    }
    return bits;
}

void nk_shadow_find_latency(struct shadow *shadow)
{
    struct frame *frame = &((struct spi_chip *)shadow->chip)->frame;
    const struct spi_command *command = frame->command;
    const bool may_vary =
        shadow->generic ? frame->latency || (command->flags & MODE) : command->latency >= L_FIRST;
    struct glimpse glimpse;
    if (!may_vary || (shadow->knows & KNOWS_LATENCY)) {
        return;
    }
    if (command->read || (frame->io & NORSIM_DDR) || !shadow_look(shadow, 0, &glimpse)) {
        return;
    }
    uint8_t *found = &shadow->serial.latencies[frame->opcode];
    const unsigned clock = (unsigned)shadow->serial.seen.clocks;
    unsigned cycles = *found ? *found - 1U : frame->latency;
    if (agreement(shadow, &glimpse, clock + cycles) < 0) {
        int best = CONVINCING_BITS;
        for (unsigned tried = 0; tried <= MOST_DUMMY_CYCLES; tried++) {
            const int bits = agreement(shadow, &glimpse, clock + tried);
            if (bits > best) {
                best = bits;
                cycles = tried;
                *found = (uint8_t)(tried + 1);
            }
        }
    }
    frame->left = frame->latency = (uint8_t)cycles;
    frame->phase = cycles ? PHASE_DUMMY : PHASE_OUTPUT;
}

bool nk_shadow_finds_quad_off(struct shadow *shadow)
{
    struct spi_chip *spi = (struct spi_chip *)shadow->chip;
    struct serial_side *side = &shadow->serial;
    const struct spi_command *command = spi->frame.command;
    struct glimpse glimpse;
    if (!(command->flags & QUAD) || (shadow->knows & KNOWS_CONFIGURATION) || spi->setup.qpi ||
        (spi->frame.io & NORSIM_DDR) || side->saw_quad_answer ||
        !shadow_look(shadow, 0, &glimpse)) {
        return false;
    }
    const unsigned clock = (unsigned)side->seen.clocks - 2;
    side->saw_quad_answer = spi->frame.continued || nk_shadow_is_answered(spi, command, &glimpse);
    if (side->saw_quad_answer || agreement(shadow, &glimpse, clock) >= 0) {
        return false;
    }
    nk_shadow_ways(shadow)->assume_quad(shadow, false);
    shadow->knows |= KNOWS_CONFIGURATION;
    side->began_in_quad = false;
    return !nk_spi_refuse(spi, QUAD);
}
