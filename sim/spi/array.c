/* Reads that need more than a copy: flawed cells, and suspended operations. */
#include "../core/flaws.h"
#include "decoder.h"

struct span {
    uint32_t start, end;
};

/* The part of the range that a suspended operation makes unreadable: its sector, or its page. */
static struct span suspended_span(const struct spi_chip *spi, const struct operation *operation,
                                  uint32_t address, uint32_t length)
{
    struct span span = {operation->work.address, operation->work.address + operation->work.length};
    if (operation->work.kind == NORSIM_PROGRAM) {
        span.start &= ~(spi->setup.page_size - 1U);
        span.end = span.start + spi->setup.page_size;
    }
    span.start = span.start > address ? span.start : address;
    span.end = span.end < address + length ? span.end : address + length;
    return span;
}

void nk_spi_sense_array(struct spi_chip *spi, uint32_t address, uint8_t *out, uint32_t length)
{
    struct norsim *chip = &spi->chip;
    nk_store_read(chip->cells, address, out, length);
    nk_flicker(chip, address, out, length);
    for (unsigned i = 0; i < chip->state.depth; i++) {
        const struct span span = suspended_span(spi, &chip->state.operations[i], address, length);
        for (uint32_t at = span.start; at < span.end; at++) {
            out[at - address] = (uint8_t)mix_bits(chip->state.boot_random + at);
        }
    }
}

void nk_spi_judge_array(struct spi_chip *spi, uint32_t address, uint32_t length)
{
    struct norsim *chip = &spi->chip;
    struct frame *frame = &spi->frame;
    for (unsigned i = 0; i < chip->state.depth && !frame->told_suspended; i++) {
        const struct operation *operation = &chip->state.operations[i];
        const struct span span = suspended_span(spi, operation, address, length);
        if (span.start < span.end) {
            frame->told_suspended = true;
            REPORT(spi, SUSPENDED, spi->family->sections.suspend,
                   " read 0x%06lX, in the %s is suspended\n"
                   "the chip gave data that means nothing\n"
                   "read elsewhere, or resume and wait for the end first",
                   (unsigned long)span.start,
                   operation->work.kind == NORSIM_ERASE ? "sector whose erase"
                                                        : "page whose program");
        }
    }
    if (chip->flaws && !frame->told_unstable) {
        frame->told_unstable = nk_check_torn(chip, &frame->command->info, address, length);
    }
}

void nk_spi_open_view(struct spi_chip *spi)
{
    struct norsim *chip = &spi->chip;
    const uint32_t address = read_address(&spi->frame);
    uint32_t length = chip->state.depth ? 0 : read_run(&spi->frame, address);
    if (chip->flaws) {
        length = nk_sound_length(chip, address, length);
    }
    chip->view = store_view(chip->cells, address);
    if (!chip->view) {
        /* Erased cells have no memory, and a read has no use for the page buffer. */
        length = length < sizeof spi->buffer ? length : sizeof spi->buffer;
        chip->view = memset(spi->buffer, 0xFF, length);
    }
    chip->view_end = chip->view + length;
}

uint8_t nk_spi_read_field(struct spi_chip *spi, size_t offset)
{
    struct norsim *chip = &spi->chip;
    const uint32_t address = chip_field(chip, offset);
    uint8_t byte = chip_cell(chip, address);
    if (chip->flaws && !spi->frame.told_unstable) {
        spi->frame.told_unstable = nk_check_torn(chip, &spi->frame.command->info, address, 1);
    }
    nk_flicker(chip, address, &byte, 1);
    return byte;
}
