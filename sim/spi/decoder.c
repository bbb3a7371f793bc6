#include "decoder.h"

void nk_spi_begin_unusually(struct spi_chip *spi)
{
    struct norsim *chip = &spi->chip;
    struct frame *frame = &spi->frame;
    nk_spi_watch_pins(spi);
    const bool held = frame->phase == PHASE_HELD;
    frame->deaf = !chip->state.powered || spi->reset_low || chip_recovering(chip);
    if (chip->state.options[NORSIM_OPT_ABSENT]) {
        frame->phase = PHASE_IGNORED;
    } else if (spi->continuous && !frame->deaf) {
        frame->command = spi->continuous;
        frame->opcode = frame->command->info.opcode;
        frame->heard = frame->continued = true;
        take_command(spi);
        if (frame->command->flags & BOOT) {
            frame->address = spi->boot_address;
            end_address(spi);
        }
        if (held) {
            nk_spi_watch_pins(spi);
        }
    }
}

void nk_spi_announce(struct spi_chip *spi, bool ok)
{
    const struct frame *frame = &spi->frame;
    nk_emit(&spi->chip,
            &(struct norsim_event){
                .type = NORSIM_EVENT_COMMAND,
                .command = frame->command ? &frame->command->info : NULL,
                .ok = ok,
                .address = frame->address,
                .length = frame->count < UINT32_MAX ? (uint32_t)frame->count : UINT32_MAX,
            });
}

static void load_output(struct spi_chip *spi)
{
    struct frame *frame = &spi->frame;
    if (frame->command->read) {
        frame->shift = frame->command->read(spi, (uint32_t)frame->count);
    } else if (array_is_plain(spi)) {
        frame->shift = chip_cell(&spi->chip, read_address(frame));
    } else {
        nk_spi_sense_array(spi, read_address(frame), &frame->shift, 1);
    }
    frame->loaded = true;
}

unsigned nk_spi_drive(struct spi_chip *spi)
{
    const struct frame *frame = &spi->frame;
    if (frame->phase == PHASE_OUTPUT) {
        if (!frame->loaded) {
            load_output(spi);
        }
        return output_levels(frame) | output_mask(frame->io) << DRIVEN_SHIFT;
    }
    if (frame->phase == PHASE_DUMMY && drives_pattern(spi)) {
        const bool high = spi->setup.pattern >> (frame->left - 1) & 1;
        return (high ? ALL_LINES : 0U) | ALL_LINES << DRIVEN_SHIFT;
    }
    return 0;
}

static void pass_output(struct spi_chip *spi)
{
    struct frame *frame = &spi->frame;
    if (!frame->loaded) {
        load_output(spi);
    }
    if (!frame->bits && !frame->command->read && !array_is_plain(spi)) {
        nk_spi_judge_array(spi, read_address(frame), 1);
    }
    shift_output(frame);
}

void nk_spi_beat(struct spi_chip *spi, unsigned levels)
{
    struct frame *frame = &spi->frame;
    const unsigned lanes = frame->io & LANE_COUNT;
    if (frame->phase == PHASE_OUTPUT) {
        pass_output(spi);
    } else if (frame->phase == PHASE_DUMMY) {
        take_dummy_beats(frame, 1);
    } else if (frame->phase >= PHASE_OPCODE && frame->phase <= PHASE_INPUT) {
        frame->shift = (uint8_t)((unsigned)frame->shift << lanes | (levels & lane_mask(lanes)));
        frame->bits = (frame->bits + lanes) & 7;
        if (!frame->bits) {
            take_byte(spi, frame->shift);
        }
    }
}
