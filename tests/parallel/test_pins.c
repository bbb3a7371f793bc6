/* The pin level. Every time here is from the AC tables (11.7), for the 90 ns part. */
#include "board.h"

static struct board board;

static int set_up(void **state)
{
    (void)state;
    static const uint8_t words[] = {0x11, 0xA1, 0x22, 0xA2, [16] = 0x33, 0xA3};
    board = board_of(norsim_new("S29GL128P"));
    board_hold(&board, 1000);
    return norsim_load(board.chip, 0, words, sizeof words);
}

static int tear_down(void **state)
{
    (void)state;
    expect_silence(board.chip);
    norsim_free(board.chip);
    return 0;
}

static void program(uint32_t address, uint16_t data)
{
    board_write(&board, 0x555, 0xAA, 90);
    board_write(&board, 0x2AA, 0x55, 90);
    board_write(&board, 0x555, 0xA0, 90);
    board_write(&board, address, data, 90);
}

static void expect_valid_after(unsigned ns, uint16_t mask, uint16_t value)
{
    board_hold(&board, 0);
    assert_int_equal(board.out.changes_in, ns * 1000);
    board_hold_ps(&board, ns * 1000 - 1);
    assert_true(board.out.driven && !board.out.valid);
    board_hold_ps(&board, 1);
    assert_true(board.out.valid);
    assert_int_equal(board.out.dq & mask, value);
}

TEST(outputs_follow_the_access_and_disable_times)
{
    assert_int_equal(board.out.driven, 0);
    assert_true(board.out.changes_in == NORSIM_BUS_STEADY);
    board_strobe(&board, CE | OE, 0);
    expect_valid_after(90, 0xFFFF, 0xA111); /* tCE */
    assert_int_equal(board.out.driven, 0xFFFF);
    board.address = 1;
    expect_valid_after(25, 0xFFFF, 0xA222); /* tPACC */
    board.address = 8;
    expect_valid_after(90, 0xFFFF, 0xA333); /* tACC */

    board_strobe(&board, CE, 19);
    assert_true(board.out.driven && !board.out.valid);
    assert_int_equal(board.out.changes_in, 1000);
    board_hold(&board, 1); /* tDF */
    assert_int_equal(board.out.driven, 0);
    board_strobe(&board, CE | OE, 0);
    expect_valid_after(25, 0xFFFF, 0xA333); /* tOE */
}

TEST(speed_and_io_voltage_set_the_access_times)
{
    norsim_free(board.chip);
    board = board_of(norsim_new("S29GL01GP13FFIV10"));
    board_strobe(&board, CE | OE, 0);
    expect_valid_after(130, 0xFFFF, 0xFFFF);
    board_write(&board, 0x555, 0xAA, 130);
    board_write(&board, 0x2AA, 0x55, 130);
    board_write(&board, 0x555, 0xA0, 130);
    board_write(&board, 0, 0, 130);
    board_hold(&board, 100);
    board_strobe(&board, CE | OE, 0);
    expect_valid_after(45, 0x80, 0x80);
}

TEST(a_byte_bus_takes_dq15_as_an_address)
{
    board.controls &= ~(unsigned)NORSIM_BUS_BYTE_N;
    board_strobe(&board, CE | OE, 0);
    expect_valid_after(90, 0xFFFF, 0x11);
    assert_int_equal(board.out.driven, 0x00FF);
    board.address = 15;
    expect_valid_after(25, 0xFFFF, 0x00);
    board.address = 17;
    expect_valid_after(90, 0xFFFF, 0xA3);
}

TEST(status_toggles_with_oe_and_turns_into_data_under_it)
{
    program(0x100, 0x1234);
    assert_true(board.out.ready);
    assert_int_equal(board.out.changes_in, 90000); /* tBUSY */
    board_hold(&board, 90);
    assert_false(board.out.ready);

    board_strobe(&board, CE | OE, 0);
    expect_valid_after(35, 0x80, 0x80);
    const uint16_t first = board.out.dq;
    board.address = 0x101;
    expect_valid_after(25, 0xFFFF, first);
    board.address = 0x100;
    board_hold(&board, 25);
    board_strobe(&board, CE, 20);
    board_strobe(&board, CE | OE, 35);
    assert_int_equal(board.out.dq, first ^ 0x40);

    assert_int_equal(board.out.changes_in, (60000 - 90 - 35 - 25 - 25 - 20 - 35) * 1000);
    board_hold_ps(&board, board.out.changes_in);
    assert_true(board.out.ready && board.out.valid);
    assert_int_equal(board.out.dq, 0x1234);
}

struct write_shape {
    unsigned pulse, data_setup, address_hold, gap;
};

/* Two reset commands. */
static void write_twice(struct write_shape shape)
{
    for (int i = 0; i < 2; i++) {
        for (unsigned ns = 0; ns < shape.pulse + shape.gap; ns++) {
            board.address = ns < shape.address_hold ? 0x10 : 0x20;
            board.drives = ns < shape.pulse;
            board.data = ns + shape.data_setup < shape.pulse ? 0 : 0xF0;
            board_strobe(&board, ns < shape.pulse ? CE | WE : CE, 1);
        }
    }
    board_hold(&board, 1000);
}

TEST(each_write_limit_is_exact)
{
    static const struct {
        struct write_shape least, short_of_it;
        const char *name;
    } limits[] = {
        {{35, 30, 60, 65}, {34, 30, 60, 65}, "35 ns for tWP"},
        {{50, 30, 60, 50}, {50, 29, 60, 50}, "30 ns for tDS"},
        {{50, 40, 45, 50}, {50, 40, 44, 50}, "45 ns for tAH"},
        {{40, 40, 45, 60}, {40, 40, 44, 60}, "45 ns for tAH"},
        {{70, 40, 60, 30}, {70, 40, 60, 29}, "30 ns for tWPH"},
        {{50, 40, 60, 40}, {50, 40, 60, 39}, "90 ns for tWC"},
    };
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        write_twice(limits[i].least);
        expect_silence(board.chip);
        write_twice(limits[i].short_of_it);
        expect_report(board.chip, NORSIM_RULE_PIN_TIMING, limits[i].name);
    }
}

TEST(a_read_that_is_cut_short_is_reported)
{
    board_strobe(&board, CE | OE, 0);
    board_hold_ps(&board, 89500);
    board_strobe(&board, 0, 100);
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "0.500 ns before its data was valid");

    board_strobe(&board, CE | OE, 90);
    board.address = 1;
    board_hold(&board, 24);
    board.address = 8;
    board_hold(&board, 89);
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "25 ns for tPACC");
    board.address = 0;
    board_hold(&board, 90);
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "90 ns for tRC");
}

TEST(skewed_address_lines_are_no_read)
{
    board_strobe(&board, CE | OE, 90);
    board.address = 0x3FFFFFF; /* beyond the chip, if it counted */
    board_hold(&board, 2);
    board.address = 8;
    expect_valid_after(90, 0xFFFF, 0xA333);
    board.address = 9;
    board_hold(&board, 10);
    board_strobe(&board, 0, 100);
}

static void poll_after(unsigned gap, unsigned address_setup)
{
    board_strobe(&board, CE, gap - address_setup);
    board.address ^= 1;
    board_hold(&board, address_setup);
    board_strobe(&board, CE | OE, 100);
}

TEST(each_polling_limit_is_exact)
{
    program(0x100, 0);
    poll_after(10, 0);
    poll_after(20, 15);
    expect_silence(board.chip);
    poll_after(19, 15);
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "20 ns for tOEPH");
    poll_after(20, 14);
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "15 ns for tASO");

    norsim_wait_ready(board.chip);
    program(0x200, 0);
    poll_after(9, 0);
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "10 ns for tOEH");

    norsim_wait_ready(board.chip);
    program(0x300, 0);
    board_strobe(&board, 0, 34);
    board_strobe(&board, CE | OE, 100);
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "35 ns for tCEH");
}

/* Whether a write pulse of this shape starts a CFI query. */
static bool queries(unsigned low, uint64_t ps)
{
    board.address = 0x55;
    board.data = 0x98;
    board.drives = true;
    board_strobe(&board, 0, 100);
    board_strobe(&board, low, 0);
    board_hold_ps(&board, ps);
    board_strobe(&board, 0, 100);
    board.drives = false;
    const bool answers = board_read(&board, 0x10) == 'Q';
    board_write(&board, 0, 0xF0, 90);
    return answers;
}

TEST(noise_and_oe_inhibit_a_write)
{
    assert_false(queries(CE | WE, 0));
    assert_false(queries(WE, 50000));
    expect_silence(board.chip);
    assert_false(queries(CE | WE, 4999));
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "noise");
    assert_true(queries(CE | WE, 5000));
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "tWP");
    assert_false(queries(CE | WE | OE, 50000));
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "OE# was low");
}

TEST(a_write_needs_its_data_driven)
{
    board_strobe(&board, CE | WE, 50);
    board_strobe(&board, 0, 50);
    expect_report(board.chip, NORSIM_RULE_PIN_TIMING, "not all driven");
}

TEST(changes_at_one_instant_may_come_apart)
{
    board.data = 0x98;
    board.drives = true;
    board_strobe(&board, CE | WE, 0);
    board.address = 0x55; /* after the falling edge */
    board_hold(&board, 50);
    board.data = 0;
    board.drives = false;
    board_hold(&board, 0); /* before the rising edge */
    board_strobe(&board, 0, 50);
    assert_int_equal(board_read(&board, 0x10), 'Q');
}

TEST(a_pulse_that_began_before_power_up_is_no_write)
{
    norsim_power(board.chip, false);
    board.address = 0x55;
    board.data = 0x98;
    board.drives = true;
    board_strobe(&board, CE | WE, 100);
    norsim_power(board.chip, true);
    board_hold(&board, 40000);
    board.drives = false;
    assert_int_equal(board_read(&board, 0x10), 0xFFFF); /* 8.6.4 */
    expect_report(board.chip, NORSIM_RULE_ASLEEP, "power off");
}

TEST(a_chip_tied_selected_comes_out_of_reset_silently)
{
    board.controls &= ~(unsigned)NORSIM_BUS_RESET_N;
    board_strobe(&board, CE | OE, 35000);
    assert_int_equal(board.out.driven, 0);
    board.controls |= NORSIM_BUS_RESET_N;
    board_hold(&board, 0);
    assert_int_equal(board.out.changes_in, 200000); /* tRH */
    board_hold(&board, 200);
    expect_valid_after(90, 0xFFFF, 0xA111);
}

TEST(contention_lasts_through_the_disable_time)
{
    for (unsigned turnaround = 20; turnaround >= 19; turnaround--) {
        expect_silence(board.chip);
        board.drives = false;
        board_strobe(&board, CE | OE, 100);
        board_strobe(&board, CE, turnaround);
        board.drives = true;
        board_hold(&board, 100);
    }
    expect_report(board.chip, NORSIM_RULE_BUS_CONTENTION, "FFFFh");
    board_strobe(&board, CE | OE, 100);
    board_hold(&board, 100);
    assert_int_equal(norsim_report_count(board.chip, NORSIM_RULE_BUS_CONTENTION), 1);
    expect_report(board.chip, NORSIM_RULE_BUS_CONTENTION, "tDF");
}

TEST(a_zero_delay_bench_needs_no_time_at_all)
{
    static const uint16_t cycles[][2] = {{0x555, 0xAA}, {0x2AA, 0x55}, {0x555, 0x90}};
    norsim_set_rule(board.chip, NORSIM_RULE_PIN_TIMING, NORSIM_LEVEL_OFF);
    norsim_set_rule(board.chip, NORSIM_RULE_BUS_CONTENTION, NORSIM_LEVEL_OFF);
    board.controls |= NORSIM_BUS_NO_DELAYS;
    board.drives = true;
    for (size_t i = 0; i < 3; i++) {
        board.address = cycles[i][0];
        board.data = cycles[i][1];
        board_strobe(&board, CE | WE, 0);
        board_strobe(&board, 0, 0);
    }
    board.address = 1;
    board_strobe(&board, CE | OE, 0);
    assert_true(board.out.valid);
    assert_int_equal(board.out.dq, 0x227E);
    board_hold(&board, 1);
    board_strobe(&board, 0, 0);
    assert_int_equal(board.out.driven, 0);
}

TEST(edges_keep_their_picoseconds_after_years)
{
    norsim_wait(board.chip, UINT64_C(20) * 365 * 24 * 3600 * 1000000000);
    board_strobe(&board, CE | OE, 0);
    expect_valid_after(90, 0xFFFF, 0xA111);
    norsim_wait(board.chip, INT64_MAX - norsim_time(board.chip));
    assert_null(norsim_bus_pins(board.chip, 1000, NORSIM_BUS_IDLE, 0, 0, 0));
}

static uint32_t next_random(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 33);
}

TEST(outputs_never_change_before_the_time_given)
{
    static const uint16_t codes[] = {0xA0, 0x80, 0x30, 0x25, 0x29, 0xB0, 0xF0, 0x90, 0x00, 0x98};
    uint64_t seed = 1;
    norsim_set_rule(board.chip, NORSIM_RULE_ALL, NORSIM_LEVEL_OFF);
    board.controls |= NORSIM_BUS_WP_VHH;
    for (int i = 0; i < 100000; i++) {
        const uint32_t random = next_random(&seed);
        board.address = random & 8 ? board.address : next_random(&seed) & 0x10009;
        board.data = codes[next_random(&seed) % 10];
        board.drives = true;
        board.controls |= NORSIM_BUS_RESET_N;
        board.controls ^= i % 5000 ? 0 : NORSIM_BUS_RESET_N | NORSIM_BUS_BYTE_N;
        board_strobe(&board, random & 7, 0);
        const struct norsim_bus_outputs before = board.out;
        const uint64_t ps = next_random(&seed) % (random & 0xF0 ? 100000 : 100000000);
        assert_true(before.changes_in > 0);
        board_hold_ps(&board, ps);
        if (ps < before.changes_in) {
            assert_true(board.out.dq == before.dq && board.out.driven == before.driven &&
                        board.out.valid == before.valid && board.out.ready == before.ready);
        }
    }
}

#define ON_BOARD(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOARD(outputs_follow_the_access_and_disable_times),
        ON_BOARD(speed_and_io_voltage_set_the_access_times),
        ON_BOARD(a_byte_bus_takes_dq15_as_an_address),
        ON_BOARD(status_toggles_with_oe_and_turns_into_data_under_it),
        ON_BOARD(each_write_limit_is_exact),
        ON_BOARD(a_read_that_is_cut_short_is_reported),
        ON_BOARD(skewed_address_lines_are_no_read),
        ON_BOARD(each_polling_limit_is_exact),
        ON_BOARD(noise_and_oe_inhibit_a_write),
        ON_BOARD(a_write_needs_its_data_driven),
        ON_BOARD(changes_at_one_instant_may_come_apart),
        ON_BOARD(a_pulse_that_began_before_power_up_is_no_write),
        ON_BOARD(a_chip_tied_selected_comes_out_of_reset_silently),
        ON_BOARD(contention_lasts_through_the_disable_time),
        ON_BOARD(a_zero_delay_bench_needs_no_time_at_all),
        ON_BOARD(edges_keep_their_picoseconds_after_years),
        ON_BOARD(outputs_never_change_before_the_time_given),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
