/* The serial pins: modes, enables, HOLD#, and each limit of the AC tables. */
#include <norkit/sim_spi_pins.h>

#include "bus.h"

enum { SCK = NORSIM_SPI_SCK, CS_N = NORSIM_SPI_CS_N, IO0 = NORSIM_SPI_IO0, IO3 = NORSIM_SPI_IO3 };

struct host {
    struct norsim *chip;
    uint32_t pins, outputs;
    uint64_t half_ps;
};

static struct host host_of(const char *part)
{
    struct host host = {norsim_new(part), NORSIM_SPI_IDLE, 0, 25000};
    norsim_load(host.chip, 0, "\x12\x34\x56\x78\x9A\xBC\xDE\xF0", 8);
    return host;
}

static void change(struct host *host, uint64_t ps, uint32_t mask, uint32_t levels)
{
    host->pins = (host->pins & ~mask) | levels;
    host->outputs = norsim_spi_pins(host->chip, ps, host->pins);
}

/* Falls, with the host's data, and rises. Gives the outputs that the rising edge finds. */
static uint32_t cycle(struct host *host, unsigned lines, unsigned levels)
{
    change(host, host->half_ps, SCK | 0xFF, levels | NORSIM_SPI_DRIVES(lines));
    const uint32_t outputs = host->outputs;
    change(host, host->half_ps, SCK, SCK);
    return outputs;
}

static void send_bits(struct host *host, uint32_t bits, unsigned count)
{
    while (count--) {
        cycle(host, IO0, bits >> count & 1);
    }
}

static uint32_t read_bits(struct host *host, unsigned count)
{
    uint32_t bits = 0;
    while (count--) {
        bits = bits << 1 | (cycle(host, 0, 0) >> 1 & 1);
    }
    return bits;
}

static void select_chip(struct host *host)
{
    change(host, 200000, CS_N, 0);
}

static void deselect_chip(struct host *host)
{
    change(host, host->half_ps, CS_N | 0xFF, CS_N);
}

static void expect_only(struct host *host, enum norsim_rule rule, const char *words)
{
    assert_int_equal(norsim_report_count(host->chip, NORSIM_RULE_ALL), words ? 1 : 0);
    if (words) {
        assert_int_equal(norsim_last_report(host->chip)->rule, rule);
        assert_non_null(strstr(norsim_last_report(host->chip)->host, words));
    }
    norsim_free(host->chip);
}

TEST(modes_0_and_3_read_alike_and_drive_only_so)
{
    for (uint32_t idle = 0; idle <= SCK; idle += SCK) {
        struct host host = host_of("S25FL016A");
        change(&host, 0, SCK, idle);
        select_chip(&host);
        send_bits(&host, 0x03000000, 32);
        assert_int_equal(NORSIM_SPI_DRIVEN(host.outputs), 0);
        assert_int_equal(read_bits(&host, 32), 0x12345678);
        assert_int_equal(NORSIM_SPI_DRIVEN(host.outputs), NORSIM_SPI_IO1);
        assert_int_equal(NORSIM_SPI_VALID_PS(host.outputs), 10000); /* tV, Table 16.1 */
        deselect_chip(&host);
        assert_int_equal(NORSIM_SPI_DRIVEN(host.outputs), 0);
        expect_only(&host, NORSIM_RULE_ALL, NULL);
    }
}

TEST(hold_begins_and_ends_with_sck_low)
{
    struct host host = host_of("S25FL127S");
    select_chip(&host);
    send_bits(&host, 0x03000000, 32);
    assert_int_equal(read_bits(&host, 20), 0x12345);
    change(&host, 10000, 0xFF, NORSIM_SPI_DRIVES(IO3));
    assert_int_equal(NORSIM_SPI_DRIVEN(host.outputs), NORSIM_SPI_IO1);
    for (unsigned i = 0; i < 5; i++) {
        assert_int_equal(NORSIM_SPI_DRIVEN(cycle(&host, IO3, 0)), 0);
    }
    assert_int_equal(read_bits(&host, 12), 0x678);
    expect_only(&host, NORSIM_RULE_ALL, NULL);
}

/* The AC tables, in ps: Table 9 of the D datasheet, then Tables 16.1, 6.5 and 62. */
static const struct ac_table {
    const char *part, *status_field;
    uint32_t cs, cs_after_read, css, csh, su, hd, wh, wps, wph, hold_pin;
    uint32_t v, ho, dis, hz;
} ac_tables[] = {
    {"S25FL001D", "sr", 100000, 100000, 10000, 10000, 5000, 5000, 18000, 20000, 100000, 10000,
     15000, 0, 15000, 20000},
    {"S25FL016A", "sr", 100000, 100000, 5000, 5000, 5000, 5000, 9000, 15000, 15000, 5000, 10000, 0,
     10000, 10000},
    {"S25FL127S", "sr1", 50000, 10000, 3000, 3000, 3000, 2000, 4166, 20000, 100000, 3000, 8000,
     2000, 8000, 8000},
    {"S25FL128L", "sr1", 50000, 20000, 3000, 5000, 3000, 2000, 3383, 20000, 100000, 0, 6000, 1000,
     8000, 0},
};

/* Each time at its limit, and then a picosecond short. */
static void check_input_times(const struct ac_table *ac, bool after_read)
{
    static const char *const symbols[] = {"tCS ", "tCSS", "tHD", "tSU", "tWH", "tWL", "tCSH", NULL};
    for (size_t i = 0; i < COUNT_OF(symbols); i++) {
        struct host host = host_of(ac->part);
        select_chip(&host);
        send_bits(&host, after_read ? RDSR : WREN, 8);
        deselect_chip(&host);
        change(&host, 0, SCK | 0xFF, NORSIM_SPI_DRIVES(IO0));
        change(&host, (after_read ? ac->cs_after_read : ac->cs) - (i == 0), CS_N, 0);
        change(&host, ac->css - (i == 1), SCK, SCK);
        change(&host, ac->hd - (i == 2), IO0, IO0);
        change(&host, 20000, SCK, 0);
        change(&host, 20000, IO0, 0);
        change(&host, ac->su - (i == 3), SCK, SCK);
        change(&host, ac->wh - (i == 4), SCK, 0);
        change(&host, ac->wh - (i == 5), SCK, SCK);
        change(&host, ac->csh - (i == 6), CS_N, CS_N);
        expect_only(&host, NORSIM_RULE_PIN_TIMING, symbols[i]);
    }
}

TEST(each_time_of_the_ac_table_is_checked)
{
    for (size_t i = 0; i < COUNT_OF(ac_tables); i++) {
        check_input_times(&ac_tables[i], false);
        check_input_times(&ac_tables[i], true);
    }
}

TEST(wp_must_be_steady_around_a_guarded_register_write)
{
    static const char *const symbols[] = {"tWPS", "tWPH", NULL};
    for (size_t row = 0; row < COUNT_OF(ac_tables) * COUNT_OF(symbols); row++) {
        const struct ac_table *ac = &ac_tables[row / COUNT_OF(symbols)];
        const size_t i = row % COUNT_OF(symbols);
        struct host host = host_of(ac->part);
        const uint32_t wp = NORSIM_SPI_DRIVES(NORSIM_SPI_IO2);
        norsim_load_field(host.chip, ac->status_field, "\x80", 1);
        reboot(host.chip, NORSIM_TEAR_AFTER);
        SEND(host.chip, WREN);
        change(&host, 0, wp, wp);
        change(&host, 100000, wp, 0);
        change(&host, ac->wps - (i == 0), CS_N, 0);
        send_bits(&host, 0x0100, 16);
        deselect_chip(&host);
        change(&host, ac->wph - (i == 1), wp, wp);
        expect_only(&host, NORSIM_RULE_PIN_TIMING, symbols[i]);
    }
}

TEST(hold_must_be_steady_around_a_rising_edge)
{
    static const char *const symbols[] = {"HOLD# hold", "HOLD# setup", NULL};
    for (const struct ac_table *ac = ac_tables; ac->hold_pin; ac++) {
        for (size_t i = 0; i < COUNT_OF(symbols); i++) {
            struct host host = host_of(ac->part);
            select_chip(&host);
            send_bits(&host, RDSR << 1, 9);
            change(&host, ac->hold_pin - (i == 0), 0xFF, NORSIM_SPI_DRIVES(IO3));
            change(&host, 25000, SCK, 0);
            change(&host, 25000, IO3, IO3);
            assert_int_equal(NORSIM_SPI_VALID_PS(host.outputs), ac->hz);
            change(&host, ac->hold_pin - (i == 1), SCK, SCK);
            expect_only(&host, NORSIM_RULE_PIN_TIMING, symbols[i]);
        }
    }
}

TEST(outputs_carry_their_delays)
{
    for (size_t i = 0; i < COUNT_OF(ac_tables); i++) {
        struct host host = host_of(ac_tables[i].part);
        select_chip(&host);
        send_bits(&host, 0x03000000, 32);
        assert_int_equal(read_bits(&host, 4), 1);
        assert_int_equal(NORSIM_SPI_VALID_PS(host.outputs), ac_tables[i].v);
        assert_int_equal(NORSIM_SPI_HOLD_PS(host.outputs), ac_tables[i].ho);
        deselect_chip(&host);
        assert_int_equal(NORSIM_SPI_VALID_PS(host.outputs), ac_tables[i].dis);
        expect_only(&host, NORSIM_RULE_ALL, NULL);
    }
}

TEST(a_clock_that_speeds_up_in_a_long_read_is_caught)
{
    struct host host = host_of("S25FL128L");
    host.half_ps = 10000;
    select_chip(&host);
    send_bits(&host, 0x03000000, 32);
    assert_int_equal(read_bits(&host, 32), 0x12345678);
    assert_int_equal(norsim_report_count(host.chip, NORSIM_RULE_ALL), 0);
    host.half_ps = 9900;
    assert_int_equal(read_bits(&host, 32), 0x9ABCDEF0);
    expect_only(&host, NORSIM_RULE_CLOCK_TOO_FAST, "50.6 MHz");
}

TEST(a_zero_delay_bench_is_not_judged)
{
    struct host host = host_of("S25FL128L");
    host.half_ps = 0;
    host.pins |= NORSIM_SPI_NO_DELAYS;
    select_chip(&host);
    send_bits(&host, 0x03000000, 32);
    assert_int_equal(read_bits(&host, 32), 0x12345678);
    assert_int_equal(NORSIM_SPI_VALID_PS(host.outputs), 0);
    deselect_chip(&host);
    expect_only(&host, NORSIM_RULE_ALL, NULL);
}

TEST(enables_show_contention_and_undriven_lanes)
{
    struct host host = host_of("S25FL128L");
    select_chip(&host);
    send_bits(&host, 0x3B000000, 32);
    send_bits(&host, 0, 8 + 1);
    deselect_chip(&host);
    expect_only(&host, NORSIM_RULE_BUS_CONTENTION, "DOR");

    host = host_of("S25FL128L");
    select_chip(&host);
    send_bits(&host, 0xBB00, 16);
    expect_only(&host, NORSIM_RULE_WRONG_LANES, "IO1 was undriven");
}

TEST(reset_comes_by_its_own_pin_or_by_io3)
{
    static const uint32_t low[][2] = {{NORSIM_SPI_RESET_N, 0}, {0xFF, NORSIM_SPI_DRIVES(IO3)}};
    for (size_t i = 0; i < 2; i++) {
        struct host host = host_of("S25FL128L");
        SEND(host.chip, 0x50);
        SEND(host.chip, 0x01, 0x04, 0x00, 0xE0);
        change(&host, 0, low[i][0], low[i][1]);
        change(&host, 200000, low[i][0], NORSIM_SPI_IDLE);
        change(&host, 100000000, 0, 0);
        assert_int_equal(read_register(host.chip, RDSR), 0x00);
        expect_only(&host, NORSIM_RULE_ALL, NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_0_and_3_read_alike_and_drive_only_so),
        cmocka_unit_test(hold_begins_and_ends_with_sck_low),
        cmocka_unit_test(each_time_of_the_ac_table_is_checked),
        cmocka_unit_test(wp_must_be_steady_around_a_guarded_register_write),
        cmocka_unit_test(hold_must_be_steady_around_a_rising_edge),
        cmocka_unit_test(outputs_carry_their_delays),
        cmocka_unit_test(a_clock_that_speeds_up_in_a_long_read_is_caught),
        cmocka_unit_test(a_zero_delay_bench_is_not_judged),
        cmocka_unit_test(enables_show_contention_and_undriven_lanes),
        cmocka_unit_test(reset_comes_by_its_own_pin_or_by_io3),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
