/* The bus-cycle API: times, bulk reads, options, events, and what the reports say. */
#include <norkit/sim_faults.h>
#include <string.h>

#include "board.h"

static struct norsim *chip;

static int set_up(void **state)
{
    (void)state;
    chip = norsim_new("S29GL128P");
    return chip ? 0 : -1;
}

static int tear_down(void **state)
{
    (void)state;
    expect_silence(chip);
    norsim_free(chip);
    return 0;
}

static void unlocked(uint32_t address, uint16_t code)
{
    norsim_bus_write(chip, 0x555, 0xAA);
    norsim_bus_write(chip, 0x2AA, 0x55);
    norsim_bus_write(chip, address, code);
}

static void program(uint32_t address, uint16_t data)
{
    unlocked(0x555, 0xA0);
    norsim_bus_write(chip, address, data);
}

static void erase(uint32_t address)
{
    unlocked(0x555, 0x80);
    unlocked(address, 0x30);
}

static uint64_t time_of_read(uint32_t address)
{
    const uint64_t start = norsim_time(chip);
    norsim_bus_read(chip, address);
    return norsim_time(chip) - start;
}

TEST(cycles_take_the_times_of_the_speed_option)
{
    static const struct {
        const char *part, *variants;
        uint64_t ns;
    } options[] = {{"S29GL128P", NULL, 90},         {"S29GL256P", "speed-110", 110},
                   {"S29GL512P", NULL, 100},        {"s29gl512p12ffiv20", NULL, 120},
                   {"S29GL01GP", NULL, 110},        {"S29GL01GP13", NULL, 130},
                   {"S29GL256P10TFI01", NULL, 100}, {"S29GL128P90TFCR13", NULL, 90}};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        norsim_free(chip);
        assert_int_equal(norsim_create(&chip, options[i].part, options[i].variants, 0), NORSIM_OK);
        norsim_bus_write(chip, 0, 0xF0);
        assert_int_equal(norsim_time(chip), options[i].ns);
        assert_int_equal(time_of_read(8), options[i].ns);
        assert_int_equal(time_of_read(15), 25);
        assert_int_equal(time_of_read(16), options[i].ns);
        norsim_bus_write(chip, 0, 0xF0);
        assert_int_equal(time_of_read(17), options[i].ns);
        norsim_set_pin(chip, NORSIM_PIN_BYTE, NORSIM_LOW);
        assert_int_equal(time_of_read(32), options[i].ns);
        assert_int_equal(time_of_read(47), 25);
        assert_int_equal(time_of_read(48), options[i].ns);
    }
}

TEST(options_that_do_not_exist_are_refused)
{
    static const char *const codes[] = {"S29GL512P90TFIR10", "S29GL128P12TFI010", "S29GL128P9",
                                        "S29GL128P90TFIR30", "S29GL128P91",       "S29GL128S90"};
    struct norsim *other;
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++) {
        assert_null(norsim_part_find(codes[i]));
    }
    assert_int_equal(norsim_create(&other, "S29GL128P90TFIR10", "wp-lowest", 0),
                     NORSIM_ERR_VARIANT);
    assert_int_equal(norsim_create(&other, "S29GL01GP", "speed-90", 0), NORSIM_ERR_VARIANT);
    assert_int_equal(norsim_set_pin(chip, NORSIM_PIN_HOLD, NORSIM_LOW), NORSIM_ERR_BUS);
    assert_int_equal(norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_VHH), NORSIM_ERR_ARGUMENT);
    assert_int_equal(norsim_bus_read_bytes(chip, 0xFFFFFF, &other, 2), NORSIM_ERR_RANGE);
}

TEST(a_serial_part_has_no_parallel_bus)
{
    struct norsim *serial = norsim_new("S25FL128L");
    uint8_t byte;
    assert_int_equal(norsim_bus_read(serial, 0), 0xFFFF);
    assert_int_equal(norsim_bus_write(serial, 0, 0), NORSIM_ERR_BUS);
    assert_int_equal(norsim_bus_read_bytes(serial, 0, &byte, 1), NORSIM_ERR_BUS);
    assert_int_equal(norsim_bus_ready(serial), NORSIM_ERR_BUS);
    assert_null(norsim_bus_pins(serial, 0, NORSIM_BUS_IDLE, 0, 0, 0));
    norsim_free(serial);
}

static void expect_bulk_like_cycles(uint32_t offset, uint32_t length, uint32_t width)
{
    static uint8_t bytes[40000];
    struct norsim *twin = norsim_clone(chip);
    uint16_t value = 0;
    bytes[length] = 0x5A;
    assert_int_equal(norsim_bus_read_bytes(chip, offset, bytes, length), NORSIM_OK);
    for (uint32_t at = offset; at < offset + length; at++) {
        value = at == offset || at % width == 0 ? norsim_bus_read(twin, at / width) : value;
        assert_int_equal(bytes[at - offset], value >> at % width * 8 & 0xFF);
    }
    assert_int_equal(bytes[length], 0x5A);
    assert_int_equal(norsim_time(chip), norsim_time(twin));
    norsim_free(twin);
}

TEST(a_bulk_read_is_a_run_of_read_cycles)
{
    for (uint32_t i = 0; i < 20000; i++) {
        norsim_load(chip, i, &(uint8_t){(uint8_t)(i * 7 + i / 256)}, 1);
    }
    for (uint32_t width = 1; width <= 2; width++) {
        norsim_set_pin(chip, NORSIM_PIN_BYTE, width == 1 ? NORSIM_LOW : NORSIM_HIGH);
        for (uint32_t i = 0; i < 20 * 20; i++) {
            expect_bulk_like_cycles(i / 20, i % 20, width);
        }
        expect_bulk_like_cycles(3, 39000, width);
    }
    program(0x10000, 0); /* it ends part of the way through */
    expect_bulk_like_cycles(1, 4000, 2);
    norsim_bus_write(chip, 0x55, 0x98);
    expect_bulk_like_cycles(0x21, 64, 2);
}

TEST(plain_reads_notice_every_change)
{
    struct norsim_snapshot *blank = norsim_snapshot(chip);
    assert_int_equal(norsim_bus_read(chip, 1), 0xFFFF);
    norsim_load(chip, 2, "\x34\x12", 2);
    assert_int_equal(norsim_bus_read(chip, 1), 0x1234);
    norsim_set_pin(chip, NORSIM_PIN_A9, NORSIM_VHH);
    assert_int_equal(norsim_bus_read(chip, 1), 0x227E);
    norsim_set_pin(chip, NORSIM_PIN_A9, NORSIM_LOW);
    assert_int_equal(norsim_bus_read(chip, 1), 0x1234);
    norsim_add_flaw(chip,
                    &(struct norsim_flaw){.kind = NORSIM_FLAW_TORN, .offset = 2, .length = 1});
    norsim_bus_read(chip, 0);
    norsim_bus_read(chip, 1);
    expect_report(chip, NORSIM_RULE_UNSTABLE_READ, "0x000002");
    norsim_restore(chip, blank);
    norsim_snapshot_free(blank);

    unlocked(0, 0x25);
    assert_int_equal(norsim_bus_read(chip, 1), 0xFFFF);
    norsim_bus_write(chip, 0, 0x20);
    assert_int_equal(norsim_bus_read(chip, 1) & 0xFF22, 0x02);
    norsim_clear_reports(chip);
}

TEST(a_bus_that_nobody_drives_floats_either_way)
{
    norsim_bus_read(chip, 0);
    norsim_set(chip, NORSIM_OPT_ABSENT, 1);
    norsim_set(chip, NORSIM_OPT_FLOAT_LEVEL, 0);
    assert_int_equal(norsim_bus_read(chip, 0), 0);
    assert_int_equal(norsim_bus_ready(chip), 0);
    expect_silence(chip);
    norsim_set(chip, NORSIM_OPT_ABSENT, 0);
    norsim_power(chip, false);
    assert_int_equal(norsim_bus_read(chip, 0), 0);
    expect_report(chip, NORSIM_RULE_ASLEEP, "a read");
}

TEST(a_loop_on_the_ready_pin_ends)
{
    program(0, 0);
    const uint64_t start = norsim_time(chip);
    while (!norsim_bus_ready(chip)) {
    }
    assert_in_range(norsim_time(chip) - start, 60000, 60090);

    norsim_set(chip, NORSIM_OPT_FAST_FORWARD, 0);
    erase(0);
    assert_int_equal(norsim_bus_ready(chip), 1);
    assert_int_equal(norsim_bus_read(chip, 0), 0xFFFF);
}

TEST(protection_and_geometry_show_behind_the_bus)
{
    assert_int_equal(norsim_sector_size(chip, 0xFFFFFF), 128 * 1024);
    assert_false(norsim_is_protected(chip, 0xFE0000));
    norsim_set_pin(chip, NORSIM_PIN_WP, NORSIM_LOW);
    assert_true(norsim_is_protected(chip, 0xFE0000));
    assert_false(norsim_is_protected(chip, 0xFDFFFF));
    unlocked(0x555, 0x88);
    norsim_bus_read(chip, 0x7F);
    expect_silence(chip);
    norsim_bus_read(chip, 0x80);
    expect_report(chip, NORSIM_RULE_ADDRESS_BEYOND_CHIP, "Secured Silicon");
}

TEST(energy_follows_the_typical_currents)
{
    erase(0);
    norsim_wait_ready(chip);
    assert_int_equal(norsim_total(chip, NORSIM_TOTAL_BUSY_NS), 500000000);
    /* 50 mA at 3 V for 0.5 s, and under 2 uJ for standby and the bus. */
    const uint64_t erased = norsim_total(chip, NORSIM_TOTAL_ENERGY_NJ);
    assert_in_range(erased, 75000000, 75002000);
    for (uint32_t page = 0; page < 1000; page++) {
        norsim_bus_read(chip, page * 8);
    }
    /* 30 mA at 3 V for 90 us. */
    assert_in_range(norsim_total(chip, NORSIM_TOTAL_ENERGY_NJ) - erased, 8099, 8102);
}

TEST(the_serial_number_follows_the_seed)
{
    uint8_t areas[3][256];
    for (size_t i = 0; i < 3; i++) {
        norsim_free(chip);
        assert_int_equal(norsim_create(&chip, "S29GL512P", "factory-locked", i / 2), NORSIM_OK);
        unlocked(0x555, 0x88);
        norsim_bus_read_bytes(chip, 0, areas[i], 256);
    }
    assert_memory_equal(areas[0], areas[1], 256);
    assert_memory_not_equal(areas[0], areas[2], 16);
    assert_memory_equal(areas[0] + 16, areas[2] + 16, 240);
}

static void keep_event(const struct norsim_event *event, void *user)
{
    *(struct norsim_event *)user = *event;
}

TEST(events_name_the_cells)
{
    struct norsim_event begun = {0};
    struct norsim_event command = {0};
    norsim_watch(chip, NORSIM_EVENT_BEGIN, keep_event, &begun);
    norsim_watch(chip, NORSIM_EVENT_COMMAND, keep_event, &command);
    unlocked(0x10000, 0x25);
    norsim_bus_write(chip, 0x10000, 1);
    norsim_bus_write(chip, 0x10025, 0);
    norsim_bus_write(chip, 0x10022, 0);
    norsim_bus_write(chip, 0x10000, 0x29);
    assert_true(begun.address == 0x20044 && begun.length == 8 && !begun.field);
    assert_true(command.address == 0x20044 && command.length == 8 && command.ok);
    norsim_bus_write(chip, 0, 0xF0);
    assert_true(!command.ok && !command.command);
    expect_report(chip, NORSIM_RULE_BUSY, "during Program Buffer to Flash (29h)");

    norsim_wait_ready(chip);
    erase(0x50000);
    norsim_bus_write(chip, 0x30000, 0x30);
    norsim_wait_ready(chip);
    assert_true(begun.address == 0x60000 && begun.length == 0x60000);
}

/* The figures are those that Linux has printed for real chips, in microseconds and milliseconds. */
TEST(cfi_agrees_with_published_readings)
{
    static const struct {
        const char *part;
        unsigned sectors, typical[4], max[4];
    } chips[] = {{"S29GL01GP", 1024, {64, 64, 512, 524288}, {512, 2048, 4096, 2097152}},
                 {"S29GL256P", 256, {64, 64, 512, 131072}, {512, 2048, 4096, 524288}}};
    for (size_t i = 0; i < 2; i++) {
        unsigned cfi[0x51];
        norsim_free(chip);
        chip = norsim_new(chips[i].part);
        norsim_bus_write(chip, 0x55, 0x98);
        for (uint32_t at = 0; at <= 0x50; at++) {
            cfi[at] = norsim_bus_read(chip, at);
        }
        assert_true(cfi[0x13] == 2 && cfi[0x15] == 0x40 && cfi[0x1B] == 0x27 && cfi[0x1C] == 0x36);
        assert_true(cfi[0x28] == 2 && 1U << cfi[0x2A] == 64);
        assert_int_equal(cfi[0x2D] + cfi[0x2E] * 256 + 1, chips[i].sectors);
        assert_int_equal((cfi[0x2F] + cfi[0x30] * 256) * 256, 128 * 1024);
        assert_true(cfi[0x49] == 8 && cfi[0x4C] == 2 && cfi[0x4D] == 0xB5 && cfi[0x4E] == 0xC5);
        for (size_t k = 0; k < 4; k++) {
            assert_int_equal(1U << cfi[0x1F + k], chips[i].typical[k]);
            assert_int_equal(1U << cfi[0x1F + k] << cfi[0x23 + k], chips[i].max[k]);
        }
    }
}

/* ---- Mistakes from the field, whose reports must name the cause ---- */

TEST(word_addresses_on_a_byte_bus_are_named)
{
    norsim_set_pin(chip, NORSIM_PIN_BYTE, NORSIM_LOW);
    norsim_bus_write(chip, 0x555, 0xAA);
    expect_report(chip, NORSIM_RULE_BAD_SEQUENCE, "word-mode address on a byte bus");
    norsim_bus_write(chip, 0x55, 0x98);
    expect_report(chip, NORSIM_RULE_BAD_SEQUENCE, "write it at AAh");
    norsim_set_pin(chip, NORSIM_PIN_BYTE, NORSIM_HIGH);
    norsim_bus_write(chip, 0xAAA, 0xAA);
    expect_report(chip, NORSIM_RULE_BAD_SEQUENCE, "byte-mode address on a word bus");
}

TEST(bytes_taken_for_words_are_named)
{
    unlocked(0, 0x25);
    norsim_bus_write(chip, 0, 63);
    assert_non_null(strstr(norsim_last_report(chip)->host, "a count of 64 words"));
    expect_report(chip, NORSIM_RULE_BAD_SEQUENCE, "are in words, and the buffer holds 32");
    unlocked(0x555, 0xF0);
    unlocked(0, 0x25);
    norsim_bus_write(chip, 0, 31);
    for (uint32_t offset = 0; offset <= 32; offset += 2) {
        norsim_bus_write(chip, offset, 0);
    }
    expect_report(chip, NORSIM_RULE_BAD_SEQUENCE, "at 20h, outside the buffer page");
}

TEST(the_right_bit_and_reset_for_an_abort_are_named)
{
    unlocked(0, 0x25);
    norsim_bus_write(chip, 0x10000, 0);
    expect_report(chip, NORSIM_RULE_BAD_SEQUENCE, "shows DQ1, and not DQ5");
    norsim_bus_write(chip, 0, 0xF0);
    expect_report(chip, NORSIM_RULE_ERROR_NOT_CLEARED, "F0h alone does not clear it");
}

TEST(a_command_set_that_was_never_left_is_named)
{
    unlocked(0x555, 0x50);
    unlocked(0x555, 0x80);
    expect_report(chip, NORSIM_RULE_BAD_SEQUENCE,
                  "the PPB lock command set, which the chip is still in");
}

#define ON_CHIP(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_CHIP(cycles_take_the_times_of_the_speed_option),
        ON_CHIP(options_that_do_not_exist_are_refused),
        ON_CHIP(a_serial_part_has_no_parallel_bus),
        ON_CHIP(a_bulk_read_is_a_run_of_read_cycles),
        ON_CHIP(plain_reads_notice_every_change),
        ON_CHIP(a_bus_that_nobody_drives_floats_either_way),
        ON_CHIP(a_loop_on_the_ready_pin_ends),
        ON_CHIP(protection_and_geometry_show_behind_the_bus),
        ON_CHIP(energy_follows_the_typical_currents),
        ON_CHIP(the_serial_number_follows_the_seed),
        ON_CHIP(events_name_the_cells),
        ON_CHIP(cfi_agrees_with_published_readings),
        ON_CHIP(word_addresses_on_a_byte_bus_are_named),
        ON_CHIP(bytes_taken_for_words_are_named),
        ON_CHIP(the_right_bit_and_reset_for_an_abort_are_named),
        ON_CHIP(a_command_set_that_was_never_left_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
