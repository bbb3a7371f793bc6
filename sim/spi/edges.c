#include "edges.h"

#include "decoder.h"

#include <norkit/sim_spi_pins.h>

/* Benches round each half period to whole picoseconds. */
enum { ROUNDING_PS = 2 };

static void check(struct spi_chip *spi, uint64_t since, uint32_t least, const char *what,
                  const char *symbol)
{
    const uint64_t took = pin_time(spi) - since;
    if (took >= least || took + spi->wires.slack_ps >= least || spi->wires.told ||
        (spi->wires.pins & NORSIM_SPI_NO_DELAYS)) {
        return;
    }
    spi->wires.told = true;
    nk_report(&spi->chip, NORSIM_RULE_PIN_TIMING, NULL, spi->family->timing.section,
              "%s was %u.%03u ns; %s is at least %u.%03u ns\n"
              "the chip went on as if the edge were in time; silicon may not\n"
              "move the edges further apart",
              what, (unsigned)took / 1000, (unsigned)took % 1000, symbol, (unsigned)least / 1000,
              (unsigned)least % 1000);
}

void nk_spi_time_select(struct spi_chip *spi)
{
    struct wires *wires = &spi->wires;
    wires->told = wires->clocked = false;
    check(spi, wires->deselected, wires->least_deselect_ps, "the CS# high time", "tCS");
    wires->selected = pin_time(spi);
    wires->shortest_period = UINT64_MAX;
    wires->sampled_lines = 0;
}

void nk_spi_time_deselect(struct spi_chip *spi)
{
    struct wires *wires = &spi->wires;
    const struct spi_timing *timing = &spi->family->timing;
    if (wires->clocked) {
        check(spi, wires->edges[1], timing->select_hold, "the CS# hold time", "tCSH");
    }
    wires->wp_matters =
        spi->frame.taken && (spi->frame.command->flags & GUARDED) && spi->family->wp_guards(spi);
    if (wires->wp_matters && (wires->ever_changed & NORSIM_SPI_IO2)) {
        /* The setup time counts back from the fall of CS#. */
        const uint64_t frame_ps = pin_time(spi) - wires->selected;
        const bool in_frame = pin_time(spi) - wires->changed[2] < frame_ps;
        check(spi, in_frame ? pin_time(spi) : wires->changed[2] + frame_ps, timing->wp_setup,
              "the WP# setup time", "tWPS");
    }
    wires->deselected = pin_time(spi);
    wires->sampled_lines = 0;
}

static uint32_t least_half_period(const struct spi_chip *spi)
{
    const uint64_t period = SECONDS(1000) / spi->chip.part->info.max_clock_hz;
    return (uint32_t)(period * spi->family->timing.clock_percent / 100);
}

void nk_spi_time_clock(struct spi_chip *spi, bool rising)
{
    struct wires *wires = &spi->wires;
    const struct spi_timing *timing = &spi->family->timing;
    if (wires->clocked) {
        check(spi, wires->edges[!rising], least_half_period(spi),
              rising ? "the SCK low time" : "the SCK high time", rising ? "tWL" : "tWH");
    }
    if (rising && wires->clocked && pin_time(spi) - wires->edges[1] < wires->shortest_period) {
        wires->shortest_period = pin_time(spi) - wires->edges[1];
    } else if (rising && !wires->clocked) {
        check(spi, wires->selected, timing->select_setup, "the CS# setup time", "tCSS");
    }
    if (rising && spi->setup.holds && (wires->ever_changed & NORSIM_SPI_IO3)) {
        check(spi, wires->changed[3], timing->hold_setup, "the HOLD# setup time", "it");
    }
    wires->clocked |= rising;
    wires->edges[rising] = pin_time(spi);
}

void nk_spi_time_sample(struct spi_chip *spi, unsigned lines)
{
    struct wires *wires = &spi->wires;
    for (unsigned line = 0; line < 4; line++) {
        if ((lines & wires->ever_changed) >> line & 1) {
            check(spi, wires->changed[line], spi->family->timing.data_setup, "the data setup time",
                  "tSU");
        }
    }
    wires->sampled = pin_time(spi);
    wires->sampled_lines = (uint8_t)lines;
}

void nk_spi_time_lines(struct spi_chip *spi, unsigned lines)
{
    struct wires *wires = &spi->wires;
    const struct spi_timing *timing = &spi->family->timing;
    const bool selected = spi->frame.phase != PHASE_DESELECTED;
    if (lines & wires->sampled_lines) {
        check(spi, wires->sampled, timing->data_hold, "the data hold time", "tHD");
    }
    if ((lines & NORSIM_SPI_IO2) && wires->wp_matters && !selected) {
        check(spi, wires->deselected, timing->wp_hold, "the WP# hold time", "tWPH");
    }
    if ((lines & NORSIM_SPI_IO3) && spi->setup.holds && selected && wires->clocked) {
        check(spi, wires->edges[1], timing->hold_hold, "the HOLD# hold time", "it");
    }
    for (unsigned line = 0; line < 4; line++) {
        if (lines >> line & 1) {
            wires->changed[line] = pin_time(spi);
        }
    }
    wires->ever_changed |= (uint8_t)lines;
}

static uint32_t least_period(const struct spi_chip *spi)
{
    return 1000000U / spi->frame.mhz - ROUNDING_PS;
}

void nk_spi_time_period(struct spi_chip *spi)
{
    const struct wires *wires = &spi->wires;
    if (spi->frame.taken && wires->shortest_period < least_period(spi) && !wires->slack_ps &&
        !(wires->pins & NORSIM_SPI_NO_DELAYS)) {
        nk_spi_tell_too_fast(spi, SECONDS(1000) / (wires->shortest_period + 1));
    }
}

uint32_t nk_spi_safe_half_period(const struct spi_chip *spi)
{
    return spi->wires.pins & NORSIM_SPI_NO_DELAYS ? 0 : (least_period(spi) + 1) / 2;
}
