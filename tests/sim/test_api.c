/* The public functions: names, time, reports, events, and the ways into the one decoder. */
#include "bus.h"

TEST(parts_are_found_by_name_or_ordering_code)
{
    static const char *const names[][2] = {
        {"s25fl001d", "S25FL001D"},         {"S25FL002D0FNFI011", "S25FL002D"},
        {"S25FL016A0LMFI003", "S25FL016A"}, {"s25fl127sabbhvc00", "S25FL127S"},
        {"S25FL256LAGMFI001", "S25FL256L"}, {"S25FL128LDPNFV01", "S25FL128L"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_string_equal(norsim_part_find(names[i][0])->name, names[i][1]);
    }
    static const char *const wrong[] = {"",
                                        "S25FL128",
                                        "S25FL128LX",
                                        "S25FL128LAGMFI0011",
                                        "S25FL127SAGMFI001",
                                        "S25FL016A0FMFI001"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_null(norsim_new(wrong[i]));
    }
}

TEST(regions_add_up_to_the_size)
{
    size_t count = 0;
    for (const struct norsim_part *part; (part = norsim_part_at(count)) != NULL; count++) {
        struct norsim *chip = norsim_new(part->name);
        const struct norsim_region *region;
        uint32_t end = 0;
        for (size_t i = 0; (region = norsim_part_region(part, i)) != NULL; i++) {
            assert_int_equal(region->offset, end);
            assert_int_equal(norsim_sector_size(chip, end), region->sector_size);
            end += region->sector_size * region->sector_count;
        }
        assert_int_equal(end, part->size);
        assert_int_equal(norsim_sector_size(chip, end), 0);
        norsim_free(chip);
    }
    assert_int_equal(count, 10);
}

TEST(variants_and_pins_follow_the_package)
{
    struct norsim *chip = NULL;
    assert_int_equal(norsim_create(&chip, "S25FL127S", "bga-5x5,no-reset-pin", 0),
                     NORSIM_ERR_VARIANT);
    assert_int_equal(norsim_create(&chip, "S25FL016A", "uniform", 0), NORSIM_ERR_VARIANT);
    chip = norsim_new("S25FL128LAGNFI010");
    assert_true(norsim_has_variant(chip, "no-reset-pin"));
    assert_int_equal(norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_LOW), NORSIM_ERR_BUS);
    assert_int_equal(norsim_set_pin(chip, NORSIM_PIN_HOLD, NORSIM_LOW), NORSIM_ERR_BUS);
    assert_int_equal(norsim_set_pin(chip, NORSIM_PIN_BYTE, NORSIM_LOW), NORSIM_ERR_BUS);
    assert_int_equal(norsim_set_pin(chip, NORSIM_PIN_WP, NORSIM_VHH), NORSIM_ERR_BUS);
    assert_int_equal(read_register(chip, 0x9F), 0x01);
    norsim_free(chip);
}

TEST(a_parallel_part_refuses_the_serial_bus)
{
    struct norsim *chip = norsim_new("S29GL128P");
    uint8_t byte = 0;
    (void)norsim_bus_read(chip, 0);
    assert_int_equal(SEND(chip, WREN), NORSIM_ERR_BUS);
    assert_int_equal(norsim_spi_select(chip), NORSIM_ERR_BUS);
    assert_int_equal(norsim_spi_deselect(chip), NORSIM_ERR_BUS);
    assert_int_equal(norsim_spi_send(chip, NORSIM_X1, &byte, 1), NORSIM_ERR_BUS);
    assert_int_equal(norsim_spi_receive(chip, NORSIM_X1, &byte, 1), NORSIM_ERR_BUS);
    assert_int_equal(norsim_spi_exchange(chip, &byte, &byte, 1), NORSIM_ERR_BUS);
    assert_int_equal(norsim_spi_dummy(chip, 1), NORSIM_ERR_BUS);
    assert_int_equal(norsim_spi_transfer(chip, 0), 0xFF);
    norsim_free(chip);
}

TEST(wrong_arguments_change_nothing)
{
    struct norsim *chip = norsim_new("S25FL001D");
    uint8_t bytes[2] = {0};
    assert_int_equal(norsim_spi_send(chip, 3, bytes, 1), NORSIM_ERR_ARGUMENT);
    assert_int_equal(norsim_spi_send_bits(chip, 0, 33), NORSIM_ERR_ARGUMENT);
    assert_int_equal(norsim_set(chip, NORSIM_OPT_SCK_HZ, 0), NORSIM_ERR_ARGUMENT);
    assert_int_equal(norsim_load(chip, 128 * 1024 - 1, bytes, 2), NORSIM_ERR_RANGE);
    assert_int_equal(norsim_peek(chip, UINT32_MAX, bytes, 2), NORSIM_ERR_RANGE);
    assert_int_equal(norsim_peek_field(chip, "cr1", bytes, 1), NORSIM_ERR_ARGUMENT);
    assert_int_equal(norsim_load_field(chip, "sr", bytes, 2), NORSIM_ERR_RANGE);
    assert_int_equal(norsim_wait(chip, UINT64_MAX), NORSIM_ERR_RANGE);
    assert_int_equal(norsim_cut(chip, (enum norsim_tear)99), NORSIM_ERR_ARGUMENT);
    assert_int_equal(norsim_time(chip), 0);
    assert_string_equal(norsim_strerror(NORSIM_ERR_PART), "no such part");
    norsim_free(chip);
}

/* Table 62 of the FL-L datasheet: CS# stays high for 20 ns after a read, else for 50 ns. */
TEST(a_command_takes_its_clocks_and_the_deselect_time)
{
    struct norsim *chip = norsim_new("S25FL128L");
    uint8_t data[100];
    SEND(chip, WREN);
    assert_int_equal(norsim_time(chip), 8 * 50 + 50);
    read_at(chip, 0, data, sizeof data);
    assert_int_equal(norsim_time(chip), 450 + 104 * 8 * 50 + 20);
    norsim_free(chip);
}

TEST(only_a_poll_fast_forwards)
{
    struct norsim *chip = norsim_new("S25FL256L");
    uint8_t byte = 0;
    norsim_set(chip, NORSIM_OPT_FAST_FORWARD, 2);
    SEND(chip, WREN);
    SEND(chip, 0x60);
    read_at(chip, 0, &byte, 1);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_BUSY), 1);
    assert_int_equal(read_register(chip, RDSR), 0x03);
    assert_int_equal(read_register(chip, RDSR), 0x03);
    assert_int_equal(read_register(chip, RDSR), 0x00);
    assert_in_range(norsim_time(chip), 140000000000, 140000010000);
    norsim_free(chip);
}

TEST(a_report_says_what_happened_and_what_to_do)
{
    struct norsim *chip = norsim_new("S25FL128L");
    const uint8_t data[64] = {0};
    start(chip, PP, 0x10E0, data, sizeof data);
    assert_string_equal(
        norsim_last_report(chip)->text,
        "error[page-wrap] at 27.65 us: PP (02h) sent 64 bytes at 0x0010E0; the page ends after 32\n"
        "  the chip wrote the last 32 bytes at 0x001000, over the start of the same page\n"
        "  split the write at 256-byte boundaries (S25FL128L datasheet, 8.5.2)");
    norsim_free(chip);
}

TEST(rules_are_turned_off_or_made_fatal_one_by_one)
{
    struct norsim *chip = norsim_new("S25FL016A");
    norsim_set_rule(chip, NORSIM_RULE_UNKNOWN_COMMAND, NORSIM_LEVEL_OFF);
    norsim_set_rule(chip, NORSIM_RULE_WRITE_NOT_ENABLED, NORSIM_LEVEL_FATAL);
    assert_int_equal(SEND(chip, 0x20), NORSIM_OK);
    assert_null(norsim_last_report(chip));
    assert_int_equal(SEND(chip, 0xC7), NORSIM_ERR_FATAL);
    assert_int_equal(SEND(chip, WREN), NORSIM_ERR_FATAL);
    norsim_clear_reports(chip);
    assert_int_equal(SEND(chip, WREN), NORSIM_OK);
    norsim_free(chip);
}

static void note_event(const struct norsim_event *event, void *user)
{
    struct norsim_event **next = user;
    *(*next)++ = *event;
}

TEST(a_watcher_sees_commands_and_operations)
{
    struct norsim *chip = norsim_new("S25FL128L");
    struct norsim_event events[8] = {{0}};
    struct norsim_event *next = events;
    norsim_watch(chip, NORSIM_EVENT_COMMAND | NORSIM_EVENT_BEGIN | NORSIM_EVENT_END, note_event,
                 &next);
    finish(chip, ERASE_4K, 0x1234, NULL, 0);
    SEND(chip, 0x90);
    norsim_unwatch(chip, note_event, &next);
    SEND(chip, WREN);
    assert_int_equal(next - events, 5);
    assert_string_equal(events[0].command->name, "WREN");
    assert_true(events[1].type == NORSIM_EVENT_BEGIN && events[1].operation == NORSIM_ERASE);
    assert_true(events[1].address == 0x1000 && events[1].length == 4096);
    assert_true(events[2].ok && events[2].address == 0x1234);
    assert_int_equal(events[3].time - events[1].time, 50000000);
    assert_true(!events[4].command && !events[4].ok);
    norsim_free(chip);
}

TEST(a_loaded_field_takes_effect_at_once)
{
    struct norsim *chip = norsim_new("S25FL127S");
    assert_int_equal(norsim_load_field(chip, "SR1", &(uint8_t){0x04}, 1), NORSIM_OK);
    assert_int_equal(read_register(chip, RDSR), 0x04);
    assert_true(norsim_is_protected(chip, 0xFC0000));
    assert_false(norsim_is_protected(chip, 0xFBFFFF));
    norsim_free(chip);
}

TEST(the_unique_id_follows_the_seed)
{
    uint8_t ids[3][8];
    for (size_t i = 0; i < 3; i++) {
        struct norsim *chip = seeded("S25FL128L", i / 2);
        norsim_spi(chip, (const uint8_t[]){0x4B, 0, 0, 0, 0}, 5, ids[i], 8);
        norsim_free(chip);
    }
    assert_memory_equal(ids[0], ids[1], 8);
    assert_memory_not_equal(ids[0], ids[2], 8);
}

/* Reads that cross blocks, erased space and the end of the array, by every way in. */
TEST(every_way_in_reads_the_same_bytes_in_the_same_time)
{
    enum { SIZE = 128 * 1024, LENGTH = 40000 };
    static uint8_t image[SIZE];
    static uint8_t got[LENGTH];
    uint64_t seed = 1;
    for (size_t i = 0; i < SIZE; i++) {
        image[i] = i / 20000 % 2 ? 0xFF : (uint8_t)next_random(&seed);
    }
    struct norsim *chip = norsim_new("S25FL001D");
    norsim_load(chip, 0, image, SIZE);
    for (unsigned round = 0; round < 24; round++) {
        const uint32_t address = next_random(&seed) % SIZE;
        const uint64_t began = norsim_time(chip);
        begin_at(chip, READ, address);
        for (size_t at = 0, step; at < LENGTH; at += step) {
            step = 1 + next_random(&seed) % 3000;
            step = step < LENGTH - at ? step : LENGTH - at;
            const unsigned way = next_random(&seed) % 3;
            for (size_t i = 0; way == 0 && i < step; i++) {
                got[at + i] = norsim_spi_transfer(chip, 0);
            }
            norsim_spi_exchange(chip, NULL, got + at, way == 1 ? step : 0);
            norsim_spi_receive(chip, NORSIM_X1, got + at, way == 2 ? step : 0);
        }
        norsim_spi_deselect(chip);
        for (size_t i = 0; i < LENGTH; i++) {
            assert_int_equal(got[i], image[(address + i) % SIZE]);
        }
        assert_int_equal(norsim_time(chip) - began, (4 + LENGTH) * 8 * 50 + 100);
    }
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_ALL), 0);
    norsim_free(chip);
}

TEST(a_full_duplex_port_programs_and_reads)
{
    struct norsim *chip = norsim_new("S25FL127S");
    uint8_t frames[][7] = {{PP, 0, 0x10, 0, 0xAB, 0xCD, 0xEF}, {0x0B, 0, 0x10, 0}};
    SEND(chip, WREN);
    for (size_t i = 0; i < 2; i++) {
        norsim_spi_select(chip);
        norsim_spi_exchange(chip, frames[i], frames[i], 7);
        norsim_spi_deselect(chip);
        norsim_wait_ready(chip);
    }
    assert_int_equal(count_of_byte(frames[0], 7, 0xFF), 7);
    assert_memory_equal(frames[1] + 4, "\xFF\xAB\xCD", 3);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_ALL), 0);
    norsim_free(chip);
}

TEST(a_busy_chip_says_so_and_counts_its_time_so_far)
{
    struct norsim *chip = norsim_new("S25FL016A");
    start(chip, ERASE_BLOCK, 0, NULL, 0);
    norsim_wait(chip, 1000000);
    assert_true(norsim_is_busy(chip));
    assert_in_range(norsim_total(chip, NORSIM_TOTAL_BUSY_NS), 1000000, 1000100);
    norsim_wait(chip, 499000000);
    assert_false(norsim_is_busy(chip));
    assert_int_equal(norsim_total(chip, NORSIM_TOTAL_BUSY_NS), 500000000);
    norsim_free(chip);
}

TEST(a_frame_that_a_reset_meets_stays_dead)
{
    struct norsim *chip = norsim_new("S25FL127S");
    norsim_spi_select(chip);
    norsim_spi_transfer(chip, WREN);
    norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_LOW);
    norsim_wait(chip, 50000);
    norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_HIGH);
    norsim_wait_ready(chip);
    norsim_spi_deselect(chip);
    assert_int_equal(read_register(chip, RDSR), 0x00);
    norsim_free(chip);
}

TEST(only_the_lock_bytes_of_the_otp_area_are_noted_as_irreversible)
{
    struct norsim *chip = norsim_new("S25FL127S");
    finish(chip, 0x42, 0x13, "\xFF\x00", 2);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_IRREVERSIBLE), 0);
    finish(chip, 0x42, 0x13, "\xFB", 1);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_IRREVERSIBLE), 1);
    norsim_free(chip);
}

TEST(every_listed_variant_can_be_ordered)
{
    const struct norsim_part *part;
    size_t count = 0;
    for (size_t i = 0; (part = norsim_part_at(i)) != NULL; i++) {
        const struct norsim_variant *variant;
        for (size_t k = 0; (variant = norsim_part_variant(part, k)) != NULL; k++, count++) {
            struct norsim *chip = NULL;
            assert_int_equal(norsim_create(&chip, part->name, variant->name, 0), NORSIM_OK);
            assert_true(norsim_has_variant(chip, variant->name));
            norsim_free(chip);
        }
    }
    assert_int_equal(count, 4 + 2 * 2 + 4 * 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_busy_chip_says_so_and_counts_its_time_so_far),
        cmocka_unit_test(a_frame_that_a_reset_meets_stays_dead),
        cmocka_unit_test(only_the_lock_bytes_of_the_otp_area_are_noted_as_irreversible),
        cmocka_unit_test(every_listed_variant_can_be_ordered),
        cmocka_unit_test(parts_are_found_by_name_or_ordering_code),
        cmocka_unit_test(regions_add_up_to_the_size),
        cmocka_unit_test(variants_and_pins_follow_the_package),
        cmocka_unit_test(a_parallel_part_refuses_the_serial_bus),
        cmocka_unit_test(wrong_arguments_change_nothing),
        cmocka_unit_test(a_command_takes_its_clocks_and_the_deselect_time),
        cmocka_unit_test(only_a_poll_fast_forwards),
        cmocka_unit_test(a_report_says_what_happened_and_what_to_do),
        cmocka_unit_test(rules_are_turned_off_or_made_fatal_one_by_one),
        cmocka_unit_test(a_watcher_sees_commands_and_operations),
        cmocka_unit_test(a_loaded_field_takes_effect_at_once),
        cmocka_unit_test(the_unique_id_follows_the_seed),
        cmocka_unit_test(every_way_in_reads_the_same_bytes_in_the_same_time),
        cmocka_unit_test(a_full_duplex_port_programs_and_reads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
