#include "board.h"

#include <string.h>

struct board board_of(struct norsim *chip)
{
    assert_non_null(chip);
    return (struct board){.chip = chip, .controls = NORSIM_BUS_IDLE};
}

static void apply(struct board *board, uint64_t elapsed_ps)
{
    uint32_t address = board->address;
    uint16_t dq = board->data;
    uint16_t driven = board->drives ? 0xFFFF : 0;
    if (!(board->controls & NORSIM_BUS_BYTE_N)) {
        dq = (uint16_t)((dq & 0xFFU) | address << 15);
        driven = (driven & 0xFF) | 0x8000;
        address >>= 1;
    }
    board->out = *norsim_bus_pins(board->chip, elapsed_ps, board->controls, address, dq, driven);
}

void board_hold_ps(struct board *board, uint64_t ps)
{
    apply(board, 0);
    apply(board, ps);
}

void board_hold(struct board *board, unsigned ns)
{
    board_hold_ps(board, ns * UINT64_C(1000));
}

void board_strobe(struct board *board, unsigned low, unsigned ns)
{
    board->controls = (board->controls | CE | OE | WE) & ~low;
    board_hold(board, ns);
}

void board_write(struct board *board, uint32_t address, uint16_t data, unsigned cycle_ns)
{
    board->address = address;
    board_strobe(board, board->strobes_ce ? WE : CE, cycle_ns - 45);
    board->data = data;
    board->drives = true;
    board_strobe(board, CE | WE, 45);
    board->drives = false;
    board_strobe(board, board->strobes_ce ? 0 : CE, 0);
}

uint16_t board_read(struct board *board, uint32_t address)
{
    const unsigned rest = board->strobes_ce ? 0 : CE;
    board->address = address;
    board_strobe(board, rest, board->strobes_ce ? 35 : 20);
    board_strobe(board, CE | OE, 25);
    while (board->out.driven && !board->out.valid) {
        board_hold_ps(board, board->out.changes_in);
    }
    const uint16_t lines = board->controls & NORSIM_BUS_BYTE_N ? 0xFFFF : 0xFF;
    const uint16_t value = board->out.driven ? board->out.dq : lines;
    board_strobe(board, rest, 0);
    return value;
}

void expect_report(struct norsim *chip, enum norsim_rule rule, const char *words)
{
    const struct norsim_report *report = norsim_last_report(chip);
    if (!report || !strstr(report->text, words)) {
        fail_msg("no \"%s\" in: %s", words, report ? report->text : "no report");
    }
    assert_true(norsim_report_count(chip, rule) > 0);
    assert_int_equal(norsim_report_count(chip, rule), norsim_report_count(chip, NORSIM_RULE_ALL));
    norsim_clear_reports(chip);
}

void expect_silence(const struct norsim *chip)
{
    if (norsim_report_count(chip, NORSIM_RULE_ALL)) {
        fail_msg("%s", norsim_last_report(chip)->text);
    }
}
