/* The AC tables: whether each edge at the pins came late enough after the last. */
#ifndef SIM_SPI_EDGES_H
#define SIM_SPI_EDGES_H

#include "spi.h"

/* It wraps after 213 days, which differences do not mind. */
static inline uint64_t pin_time(const struct spi_chip *spi)
{
    return spi->chip.state.now * 1000 + spi->chip.state.ps;
}

/* Each is called before the chip acts on the edge, and notes its time. */
void nk_spi_time_select(struct spi_chip *spi);
void nk_spi_time_deselect(struct spi_chip *spi);
void nk_spi_time_clock(struct spi_chip *spi, bool rising);
/* The chip samples these lines now. */
void nk_spi_time_sample(struct spi_chip *spi, unsigned lines);
/* The host has changed these lines. */
void nk_spi_time_lines(struct spi_chip *spi, unsigned lines);
/* Holds the shortest clock period of the frame against its command's limit. In a capture
 * one period says too little, so this does nothing. */
void nk_spi_time_period(struct spi_chip *spi);
/* A time between edges of SCK from which none of these can object. */
uint32_t nk_spi_safe_half_period(const struct spi_chip *spi);

#endif
