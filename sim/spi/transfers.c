/* The serial bus for hosts that work in bytes. Bytes that line up with the chip's phase go to the
 * decoder whole; anything else goes clock by clock, as on the wires. */
#include "decoder.h"

static inline bool is_serial(const struct norsim *chip)
{
    return chip->part->info.bus == NORSIM_BUS_SPI;
}

static inline bool is_io(unsigned io)
{
    const unsigned lanes = io & ~(unsigned)NORSIM_DDR;
    return lanes == NORSIM_X1 || lanes == NORSIM_X2 || lanes == NORSIM_X4;
}

/* Up to a block's worth, which at the slowest clock is far from overflowing. */
static inline void pass_clocks(struct spi_chip *spi, uint64_t clocks)
{
    spi->chip.state.ps += clocks * spi->chip.state.sck_ps;
    if (spi->chip.state.ps >> 62) {
        chip_now(&spi->chip);
    }
}

static inline size_t up_to_a_block(size_t length)
{
    return length < BLOCK_SIZE ? length : BLOCK_SIZE;
}

/* The levels on the lines. Where both drive one, the chip wins. */
static unsigned wire_levels(const struct spi_chip *spi, unsigned host, unsigned sent,
                            unsigned driven)
{
    const unsigned by_chip = driven >> DRIVEN_SHIFT;
    const unsigned by_host = host & HOST_SENDS ? lane_mask(host) & ~by_chip : 0;
    return (driven & by_chip) | (sent & by_host) |
           (floating_byte(spi) & ALL_LINES & ~by_chip & ~by_host);
}

/* One SCK cycle. The host's levels go in, and those that it would read come out: the rising
 * edge's in the high nibble and the falling edge's in the low one. */
static unsigned clock_once(struct spi_chip *spi, unsigned host, unsigned sent, bool ones)
{
    nk_spi_judge_clock(spi, host, ones);
    const bool ddr = spi->frame.io & NORSIM_DDR;
    unsigned driven = nk_spi_drive(spi);
    const unsigned rising = wire_levels(spi, host, sent >> 4, driven);
    pass_clocks(spi, 1);
    nk_spi_beat(spi, rising);
    if (ddr) {
        driven = nk_spi_drive(spi);
    }
    const unsigned falling = wire_levels(spi, host, sent & ALL_LINES, driven);
    if (ddr) {
        nk_spi_beat(spi, falling);
    }
    return rising << 4 | falling;
}

NOT_INLINE static uint8_t clock_byte(struct spi_chip *spi, unsigned host, uint8_t byte)
{
    const unsigned lanes = host & LANE_COUNT;
    const unsigned mask = lane_mask(lanes);
    const unsigned first_lane = lanes == 1 ? 1 : 0;
    unsigned got = 0;
    for (unsigned left = 8; left;) {
        const unsigned rising = (unsigned)byte >> (left -= lanes) & mask;
        const unsigned falling =
            host & NORSIM_DDR ? (unsigned)byte >> (left -= lanes) & mask : rising;
        const unsigned seen = clock_once(spi, host, rising << 4 | falling, byte == 0xFF);
        got = got << lanes | (seen >> 4 >> first_lane & mask);
        if (host & NORSIM_DDR) {
            got = got << lanes | (seen >> first_lane & mask);
        }
    }
    return (uint8_t)got;
}

static inline bool hears_nothing(const struct frame *frame)
{
    return frame->phase == PHASE_DESELECTED || frame->phase >= PHASE_IGNORED;
}

static inline bool takes_bytes(const struct frame *frame, unsigned io)
{
    return frame->phase >= PHASE_OPCODE && frame->phase <= PHASE_INPUT && frame->io == io &&
           !frame->bits;
}

static inline bool gives_bytes(const struct frame *frame, unsigned io)
{
    return frame->phase == PHASE_OUTPUT && frame->io == io && !frame->loaded &&
           (frame->reading || !frame->idled);
}

static inline bool skips_clocks(const struct frame *frame, size_t clocks)
{
    return frame->phase == PHASE_DUMMY && !(frame->io & NORSIM_DDR) && frame->left >= clocks;
}

static inline void send(struct spi_chip *spi, unsigned io, const uint8_t *tx, size_t length)
{
    struct frame *frame = &spi->frame;
    const unsigned clocks = byte_clocks(io);
    for (size_t step; length; tx += step, length -= step) {
        step = 1;
        if (takes_bytes(frame, io) && frame->phase == PHASE_INPUT) {
            step = up_to_a_block(length);
            pass_clocks(spi, step * clocks);
            take_input(spi, tx, step);
        } else if (takes_bytes(frame, io) && frame->phase == PHASE_ADDRESS &&
                   length >= frame->left) {
            uint32_t address = frame->address;
            for (step = 0; step < frame->left; step++) {
                address = address << 8 | tx[step];
            }
            pass_clocks(spi, step * clocks);
            frame->address = address;
            end_address(spi);
        } else if (takes_bytes(frame, io)) {
            pass_clocks(spi, clocks);
            take_byte(spi, *tx);
        } else if (skips_clocks(frame, clocks)) {
            pass_clocks(spi, clocks);
            take_dummy_beats(frame, clocks);
        } else if (hears_nothing(frame)) {
            step = up_to_a_block(length);
            pass_clocks(spi, step * clocks);
        } else {
            clock_byte(spi, io | HOST_SENDS, *tx);
        }
    }
}

/* Gives some of the bytes, at least one, and returns how many. */
static inline size_t give_bytes(struct spi_chip *spi, uint8_t *rx, size_t length)
{
    struct frame *frame = &spi->frame;
    uint32_t step = 1;
    if (frame->command->read) {
        *rx = frame->command->read(spi, (uint32_t)frame->count);
    } else {
        const uint32_t address = read_address(frame);
        const uint8_t *cells = store_view(spi->chip.cells, address);
        step = read_run(frame, address);
        step = length < step ? (uint32_t)length : step;
        if (!array_is_plain(spi)) {
            nk_spi_judge_array(spi, address, step);
            nk_spi_sense_array(spi, address, rx, step);
        } else if (cells) {
            memcpy(rx, cells, step);
        } else {
            memset(rx, 0xFF, step);
        }
    }
    frame->count += step;
    frame->reading = true;
    pass_clocks(spi, (uint64_t)step * byte_clocks(frame->io));
    return step;
}

static inline void receive(struct spi_chip *spi, unsigned io, uint8_t *rx, size_t length)
{
    for (size_t step; length; rx += step, length -= step) {
        if (gives_bytes(&spi->frame, io)) {
            step = give_bytes(spi, rx, length);
        } else if (hears_nothing(&spi->frame)) {
            step = up_to_a_block(length);
            memset(rx, floating_byte(spi), step);
            pass_clocks(spi, step * byte_clocks(io));
        } else {
            step = 1;
            *rx = clock_byte(spi, io | HOST_READS, 0xFF);
        }
    }
}

static inline void deselect(struct spi_chip *spi)
{
    if (spi->frame.phase != PHASE_DESELECTED) {
        chip_pass(&spi->chip, end_frame(spi));
    }
}

FLATTEN int norsim_spi(struct norsim *chip, const void *tx, size_t tx_length, void *rx,
                       size_t rx_length)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    if (!is_serial(chip)) {
        return NORSIM_ERR_BUS;
    }
    if (spi->frame.phase != PHASE_DESELECTED) {
        norsim_spi_deselect(chip);
    }
    const uint8_t *bytes = tx;
    begin_frame(spi);
    if (tx_length && spi->frame.phase == PHASE_OPCODE && spi->frame.io == NORSIM_X1) {
        pass_clocks(spi, 8);
        take_opcode(spi, *bytes++);
        tx_length--;
    }
    send(spi, NORSIM_X1, bytes, tx_length);
    receive(spi, NORSIM_X1, rx, rx_length);
    deselect(spi);
    return chip->status;
}

int norsim_spi_select(struct norsim *chip)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    if (!is_serial(chip)) {
        return NORSIM_ERR_BUS;
    }
    if (spi->frame.phase == PHASE_DESELECTED) {
        begin_frame(spi);
    }
    return chip->status;
}

FLATTEN NOT_INLINE int norsim_spi_deselect(struct norsim *chip)
{
    if (!is_serial(chip)) {
        return NORSIM_ERR_BUS;
    }
    deselect((struct spi_chip *)chip);
    return chip->status;
}

/* What every step of a command does first. */
static inline int begin_step(struct norsim *chip, unsigned io)
{
    if (!is_serial(chip)) {
        return NORSIM_ERR_BUS;
    }
    chip_drop_view(chip);
    return is_io(io) ? NORSIM_OK : NORSIM_ERR_ARGUMENT;
}

NOT_INLINE static uint8_t transfer(struct norsim *chip, uint8_t byte)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    const struct frame *frame = &spi->frame;
    if (!is_serial(chip)) {
        return 0xFF;
    }
    if (gives_bytes(frame, NORSIM_X1)) {
        give_bytes(spi, &byte, 1);
        if (!frame->command->read && frame->count > 1) {
            nk_spi_open_view(spi);
        }
        return byte;
    }
    if (takes_bytes(frame, NORSIM_X1)) {
        pass_clocks(spi, 8);
        take_byte(spi, byte);
        return floating_byte(spi);
    }
    if (skips_clocks(frame, 8) || hears_nothing(frame)) {
        send(spi, NORSIM_X1, &byte, 1);
        return floating_byte(spi);
    }
    return clock_byte(spi, NORSIM_X1 | HOST_SENDS | HOST_READS, byte);
}

uint8_t norsim_spi_transfer(struct norsim *chip, uint8_t byte)
{
    if (!chip_has_view(chip)) {
        return transfer(chip, byte);
    }
    ((struct spi_chip *)chip)->frame.count++;
    chip->state.ps += 8 * chip->state.sck_ps;
    return *chip->view++;
}

int norsim_spi_exchange(struct norsim *chip, const void *tx, void *rx, size_t length)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    const uint8_t *sent = tx;
    uint8_t *got = rx;
    const int status = begin_step(chip, NORSIM_X1);
    for (size_t at = 0, step; status == NORSIM_OK && at < length; at += step) {
        step = 1;
        if (got && gives_bytes(&spi->frame, NORSIM_X1)) {
            step = give_bytes(spi, got + at, length - at);
        } else if (sent && takes_bytes(&spi->frame, NORSIM_X1) && spi->frame.phase == PHASE_INPUT) {
            step = length - at;
            send(spi, NORSIM_X1, sent + at, step);
            if (got) {
                memset(got + at, floating_byte(spi), step);
            }
        } else {
            const uint8_t byte = norsim_spi_transfer(chip, sent ? sent[at] : 0xFF);
            if (got) {
                got[at] = byte;
            }
        }
    }
    return status == NORSIM_OK ? chip->status : status;
}

int norsim_spi_send(struct norsim *chip, unsigned io, const void *tx, size_t length)
{
    const int status = begin_step(chip, io);
    if (status != NORSIM_OK) {
        return status;
    }
    send((struct spi_chip *)chip, io, tx, length);
    return chip->status;
}

int norsim_spi_receive(struct norsim *chip, unsigned io, void *rx, size_t length)
{
    const int status = begin_step(chip, io);
    if (status != NORSIM_OK) {
        return status;
    }
    receive((struct spi_chip *)chip, io, rx, length);
    return chip->status;
}

int norsim_spi_dummy(struct norsim *chip, size_t cycles)
{
    struct spi_chip *spi = (struct spi_chip *)chip;
    const int status = begin_step(chip, NORSIM_X1);
    if (status != NORSIM_OK) {
        return status;
    }
    for (size_t step; cycles; cycles -= step) {
        step = up_to_a_block(cycles);
        if (skips_clocks(&spi->frame, step)) {
            pass_clocks(spi, step);
            take_dummy_beats(&spi->frame, (unsigned)step);
        } else if (hears_nothing(&spi->frame)) {
            pass_clocks(spi, step);
        } else {
            step = 1;
            clock_once(spi, NORSIM_X1, 0, false);
        }
    }
    return chip->status;
}

int norsim_spi_send_bits(struct norsim *chip, uint32_t bits, unsigned count)
{
    const int status = count <= 32 ? begin_step(chip, NORSIM_X1) : NORSIM_ERR_ARGUMENT;
    if (status != NORSIM_OK) {
        return status;
    }
    while (count--) {
        const bool high = bits >> count & 1;
        clock_once((struct spi_chip *)chip, NORSIM_X1 | HOST_SENDS, high ? 0x11 : 0, high);
    }
    return chip->status;
}
