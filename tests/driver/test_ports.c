/* The ports of docs/porting.md. tests/qemu runs mapped_port.c. */
#include "board.h"
#include "littlefs_port.h"
#include "rig.h"

void board_delay_us(void *user, uint32_t us)
{
    norsim_wait(user, us * UINT64_C(1000));
}

void board_spi_select(void *user, uint32_t clock_hz)
{
    norsim_set(user, NORSIM_OPT_SCK_HZ, clock_hz);
    norsim_spi_select(user);
}

int board_spi_exchange(void *user, const void *tx, void *rx, size_t length)
{
    return norsim_spi_exchange(user, tx, rx, length);
}

void board_spi_deselect(void *user)
{
    norsim_spi_deselect(user);
}

TEST(the_one_lane_port_drives_each_serial_family)
{
    static const char *const parts[] = {"S25FL001D", "S25FL016A", "S25FL127S", "S25FL256L"};
    FOR_EACH (part, parts) {
        rig_open(*part, NULL, PLAIN);
        rig.port = spi_port(rig.chip, 200 * MHZ);
        rig_probe();
        rig_check_works(rig.info->size - 1);
    }
}

TEST(the_littlefs_callbacks_address_whole_blocks)
{
    FOR_EACH (setup, rig_setups) {
        struct lfs_config c;
        uint8_t read[64];
        rig_start(setup->part, setup->wiring);
        littlefs_port(&c, &rig.flash);
        check(c.block_count * c.block_size == rig.info->size && c.block_size % c.cache_size == 0);
        rig_load(0, 3 * (size_t)c.block_size);
        expect(0, c.erase(&c, 1));
        check(rig_holds(0, rig_data(), c.block_size) &&
              rig_holds(c.block_size, NULL, c.block_size));
        expect(0, c.prog(&c, 1, 512, rig_data(), c.prog_size));
        expect(0, c.sync(&c));
        check(rig_holds(c.block_size + 512, rig_data(), c.prog_size));
        expect(0, c.read(&c, 2, 7, read, sizeof read));
        assert_memory_equal(read, rig_data() + 2 * (size_t)c.block_size + 7, sizeof read);
        check_silent();

        rig_flaw(NORSIM_FLAW_ERASE_FAILS, 0, 0, 0);
        expect(LFS_ERR_CORRUPT, c.erase(&c, 0));
        norsim_set(rig.chip, NORSIM_OPT_ABSENT, 1);
        expect(LFS_ERR_IO, c.erase(&c, 1));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_one_lane_port_drives_each_serial_family),
        cmocka_unit_test(the_littlefs_callbacks_address_whole_blocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
