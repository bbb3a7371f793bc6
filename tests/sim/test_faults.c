/* Injected failures, stuck and lost bits, an absent chip, wear and the totals. */
#include "bus.h"

static void add_flaw(struct norsim *chip, enum norsim_flaw_kind kind, uint32_t count, uint8_t bits)
{
    const struct norsim_flaw flaw = {
        .kind = kind, .offset = 0x10000, .length = 1, .count = count, .bits = bits};
    assert_int_equal(norsim_add_flaw(chip, &flaw), NORSIM_OK);
}

static uint8_t first_byte(struct norsim *chip)
{
    uint8_t byte = 0;
    norsim_peek(chip, 0x10000, &byte, 1);
    return byte;
}

TEST(each_family_shows_a_failure_in_its_own_way)
{
    static const struct {
        const char *part;
        uint8_t opcode, p_err, e_err;
    } families[] = {{"S25FL002D", RDSR, 0x00, 0x00},
                    {"S25FL016A", RDSR, 0x00, 0x00},
                    {"S25FL127S", RDSR, 0x43, 0x23},
                    {"S25FL128L", 0x07, 0x20, 0x40}};
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        struct norsim *chip = norsim_new(families[i].part);
        add_flaw(chip, NORSIM_FLAW_PROGRAM_FAILS, 1, 0);
        add_flaw(chip, NORSIM_FLAW_ERASE_FAILS, 1, 0);
        finish(chip, PP, 0x10000, "", 1);
        assert_int_equal(read_register(chip, families[i].opcode), families[i].p_err);
        assert_int_not_equal(first_byte(chip), 0x00);
        SEND(chip, 0x30);
        finish(chip, ERASE_BLOCK, 0x10000, NULL, 0);
        assert_int_equal(read_register(chip, families[i].opcode), families[i].e_err);
        assert_int_not_equal(first_byte(chip), 0xFF);
        SEND(chip, 0x30);
        finish(chip, ERASE_BLOCK, 0x10000, NULL, 0);
        assert_int_equal(read_register(chip, RDSR), 0x00);
        assert_int_equal(first_byte(chip), 0xFF);
        norsim_free(chip);
    }
}

TEST(stuck_bits_fail_only_what_would_move_them)
{
    struct norsim *chip = norsim_new("S25FL128L");
    add_flaw(chip, NORSIM_FLAW_STUCK_1, 0, 0x01);
    finish(chip, PP, 0x10000, "\x0F", 1);
    assert_int_equal(read_register(chip, 0x07), 0x00);
    finish(chip, PP, 0x10000, "", 1);
    assert_true(read_register(chip, 0x07) == 0x20 && first_byte(chip) == 0x01);
    SEND(chip, 0x30);
    add_flaw(chip, NORSIM_FLAW_STUCK_0, 0, 0x80);
    finish(chip, ERASE_4K, 0x10000, NULL, 0);
    assert_true(read_register(chip, 0x07) == 0x40 && first_byte(chip) == 0x7F);
    norsim_free(chip);
}

TEST(flaws_are_listed_split_by_an_erase_and_cleared)
{
    struct norsim *chip = norsim_new("S25FL128L");
    struct norsim_flaw flaw = {.kind = NORSIM_FLAW_TORN, .length = 0x3000};
    assert_int_equal(norsim_add_flaw(chip, &flaw), NORSIM_OK);
    finish(chip, ERASE_4K, 0x1000, NULL, 0);
    assert_true(norsim_flaw_at(chip, 0, &flaw) && flaw.offset == 0 && flaw.length == 0x1000);
    assert_true(norsim_flaw_at(chip, 1, &flaw) && flaw.offset == 0x2000 && flaw.length == 0x1000);
    flaw.length = 0x1000000;
    assert_int_equal(norsim_add_flaw(chip, &flaw), NORSIM_ERR_RANGE);
    flaw.field = "nothing";
    assert_int_equal(norsim_add_flaw(chip, &flaw), NORSIM_ERR_ARGUMENT);
    norsim_clear_flaws(chip);
    assert_false(norsim_flaw_at(chip, 0, &flaw));
    norsim_free(chip);
}

TEST(a_failed_erase_still_mends_its_other_sectors)
{
    struct norsim *chip = norsim_new("S25FL128L");
    struct norsim_flaw flaw = {.kind = NORSIM_FLAW_TORN, .offset = 0x10000, .length = 0x10000};
    norsim_add_flaw(chip, &flaw);
    add_flaw(chip, NORSIM_FLAW_ERASE_FAILS, 1, 0);
    finish(chip, ERASE_BLOCK, 0x10000, NULL, 0);
    assert_true(norsim_flaw_at(chip, 0, &flaw) && flaw.offset == 0x10000 && flaw.length == 0x1000);
    norsim_free(chip);
}

TEST(age_loses_only_programmed_bits)
{
    struct norsim *chip = norsim_new("S25FL016A");
    finish(chip, PP, 0x10000, "\xF8", 1);
    assert_int_equal(norsim_lose_bits(chip, 0x10000, 4096, 1), 1);
    assert_int_equal(norsim_lose_bits(chip, 0x10000, 4096, 5), 2);
    assert_int_equal(first_byte(chip), 0xFF);
    norsim_free(chip);
}

TEST(an_absent_chip_leaves_the_bus_floating)
{
    struct norsim *chip = norsim_new("S25FL128L");
    norsim_set(chip, NORSIM_OPT_ABSENT, 1);
    assert_int_equal(read_register(chip, 0x9F), 0xFF);
    norsim_set(chip, NORSIM_OPT_FLOAT_LEVEL, 0);
    assert_int_equal(read_register(chip, 0x9F), 0x00);
    finish(chip, PP, 0x10000, "", 1);
    assert_int_equal(first_byte(chip), 0xFF);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_ALL), 0);
    norsim_free(chip);
}

/* Table 45 of the FL-L datasheet: 100,000 cycles a sector, and 1,000 of the registers. */
TEST(endurance_is_reported_past_the_rating)
{
    struct norsim *chip = norsim_new("S25FL128L");
    norsim_age(chip, 99999);
    finish(chip, ERASE_BLOCK, 0x10000, NULL, 0);
    assert_int_equal(norsim_wear(chip, NULL, 0x1FFFF, NORSIM_WEAR_ERASES), 100000);
    assert_int_equal(norsim_wear(chip, NULL, 0x20000, NORSIM_WEAR_ERASES), 99999);
    for (unsigned i = 0; i <= 1000; i++) {
        assert_int_equal(norsim_report_count(chip, NORSIM_RULE_ENDURANCE), 0);
        SEND(chip, WREN);
        SEND(chip, 0x01, 0x00);
        norsim_wait_ready(chip);
    }
    assert_int_equal(norsim_wear(chip, "cr3", 0, NORSIM_WEAR_ERASES), 1001);
    finish(chip, ERASE_4K, 0x10000, NULL, 0);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_ENDURANCE), 2);
    assert_int_equal(norsim_endurance(norsim_part_of(chip), "security2"), 1000);
    norsim_free(chip);
}

/* The S25FL016A erases a sector in 0.5 s at 24 mA: 36 mJ at 3 V. */
TEST(totals_count_work_time_and_energy)
{
    struct norsim *chip = norsim_new("S25FL016A");
    finish(chip, ERASE_BLOCK, 0, NULL, 0);
    assert_in_range(norsim_total(chip, NORSIM_TOTAL_ENERGY_NJ), 36000000, 36100000);
    finish(chip, PP, 0, "abc", 3);
    assert_int_equal(norsim_total(chip, NORSIM_TOTAL_BUSY_NS), 500000000 + 1400000);
    assert_int_equal(norsim_total(chip, NORSIM_TOTAL_ERASES), 1);
    assert_int_equal(norsim_total(chip, NORSIM_TOTAL_BYTES_PROGRAMMED), 3);
    assert_int_equal(norsim_wear(chip, NULL, 0, NORSIM_WEAR_PROGRAMS), 1);
    norsim_free(chip);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_family_shows_a_failure_in_its_own_way),
        cmocka_unit_test(stuck_bits_fail_only_what_would_move_them),
        cmocka_unit_test(flaws_are_listed_split_by_an_erase_and_cleared),
        cmocka_unit_test(a_failed_erase_still_mends_its_other_sectors),
        cmocka_unit_test(age_loses_only_programmed_bits),
        cmocka_unit_test(an_absent_chip_leaves_the_bus_floating),
        cmocka_unit_test(endurance_is_reported_past_the_rating),
        cmocka_unit_test(totals_count_work_time_and_energy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
