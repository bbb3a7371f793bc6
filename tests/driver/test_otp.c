/* The one-time programmable area and the unique ID. */
#include "rig.h"

static const struct area {
    struct setup setup;
    const char *left_in; /* a command that another host sent */
    uint32_t size, region_size;
    bool erasable;
} areas[] = {
    {{"S25FL127S", PLAIN}, NULL, 1024, 32, false}, {{"S25FL127S", PLAIN}, "17 80", 1024, 32, false},
    {{"S25FL128L", QPI}, NULL, 1024, 256, true},   {{"S25FL256L", QUAD}, "B7", 1024, 256, true},
    {{"S29GL128P", PLAIN}, NULL, 256, 256, false}, {{"S29GL128P", X16}, NULL, 256, 256, false},
};

static void start(const struct area *area)
{
    rig_open(area->setup.part, NULL, area->setup.wiring);
    if (area->left_in) {
        rig_spi(area->left_in);
    }
    rig_probe();
}

static int program(uint32_t offset, size_t length)
{
    return nordrv_otp_program(&rig.flash, offset, rig_data(), length, NORDRV_IRREVERSIBLE);
}

TEST(program_read_and_lock)
{
    FOR_EACH (area, areas) {
        struct nordrv_otp_info info;
        uint8_t read[1024];
        start(area);
        ok(nordrv_otp_get_info(&rig.flash, &info));
        check(info.size == area->size && info.region_size == area->region_size);
        check(info.erasable == area->erasable && info.locked == 0);

        uint32_t length = info.size - 35;
        ok(program(33, length));
        ok(nordrv_otp_read(&rig.flash, 33, read, length));
        assert_memory_equal(read, rig_data(), length);
        check(rig_holds(0, NULL, 1024));
        expect(NORDRV_ERR_RANGE, nordrv_otp_read(&rig.flash, 1, read, info.size));

        unsigned last = info.size / info.region_size - 1;
        expect(NORDRV_ERR_RANGE, nordrv_otp_lock(&rig.flash, last + 1, NORDRV_IRREVERSIBLE));
        ok(nordrv_otp_lock(&rig.flash, last, NORDRV_IRREVERSIBLE));
        ok(nordrv_reset(&rig.flash));
        ok(nordrv_otp_get_info(&rig.flash, &info));
        check(info.locked == UINT32_C(1) << last);
        expect(NORDRV_ERR_PROTECTED, program(info.size - 1, 1));
        check_silent();
        rig_check_works(0);
    }
}

TEST(nothing_irreversible_happens_without_the_word)
{
    FOR_EACH (area, areas) {
        start(area);
        rig_clear_counts();
        expect(NORDRV_ERR_ARGUMENT, nordrv_otp_program(&rig.flash, 64, "x", 1, true));
        expect(NORDRV_ERR_ARGUMENT, nordrv_otp_lock(&rig.flash, 0, true));
        expect(0, rig.transfers);
    }
}

TEST(a_security_region_can_be_erased_until_it_is_locked)
{
    uint8_t read[2];
    rig_start("S25FL128L", QUAD_IO);
    ok(program(255, 2));
    ok(nordrv_otp_erase(&rig.flash, 1));
    ok(nordrv_otp_read(&rig.flash, 255, read, 2));
    check(read[0] == rig_data()[0] && read[1] == 0xFF);
    ok(nordrv_otp_lock(&rig.flash, 0, NORDRV_IRREVERSIBLE));
    expect(NORDRV_ERR_PROTECTED, nordrv_otp_erase(&rig.flash, 0));
    ok(nordrv_release(&rig.flash));
    expect(0x04, rig_register(0x35)); /* LB0, without the driver's volatile QUAD */

    rig_start("S25FL127S", PLAIN);
    expect(NORDRV_ERR_UNSUPPORTED, nordrv_otp_erase(&rig.flash, 1));
}

TEST(the_fl_s_lock_bytes_cannot_be_programmed_as_data)
{
    rig_start("S25FL127S", PLAIN);
    expect(NORDRV_ERR_PROTECTED, program(0x10, 32));
    ok(nordrv_otp_lock(&rig.flash, 0, NORDRV_IRREVERSIBLE));
    expect(NORDRV_ERR_LOCKED, nordrv_otp_lock(&rig.flash, 1, NORDRV_IRREVERSIBLE));
    ok(nordrv_freeze_protection(&rig.flash));
    expect(NORDRV_ERR_PROTECTED, program(64, 1));
    check_silent();
}

TEST(the_unique_id_is_what_the_datasheet_command_gives)
{
    static const struct {
        const char *part;
        size_t length;
    } parts[] = {{"S25FL127S", 16}, {"S25FL256L", 8}};
    uint8_t id[NORDRV_UNIQUE_ID_MAX];
    uint8_t direct[NORDRV_UNIQUE_ID_MAX];
    size_t length;
    FOR_EACH (part, parts) {
        rig_open(part->part, NULL, QPI);
        norsim_spi(rig.chip, "\x4B\0\0\0\0", 5, direct, part->length);
        rig_probe();
        ok(nordrv_unique_id(&rig.flash, id, &length));
        check(length == part->length && memcmp(id, direct, length) == 0);
        check_silent();
    }

    rig_open("S29GL128P", "factory-locked", X16);
    rig_amd(0x88);
    norsim_bus_read_bytes(rig.chip, 0, direct, 16);
    rig_probe();
    ok(nordrv_unique_id(&rig.flash, id, &length));
    check(length == 16 && memcmp(id, direct, length) == 0);
    expect(NORDRV_ERR_PROTECTED, program(64, 1));

    static const char *const without[] = {"S25FL001D", "S25FL016A", "S29GL128P"};
    FOR_EACH (part, without) {
        rig_start(*part, PLAIN);
        expect(NORDRV_ERR_UNSUPPORTED, nordrv_unique_id(&rig.flash, id, &length));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(program_read_and_lock),
        cmocka_unit_test(nothing_irreversible_happens_without_the_word),
        cmocka_unit_test(a_security_region_can_be_erased_until_it_is_locked),
        cmocka_unit_test(the_fl_s_lock_bytes_cannot_be_programmed_as_data),
        cmocka_unit_test(the_unique_id_is_what_the_datasheet_command_gives),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
