/* Geometry, reading, programming and erasing. */
#include "rig.h"

TEST(each_part_has_its_datasheet_identity)
{
    static const struct {
        const char *name, *id;
        uint32_t size, page, last_sector;
    } parts[] = {
        {"S25FL001D", "\x10", 128 * KIB, 256, 32 * KIB},
        {"S25FL002D", "\x11", 256 * KIB, 256, 64 * KIB},
        {"S25FL016A", "\x01\x02\x14", 2 * MIB, 256, 64 * KIB},
        {"S25FL127S", "\x01\x20\x18\x4D\x01\x80", 16 * MIB, 256, 64 * KIB},
        {"S25FL128L", "\x01\x60\x18", 16 * MIB, 256, 4 * KIB},
        {"S25FL256L", "\x01\x60\x19", 32 * MIB, 256, 4 * KIB},
        {"S29GL128P", "\x01\x7E\x21\x01", 16 * MIB, 64, 128 * KIB},
        {"S29GL256P", "\x01\x7E\x22\x01", 32 * MIB, 64, 128 * KIB},
        {"S29GL512P", "\x01\x7E\x23\x01", 64 * MIB, 64, 128 * KIB},
        {"S29GL01GP", "\x01\x7E\x28\x01", 128 * MIB, 64, 128 * KIB},
    };
    FOR_EACH (part, parts) {
        struct nordrv_range sector;
        rig_start(part->name, PLAIN);
        check_silent();
        assert_string_equal(nordrv_get_name(&rig.flash), part->name);
        expect((int)strlen(part->id), rig.info->id_length);
        assert_memory_equal(rig.info->id, part->id, strlen(part->id));
        check(rig.info->size == part->size && rig.info->page_size == part->page);
        const struct nordrv_region *last = &rig.info->regions[rig.info->region_count - 1];
        check(last->offset + last->sector_count * last->sector_size == part->size);
        ok(nordrv_sector_at(&rig.flash, part->size - 1, &sector));
        check(sector.length == part->last_sector && sector.offset == part->size - sector.length);
        rig_check_works(part->size - 1);
    }
}

TEST(each_factory_variant_works)
{
    const struct norsim_part *part;
    for (size_t i = 0; (part = norsim_part_at(i)); i++) {
        for (size_t j = 0; norsim_part_variant(part, j); j++) {
            rig_open(part->name, norsim_part_variant(part, j)->name, PLAIN);
            rig_probe();
            assert_string_equal(nordrv_get_name(&rig.flash), part->name);
            check(rig.info->regions[0].sector_size == norsim_sector_size(rig.chip, 0));
            ok(nordrv_unprotect(&rig.flash, 0, 256 * KIB, NORDRV_VOLATILE));
            rig_check_works(0);
        }
    }
}

TEST(a_port_that_cannot_work_is_refused)
{
    rig_open("S25FL128L", NULL, PLAIN);
    struct nordrv_port ports[] = {rig.port, rig.port, rig.port, rig.port, rig.port, rig.port};
    ports[0].spi = NULL;
    ports[1].delay_us = NULL;
    ports[2].clock_hz = 0;
    ports[3].max_transfer = 7;
    ports[4].flags = QUAD | NORDRV_PORT_WIDE_ADDRESS;
    ports[5].flags = DUAL_IO | NORDRV_PORT_QPI;
    FOR_EACH (port, ports) {
        expect(NORDRV_ERR_ARGUMENT, nordrv_probe(&rig.flash, port));
        expect(NORDRV_ERR_ARGUMENT, nordrv_erase(&rig.flash, 0, 4096));
    }
    expect(NORDRV_ERR_ARGUMENT, nordrv_probe_parallel(&rig.flash, &rig.port));
    rig.port.flags = DUAL;
    expect(NORDRV_ERR_ARGUMENT, nordrv_probe_serial(&rig.flash, &rig.port));
    expect(0, rig.transfers);
}

TEST(a_zeroed_handle_has_no_chip)
{
    uint8_t byte;
    rig_open("S25FL128L", NULL, PLAIN);
    expect(NORDRV_ERR_NO_CHIP, nordrv_read(&rig.flash, 0, &byte, 1));
    assert_string_equal(nordrv_get_name(&rig.flash), "");
    expect(NORDRV_ERR_NO_CHIP, nordrv_sector_at(&rig.flash, 0, &(struct nordrv_range){0, 0}));
    expect(NORDRV_ERR_NO_CHIP, nordrv_sleep(&rig.flash));
    expect(NORDRV_ERR_NO_CHIP, nordrv_reset(&rig.flash));
    expect(NORDRV_ERR_NO_CHIP, nordrv_release(&rig.flash));
}

TEST(bad_ranges_never_reach_the_bus)
{
    FOR_EACH (setup, rig_setups) {
        struct nordrv_range sector;
        uint8_t bytes[2] = {0};
        rig_start(setup->part, setup->wiring);
        uint32_t size = rig.info->size;
        uint32_t first = rig.info->regions[0].sector_size;
        expect(NORDRV_ERR_RANGE, nordrv_read(&rig.flash, size - 1, bytes, 2));
        expect(NORDRV_ERR_RANGE, nordrv_read(&rig.flash, 2, bytes, SIZE_MAX));
        expect(NORDRV_ERR_RANGE, nordrv_program(&rig.flash, UINT32_MAX, bytes, 2));
        expect(NORDRV_ERR_RANGE, nordrv_erase(&rig.flash, size, first));
        expect(NORDRV_ERR_RANGE, nordrv_sector_at(&rig.flash, size, &sector));
        expect(NORDRV_ERR_ALIGN, nordrv_erase(&rig.flash, 1, first - 1));
        expect(NORDRV_ERR_ALIGN, nordrv_erase(&rig.flash, 0, first + 1));
        expect(NORDRV_ERR_ARGUMENT, nordrv_program(&rig.flash, 0, NULL, first));
        expect(NORDRV_ERR_ARGUMENT, nordrv_read(&rig.flash, 0, NULL, 1));
        ok(nordrv_read(&rig.flash, size, NULL, 0));
        ok(nordrv_program(&rig.flash, size, NULL, 0));
        ok(nordrv_erase(&rig.flash, size, 0));
        expect(0, rig.transfers);
    }
}

TEST(the_widest_commands_of_the_port_are_used)
{
    static const struct {
        const char *part;
        uint32_t wiring, mhz;
        uint8_t read, program;
    } cases[] = {
        {"S25FL016A", QPI_DDR, 50, 0x0B, 0x02},  {"S25FL127S", PLAIN, 108, 0x0C, 0x12},
        {"S25FL127S", DUAL, 108, 0x3C, 0x12},    {"S25FL127S", DUAL_IO, 108, 0xBC, 0x12},
        {"S25FL127S", QUAD, 108, 0x6C, 0x34},    {"S25FL127S", QPI_DDR, 108, 0xEC, 0x34},
        {"S25FL256L", DUAL, 133, 0x3C, 0x12},    {"S25FL256L", DUAL_IO, 133, 0xBC, 0x12},
        {"S25FL256L", QUAD, 133, 0x6C, 0x34},    {"S25FL256L", QUAD_IO, 133, 0xEC, 0x34},
        {"S25FL256L", DDR, 66, 0xEE, 0x34},      {"S25FL256L", QPI, 133, 0xEC, 0x12},
        {"S25FL256L", QPI_DDR, 100, 0xEE, 0x12}, {"S25FL256L", DDR, 133, 0xEC, 0x34},
    };
    FOR_EACH (c, cases) {
        uint8_t read[512];
        rig_open(c->part, NULL, c->wiring);
        rig.port.clock_hz = c->mhz * MHZ;
        rig_probe();
        ok(nordrv_store_read_mode(&rig.flash));
        ok(nordrv_program(&rig.flash, 0x100, rig_data(), sizeof read));
        expect(2, rig.sent[c->program]);
        rig_clear_counts();
        ok(nordrv_read(&rig.flash, 0x100, read, sizeof read));
        check(rig.transfers == 1 && rig.sent[c->read] == 1);
        assert_memory_equal(read, rig_data(), sizeof read);
        check_silent();
    }
}

TEST(an_erase_takes_the_fewest_commands)
{
    static const struct {
        const char *part;
        uint32_t offset, length;
        unsigned small, half, block, chip;
    } cases[] = {
        {"S25FL256L", 0xFF6000, 0x3B000, 3, 1, 3, 0}, {"S25FL256L", 0x8000, 0x10000, 0, 2, 0, 0},
        {"S25FL256L", 0, 32 * MIB, 0, 0, 0, 1},       {"S25FL127S", 0xD000, 0x23000, 3, 0, 2, 0},
        {"S25FL127S", 0, 0x10000, 0, 0, 1, 0},        {"S25FL127S", 0, 16 * MIB, 0, 0, 0, 1},
        {"S25FL002D", 0x10000, 0x30000, 0, 0, 3, 0},  {"S25FL002D", 0, 0x40000, 0, 0, 0, 1},
    };
    FOR_EACH (c, cases) {
        rig_start(c->part, PLAIN);
        uint32_t end = c->offset + c->length;
        rig_load(c->offset ? c->offset - 16 : 0, 32);
        rig_load(end - 16, end < rig.info->size ? 32 : 16);
        ok(nordrv_erase(&rig.flash, c->offset, c->length));
        check(rig.sent[0x21] == c->small && rig.sent[0x53] == c->half);
        check(rig.sent[0xDC] + rig.sent[0xD8] == c->block && rig.sent[0xC7] == c->chip);
        check(rig_holds(c->offset, NULL, c->length));
        check(c->offset == 0 || rig_holds(c->offset - 16, rig_data(), 16));
        check(end == rig.info->size || rig_holds(end, rig_data() + 16, 16));
        check_silent();
    }
    rig_start("S29GL128P", X16);
    rig_load(15 * MIB, 16);
    ok(nordrv_erase(&rig.flash, 0, 16 * MIB));
    check(rig.sent[0x10] == 1 && rig.sent[0x30] == 0 && rig_holds(15 * MIB, NULL, 16));
}

TEST(a_byte_can_be_programmed_beside_its_programmed_neighbour)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        for (uint32_t i = 0; i < 4; i++) {
            ok(nordrv_program(&rig.flash, i ^ 1, rig_data() + (i ^ 1), 1));
        }
        ok(nordrv_program(&rig.flash, 4, rig_data() + 4, 31));
        ok(nordrv_program(&rig.flash, 35, rig_data() + 35, 29));
        check(rig_holds(0, rig_data(), 64));
        check_silent();
    }
}

TEST(a_program_only_clears_bits)
{
    FOR_EACH (setup, rig_setups) {
        rig_start(setup->part, setup->wiring);
        ok(nordrv_program(&rig.flash, 9, "\xF0", 1));
        ok(nordrv_program(&rig.flash, 9, "\x3C", 1));
        check(rig_holds(9, "\x30", 1));
    }
}

TEST(each_status_has_its_own_text)
{
    for (int a = NORDRV_ERR_RESTARTED - 1; a <= NORDRV_OK; a++) {
        for (int b = a + 1; b <= NORDRV_OK; b++) {
            assert_string_not_equal(nordrv_strerror(a), nordrv_strerror(b));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_part_has_its_datasheet_identity),
        cmocka_unit_test(each_factory_variant_works),
        cmocka_unit_test(a_port_that_cannot_work_is_refused),
        cmocka_unit_test(a_zeroed_handle_has_no_chip),
        cmocka_unit_test(bad_ranges_never_reach_the_bus),
        cmocka_unit_test(the_widest_commands_of_the_port_are_used),
        cmocka_unit_test(an_erase_takes_the_fewest_commands),
        cmocka_unit_test(a_byte_can_be_programmed_beside_its_programmed_neighbour),
        cmocka_unit_test(a_program_only_clears_bits),
        cmocka_unit_test(each_status_has_its_own_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
