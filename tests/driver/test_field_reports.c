/* Mistakes that other drivers have made in public, each under the address of its report. */
#include "rig.h"

static void open_fl_s(const char *registers)
{
    rig_open("S25FL127S", NULL, QUAD_IO);
    rig_spi_write(registers);
    norsim_clear_reports(rig.chip);
    rig_probe();
    rig_clear_counts();
}

static int exact_erases(const struct nordrv_spi_op *op)
{
    check(op->opcode != 0xDC || (op->address_bytes == 4 && op->length + op->dummy_cycles == 0));
    return rig.wire.spi(rig.chip, op);
}

/* github.com/Marzogh/SPIMemory/pull/101 */
TEST(an_erase_has_no_stray_bytes_and_is_waited_out)
{
    rig_start("S25FL127S", PLAIN);
    rig.spi = exact_erases;
    norsim_set(rig.chip, NORSIM_OPT_MAX_TIMING, 1);
    rig_load(0, 64 * KIB);
    ok(nordrv_erase(&rig.flash, 0, 64 * KIB));
    check(norsim_time(rig.chip) >= UINT64_C(12600000000) && rig_holds(0, NULL, 64 * KIB));
    expect(NORDRV_ERR_ALIGN, nordrv_erase(&rig.flash, MIB, 32 * KIB));
    check_silent();
}

/* linux-mtd, "spansion: add clear sr fixup for s25fl-l family", and its review */
TEST(fl_l_errors_are_read_from_sr2_and_cleared)
{
    static const uint32_t wirings[] = {QUAD_IO, QPI};
    FOR_EACH (wiring, wirings) {
        rig_start("S25FL256L", *wiring);
        rig_flaw(NORSIM_FLAW_PROGRAM_FAILS, 0, 0, 1);
        ok(nordrv_program_start(&rig.flash, 0, rig_data(), 256));
        rig_clear_counts();
        expect(NORDRV_ERR_FAILED, nordrv_wait(&rig.flash));
        expect(1, rig.sent[0x30]);
        check((rig.sent[0x07] > 0) == (*wiring != QPI));
        check((rig.sent[0x65] > 0) == (*wiring == QPI));
        check_silent();
    }
}

/* Linux commit c4b3eacc1dfe */
TEST(a_refused_write_does_not_leave_the_chip_busy)
{
    rig_start("S25FL127S", PLAIN);
    ok(nordrv_program_start(&rig.flash, MIB - 256, rig_data(), 512));
    norsim_wait_ready(rig.chip);
    rig_spi_write("E1 00100000 00"); /* a DYB, set behind the driver's back */
    check(nordrv_wait(&rig.flash) < 0);
    expect(0, rig_register(0x05));

    rig_spi_write("02 100000 00");
    expect(0x41, rig_register(0x05) & 0x41);
    rig_probe();
    expect(0, rig_register(0x05));
}

/* github.com/Toloung/meizu-r18-openwrt; U-Boot, "Add fixups for s25fs512s" */
TEST(the_page_size_comes_from_sr2_and_not_from_sfdp)
{
    open_fl_s("01 00 00 00");
    expect(256, rig.info->page_size);
    rig_check_works(MIB);
    open_fl_s("01 00 00 40");
    expect(512, rig.info->page_size);
    ok(nordrv_program(&rig.flash, 0, rig_data(), 1024));
    check(rig.sent[0x12] == 2 && rig_holds(0, rig_data(), 1024));
}

/* github.com/zephyrproject-rtos/zephyr/issues/63390 and /82818 */
TEST(the_address_mode_is_left_as_it_was_found)
{
    for (int four_bytes = 0; four_bytes < 2; four_bytes++) {
        rig_open("S25FL256L", NULL, PLAIN);
        rig_spi(four_bytes ? "B7" : "E9");
        rig_probe();
        rig_check_works(31 * MIB);
        rig_check_works(0);
        expect(0, rig.sent[0xB7] + rig.sent[0xE9]);
        expect(four_bytes, rig_register(0x15) & 1);
    }
}

/* github.com/zephyrproject-rtos/zephyr/issues/47970 */
TEST(known_parts_need_no_sfdp)
{
    static const char *const parts[] = {"S25FL127S", "S25FL128L", "S25FL256L"};
    FOR_EACH (part, parts) {
        rig_open(*part, NULL, PLAIN);
        rig_probe();
        expect(0, rig.sent[0x5A]);
    }
}

static int other_sixth_id_byte(const struct nordrv_spi_op *op)
{
    int status = rig.wire.spi(rig.chip, op);
    if (op->opcode == 0x9F && op->length >= 6) {
        ((uint8_t *)op->rx)[5] = 0x81;
    }
    return status;
}

/* github.com/McMCCRU/SNANDer/issues/39 */
TEST(five_id_bytes_are_not_enough)
{
    rig_open("S25FL127S", NULL, PLAIN);
    rig.spi = other_sixth_id_byte;
    expect(NORDRV_ERR_UNKNOWN_CHIP, nordrv_probe(&rig.flash, &rig.port));
    assert_memory_equal(rig.info->id, "\x01\x20\x18", 3);
    expect(NORDRV_ERR_UNKNOWN_CHIP, nordrv_erase(&rig.flash, 0, 4 * KIB));
}

/* flashrom commit e814a9b6; github.com/ARMmbed/mbed-os/issues/11722 */
TEST(the_region_map_follows_the_layout_bits)
{
    static const struct {
        const char *registers;
        uint8_t count;
        struct nordrv_region regions[2];
    } layouts[] = {
        {"01 00 00 00", 2, {{0, 4 * KIB, 16}, {64 * KIB, 64 * KIB, 255}}},
        {"01 00 04 00", 2, {{0, 64 * KIB, 255}, {0xFF0000, 4 * KIB, 16}}},
        {"01 00 04 80", 1, {{0, 256 * KIB, 64}}},
    };
    FOR_EACH (layout, layouts) {
        open_fl_s(layout->registers);
        expect(layout->count, rig.info->region_count);
        assert_memory_equal(rig.info->regions, layout->regions,
                            layout->count * sizeof *layout->regions);
        rig_load(0, 16);
        rig_load(16 * MIB - 16, 16);
        rig_check_works(0);
        rig_check_works(16 * MIB - 1);
    }
}

/* github.com/PaulStoffregen/SerialFlash/pull/18 */
TEST(part_of_a_256_kib_sector_is_not_erased)
{
    open_fl_s("01 00 00 80");
    rig_load(0, 16);
    expect(NORDRV_ERR_ALIGN, nordrv_erase(&rig.flash, 64 * KIB, 64 * KIB));
    check(rig_holds(0, rig_data(), 16));
}

static int two_byte_wrr(const struct nordrv_spi_op *op)
{
    check(op->opcode != 0x01 || op->length == 2);
    return rig.wire.spi(rig.chip, op);
}

/* Linux commit 191f5c2ed4b6; github.com/ARMmbed/mbed-os/issues/10165 */
TEST(wrr_has_two_bytes_keeps_quad_and_is_read_back)
{
    open_fl_s("01 1C 02");
    rig.spi = two_byte_wrr;
    ok(nordrv_unprotect(&rig.flash, 0, 16 * MIB, NORDRV_PERSISTENT));
    check(rig.sent[0x01] == 1 && rig_register(0x05) == 0 && rig_register(0x35) == 0x02);
    check_silent();

    rig_open("S25FL127S", NULL, QUAD);
    rig_spi_write("01 80 00");
    norsim_set_pin(rig.chip, NORSIM_PIN_WP, NORSIM_LOW);
    rig_probe();
    expect(NORDRV_ERR_LOCKED, nordrv_store_read_mode(&rig.flash));
}

/* github.com/zephyrproject-rtos/zephyr/issues/51713 */
TEST(a_busy_chip_is_waited_for_but_not_for_ever)
{
    rig_open("S25FL256L", NULL, PLAIN);
    norsim_set(rig.chip, NORSIM_OPT_MAX_TIMING, 1);
    rig_spi("06");
    rig_spi("C7");
    rig_probe();
    check(norsim_time(rig.chip) >= UINT64_C(360000000000));

    norsim_set(rig.chip, NORSIM_OPT_TIME_SCALE, 10000000);
    rig_spi("06");
    rig_spi("C7");
    expect(NORDRV_ERR_TIMEOUT, nordrv_probe(&rig.flash, &rig.port));
}

static int res_first(const struct nordrv_spi_op *op)
{
    check(rig.transfers > 1 || op->opcode == 0xAB);
    return rig.wire.spi(rig.chip, op);
}

/* github.com/apache/nuttx/pull/18564 */
TEST(a_sleeping_chip_is_woken_first)
{
    rig_open("S25FL016A", NULL, PLAIN);
    rig_spi("B9");
    norsim_wait_ready(rig.chip);
    rig.spi = res_first;
    rig_probe();
    check_silent();
}

/* github.com/OpenIPC/u-boot-gk7205v200/pull/23 */
TEST(booting_again_and_again_wears_no_register)
{
    static const char *const parts[] = {"S25FL127S", "S25FL128L"};
    FOR_EACH (part, parts) {
        rig_start(*part, QUAD_IO);
        for (int boot = 0; boot < 3; boot++) {
            ok(nordrv_store_read_mode(&rig.flash));
            norsim_power(rig.chip, false);
            norsim_power(rig.chip, true);
            norsim_wait_ready(rig.chip);
            rig_probe();
        }
        expect(rig_is("FL-S"), rig.stored_writes);
        expect(0x02, rig_register(0x35) & 0x02);
    }
}

/* U-Boot commit 12c2e3bbbe87 */
TEST(a_chip_without_rdid_is_found_by_its_signature)
{
    for (int level = 0; level < 2; level++) {
        rig_open("S25FL002D", NULL, PLAIN);
        norsim_set(rig.chip, NORSIM_OPT_FLOAT_LEVEL, level);
        rig.port.flags = 0;
        rig_probe();
        assert_string_equal(nordrv_get_name(&rig.flash), "S25FL002D");
    }
}

/* github.com/STMicroelectronics/STM32CubeH7/issues/225 and /20 */
TEST(offsets_are_bytes_on_both_bus_widths)
{
    for (int wide = 0; wide < 2; wide++) {
        rig_start("S29GL256P", wide ? X16 : PLAIN);
        ok(nordrv_program(&rig.flash, 0x1FFE1, rig_data() + 1, 160));
        check(rig_holds(0x1FFE1, rig_data() + 1, 160) && rig.sent[0x29] >= 2);
        check(rig_holds(0x1FFE0, NULL, 1) && rig_holds(0x1FFE1 + 160, NULL, 1));
        check_silent();
    }
}

static int stray_confirm(const struct nordrv_parallel_op *op)
{
    struct nordrv_parallel_op moved = *op;
    if (op->tx && op->length == 2 && *(const uint8_t *)op->tx == 0x29) {
        moved.offset += MIB;
    }
    return rig.wire.parallel(rig.chip, &moved);
}

/* Linux commit 070c32223ae8; community.cypress.com/thread/30215 */
TEST(an_abort_is_told_from_a_failure_and_gets_its_own_reset)
{
    rig_start("S29GL128P", X16);
    rig.parallel = stray_confirm;
    expect(NORDRV_ERR_ABORTED, nordrv_program(&rig.flash, 0, rig_data(), 64));
    check(norsim_report_count(rig.chip, NORSIM_RULE_ERROR_NOT_CLEARED) == 0);
    rig.parallel = NULL;
    rig_check_works(0);
    rig_flaw(NORSIM_FLAW_PROGRAM_FAILS, 0, 0, 1);
    expect(NORDRV_ERR_FAILED, nordrv_program(&rig.flash, 0, rig_data(), 64));

    rig_amd(0x25);
    rig_bus_write(0xAAA, 0xFF);
    expect(0x02, norsim_bus_read(rig.chip, 0) & 0x02);
    rig_probe();
    rig_check_works(0);
}

static void check_in_array_mode(void)
{
    uint8_t read[8];
    norsim_bus_read_bytes(rig.chip, 0, read, sizeof read);
    check(memcmp(read, rig_data(), sizeof read) == 0);
}

/* U-Boot commit 94657482f3fb */
TEST(every_path_leaves_its_command_set)
{
    struct nordrv_range found;
    rig_start("S29GL128P", X16);
    rig_load(0, 8);
    ok(nordrv_protect(&rig.flash, 0, 128 * KIB, NORDRV_PERSISTENT));
    check_in_array_mode();
    ok(nordrv_find_protected(&rig.flash, 0, &found));
    check_in_array_mode();
    expect(NORDRV_ERR_PROTECTED, nordrv_erase(&rig.flash, 0, 128 * KIB));
    check_in_array_mode();

    for (size_t i = 0; norsim_part_field(norsim_part_of(rig.chip), i); i++) {
        const struct norsim_field *field = norsim_part_field(norsim_part_of(rig.chip), i);
        struct norsim_flaw flaw = {
            .kind = NORSIM_FLAW_PROGRAM_FAILS, .field = field->name, .length = field->size};
        norsim_add_flaw(rig.chip, &flaw);
    }
    expect(NORDRV_ERR_FAILED, nordrv_protect(&rig.flash, MIB, MIB, NORDRV_PERSISTENT));
    check_in_array_mode();
    expect(NORDRV_ERR_FAILED, nordrv_otp_program(&rig.flash, 0, "\0\0\0", 4, NORDRV_IRREVERSIBLE));
    check_in_array_mode();
    ok(nordrv_freeze_protection(&rig.flash));
    expect(NORDRV_ERR_LOCKED, nordrv_unprotect(&rig.flash, 0, MIB, NORDRV_PERSISTENT));
    check_in_array_mode();
}

/* linux-mtd, "UBIFS Corrupt during power failure" */
TEST(a_cut_tears_no_more_than_the_published_page)
{
    rig_start("S29GL512P", X16);
    expect(64, rig.info->page_size);
    ok(nordrv_program_start(&rig.flash, 0, rig_data(), 256));
    norsim_cut(rig.chip, NORSIM_TEAR_END);
    check(!rig_holds(0, NULL, 64) && rig_holds(64, NULL, 192));
}

/* Linux commit ebf53f421308. This is the advice of docs/driver.md. */
TEST(a_header_spoilt_before_the_erase_never_outlives_a_cut)
{
    for (int spoil = 0; spoil < 2; spoil++) {
        rig_start("S29GL512P", X16);
        rig_load(0, 128 * KIB);
        ok(nordrv_program(&rig.flash, 0, "\0\0\0", spoil ? 4 : 0));
        ok(nordrv_erase_start(&rig.flash, 0, 128 * KIB));
        norsim_wait(rig.chip, 1000000);
        norsim_cut(rig.chip, NORSIM_TEAR_ZEROED_END);
        expect(!spoil, rig_holds(0, rig_data(), 4));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_erase_has_no_stray_bytes_and_is_waited_out),
        cmocka_unit_test(fl_l_errors_are_read_from_sr2_and_cleared),
        cmocka_unit_test(a_refused_write_does_not_leave_the_chip_busy),
        cmocka_unit_test(the_page_size_comes_from_sr2_and_not_from_sfdp),
        cmocka_unit_test(the_address_mode_is_left_as_it_was_found),
        cmocka_unit_test(known_parts_need_no_sfdp),
        cmocka_unit_test(five_id_bytes_are_not_enough),
        cmocka_unit_test(the_region_map_follows_the_layout_bits),
        cmocka_unit_test(part_of_a_256_kib_sector_is_not_erased),
        cmocka_unit_test(wrr_has_two_bytes_keeps_quad_and_is_read_back),
        cmocka_unit_test(a_busy_chip_is_waited_for_but_not_for_ever),
        cmocka_unit_test(a_sleeping_chip_is_woken_first),
        cmocka_unit_test(booting_again_and_again_wears_no_register),
        cmocka_unit_test(a_chip_without_rdid_is_found_by_its_signature),
        cmocka_unit_test(offsets_are_bytes_on_both_bus_widths),
        cmocka_unit_test(an_abort_is_told_from_a_failure_and_gets_its_own_reset),
        cmocka_unit_test(every_path_leaves_its_command_set),
        cmocka_unit_test(a_cut_tears_no_more_than_the_published_page),
        cmocka_unit_test(a_header_spoilt_before_the_erase_never_outlives_a_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
