/* What a power cut leaves: each documented effect occurs, and nothing else does. */
#include "bus.h"

enum { SEEDS = 200, PAGE = 256, SECTOR = 4096, AT = 0x11000 };

static struct norsim *with_old_sectors(uint64_t seed)
{
    uint8_t old[3 * SECTOR];
    struct norsim *chip = seeded("S25FL128L", seed);
    memset(old, 0xA5, sizeof old);
    norsim_load(chip, AT - SECTOR, old, sizeof old);
    return chip;
}

TEST(a_cut_program_changes_only_its_own_bits_and_not_only_a_prefix)
{
    unsigned tail_without_head = 0;
    unsigned partial_bytes = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct norsim *chip = with_old_sectors(seed);
        uint8_t bytes[3 * PAGE];
        memset(bytes, 0x21, PAGE);
        start(chip, PP, AT, bytes, PAGE);
        reboot(chip, NORSIM_TEAR_ANY);
        norsim_peek(chip, AT - PAGE, bytes, sizeof bytes);
        for (size_t i = 0; i < sizeof bytes; i++) {
            assert_int_equal(i / PAGE == 1 ? bytes[i] | 0x84 : bytes[i], 0xA5);
        }
        tail_without_head += bytes[PAGE] == 0xA5 && bytes[2 * PAGE - 1] == 0x21;
        partial_bytes += count_of_byte(bytes, sizeof bytes, 0xA1) > 8;
        norsim_free(chip);
    }
    assert_true(tail_without_head > 0 && partial_bytes > 0);
}

TEST(a_cut_erase_may_zero_the_tail_or_read_blank)
{
    unsigned zeroed_tail = 0;
    unsigned blank = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct norsim *chip = with_old_sectors(seed);
        uint8_t bytes[3 * SECTOR];
        start(chip, ERASE_4K, AT, NULL, 0);
        reboot(chip, NORSIM_TEAR_ANY);
        read_at(chip, AT - SECTOR, bytes, sizeof bytes);
        assert_int_equal(norsim_report_count(chip, NORSIM_RULE_UNSTABLE_READ), 1);
        assert_int_equal(count_of_byte(bytes, SECTOR, 0xA5), SECTOR);
        assert_int_equal(count_of_byte(bytes + 2 * SECTOR, SECTOR, 0xA5), SECTOR);
        zeroed_tail += count_of_byte(bytes + SECTOR, 32, 0xA5) == 32 && !bytes[2 * SECTOR - 1];
        blank += count_of_byte(bytes + SECTOR, SECTOR, 0xFF) == SECTOR;
        norsim_free(chip);
    }
    assert_true(zeroed_tail > 0 && blank > 0);
}

TEST(named_tears_of_a_program_have_their_shape)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        uint8_t got[NORSIM_TEAR_WEAK + 1][PAGE] = {{0}};
        for (enum norsim_tear tear = NORSIM_TEAR_BEFORE; tear <= NORSIM_TEAR_WEAK; tear++) {
            struct norsim *chip = seeded("S25FL016A", seed);
            start(chip, PP, 0, got[tear], PAGE);
            reboot(chip, tear);
            read_at(chip, 0, got[tear], PAGE);
            assert_int_equal(norsim_total(chip, NORSIM_TOTAL_CUTS), tear >= NORSIM_TEAR_NOTHING);
            norsim_free(chip);
        }
        assert_int_equal(count_of_byte(got[NORSIM_TEAR_BEFORE], PAGE, 0xFF), PAGE);
        assert_int_equal(count_of_byte(got[NORSIM_TEAR_NOTHING], PAGE, 0xFF), PAGE);
        assert_int_equal(count_of_byte(got[NORSIM_TEAR_AFTER], PAGE, 0), PAGE);
        assert_int_equal(count_of_byte(got[NORSIM_TEAR_WEAK], PAGE, 0), PAGE);
        assert_int_equal(count_of_byte(got[NORSIM_TEAR_ALL_BUT_ONE], PAGE, 0), PAGE - 1);
        assert_true(got[NORSIM_TEAR_START][0] < 0x80 && got[NORSIM_TEAR_START][PAGE - 1] & 1);
        assert_true(got[NORSIM_TEAR_END][0] >= 0x80 && !(got[NORSIM_TEAR_END][PAGE - 1] & 1));
    }
}

static bool reads_differ_over_power_cycles(struct norsim *chip)
{
    uint8_t first[SECTOR];
    uint8_t again[SECTOR];
    bool differ = false;
    read_at(chip, AT, first, SECTOR);
    for (unsigned i = 0; i < 60; i++) {
        reboot(chip, NORSIM_TEAR_ANY);
        read_at(chip, AT, again, SECTOR);
        differ |= memcmp(first, again, SECTOR) != 0;
    }
    return differ;
}

TEST(weak_cells_flicker_until_a_full_erase)
{
    struct norsim *chip = with_old_sectors(3);
    start(chip, ERASE_4K, AT, NULL, 0);
    reboot(chip, NORSIM_TEAR_WEAK);
    assert_true(reads_differ_over_power_cycles(chip));
    finish(chip, PP, AT, "", 1);
    finish(chip, PP, AT, "", 1);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_UNSTABLE_PROGRAM), 2);
    finish(chip, ERASE_4K, AT, NULL, 0);
    norsim_clear_reports(chip);
    assert_false(reads_differ_over_power_cycles(chip));
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_ALL), 0);
    norsim_free(chip);
}

TEST(byte_by_byte_reads_meet_torn_cells_too)
{
    struct norsim *chip = with_old_sectors(0);
    start(chip, PP, AT, "", 1);
    reboot(chip, NORSIM_TEAR_NOTHING);
    begin_at(chip, READ, AT - 100);
    for (unsigned i = 0; i <= 100; i++) {
        assert_int_equal(norsim_report_count(chip, NORSIM_RULE_UNSTABLE_READ), 0);
        assert_int_equal(norsim_spi_transfer(chip, 0), 0xA5);
    }
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_UNSTABLE_READ), 1);
    norsim_free(chip);
}

TEST(a_cut_in_suspend_tears_both_operations)
{
    struct norsim *chip = norsim_new("S25FL127S");
    start(chip, ERASE_BLOCK, 0x20000, NULL, 0);
    SEND(chip, 0x75);
    norsim_wait_ready(chip);
    start(chip, PP, 0x30000, "", 1);
    reboot(chip, NORSIM_TEAR_ANY);
    assert_int_equal(norsim_total(chip, NORSIM_TOTAL_CUTS), 2);
    assert_int_equal(read_register(chip, 0x07), 0);
    norsim_free(chip);
}

TEST(a_cut_register_write_can_corrupt_a_register_that_it_did_not_write)
{
    unsigned corrupted = 0;
    for (uint64_t seed = 0; seed < 50; seed++) {
        struct norsim *chip = seeded("S25FL127S", seed);
        SEND(chip, WREN);
        SEND(chip, 0x01, 0x04);
        reboot(chip, NORSIM_TEAR_ANY);
        corrupted += read_register(chip, 0x35) != 0;
        norsim_free(chip);
    }
    assert_in_range(corrupted, 1, 49);
}

TEST(a_cut_chip_erase_or_ppb_erase_stays_in_its_range)
{
    for (uint64_t seed = 0; seed < 30; seed++) {
        struct norsim *chip = seeded("S25FL127S", seed);
        uint8_t bytes[SECTOR];
        uint8_t otp[2][1024];
        norsim_peek_field(chip, "otp", otp[0], 1024);
        SEND(chip, WREN);
        SEND(chip, 0xE1, 0, 0x02, 0, 0, 0x00);
        SEND(chip, WREN);
        SEND(chip, 0x60);
        reboot(chip, NORSIM_TEAR_ANY);
        SEND(chip, WREN);
        SEND(chip, 0xE4);
        reboot(chip, NORSIM_TEAR_ANY);
        read_at(chip, 0x20000, bytes, SECTOR);
        assert_int_equal(norsim_report_count(chip, NORSIM_RULE_UNSTABLE_READ), 0);
        read_at(chip, 0x30000, bytes, 1);
        assert_int_equal(norsim_report_count(chip, NORSIM_RULE_UNSTABLE_READ), 1);
        norsim_peek_field(chip, "otp", otp[1], 1024);
        assert_memory_equal(otp[0], otp[1], 1024);
        norsim_free(chip);
    }
}

TEST(options_add_disturbed_neighbours_and_refused_programs)
{
    struct norsim *chip = with_old_sectors(1);
    uint8_t byte = 0;
    norsim_set(chip, NORSIM_OPT_DISTURB, 1);
    norsim_set(chip, NORSIM_OPT_TORN_FAILS, 100);
    start(chip, PP, AT, "", 1);
    reboot(chip, NORSIM_TEAR_NOTHING);
    read_at(chip, AT + SECTOR - 1, &byte, 1);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_UNSTABLE_READ), 1);
    finish(chip, PP, AT + PAGE, "", 1);
    assert_int_equal(read_register(chip, 0x07), 0x20);
    norsim_free(chip);
}

TEST(the_same_seed_tears_the_same_way)
{
    uint8_t got[3][SECTOR];
    for (size_t i = 0; i < 3; i++) {
        struct norsim *chip = with_old_sectors(i / 2);
        start(chip, ERASE_4K, AT, NULL, 0);
        reboot(chip, NORSIM_TEAR_START);
        read_at(chip, AT, got[i], SECTOR);
        norsim_free(chip);
    }
    assert_memory_equal(got[0], got[1], SECTOR);
    assert_memory_not_equal(got[0], got[2], SECTOR);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_program_changes_only_its_own_bits_and_not_only_a_prefix),
        cmocka_unit_test(a_cut_erase_may_zero_the_tail_or_read_blank),
        cmocka_unit_test(named_tears_of_a_program_have_their_shape),
        cmocka_unit_test(weak_cells_flicker_until_a_full_erase),
        cmocka_unit_test(byte_by_byte_reads_meet_torn_cells_too),
        cmocka_unit_test(a_cut_in_suspend_tears_both_operations),
        cmocka_unit_test(a_cut_register_write_can_corrupt_a_register_that_it_did_not_write),
        cmocka_unit_test(a_cut_chip_erase_or_ppb_erase_stays_in_its_range),
        cmocka_unit_test(options_add_disturbed_neighbours_and_refused_programs),
        cmocka_unit_test(the_same_seed_tears_the_same_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
