#include "basic.h"

enum { SR_SRWD = 0x80, SR_BP_SHIFT = 2, DESELECT_NS = 100 };

struct fields {
    uint8_t sr[1];
};

const struct field nk_basic_fields[] = {FIELD("sr", struct fields, sr, 100000), {.offset = 0}};
const struct variant nk_basic_variants[] = {{.group = 0}};

static const struct basic_facts *facts_of(const struct spi_chip *spi)
{
    return spi->chip.part->facts;
}

static uint8_t stored_status(const struct spi_chip *spi)
{
    return field_byte(spi, offsetof(struct fields, sr)) & facts_of(spi)->status_mask;
}

void nk_basic_deliver(struct norsim *chip)
{
    nk_set_cells(chip, chip_field(chip, offsetof(struct fields, sr)), &(uint8_t){0}, 1);
}

void nk_basic_reset(struct spi_chip *spi, bool hardware)
{
    (void)hardware;
    spi->setup = (struct setup){.holds = true,
                                .page_size = (uint16_t)spi->chip.part->info.page_size,
                                .read_deselect_ns = DESELECT_NS,
                                .deselect_ns = DESELECT_NS};
}

uint32_t nk_basic_sector_size(struct norsim *chip, uint32_t offset)
{
    (void)offset;
    return chip->part->regions[0].sector_size;
}

const char *nk_basic_protector(const struct spi_chip *spi, uint32_t address)
{
    const struct part *part = spi->chip.part;
    const uint32_t sectors =
        facts_of(spi)->protected_sectors[stored_status(spi) >> SR_BP_SHIFT & 7];
    return address >= part->info.size - sectors * part->regions[0].sector_size ? "the BP bits"
                                                                               : NULL;
}

bool nk_basic_wp_guards(const struct spi_chip *spi)
{
    return stored_status(spi) & SR_SRWD;
}

uint64_t nk_basic_program_ns(const struct spi_chip *spi, uint32_t bytes)
{
    (void)bytes;
    return chip_duration(&spi->chip, T_PP);
}

uint8_t nk_basic_status(struct spi_chip *spi, uint32_t index)
{
    const uint8_t live = nk_spi_poll(spi, index);
    return live | stored_status(spi);
}

uint8_t nk_basic_signature(struct spi_chip *spi, uint32_t index)
{
    (void)index;
    return facts_of(spi)->signature;
}

bool nk_basic_write_status(struct spi_chip *spi)
{
    if (wp_locks(spi)) {
        REPORT(spi, REGISTER_LOCKED, NULL,
               " came with SRWD set and W# low\n"
               "the chip ignored it\n"
               "raise W# first");
        return false;
    }
    const uint8_t status = spi->buffer[0] & facts_of(spi)->status_mask;
    const struct work work = {
        .address = offsetof(struct fields, sr), .length = 1, .ns = chip_duration(&spi->chip, T_W)};
    return nk_spi_rewrite(spi, work, &status);
}

bool nk_basic_sector_erase(struct spi_chip *spi)
{
    return nk_spi_erase(spi, nk_basic_sector_size(&spi->chip, 0), chip_duration(&spi->chip, T_SE));
}

bool nk_basic_bulk_erase(struct spi_chip *spi)
{
    return nk_spi_erase(spi, spi->chip.part->info.size, chip_duration(&spi->chip, T_BE));
}

bool nk_basic_sleep(struct spi_chip *spi)
{
    return nk_spi_sleep(spi, chip_duration(&spi->chip, T_DP));
}

bool nk_basic_wake(struct spi_chip *spi)
{
    return nk_spi_wake(spi, chip_duration(&spi->chip, T_RES));
}
