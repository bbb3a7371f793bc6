/* What the FL-D and FL-A families share: one status register, one erase size, no error bits. */
#ifndef SIM_SPI_BASIC_H
#define SIM_SPI_BASIC_H

#include "spi.h"

/* Rows of the part's durations. */
enum { T_W, T_PP, T_SE, T_BE, T_DP, T_RES };

struct basic_facts {
    uint8_t signature;
    uint8_t status_mask; /* SRWD and the BP bits */
    /* By the BP bits; protection starts at the top. */
    uint8_t protected_sectors[8];
};

extern const struct field nk_basic_fields[];
extern const struct variant nk_basic_variants[];

uint8_t nk_basic_status(struct spi_chip *spi, uint32_t index);
uint8_t nk_basic_signature(struct spi_chip *spi, uint32_t index);
bool nk_basic_write_status(struct spi_chip *spi);
bool nk_basic_sector_erase(struct spi_chip *spi);
bool nk_basic_bulk_erase(struct spi_chip *spi);
bool nk_basic_sleep(struct spi_chip *spi);
bool nk_basic_wake(struct spi_chip *spi);

void nk_basic_deliver(struct norsim *chip);
uint32_t nk_basic_sector_size(struct norsim *chip, uint32_t offset);
void nk_basic_reset(struct spi_chip *spi, bool hardware);
const char *nk_basic_protector(const struct spi_chip *spi, uint32_t address);
uint64_t nk_basic_program_ns(const struct spi_chip *spi, uint32_t bytes);
bool nk_basic_wp_guards(const struct spi_chip *spi);

/* The members of struct spi_family that both set alike. */
#define BASIC_FAMILY(ordering_code_reader)                                                         \
    .core = {SPI_FAMILY_CORE(struct spi_chip), .read_ordering_code = (ordering_code_reader),       \
             .deliver = nk_basic_deliver, .sector_size = nk_basic_sector_size},                    \
    .reset = nk_basic_reset, .protector = nk_basic_protector, .program_ns = nk_basic_program_ns,   \
    .wp_guards = nk_basic_wp_guards, .has_hold_pin = true

#endif
