/* Protection by range. The simulator says what is really protected. */
#include "rig.h"

static void check_protected(uint32_t offset, uint32_t length)
{
    struct nordrv_range found;
    uint32_t size = rig.info->size;
    for (uint32_t at = 0; at < size; at += norsim_sector_size(rig.chip, at)) {
        check(norsim_is_protected(rig.chip, at) == (at >= offset && at - offset < length));
    }
    ok(nordrv_find_protected(&rig.flash, 0, &found));
    check(found.length == length && (length == 0 || found.offset == offset));
}

static void power_cycle(void)
{
    norsim_power(rig.chip, false);
    norsim_power(rig.chip, true);
    norsim_wait_ready(rig.chip);
    rig_probe();
}

static const struct range {
    struct setup setup;
    enum nordrv_lifetime lifetime;
    uint32_t offset, length;
} ranges[] = {
    {{"S25FL001D", PLAIN}, NORDRV_PERSISTENT, 96 * KIB, 32 * KIB},
    {{"S25FL002D", PLAIN}, NORDRV_PERSISTENT, 0, 256 * KIB},
    {{"S25FL016A", PLAIN}, NORDRV_PERSISTENT, MIB, MIB},
    {{"S25FL127S", PLAIN}, NORDRV_PERSISTENT, 0xE000, 0x12000},
    {{"S25FL127S", PLAIN}, NORDRV_VOLATILE, MIB, 0x30000},
    {{"S25FL128L", PLAIN}, NORDRV_PERSISTENT, 0, 8 * KIB},
    {{"S25FL128L", QPI}, NORDRV_PERSISTENT, 0, 0x123000},
    {{"S25FL128L", QUAD}, NORDRV_VOLATILE, 0xF000, 0x21000},
    {{"S25FL256L", QPI}, NORDRV_PERSISTENT, 24 * MIB, 8 * MIB},
    {{"S25FL256L", PLAIN}, NORDRV_PERSISTENT, 0x1765000, 32 * MIB - 0x1765000},
    {{"S25FL256L", QPI}, NORDRV_VOLATILE, 20 * MIB, MIB},
    {{"S29GL128P", PLAIN}, NORDRV_PERSISTENT, MIB, 256 * KIB},
    {{"S29GL128P", X16}, NORDRV_PERSISTENT, 0, 128 * KIB},
    {{"S29GL256P", X16}, NORDRV_VOLATILE, 31 * MIB, MIB},
};

static void start_protected(const struct range *range)
{
    rig_start(range->setup.part, range->setup.wiring);
    ok(nordrv_protect(&rig.flash, range->offset, range->length, range->lifetime));
}

TEST(exactly_the_range_is_protected_and_for_as_long_as_asked)
{
    FOR_EACH (range, ranges) {
        start_protected(range);
        check(range->lifetime == NORDRV_PERSISTENT || rig.stored_writes == 0);
        check_protected(range->offset, range->length);
        power_cycle();
        check_protected(range->offset, range->lifetime == NORDRV_PERSISTENT ? range->length : 0);
        check_silent();
    }
}

TEST(a_write_that_touches_protection_changes_nothing)
{
    FOR_EACH (range, ranges) {
        start_protected(range);
        uint32_t edge = range->offset ? range->offset : range->length % rig.info->size;
        rig_load(0x10010, 16);
        expect(NORDRV_ERR_PROTECTED,
               nordrv_program(&rig.flash, edge ? edge - 8 : 0, rig_data(), 16));
        expect(NORDRV_ERR_PROTECTED, nordrv_erase(&rig.flash, 0, rig.info->size));
        check(rig_holds(edge ? edge - 8 : 0, NULL, 16));
        check(rig_holds(0x10010, rig_data(), 16));
        ok(nordrv_unprotect(&rig.flash, range->offset, range->length, range->lifetime));
        check_protected(0, 0);
        check_silent();
        rig_check_works(range->offset);
    }
}

TEST(a_change_that_is_there_already_writes_nothing)
{
    FOR_EACH (range, ranges) {
        start_protected(range);
        rig_clear_counts();
        ok(nordrv_protect(&rig.flash, range->offset, range->length, range->lifetime));
        expect(0, rig.stored_writes);
    }
}

TEST(lifting_some_ppbs_keeps_the_others)
{
    static const char *const parts[] = {"S25FL127S", "S29GL128P"};
    FOR_EACH (part, parts) {
        rig_start(*part, PLAIN);
        ok(nordrv_protect(&rig.flash, MIB, MIB, NORDRV_PERSISTENT));
        expect(NORDRV_ERR_PROTECTED, nordrv_unprotect(&rig.flash, MIB, MIB, NORDRV_VOLATILE));
        ok(nordrv_unprotect(&rig.flash, MIB, 256 * KIB, NORDRV_PERSISTENT));
        check_protected(MIB + 256 * KIB, 768 * KIB);
        check_silent();
    }
}

TEST(a_range_that_the_chip_cannot_express_is_refused)
{
    static const struct range odd[] = {
        {{"S25FL016A", PLAIN}, NORDRV_PERSISTENT, 0, 64 * KIB},
        {{"S25FL016A", PLAIN}, NORDRV_PERSISTENT, 29 * 64 * KIB, 3 * 64 * KIB},
        {{"S25FL127S", PLAIN}, NORDRV_VOLATILE, MIB, 4 * KIB},
        {{"S25FL128L", PLAIN}, NORDRV_VOLATILE, MIB, 4 * KIB},
        {{"S25FL128L", PLAIN}, NORDRV_PERSISTENT, MIB, MIB},
    };
    FOR_EACH (range, odd) {
        rig_start(range->setup.part, range->setup.wiring);
        expect(NORDRV_ERR_ALIGN,
               nordrv_protect(&rig.flash, range->offset, range->length, range->lifetime));
        check_protected(0, 0);
    }
    rig_start("S25FL016A", PLAIN);
    expect(NORDRV_ERR_UNSUPPORTED, nordrv_protect(&rig.flash, MIB, MIB, NORDRV_VOLATILE));
    expect(NORDRV_ERR_UNSUPPORTED, nordrv_freeze_protection(&rig.flash));
}

/* Every value of SR1, with and without the CR1 bit that turns its range round. */
TEST(bp_bits_that_other_software_set_are_understood_and_lifted)
{
    static const struct {
        const char *part;
        uint8_t last_sr1, cr1;
    } parts[] = {{"S25FL001D", 0x0C, 0},    {"S25FL002D", 0x0C, 0},    {"S25FL016A", 0x1C, 0},
                 {"S25FL127S", 0x1C, 0x20}, {"S25FL128L", 0x7C, 0x40}, {"S25FL256L", 0x7C, 0x40}};
    FOR_EACH (part, parts) {
        for (unsigned code = 0; code <= part->last_sr1 + 2U; code += part->cr1 ? 2 : 4) {
            uint8_t wrr[] = {0x01, code & 0x7C, code & 2 ? part->cr1 : 0};
            struct nordrv_range found;
            rig_open(part->part, NULL, PLAIN);
            rig_spi("06");
            norsim_spi(rig.chip, wrr, part->cr1 ? 3 : 2, NULL, 0);
            rig_probe();
            ok(nordrv_find_protected(&rig.flash, 0, &found));
            check_protected(found.offset, found.length);
            ok(nordrv_unprotect(&rig.flash, 0, rig.info->size, NORDRV_PERSISTENT));
            check_protected(0, 0);
        }
    }
}

TEST(fl_l_keeps_volatile_and_persistent_ranges_apart)
{
    rig_start("S25FL256L", QPI);
    ok(nordrv_protect(&rig.flash, MIB, MIB, NORDRV_VOLATILE));
    ok(nordrv_protect(&rig.flash, 0, MIB, NORDRV_PERSISTENT));
    check_protected(0, 2 * MIB);
    power_cycle();
    check_protected(0, MIB);
    ok(nordrv_unprotect(&rig.flash, 0, MIB, NORDRV_VOLATILE));
    check_protected(0, 0);
    power_cycle();
    check_protected(0, MIB);
    check_silent();
}

TEST(unused_block_locks_do_not_stand_in_the_way_of_a_fine_range)
{
    rig_start("S25FL128L", PLAIN);
    ok(nordrv_protect(&rig.flash, 8 * MIB, MIB, NORDRV_VOLATILE));
    ok(nordrv_protect(&rig.flash, 0, 0x123000, NORDRV_PERSISTENT));
    ok(nordrv_unprotect(&rig.flash, 0, 0x123000, NORDRV_PERSISTENT));
    expect(NORDRV_ERR_ALIGN, nordrv_unprotect(&rig.flash, 8 * MIB, 4 * KIB, NORDRV_PERSISTENT));
    check_protected(8 * MIB, MIB);
}

TEST(frozen_protection_lasts_until_a_power_cycle)
{
    FOR_EACH (range, ranges) {
        start_protected(range);
        if (range->lifetime == NORDRV_VOLATILE || rig_is("FL-D") || rig_is("FL-A")) {
            continue;
        }
        rig_clear_counts();
        ok(nordrv_freeze_protection(&rig.flash));
        expect(0, rig.stored_writes);
        rig_probe();
        expect(NORDRV_ERR_LOCKED,
               nordrv_unprotect(&rig.flash, range->offset, range->length, NORDRV_PERSISTENT));
        check_protected(range->offset, range->length);
        power_cycle();
        ok(nordrv_unprotect(&rig.flash, range->offset, range->length, NORDRV_PERSISTENT));
        check_protected(0, 0);
    }
}

TEST(wp_low_locks_the_bp_bits)
{
    static const char *const parts[] = {"S25FL002D", "S25FL016A", "S25FL127S", "S25FL128L"};
    FOR_EACH (part, parts) {
        rig_open(*part, NULL, QPI);
        rig_spi_write("01 04");
        rig_probe();
        ok(nordrv_set_wp_lock(&rig.flash, true));
        norsim_set_pin(rig.chip, NORSIM_PIN_WP, NORSIM_LOW);
        uint32_t size = rig.info->size;
        expect(NORDRV_ERR_LOCKED, nordrv_set_wp_lock(&rig.flash, false));
        expect(NORDRV_ERR_LOCKED, nordrv_unprotect(&rig.flash, 0, size, NORDRV_PERSISTENT));
        check(norsim_is_protected(rig.chip, size - 1));
        rig_check_works(0);
        norsim_set_pin(rig.chip, NORSIM_PIN_WP, NORSIM_HIGH);
        ok(nordrv_unprotect(&rig.flash, 0, size, NORDRV_PERSISTENT));
        expect(0x80, rig_register(0x05));
        ok(nordrv_set_wp_lock(&rig.flash, false));
        power_cycle();
        ok(nordrv_release(&rig.flash));
        expect(0, rig_register(0x05));
    }
    rig_start("S25FL127S", QUAD);
    ok(nordrv_store_read_mode(&rig.flash));
    expect(NORDRV_ERR_UNSUPPORTED, nordrv_set_wp_lock(&rig.flash, true));
}

static const uint8_t password[] = {0x01, 0x23, 0x45, 0x67, 0x89, 0xAB, 0xCD, 0xEF};
static const uint8_t wrong[] = {0x01, 0x23, 0x45, 0x67, 0x89, 0xAB, 0xCD, 0xEE};

TEST(only_the_password_opens_persistent_protection)
{
    static const struct setup setups[] = {{"S25FL127S", PLAIN},
                                          {"S25FL128L", PLAIN},
                                          {"S25FL256L", QPI},
                                          {"S29GL128P", PLAIN},
                                          {"S29GL128P", X16}};
    FOR_EACH (setup, setups) {
        bool fl_l = setup->part[8] == 'L';
        rig_open(setup->part, fl_l ? "high-security" : NULL, setup->wiring);
        rig_probe();
        expect(NORDRV_ERR_ARGUMENT, nordrv_set_password(&rig.flash, password, true));
        ok(nordrv_set_password(&rig.flash, password, NORDRV_IRREVERSIBLE));
        ok(nordrv_protect(&rig.flash, 0, MIB, NORDRV_PERSISTENT));
        power_cycle();
        expect(NORDRV_ERR_LOCKED, nordrv_set_password(&rig.flash, wrong, NORDRV_IRREVERSIBLE));
        expect(NORDRV_ERR_LOCKED, nordrv_unprotect(&rig.flash, 0, MIB, NORDRV_PERSISTENT));
        check_silent();
        expect(NORDRV_ERR_LOCKED, nordrv_give_password(&rig.flash, wrong));
        check_protected(0, MIB);
        norsim_clear_reports(rig.chip);
        ok(nordrv_give_password(&rig.flash, password));
        ok(nordrv_unprotect(&rig.flash, 0, MIB, NORDRV_PERSISTENT));
        check_protected(0, 0);
        check_silent();
    }
}

TEST(password_mode_is_not_chosen_unless_the_password_reads_back)
{
    rig_open("S25FL127S", NULL, PLAIN);
    rig_spi_write("E8 FFFFFFFFFFFFFFFE");
    rig_probe();
    expect(NORDRV_ERR_FAILED, nordrv_set_password(&rig.flash, password, NORDRV_IRREVERSIBLE));
    expect(0, rig.sent[0xE8] + rig.sent[0x2F]);
    rig.drop_at = rig.transfers + 5; /* the PASSP */
    expect(NORDRV_ERR_FAILED, nordrv_set_password(&rig.flash, wrong, NORDRV_IRREVERSIBLE));
    check(rig.sent[0xE8] == 1 && rig.sent[0x2F] == 0);

    rig_start("S25FL128L", PLAIN); /* the standard part comes with its mode chosen */
    expect(NORDRV_ERR_LOCKED, nordrv_set_password(&rig.flash, password, NORDRV_IRREVERSIBLE));
    rig_start("S25FL016A", PLAIN);
    expect(NORDRV_ERR_UNSUPPORTED, nordrv_give_password(&rig.flash, password));
}

TEST(wp_low_on_a_parallel_chip_is_reported_as_protection)
{
    rig_open("S29GL128P", "wp-lowest", PLAIN);
    rig_probe();
    norsim_set_pin(rig.chip, NORSIM_PIN_WP, NORSIM_LOW);
    expect(NORDRV_ERR_PROTECTED, nordrv_program(&rig.flash, 64, rig_data(), 64));

    uint32_t last = 16 * MIB - 128 * KIB;
    rig_start("S29GL128P", X16);
    rig_load(last, 16);
    norsim_set_pin(rig.chip, NORSIM_PIN_WP, NORSIM_LOW);
    expect(NORDRV_ERR_PROTECTED, nordrv_program(&rig.flash, last + 64, rig_data(), 64));
    expect(NORDRV_ERR_PROTECTED, nordrv_program(&rig.flash, last + 64, rig_data(), 1));
    expect(NORDRV_ERR_PROTECTED, nordrv_erase(&rig.flash, last, 128 * KIB));
    expect(NORDRV_ERR_PROTECTED, nordrv_erase(&rig.flash, 0, 16 * MIB));
    rig_check_works(0);
}

TEST(wp_low_refuses_the_erase_of_a_blank_sector_too)
{
    rig_start("S29GL128P", X16);
    norsim_set_pin(rig.chip, NORSIM_PIN_WP, NORSIM_LOW);
    expect(NORDRV_ERR_PROTECTED, nordrv_erase(&rig.flash, 16 * MIB - 128 * KIB, 128 * KIB));
    norsim_set_pin(rig.chip, NORSIM_PIN_WP, NORSIM_HIGH);
    rig_check_works(16 * MIB - 1);
}

TEST(an_fl_l_keeps_a_volatile_unprotect_through_a_refused_change)
{
    rig_start("S25FL128L", PLAIN);
    ok(nordrv_protect(&rig.flash, 0, MIB, NORDRV_PERSISTENT));
    ok(nordrv_unprotect(&rig.flash, 0, MIB, NORDRV_VOLATILE));
    expect(NORDRV_ERR_ALIGN, nordrv_protect(&rig.flash, 2 * MIB, MIB, NORDRV_PERSISTENT));
    ok(nordrv_otp_lock(&rig.flash, 0, NORDRV_IRREVERSIBLE));
    check_protected(0, 0);
    ok(nordrv_protect(&rig.flash, MIB, MIB, NORDRV_PERSISTENT));
    check_protected(0, 2 * MIB);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exactly_the_range_is_protected_and_for_as_long_as_asked),
        cmocka_unit_test(a_write_that_touches_protection_changes_nothing),
        cmocka_unit_test(a_change_that_is_there_already_writes_nothing),
        cmocka_unit_test(lifting_some_ppbs_keeps_the_others),
        cmocka_unit_test(a_range_that_the_chip_cannot_express_is_refused),
        cmocka_unit_test(bp_bits_that_other_software_set_are_understood_and_lifted),
        cmocka_unit_test(fl_l_keeps_volatile_and_persistent_ranges_apart),
        cmocka_unit_test(unused_block_locks_do_not_stand_in_the_way_of_a_fine_range),
        cmocka_unit_test(frozen_protection_lasts_until_a_power_cycle),
        cmocka_unit_test(wp_low_locks_the_bp_bits),
        cmocka_unit_test(only_the_password_opens_persistent_protection),
        cmocka_unit_test(password_mode_is_not_chosen_unless_the_password_reads_back),
        cmocka_unit_test(wp_low_on_a_parallel_chip_is_reported_as_protection),
        cmocka_unit_test(wp_low_refuses_the_erase_of_a_blank_sector_too),
        cmocka_unit_test(an_fl_l_keeps_a_volatile_unprotect_through_a_refused_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
