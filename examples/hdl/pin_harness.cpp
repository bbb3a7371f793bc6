// A plain C++ harness: no flash module, only the pin API between the controller's pads.
#include <norkit/sim_spi_pins.h>

#include <cstdio>

#include "Vqspi_controller.h"

static void print_report(const norsim_report *report, void *)
{
    std::puts(report->text);
}

int main()
{
    const char greeting[] = "Hello from flash!\n";
    const uint64_t clock_ps = 10000;
    norsim *chip = norsim_new("S25FL128L");
    norsim_load(chip, 0, greeting, sizeof greeting - 1);
    norsim_on_report(chip, print_report, nullptr);

    Vqspi_controller top;
    std::printf("booted: ");
    for (unsigned clock = 0; clock < 4 || !top.ready; clock++) {
        top.reset = clock < 2;
        top.clk = 0;
        top.eval();
        top.clk = 1;
        top.eval();
        const uint32_t pins = top.io_out | NORSIM_SPI_DRIVES(top.io_enable) | NORSIM_SPI_RESET_N |
                              (top.sck ? NORSIM_SPI_SCK : 0) | (top.cs_n ? NORSIM_SPI_CS_N : 0);
        top.io_in = norsim_spi_pins(chip, clock_ps, pins) & NORSIM_SPI_IO;
        if (top.read_valid && top.read_data != 0xFF) {
            std::putchar(top.read_data);
        }
    }
    top.final();
    const bool clean = norsim_report_count(chip, NORSIM_RULE_ALL) == 0;
    norsim_free(chip);
    return clean ? 0 : 1;
}
