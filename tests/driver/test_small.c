/* What NORDRV_SMALL does in its own way: it finds protection by running into it. */
#include "rig.h"

TEST(a_protected_write_is_refused_on_every_family)
{
    static const char *const parts[] = {"S25FL002D", "S25FL016A", "S25FL127S", "S25FL256L"};
    FOR_EACH (part, parts) {
        rig_open(*part, NULL, QUAD_IO);
        rig_spi_write("01 04");
        rig_probe();
        uint32_t size = rig.info->size;
        rig_load(size - 16, 8);
        expect(NORDRV_ERR_PROTECTED, nordrv_program(&rig.flash, size - 1, "x", 1));
        expect(NORDRV_ERR_PROTECTED, nordrv_erase(&rig.flash, size - 64 * KIB, 64 * KIB));
        expect(NORDRV_ERR_PROTECTED, nordrv_erase(&rig.flash, 0, size));
        check(rig_holds(size - 16, rig_data(), 8));
        rig_check_works(0);
    }
}

TEST(a_failure_is_not_taken_for_protection)
{
    static const char *const parts[] = {"S25FL016A", "S25FL127S", "S25FL256L"};
    FOR_EACH (part, parts) {
        rig_start(*part, PLAIN);
        rig_flaw(NORSIM_FLAW_PROGRAM_FAILS, 0, 0, 1);
        expect(NORDRV_ERR_FAILED, nordrv_program(&rig.flash, 0, rig_data(), 256));
        rig_check_works(0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_protected_write_is_refused_on_every_family),
        cmocka_unit_test(a_failure_is_not_taken_for_protection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
