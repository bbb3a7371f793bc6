/* SFDP and CFI. A simulated chip gets another maker's ID, so that only its table describes it.
 * tests/qemu has tables that are not ours. */
#include "rig.h"

struct patch {
    uint32_t at; /* an SFDP address or a CFI entry */
    uint8_t value;
};

static struct patch patches[24];
static size_t patch_count;

static void patch(uint32_t at, const char *bytes, size_t length)
{
    for (uint32_t i = 0; i < length; i++) {
        patches[patch_count++] = (struct patch){at + i, (uint8_t)bytes[i]};
    }
}

static void apply_patches(uint32_t at, uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < patch_count; i++) {
        if (patches[i].at - at < length) {
            bytes[patches[i].at - at] = patches[i].value;
        }
    }
}

static int foreign_spi(const struct nordrv_spi_op *op)
{
    int status = rig.wire.spi(rig.chip, op);
    if (op->opcode == 0x9F) {
        *(uint8_t *)op->rx = 0xEF;
    } else if (op->opcode == 0x5A) {
        apply_patches(op->address, op->rx, op->length);
    }
    return status;
}

static int foreign_parallel(const struct nordrv_parallel_op *op)
{
    static uint8_t last_write;
    int status = rig.wire.parallel(rig.chip, op);
    if (op->tx) {
        last_write = op->length <= 2 ? *(const uint8_t *)op->tx : 0;
    } else if (last_write == 0x90 && op->offset == 0) {
        *(uint8_t *)op->rx = 0xC2;
    } else if (last_write == 0x98) {
        apply_patches(op->offset / 2, op->rx, 1);
    }
    return status;
}

static void open_foreign(const char *part, uint32_t wiring)
{
    rig_open(part, NULL, wiring);
    rig.spi = foreign_spi;
    rig.parallel = foreign_parallel;
    patch_count = 0;
}

TEST(a_table_alone_drives_a_whole_chip)
{
    static const struct setup setups[] = {{"S25FL128L", PLAIN},
                                          {"S25FL256L", DUAL},
                                          {"S25FL256L", QPI},
                                          {"S29GL128P", PLAIN},
                                          {"S29GL01GP", X16}};
    FOR_EACH (setup, setups) {
        for (int max_timing = 0; max_timing < 2; max_timing++) {
            const struct norsim_part *part = norsim_part_find(setup->part);
            open_foreign(setup->part, setup->wiring);
            norsim_set(rig.chip, NORSIM_OPT_MAX_TIMING, max_timing);
            rig_probe();
            assert_string_equal(nordrv_get_name(&rig.flash), rig_is("FL-L") ? "SFDP" : "CFI");
            check(rig.info->size == part->size && rig.info->page_size == part->page_size);
            check(rig.info->regions[0].sector_size == norsim_sector_size(rig.chip, 0));
            rig_check_works(part->size - 1);
            rig_load(0x7000, 0x1A000);
            ok(nordrv_erase(&rig.flash, 0, 256 * KIB));
            check(rig_holds(0, NULL, 256 * KIB) && rig.stored_writes == 0);
        }
    }
}

TEST(quad_reads_are_used_only_if_the_chip_is_set_up_for_them)
{
    for (int quad = 0; quad < 2; quad++) {
        open_foreign("S25FL128L", QUAD);
        rig_spi_write(quad ? "01 00 02" : "01 00 00");
        rig_probe();
        rig_check_works(0);
        check(rig.sent[quad ? 0x6B : 0x3B] > 0);
    }
}

TEST(a_chip_with_only_a_4_byte_mode_is_told_which_mode_to_be_in)
{
    for (int allowed = 0; allowed < 2; allowed++) {
        open_foreign("S25FL256L", allowed ? NORDRV_PORT_4BYTE_MODE : PLAIN);
        patch(6, "\0", 1);       /* only the basic table */
        patch(0x33F, "\x01", 1); /* dword 16: no 4-byte opcodes */
        rig_probe();
        ok(nordrv_reset(&rig.flash));
        check(rig.info->size == (allowed ? 32 * MIB : 16 * MIB));
        rig_check_works(rig.info->size - 1);
    }
}

TEST(bp_bits_of_an_unknown_layout_are_not_guessed_at)
{
    struct nordrv_range found;
    open_foreign("S25FL128L", PLAIN);
    rig_probe();
    ok(nordrv_find_protected(&rig.flash, 0, &found));
    rig_spi_write("01 04");
    expect(NORDRV_ERR_UNSUPPORTED, nordrv_find_protected(&rig.flash, 0, &found));
    expect(NORDRV_ERR_UNSUPPORTED, nordrv_protect(&rig.flash, 0, MIB, NORDRV_PERSISTENT));
    check(nordrv_program(&rig.flash, 16 * MIB - 1, "x", 1) < 0);
}

TEST(a_chip_with_a_sector_map_or_no_table_is_refused)
{
    static const char *const parts[] = {"S25FL127S", "S25FL016A"};
    FOR_EACH (part, parts) {
        open_foreign(*part, PLAIN);
        expect(NORDRV_ERR_UNKNOWN_CHIP, nordrv_probe(&rig.flash, &rig.port));
        expect(0xEF, rig.info->id[0]);
    }
    open_foreign("S29GL128P", X16);
    patch(0x13, "\x01", 1); /* Intel's command set */
    expect(NORDRV_ERR_UNKNOWN_CHIP, nordrv_probe(&rig.flash, &rig.port));
}

TEST(boot_sectors_go_where_the_boot_flag_says)
{
    for (char flag = 2; flag <= 3; flag++) {
        struct nordrv_range first;
        struct nordrv_range last;
        open_foreign("S29GL128P", X16);
        patch(0x2C, "\x02\x0F\x00\x20\x00\x7E\x00\x00\x02", 9); /* 16 x 8 KiB, 127 x 128 KiB */
        patch(0x4F, &flag, 1);
        rig_probe();
        ok(nordrv_sector_at(&rig.flash, 0, &first));
        ok(nordrv_sector_at(&rig.flash, 16 * MIB - 1, &last));
        check((flag == 2 ? first : last).length == 8 * KIB);
        check((flag == 2 ? last : first).length == 128 * KIB);
    }
}

TEST(a_damaged_table_gives_a_refusal_or_a_sound_geometry)
{
    uint32_t seed = 1;
    unsigned accepted = 0;
    for (unsigned trial = 0; trial < 3000; trial++) {
        bool serial = trial % 2;
        open_foreign(serial ? "S25FL256L" : "S29GL128P", serial ? QUAD : trial & 2 ? X16 : PLAIN);
        for (int i = 0; i < 4; i++) {
            seed = seed * 1664525 + 1013904223;
            uint32_t at = seed >> 26;
            char value = (char)(seed >> 8 & 1 ? seed >> 16 : 0U - (seed >> 9 & 1));
            patch(!serial ? 0x13 + at : i == 0 ? at : 0x300 + at, &value, 1);
        }
        int status = nordrv_probe(&rig.flash, &rig.port);
        check(status == NORDRV_OK || status == NORDRV_ERR_UNKNOWN_CHIP);
        if (status != NORDRV_OK) {
            continue;
        }
        accepted++;
        uint64_t covered = 0;
        for (unsigned i = 0; i < rig.info->region_count; i++) {
            check(rig.info->regions[i].offset == covered);
            covered +=
                (uint64_t)rig.info->regions[i].sector_size * rig.info->regions[i].sector_count;
        }
        check(covered == rig.info->size && covered > 0);
        check(rig.info->page_size > 0 && rig.info->page_size <= rig.info->regions[0].sector_size);
        check(nordrv_program(&rig.flash, 3, rig_data(), 20) <= NORDRV_OK); /* it ends */
    }
    check(accepted > 500 && accepted < 2900);
}

/* The FL-L's RSFDP follows its address mode, as that of its sibling the S25FL064L does. */
TEST(a_table_is_found_in_either_address_mode)
{
    static const struct setup setups[] = {{"S25FL128L", PLAIN}, {"S25FL256L", DUAL}};
    FOR_EACH (setup, setups) {
        open_foreign(setup->part, setup->wiring);
        rig_spi("B7");
        rig_probe();
        rig_check_works(rig.info->size - 1);
        expect(1, rig_register(0x15) & 1);
    }
    open_foreign("S25FL256L", DUAL | NORDRV_PORT_4BYTE_MODE);
    patch(6, "\0", 1);
    patch(0x33F, "\x01", 1);
    rig_probe();
    rig_check_works(31 * MIB);
    check(rig.sent[0xB7] == 1 && rig.sent[0x3B] > 0);
}

TEST(an_erase_times_out_by_the_table_or_else_after_16_s)
{
    for (int tuned = 0; tuned < 2; tuned++) {
        open_foreign("S25FL128L", tuned ? DUAL : PLAIN);
        rig_probe();
        norsim_set(rig.chip, NORSIM_OPT_TIME_SCALE, 1000000000);
        expect(NORDRV_ERR_TIMEOUT, nordrv_erase(&rig.flash, 0, 4 * KIB));
        /* Twice the table's 192 ms, in ticks of 10. */
        expect(tuned ? 4 : 160, norsim_time(rig.chip) / 100000000);
    }
}

static int foreign_without_erases(const struct nordrv_spi_op *op)
{
    return op->opcode == 0x20 ? 0 : foreign_spi(op);
}

TEST(a_dropped_erase_of_blank_cells_is_reported_unless_wel_says_nothing)
{
    for (int sticky = 0; sticky < 2; sticky++) {
        open_foreign("S25FL128L", sticky ? NORDRV_PORT_STICKY_WEL : PLAIN);
        rig.spi = foreign_without_erases;
        rig_probe();
        expect(sticky ? NORDRV_OK : NORDRV_ERR_FAILED, nordrv_erase(&rig.flash, 0, 4 * KIB));
        rig_load(100, 1);
        expect(NORDRV_ERR_FAILED, nordrv_erase(&rig.flash, 0, 4 * KIB));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_table_alone_drives_a_whole_chip),
        cmocka_unit_test(quad_reads_are_used_only_if_the_chip_is_set_up_for_them),
        cmocka_unit_test(a_chip_with_only_a_4_byte_mode_is_told_which_mode_to_be_in),
        cmocka_unit_test(bp_bits_of_an_unknown_layout_are_not_guessed_at),
        cmocka_unit_test(a_chip_with_a_sector_map_or_no_table_is_refused),
        cmocka_unit_test(boot_sectors_go_where_the_boot_flag_says),
        cmocka_unit_test(a_damaged_table_gives_a_refusal_or_a_sound_geometry),
        cmocka_unit_test(a_table_is_found_in_either_address_mode),
        cmocka_unit_test(an_erase_times_out_by_the_table_or_else_after_16_s),
        cmocka_unit_test(a_dropped_erase_of_blank_cells_is_reported_unless_wel_says_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
