/* A bug for each documented effect of a cut. Each survives a gentler sweep, the default sweep finds
 * it by the tear that it is about, and the sweep passes the mended code. */
#include <stdlib.h>

#include "board.h"
#include "unit.h"

enum { BUGGY, MENDED };
enum { MAGIC = 0xA5, OLD = 0x3C, NEW = 0xC3, HEADER = 16, RECORD = 64, BOOTS = 6 };

static bool is_mended(const void *user)
{
    return ((const struct log *)user)->variant == MENDED;
}

static unsigned failed_tears(struct norsweep_config config, int variant, unsigned flags)
{
    config.chip = norsim_new("S25FL128L");
    config.flags = flags;
    for (uint32_t i = 0; i < SECTOR; i++) {
        norsim_load(config.chip, i, &(uint8_t){i < HEADER ? MAGIC : OLD}, 1);
    }
    struct log *log = sweep_and_log(config, variant);
    const unsigned tears = log->failed_tears;
    assert_int_equal(log->outcome, tears ? NORSWEEP_FAILED : NORSWEEP_PASSED);
    free(log);
    return tears;
}

static void assert_found(struct norsweep_config config, enum norsim_tear tear, unsigned gentler)
{
    assert_int_equal(failed_tears(config, BUGGY, gentler), 0);
    assert_true(failed_tears(config, BUGGY, 0) >> tear & 1);
    assert_int_equal(failed_tears(config, MENDED, 0), 0);
}

static int lasts(struct norsweep *sweep, struct norsim *chip, uint32_t offset, size_t length)
{
    for (int i = 0; i < BOOTS; i++) {
        norsweep_reboot(sweep);
        if (boot(chip) || !reads_as(offset, NEW, length)) {
            return 1;
        }
    }
    return 0;
}

/* ---- An intact header vouches for its sector ---- */

static int erase_sector(struct norsweep *sweep, struct norsim *chip, void *user)
{
    (void)sweep;
    return boot(chip) || (is_mended(user) && fill(0, 0, HEADER)) || nordrv_erase(&flash, 0, SECTOR);
}

static int trust_header(struct norsweep *sweep, struct norsim *chip, const struct norsweep_cut *cut,
                        void *user)
{
    (void)sweep, (void)cut, (void)user;
    return boot(chip) || (reads_as(0, MAGIC, HEADER) && !reads_as(HEADER, OLD, SECTOR - HEADER));
}

TEST(an_erase_zeroes_the_tail_under_an_intact_header)
{
    assert_found((struct norsweep_config){.workload = erase_sector, .check = trust_header},
                 NORSIM_TEAR_ZEROED_END, NORSWEEP_NO_TEARS);
}

/* ---- A slot that starts blank is blank ---- */

static int append_record(struct norsweep *sweep, struct norsim *chip, void *user)
{
    (void)sweep, (void)user;
    return boot(chip) || fill(SECTOR, OLD, RECORD);
}

static int trust_first_byte(struct norsweep *sweep, struct norsim *chip,
                            const struct norsweep_cut *cut, void *user)
{
    (void)sweep, (void)cut;
    if (boot(chip)) {
        return 1;
    }
    const uint32_t slot = !is_mended(user) && reads_as(SECTOR, 0xFF, 1) ? SECTOR : SECTOR + RECORD;
    return fill(slot, NEW, RECORD) || !reads_as(slot, NEW, RECORD);
}

TEST(a_program_leaves_only_its_end)
{
    const struct norsweep_config config = {.workload = append_record, .check = trust_first_byte};
    assert_found(config, NORSIM_TEAR_END, NORSWEEP_NO_TEARS);
    assert_true(failed_tears(config, BUGGY, NORSWEEP_NO_WEAK_BITS) >> NORSIM_TEAR_END & 1);
}

/* ---- A sector that reads blank needs no erase ---- */

static int trust_blank(struct norsweep *sweep, struct norsim *chip, const struct norsweep_cut *cut,
                       void *user)
{
    (void)cut;
    return boot(chip) ||
           ((is_mended(user) || !reads_as(0, 0xFF, SECTOR)) && nordrv_erase(&flash, 0, SECTOR)) ||
           fill(0, NEW, SECTOR) || lasts(sweep, chip, 0, SECTOR);
}

TEST(an_erase_reads_blank_and_is_not_done)
{
    assert_found((struct norsweep_config){.workload = erase_sector, .check = trust_blank},
                 NORSIM_TEAR_WEAK, NORSWEEP_NO_WEAK_BITS);
}

/* ---- Programming the same data again mends it ---- */

static int write_record(struct norsweep *sweep, struct norsim *chip, void *user)
{
    (void)sweep, (void)user;
    return boot(chip) || fill(SECTOR, NEW, RECORD);
}

static int program_again(struct norsweep *sweep, struct norsim *chip,
                         const struct norsweep_cut *cut, void *user)
{
    (void)cut;
    return boot(chip) || (is_mended(user) && nordrv_erase(&flash, SECTOR, SECTOR)) ||
           fill(SECTOR, NEW, RECORD) || lasts(sweep, chip, SECTOR, RECORD);
}

TEST(a_second_program_is_no_repair)
{
    assert_found((struct norsweep_config){.workload = write_record, .check = program_again},
                 NORSIM_TEAR_WEAK, NORSWEEP_NO_WEAK_BITS);
}

/* ---- Recovery is never cut, so it may hold the only copy in RAM ---- */

static int rewrite_header(struct norsweep *sweep, struct norsim *chip,
                          const struct norsweep_cut *cut, void *user)
{
    const uint32_t target = is_mended(user) ? 2 * SECTOR : 0;
    (void)sweep, (void)cut;
    return boot(chip) || !reads_as(0, MAGIC, HEADER) || nordrv_erase(&flash, target, SECTOR) ||
           fill(target, MAGIC, HEADER);
}

TEST(a_second_cut_comes_during_recovery)
{
    struct norsweep_config config = {.workload = append_record, .check = rewrite_header};
    assert_int_equal(failed_tears(config, BUGGY, 0), 0);
    config.depth = 2;
    assert_true(failed_tears(config, BUGGY, 0) >> NORSIM_TEAR_AFTER & 1);
    assert_int_equal(failed_tears(config, MENDED, 0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_erase_zeroes_the_tail_under_an_intact_header),
        cmocka_unit_test(a_program_leaves_only_its_end),
        cmocka_unit_test(an_erase_reads_blank_and_is_not_done),
        cmocka_unit_test(a_second_program_is_no_repair),
        cmocka_unit_test(a_second_cut_comes_during_recovery),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
