/* The driver against each fault that the simulator can inject, and against a faulty bus. */
#include <stdio.h>

#include "rig.h"

static int program(void)
{
    return nordrv_program(&rig.flash, 0, rig_data(), 300);
}

static int erase(void)
{
    return nordrv_erase(&rig.flash, 0, rig.info->regions[0].sector_size);
}

TEST(an_injected_failure_is_reported_and_cleared)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        rig_flaw(NORSIM_FLAW_PROGRAM_FAILS, 290, 0, 1);
        expect(NORDRV_ERR_FAILED, program());
        rig_check_works(0);
        rig_flaw(NORSIM_FLAW_ERASE_FAILS, 290, 0, 1);
        expect(NORDRV_ERR_FAILED, erase());
        rig_check_works(0);
    }
}

TEST(a_failure_that_a_suspend_finds_ends_the_job)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        rig_flaw(NORSIM_FLAW_PROGRAM_FAILS, 0, 0, 1);
        ok(nordrv_program_start(&rig.flash, 0, rig_data(), 64));
        norsim_wait_ready(rig.chip);
        int status = nordrv_suspend(&rig.flash);
        ok(nordrv_resume(&rig.flash));
        expect(NORDRV_ERR_FAILED, status ? status : nordrv_wait(&rig.flash));
        rig_check_works(0);
    }
}

TEST(a_stuck_bit_fails_the_write_that_needs_it)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        rig_flaw(NORSIM_FLAW_STUCK_1, 299, (uint8_t)~rig_data()[299], 0);
        expect(NORDRV_ERR_FAILED, program());
        ok(erase());
        rig_flaw(NORSIM_FLAW_STUCK_0, rig.info->regions[0].sector_size - 1, 0x10, 0);
        expect(NORDRV_ERR_FAILED, erase());
        rig_check_works(rig.info->size - 1);
    }
}

TEST(lost_and_weak_bits_are_read_as_they_are_and_an_erase_cures_them)
{
    FOR_EACH (setup, rig_setups) {
        uint8_t read[300];
        rig_start(setup->part, setup->wiring);
        ok(program());
        expect(5, norsim_lose_bits(rig.chip, 0, sizeof read, 5));
        ok(nordrv_read(&rig.flash, 0, read, sizeof read));
        check(rig_holds(0, read, sizeof read) && memcmp(read, rig_data(), sizeof read) != 0);
        rig_flaw(NORSIM_FLAW_WEAK, 210, 0xFF, 0);
        rig_check_works(0);
    }
}

TEST(an_aged_chip_still_works)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        norsim_age(rig.chip, norsim_part_of(rig.chip)->endurance);
        ok(erase());
        check(norsim_report_count(rig.chip, NORSIM_RULE_ENDURANCE) > 0);
        ok(program());
        check(rig_holds(0, rig_data(), 300));
    }
}

static void float_bus(int level)
{
    norsim_set(rig.chip, NORSIM_OPT_FLOAT_LEVEL, level);
    norsim_set(rig.chip, NORSIM_OPT_ABSENT, 1);
}

TEST(an_absent_chip_is_no_chip_at_either_level)
{
    FOR_EACH (setup, rig_setups) {
        for (int level = 0; level < 2; level++) {
            rig_open(setup->part, NULL, setup->wiring);
            float_bus(level);
            expect(NORDRV_ERR_NO_CHIP, nordrv_probe(&rig.flash, &rig.port));
            check(norsim_time(rig.chip) < 10000000);

            /* Zeros would read back from a bus that floats low, and an erase from a high one. */
            rig_start(setup->part, setup->wiring);
            float_bus(level);
            expect(NORDRV_ERR_NO_CHIP,
                   level ? erase() : nordrv_program(&rig.flash, 0, "\0\0\0", 4));
        }
    }
}

TEST(a_power_cut_in_a_job_is_no_chip_and_an_erase_recovers_from_every_tear)
{
    FOR_EACH (setup, rig_setups) {
        for (unsigned tear = 0; norsim_tear_name((enum norsim_tear)tear); tear++) {
            for (int round = 0; round < 4; round++) {
                rig_start(setup->part, setup->wiring);
                norsim_set(rig.chip, NORSIM_OPT_FLOAT_LEVEL, round & 1);
                norsim_set(rig.chip, NORSIM_OPT_DISTURB, 1);
                ok(round & 2 ? nordrv_erase_start(&rig.flash, 0, rig.info->regions[0].sector_size)
                             : nordrv_program_start(&rig.flash, 0, rig_data(), 64));
                norsim_wait(rig.chip, 100000);
                norsim_cut(rig.chip, (enum norsim_tear)tear);
                expect(NORDRV_ERR_NO_CHIP, nordrv_wait(&rig.flash));
                norsim_power(rig.chip, true);
                norsim_wait_ready(rig.chip);
                ok(nordrv_reset(&rig.flash));
                rig_check_works(0);
            }
        }
    }
}

static void brown_out(enum norsim_tear tear)
{
    norsim_cut(rig.chip, tear);
    norsim_power(rig.chip, true);
    norsim_wait_ready(rig.chip);
}

/* The chip is back, idle and without an error bit, before the driver looks again. */
TEST(a_brown_out_between_two_polls_is_reported)
{
    FOR_EACH (setup, rig_setups) {
        for (int erasing = 0; erasing < 2; erasing++) {
            rig_start(setup->part, setup->wiring);
            uint32_t sector = rig.info->regions[0].sector_size;
            bool marked = rig_is("FL-S") || rig_is("FL-L");
            rig_load(0, erasing ? sector : 0);
            ok(erasing ? nordrv_erase_start(&rig.flash, 0, sector)
                       : nordrv_program_start(&rig.flash, 0, rig_data(), 64));
            norsim_wait(rig.chip, 100000);
            brown_out(marked ? NORSIM_TEAR_WEAK : NORSIM_TEAR_START); /* weak cells read right */
            /* A chip that has left QPI mode no longer hears the driver. */
            int status = setup->wiring == QPI ? NORDRV_ERR_NO_CHIP : NORDRV_ERR_RESTARTED;
            expect(marked ? status : NORDRV_ERR_FAILED, nordrv_wait(&rig.flash));
            ok(nordrv_reset(&rig.flash));
            rig_check_works(0);
        }
    }
}

static int lose_bank_writes(const struct nordrv_spi_op *op)
{
    return op->opcode == 0x17 ? 0 : rig.wire.spi(rig.chip, op);
}

TEST(an_fl_s_is_read_back_if_it_keeps_no_mark_or_the_port_asks)
{
    for (int asked = 0; asked < 2; asked++) {
        rig_open("S25FL127S", NULL, asked ? NORDRV_PORT_VERIFY : PLAIN);
        rig.spi = asked ? NULL : lose_bank_writes;
        rig_probe();
        ok(program());
        expect(5, rig.sent[0x0C]); /* 300 bytes, 64 at a time */
    }
}

TEST(a_program_that_torn_cells_refuse_is_reported)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        norsim_set(rig.chip, NORSIM_OPT_TORN_FAILS, 100);
        rig_flaw(NORSIM_FLAW_TORN, 5, 0, 0);
        expect(NORDRV_ERR_FAILED, program());
        rig_check_works(0);
    }
}

TEST(an_early_dq7_is_not_taken_for_data)
{
    rig_start("S29GL128P", X16);
    norsim_set(rig.chip, NORSIM_OPT_EARLY_DQ7, 1);
    rig_check_works(0);
    for (uint32_t value = 0; value < 256; value++) {
        ok(nordrv_program(&rig.flash, MIB + value, &(uint8_t){(uint8_t)value}, 1));
    }
}

TEST(a_write_with_any_one_transfer_lost_succeeds_only_if_it_happened)
{
    FOR_EACH (setup, rig_setups) {
        for (int erasing = 0; erasing < 2; erasing++) {
            unsigned failures = 0;
            for (unsigned lost = 1; lost < 60; lost++) {
                rig_start(setup->part, setup->wiring);
                snprintf(rig.context, sizeof rig.context, "erase %d, lost %u", erasing, lost);
                rig_load(0, erasing ? 300 : 0);
                rig.drop_at = lost;
                int status = erasing ? erase() : program();
                check(status < 0 || rig_holds(0, erasing ? NULL : rig_data(), 300));
                failures += status < 0;
                rig.drop_at = 0;
                rig_probe();
                rig_check_works(0);
            }
            check(failures > 0);
        }
    }
}

TEST(an_fl_l_probe_with_part_of_its_set_up_lost_fails_or_reads_right)
{
    static const struct setup setups[] = {{"S25FL128L", QUAD_IO}, {"S25FL256L", QPI}};
    FOR_EACH (setup, setups) {
        for (unsigned lost = 1; lost < 60; lost++) {
            uint8_t read[16];
            rig_open(setup->part, NULL, setup->wiring);
            snprintf(rig.context, sizeof rig.context, "lost %u", lost);
            rig_load(0, sizeof read);
            rig.drop_at = lost;
            if (nordrv_probe(&rig.flash, &rig.port) == NORDRV_OK) {
                ok(nordrv_read(&rig.flash, 0, read, sizeof read));
                check(memcmp(read, rig_data(), sizeof read) == 0);
            }
        }
    }
}

enum setting { PROTECT_NOW, PROTECT_STORED, UNPROTECT, FREEZE, OTP_PROGRAM, OTP_LOCK, SETTINGS };

static int change(enum setting setting)
{
    uint32_t half = rig.info->size / 2;
    switch (setting) {
    case PROTECT_NOW:
        return nordrv_protect(&rig.flash, half, 128 * KIB, NORDRV_VOLATILE);
    case PROTECT_STORED:
        return nordrv_protect(&rig.flash, half, half, NORDRV_PERSISTENT);
    case UNPROTECT:
        return nordrv_unprotect(&rig.flash, half, half, NORDRV_PERSISTENT);
    case FREEZE:
        return nordrv_freeze_protection(&rig.flash);
    case OTP_PROGRAM:
        return nordrv_otp_program(&rig.flash, 64, "otp", 3, NORDRV_IRREVERSIBLE);
    default:
        return nordrv_otp_lock(&rig.flash, 0, NORDRV_IRREVERSIBLE);
    }
}

static bool took_effect(enum setting setting)
{
    struct nordrv_otp_info otp;
    char text[4] = "";
    switch (setting) {
    case FREEZE:
        return change(UNPROTECT) == NORDRV_ERR_LOCKED;
    case OTP_PROGRAM:
        return nordrv_otp_read(&rig.flash, 64, text, 3) == NORDRV_OK && strcmp(text, "otp") == 0;
    case OTP_LOCK:
        return nordrv_otp_get_info(&rig.flash, &otp) == NORDRV_OK && otp.locked == 1;
    default:
        return norsim_is_protected(rig.chip, rig.info->size / 2) == (setting != UNPROTECT);
    }
}

TEST(a_setting_with_one_transfer_lost_succeeds_only_if_it_took_effect)
{
    FOR_EACH (setup, rig_setups) {
        for (enum setting setting = 0; setting < SETTINGS; setting++) {
            for (unsigned lost = 1; lost < 40; lost++) {
                rig_start(setup->part, setup->wiring);
                snprintf(rig.context, sizeof rig.context, "setting %d, lost %u", setting, lost);
                if (setting == UNPROTECT || setting == FREEZE) {
                    ok(change(PROTECT_STORED));
                }
                rig.drop_at = rig.transfers + lost;
                int status = change(setting);
                rig.drop_at = 0;
                rig_probe();
                check(status < 0 || took_effect(setting));
            }
        }
    }
}

static int lose_serial_writes(const struct nordrv_spi_op *op)
{
    return op->address_bytes && !op->rx ? 0 : rig.wire.spi(rig.chip, op);
}

static int lose_parallel_erases(const struct nordrv_parallel_op *op)
{
    return op->tx && *(const uint8_t *)op->tx == 0x30 ? 0 : rig.wire.parallel(rig.chip, op);
}

TEST(a_dropped_write_is_reported_though_the_cells_read_as_asked)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        rig.spi = lose_serial_writes;
        rig.parallel = lose_parallel_erases;
        expect(NORDRV_ERR_FAILED, erase());
        if (rig.port.spi) {
            expect(NORDRV_ERR_FAILED, nordrv_program(&rig.flash, 0, "\xFF", 1));
        }
    }
}

TEST(an_erase_of_blank_cells_with_a_transfer_lost_succeeds_only_if_it_ran)
{
    FOR_EACH (setup, rig_setups) {
        for (unsigned lost = 1; lost < 60; lost++) {
            rig_start(setup->part, setup->wiring);
            snprintf(rig.context, sizeof rig.context, "lost %u", lost);
            rig.drop_at = lost;
            check(erase() < 0 || norsim_wear(rig.chip, NULL, 0, NORSIM_WEAR_ERASES) == 1);

            /* A parallel chip is briefly busy with an erase that it refuses, too. */
            rig_start(setup->part, setup->wiring);
            if (rig.port.parallel) {
                ok(nordrv_protect(&rig.flash, 0, 128 * KIB, NORDRV_VOLATILE));
                rig.drop_at = rig.transfers + lost;
                check(erase() < 0);
            }
        }
    }
}

TEST(a_parallel_erase_that_ends_unseen_still_succeeds)
{
    rig_start("S29GL128P", X16);
    norsim_set(rig.chip, NORSIM_OPT_FAST_FORWARD, 0);
    rig_check_works(0);
    rig_check_works(16 * MIB - 1);
}

TEST(a_lost_cycle_is_never_made_up_for_by_the_next_command)
{
    for (unsigned lost = 1; lost < 120; lost++) {
        uint8_t read[4];
        rig_start("S29GL128P", X16);
        snprintf(rig.context, sizeof rig.context, "lost %u", lost);
        rig_load(0, sizeof read);
        rig.drop_at = lost;
        int status = nordrv_program(&rig.flash, 0, rig_data(), 2);
        rig.drop_at = 0;
        norsim_wait_ready(rig.chip);
        check(status < 0 || nordrv_read(&rig.flash, 0, read, sizeof read) == NORDRV_OK);
        check(status < 0 || memcmp(read, rig_data(), sizeof read) == 0);
        check(rig_holds(0, rig_data(), sizeof read) && rig_holds(sizeof read, NULL, 4 * KIB));
        check(rig.stored_writes == 0 && !norsim_is_protected(rig.chip, 0));
    }
}

TEST(a_job_whose_resume_is_lost_succeeds_only_if_it_ran)
{
    FOR_EACH (setup, rig_setups) {
        for (int erasing = 0; erasing < 2; erasing++) {
            rig_start(setup->part, setup->wiring);
            ok(erasing ? nordrv_erase_start(&rig.flash, 0, rig.info->regions[0].sector_size)
                       : nordrv_program_start(&rig.flash, 0, "\xFE", 1));
            ok(nordrv_suspend(&rig.flash));
            rig.drop_at = rig.transfers + 1;
            nordrv_resume(&rig.flash);
            if (nordrv_wait(&rig.flash) == NORDRV_ERR_NO_CHIP) {
                rig_probe();
            }
            check(rig_holds(0, erasing ? "\xFF" : "\xFE", 1));
            rig_check_works(0);
        }
    }
}

TEST(a_bus_error_at_any_transfer_stops_all_traffic)
{
    FOR_EACH (setup, rig_setups) {
        for (unsigned at = 1;; at++) {
            rig_open(setup->part, NULL, setup->wiring);
            rig.fail_at = at;
            int status = nordrv_probe(&rig.flash, &rig.port);
            status = status ? status : program();
            if (rig.transfers < at) {
                break;
            }
            expect(NORDRV_ERR_BUS, status);
            expect(NORDRV_ERR_BUS, program());
            check(rig.transfers == at);
            struct nordrv_range sector = {0, 0};
            status = nordrv_sector_at(&rig.flash, 0, &sector);
            check(status == NORDRV_OK ? sector.length >= 4 * KIB : status == NORDRV_ERR_BUS);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_injected_failure_is_reported_and_cleared),
        cmocka_unit_test(a_failure_that_a_suspend_finds_ends_the_job),
        cmocka_unit_test(a_stuck_bit_fails_the_write_that_needs_it),
        cmocka_unit_test(lost_and_weak_bits_are_read_as_they_are_and_an_erase_cures_them),
        cmocka_unit_test(an_aged_chip_still_works),
        cmocka_unit_test(an_absent_chip_is_no_chip_at_either_level),
        cmocka_unit_test(a_power_cut_in_a_job_is_no_chip_and_an_erase_recovers_from_every_tear),
        cmocka_unit_test(a_brown_out_between_two_polls_is_reported),
        cmocka_unit_test(an_fl_s_is_read_back_if_it_keeps_no_mark_or_the_port_asks),
        cmocka_unit_test(a_program_that_torn_cells_refuse_is_reported),
        cmocka_unit_test(an_early_dq7_is_not_taken_for_data),
        cmocka_unit_test(a_write_with_any_one_transfer_lost_succeeds_only_if_it_happened),
        cmocka_unit_test(an_fl_l_probe_with_part_of_its_set_up_lost_fails_or_reads_right),
        cmocka_unit_test(a_setting_with_one_transfer_lost_succeeds_only_if_it_took_effect),
        cmocka_unit_test(a_dropped_write_is_reported_though_the_cells_read_as_asked),
        cmocka_unit_test(an_erase_of_blank_cells_with_a_transfer_lost_succeeds_only_if_it_ran),
        cmocka_unit_test(a_parallel_erase_that_ends_unseen_still_succeeds),
        cmocka_unit_test(a_lost_cycle_is_never_made_up_for_by_the_next_command),
        cmocka_unit_test(a_job_whose_resume_is_lost_succeeds_only_if_it_ran),
        cmocka_unit_test(a_bus_error_at_any_transfer_stops_all_traffic),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
