/* The checker's view of the bus: does what the host does with the lines fit the command? */
#include "decoder.h"

static const char *io_text(unsigned io)
{
    static const char *const texts[2][3] = {
        {"1 lane", "2 lanes", "4 lanes"},
        {"1 lane and both edges", "2 lanes and both edges", "4 lanes and both edges"}};
    return texts[io & NORSIM_DDR ? 1 : 0][(io & LANE_COUNT) / 2];
}

static void tell_wrong_lanes(struct spi_chip *spi, unsigned io)
{
    static const char *const phases[] = {[PHASE_ADDRESS] = "address",
                                         [PHASE_MODE] = "mode bits",
                                         [PHASE_INPUT] = "data",
                                         [PHASE_OUTPUT] = "data"};
    struct frame *frame = &spi->frame;
    frame->blamed = true;
    if (frame->phase == PHASE_OPCODE) {
        nk_report(&spi->chip, NORSIM_RULE_WRONG_LANES, NULL, spi->family->sections.protocol,
                  "an opcode came on %s, but the chip %s\n"
                  "the chip took its opcode from %s, so it saw another command or none\n"
                  "%s",
                  io_text(io), spi->setup.qpi ? "is in QPI mode" : "is not in QPI mode",
                  io_text(frame->io),
                  spi->setup.qpi ? "send it on 4 lanes, or leave QPI mode with QPIEX (F5h)"
                                 : "send the opcode on 1 lane");
    } else if (frame->continued && frame->phase == PHASE_ADDRESS) {
        REPORT(spi, WRONG_LANES, NULL,
               " is still in continuous mode, and the host began a command on %s\n"
               "the chip expects no opcode, and took those clocks as an address on %s\n"
               "end the mode first, with other mode bits or with MBR (FFh)",
               io_text(io), io_text(frame->io));
    } else {
        REPORT(spi, WRONG_LANES, NULL,
               " has its %s on %s, and the host used %s\n"
               "the chip kept to its own lanes, so the bits are scrambled\n"
               "use %s for the %s",
               phases[frame->phase], io_text(frame->io), io_text(io), io_text(frame->io),
               phases[frame->phase]);
    }
}

static const char *latency_section(const struct spi_chip *spi)
{
    return spi->frame.command->latency >= L_FIRST ? spi->family->sections.latency : NULL;
}

/* A latency that is out by one address byte may be the address mode's doing. */
static const char *address_mode_advice(const struct spi_chip *spi, unsigned long cycles)
{
    const struct frame *frame = &spi->frame;
    const unsigned io = frame->command->info.address_io;
    const unsigned clocks = byte_clocks(spi->setup.qpi ? (io & NORSIM_DDR) | NORSIM_X4 : io);
    if (frame->command->address != A34) {
        return "";
    }
    if (spi->setup.long_addresses) {
        return cycles + clocks == frame->latency
                   ? "; and send 4 address bytes, as the chip is in 4-byte address mode"
                   : "";
    }
    return cycles == frame->latency + clocks
               ? "; and send 3 address bytes, as the chip is in 3-byte address mode"
               : "";
}

static void tell_wrong_latency(struct spi_chip *spi, unsigned long cycles)
{
    struct frame *frame = &spi->frame;
    frame->blamed = true;
    REPORT(spi, WRONG_LATENCY, latency_section(spi),
           " was read after %lu dummy cycles; it has %u\n"
           "%s, so the data is shifted\n"
           "give it %u dummy cycles%s%s",
           cycles, frame->latency,
           cycles < frame->latency ? "the chip was not yet driving the lines"
                                   : "the chip had already begun to answer",
           frame->latency, frame->command->flags & MODE ? ", after the mode bits" : "",
           address_mode_advice(spi, cycles));
}

static void tell_early_read(struct spi_chip *spi)
{
    struct frame *frame = &spi->frame;
    frame->blamed = true;
    if (frame->phase == PHASE_MODE) {
        REPORT(spi, WRONG_LATENCY, NULL,
               " was read before its mode bits\n"
               "the chip took them from idle lines, so the data is shifted\n"
               "send the mode byte after the address, then give it %u dummy cycles",
               frame->latency);
        return;
    }
    REPORT(spi, WRONG_LATENCY, NULL,
           " was read while %u of its address bytes were missing\n"
           "the chip took them from idle lines, and answered late from another address\n"
           "send the whole address%s",
           frame->left,
           spi->setup.long_addresses ? "; the chip is in 4-byte address mode" : " first");
}

static void judge_input(struct spi_chip *spi, unsigned host, bool ones)
{
    struct frame *frame = &spi->frame;
    const unsigned io = host & (LANE_COUNT | NORSIM_DDR);
    if (host & HOST_SENDS) {
        /* MBR is 1s on IO0, whatever lanes the chip is listening to. */
        frame->may_be_mbr = ones && io != frame->io && frame->continued;
        if (io != frame->io && !frame->may_be_mbr && !(ones && frame->phase == PHASE_OPCODE)) {
            tell_wrong_lanes(spi, io);
        }
    } else if ((host & HOST_READS) && frame->taken && frame->command->outputs) {
        tell_early_read(spi);
    }
}

static void judge_dummy(struct spi_chip *spi, unsigned host)
{
    struct frame *frame = &spi->frame;
    if (drives_pattern(spi)) {
        frame->reading |= (host & HOST_READS) != 0;
        frame->contended |= (host & HOST_SENDS) != 0;
    } else if ((host & (HOST_SENDS | HOST_READS)) == HOST_READS) {
        const unsigned left = frame->io & NORSIM_DDR ? frame->left / 2U : frame->left;
        tell_wrong_latency(spi, frame->latency - left);
    }
}

static void judge_output(struct spi_chip *spi, unsigned host, bool ones)
{
    struct frame *frame = &spi->frame;
    const unsigned io = host & (LANE_COUNT | NORSIM_DDR);
    if ((host & HOST_SENDS) && (lane_mask(io) & output_mask(frame->io))) {
        frame->contended |= !(ones && frame->may_be_mbr);
    }
    if (!(host & HOST_READS)) {
        frame->idled += !frame->reading && frame->idled < UINT32_MAX - UINT8_MAX;
        return;
    }
    if (io != frame->io) {
        tell_wrong_lanes(spi, io);
    } else if (frame->idled && !frame->reading && !(host & HOST_SENDS)) {
        tell_wrong_latency(spi, (unsigned long)frame->latency + frame->idled);
    }
    frame->reading = true;
}

void nk_spi_judge_clock(struct spi_chip *spi, unsigned host, bool ones)
{
    const struct frame *frame = &spi->frame;
    if (frame->blamed || frame->deaf) {
        return;
    }
    if (frame->phase == PHASE_OUTPUT) {
        judge_output(spi, host, ones);
    } else if (frame->phase == PHASE_DUMMY) {
        judge_dummy(spi, host);
    } else if (frame->phase >= PHASE_OPCODE && frame->phase <= PHASE_INPUT) {
        judge_input(spi, host, ones);
    }
}

void nk_spi_tell_too_fast(struct spi_chip *spi, uint64_t hz)
{
    struct frame *frame = &spi->frame;
    if (frame->told_clock || frame->blamed) {
        return;
    }
    frame->told_clock = true;
    const bool set_by_registers = frame->command->latency >= L_FIRST;
    /* Rounded up, so that it never looks like the limit itself. */
    const unsigned long tenths = (unsigned long)((hz + 99999) / 100000);
    REPORT(spi, CLOCK_TOO_FAST, latency_section(spi),
           " was clocked at %lu%s%.0lu MHz; its limit%s is %u MHz\n"
           "the chip promises nothing at that rate\n"
           "slow the clock%s",
           tenths / 10, tenths % 10 ? "." : "", tenths % 10,
           set_by_registers ? " at this latency" : "", frame->mhz,
           set_by_registers ? ", or set a longer latency" : " for this command");
}

void nk_spi_tell_beyond(struct spi_chip *spi)
{
    const struct frame *frame = &spi->frame;
    const uint32_t last = spi->chip.part->info.size - 1;
    if (!frame->blamed && !frame->may_be_mbr) {
        REPORT(spi, ADDRESS_BEYOND_CHIP, NULL,
               " gave the address 0x%06lX; the array ends at 0x%06lX\n"
               "the chip ignored the high bits, and used 0x%06lX\n"
               "keep the address inside the chip",
               (unsigned long)frame->address, (unsigned long)last,
               (unsigned long)(frame->address & last));
    }
}

void nk_spi_tell_contention(struct spi_chip *spi)
{
    if (!spi->frame.blamed) {
        spi->frame.blamed = true;
        REPORT(spi, BUS_CONTENTION, NULL,
               " had the host driving lines that carry the chip's answer\n"
               "the chip drove them too, so the two fought\n"
               "let go of the data lines before the chip begins to drive them");
    }
}
