/* Start and poll, suspend and resume, time limits, sleep and reset. */
#include "rig.h"

static uint32_t sector_size(void)
{
    return rig.info->regions[0].sector_size;
}

TEST(start_and_poll_never_wait)
{
    FOR_EACH (setup, rig_setups) {
        uint8_t byte;
        rig_start(setup->part, setup->wiring);
        rig.port.delay_us = NULL;
        ok(nordrv_program_start(&rig.flash, 100, rig_data(), 1000));
        expect(NORDRV_ERR_BUSY, nordrv_read(&rig.flash, 0x10000, &byte, 1));
        expect(NORDRV_ERR_BUSY, nordrv_erase_start(&rig.flash, 0, sector_size()));
        int32_t result = nordrv_poll(&rig.flash, 0);
        while (result > 0) {
            norsim_wait(rig.chip, 70000);
            result = nordrv_poll(&rig.flash, 70);
        }
        ok(result);
        ok(nordrv_poll(&rig.flash, 0));
        check(rig_holds(100, rig_data(), 1000));
        check_silent();
    }
}

TEST(a_poll_that_comes_very_late_is_no_time_out)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        ok(nordrv_erase_start(&rig.flash, 0, 2 * (size_t)sector_size()));
        norsim_wait_ready(rig.chip);
        check(nordrv_poll(&rig.flash, UINT32_MAX) > 0);
        ok(nordrv_wait(&rig.flash));
    }
}

TEST(a_read_gets_in_during_an_erase)
{
    FOR_EACH (setup, rig_setups) {
        uint8_t read[64];
        rig_start(setup->part, setup->wiring);
        uint32_t size = sector_size();
        rig_load(0, 64);
        rig_load(size, 64);
        ok(nordrv_erase_start(&rig.flash, size, size));
        norsim_wait(rig.chip, 1000000);
        uint64_t asked = norsim_time(rig.chip);
        ok(nordrv_suspend(&rig.flash));
        /* The longest suspend latency is 45 us. FL-D and FL-A have to finish the sector. */
        check(rig_is("FL-D") || rig_is("FL-A") || norsim_time(rig.chip) - asked < 70000);
        ok(nordrv_read(&rig.flash, 0, read, sizeof read));
        assert_memory_equal(read, rig_data(), sizeof read);
        expect(NORDRV_ERR_BUSY, nordrv_read(&rig.flash, size - 1, read, 2));
        expect(NORDRV_ERR_BUSY, nordrv_read(&rig.flash, 2 * size - 1, read, 2));
        expect(NORDRV_ERR_BUSY, nordrv_program(&rig.flash, 100, read, 1));
        expect(NORDRV_ERR_BUSY, nordrv_wait(&rig.flash));
        norsim_wait(rig.chip, UINT64_C(60000000000));
        ok(nordrv_resume(&rig.flash));
        check(nordrv_poll(&rig.flash, 60000000) >= 0); /* the pause does not count */
        ok(nordrv_wait(&rig.flash));
        check(rig_holds(size, NULL, size));
        check_silent();
    }
}

TEST(suspends_in_a_tight_loop_do_not_starve_the_job)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        ok(nordrv_program_start(&rig.flash, 0, rig_data(), 512));
        int32_t result = 1;
        for (int i = 0; i < 100 && result > 0; i++) {
            ok(nordrv_suspend(&rig.flash));
            ok(nordrv_resume(&rig.flash));
            result = nordrv_poll(&rig.flash, 0);
        }
        ok(result);
        check(rig_holds(0, rig_data(), 512));
        check_silent();
    }
}

/* For GL-P these are the CFI table's maxima. */
static const struct limit {
    const char *part;
    uint32_t program_us, sector_ms, chip_ms;
} limits[] = {
    {"S25FL001D", 10000, 400, 1600},   {"S25FL002D", 10000, 800, 3200},
    {"S25FL016A", 3000, 3000, 96000},  {"S25FL127S", 1185, 780, 210000},
    {"S25FL128L", 1200, 250, 180000},  {"S25FL256L", 1200, 250, 360000},
    {"S29GL128P", 2048, 4096, 262144},
};

static void start_slow_chip(const char *part)
{
    rig_start(part, PLAIN);
    assert_int_equal(norsim_set(rig.chip, NORSIM_OPT_TIME_SCALE, 100000000), NORSIM_OK);
}

static void check_timed_out(int status, uint64_t since, uint64_t max_us)
{
    uint8_t byte;
    uint64_t waited_us = (norsim_time(rig.chip) - since) / 1000;
    expect(NORDRV_ERR_TIMEOUT, status);
    check(waited_us >= max_us && waited_us <= max_us + max_us / 20 + 100);
    expect(NORDRV_ERR_TIMEOUT, nordrv_read(&rig.flash, 0, &byte, 1));
}

TEST(a_wait_ends_at_the_datasheet_maximum)
{
    FOR_EACH (limit, limits) {
        start_slow_chip(limit->part);
        uint64_t start = norsim_time(rig.chip);
        check_timed_out(nordrv_program(&rig.flash, 0, rig_data(), 256), start, limit->program_us);
        start_slow_chip(limit->part);
        check_timed_out(nordrv_erase(&rig.flash, 0, sector_size()), start, limit->sector_ms * 1000);
        start_slow_chip(limit->part);
        check_timed_out(nordrv_erase(&rig.flash, 0, rig.info->size), start, limit->chip_ms * 1000);
    }
}

TEST(the_waits_outside_a_job_end_too)
{
    start_slow_chip("S25FL016A");
    check_timed_out(nordrv_protect(&rig.flash, MIB, MIB, NORDRV_PERSISTENT), 0, 150000);

    start_slow_chip("S25FL016A");
    ok(nordrv_erase_start(&rig.flash, 0, sector_size()));
    check_timed_out(nordrv_suspend(&rig.flash), 0, 3000000);

    start_slow_chip("S29GL128P");
    ok(nordrv_erase_start(&rig.flash, 0, rig.info->size));
    check_timed_out(nordrv_reset(&rig.flash), 0, 2100000000);
}

TEST(a_chip_erase_that_takes_its_maximum_time_succeeds)
{
    FOR_EACH (limit, limits) {
        rig_start(limit->part, PLAIN);
        norsim_set(rig.chip, NORSIM_OPT_MAX_TIMING, 1);
        ok(nordrv_erase_start(&rig.flash, 0, rig.info->size));
        ok(nordrv_suspend(&rig.flash)); /* it cannot be suspended, and nothing can be read */
        ok(nordrv_resume(&rig.flash));
        ok(nordrv_wait(&rig.flash));
        check_silent();
    }
}

TEST(sleep_and_wake)
{
    FOR_EACH (setup, rig_setups) {
        uint8_t byte;
        rig_start(setup->part, setup->wiring);
        if (rig_is("FL-S") || rig_is("GL-P")) {
            expect(NORDRV_ERR_UNSUPPORTED, nordrv_sleep(&rig.flash));
            continue;
        }
        ok(nordrv_sleep(&rig.flash));
        ok(nordrv_sleep(&rig.flash));
        expect(NORDRV_ERR_BUSY, nordrv_read(&rig.flash, 0, &byte, 1));
        check_silent();
        expect(0xFF, rig_register(0x05));
        ok(nordrv_wake(&rig.flash));
        rig_check_works(0);
    }
}

TEST(reset_drops_a_job_in_any_state)
{
    FOR_EACH (setup, rig_setups) {
        for (int suspended = 0; suspended < 2; suspended++) {
            rig_start(setup->part, setup->wiring);
            ok(nordrv_erase_start(&rig.flash, 0, 2 * (size_t)sector_size()));
            if (suspended) {
                ok(nordrv_suspend(&rig.flash));
            }
            ok(nordrv_reset(&rig.flash));
            ok(nordrv_poll(&rig.flash, 0));
            rig_check_works(0);
        }
    }
}

TEST(release_leaves_the_chip_as_a_boot_rom_expects)
{
    static const char *const parts[] = {"S25FL016A", "S25FL256L"};
    FOR_EACH (part, parts) {
        uint8_t read[4];
        rig_start(*part, QPI);
        rig_load(0x100, 4);
        ok(nordrv_sleep(&rig.flash));
        ok(nordrv_release(&rig.flash));
        expect(NORDRV_ERR_NO_CHIP, nordrv_read(&rig.flash, 0, read, 1));
        norsim_spi(rig.chip, "\x0B\x00\x01\x00\x00", 5, read, sizeof read);
        assert_memory_equal(read, rig_data(), sizeof read);
        check_silent();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(start_and_poll_never_wait),
        cmocka_unit_test(a_poll_that_comes_very_late_is_no_time_out),
        cmocka_unit_test(a_read_gets_in_during_an_erase),
        cmocka_unit_test(suspends_in_a_tight_loop_do_not_starve_the_job),
        cmocka_unit_test(a_wait_ends_at_the_datasheet_maximum),
        cmocka_unit_test(the_waits_outside_a_job_end_too),
        cmocka_unit_test(a_chip_erase_that_takes_its_maximum_time_succeeds),
        cmocka_unit_test(sleep_and_wake),
        cmocka_unit_test(reset_drops_a_job_in_any_state),
        cmocka_unit_test(release_leaves_the_chip_as_a_boot_rom_expects),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
