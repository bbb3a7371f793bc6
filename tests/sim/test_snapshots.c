/* Snapshots and clones share memory, and never each other's changes. */
#include "bus.h"

enum { SIZE = 256 * 1024, KEPT = 6 };

TEST(snapshots_behave_as_plain_copies)
{
    static uint8_t arrays[KEPT + 1][SIZE];
    static uint8_t got[SIZE];
    uint8_t *const array = arrays[KEPT];
    struct norsim_snapshot *snapshots[KEPT] = {NULL};
    struct norsim *chip = norsim_new("S25FL002D");
    uint64_t seed = 7;
    memset(array, 0xFF, SIZE);
    for (unsigned step = 0; step < 600; step++) {
        const uint32_t address = next_random(&seed) % SIZE;
        const uint32_t slot = next_random(&seed) % KEPT;
        const uint32_t action = next_random(&seed) % 10;
        if (action == 0) {
            finish(chip, ERASE_BLOCK, address, NULL, 0);
            memset(array + (address & ~0xFFFFU), 0xFF, 0x10000);
        } else if (action == 1) {
            norsim_snapshot_free(snapshots[slot]);
            snapshots[slot] = norsim_snapshot(chip);
            memcpy(arrays[slot], array, SIZE);
        } else if (action == 2 && snapshots[slot]) {
            assert_int_equal(norsim_restore(chip, snapshots[slot]), NORSIM_OK);
            memcpy(array, arrays[slot], SIZE);
        } else {
            const uint8_t byte = (uint8_t)next_random(&seed);
            finish(chip, PP, address, &byte, 1);
            array[address] &= byte;
        }
        norsim_peek(chip, 0, got, SIZE);
        assert_int_equal(memcmp(got, array, SIZE), 0);
    }
    for (size_t i = 0; i < KEPT; i++) {
        norsim_snapshot_free(snapshots[i]);
    }
    norsim_free(chip);
}

TEST(a_clone_has_the_operation_the_wear_and_the_flaws)
{
    struct norsim *chip = norsim_new("S25FL128L");
    struct norsim_flaw flaw;
    start(chip, ERASE_4K, 0, NULL, 0);
    struct norsim *clone = norsim_clone(chip);
    reboot(chip, NORSIM_TEAR_START);
    struct norsim *torn = norsim_clone(chip);
    finish(chip, ERASE_4K, 0, NULL, 0);
    norsim_free(chip);
    assert_int_equal(read_register(clone, RDSR), 0x03);
    assert_false(norsim_flaw_at(clone, 0, &flaw));
    assert_true(norsim_flaw_at(torn, 0, &flaw));
    assert_int_equal(norsim_wear(torn, NULL, 0, NORSIM_WEAR_ERASES), 1);
    norsim_free(clone);
    norsim_free(torn);
}

TEST(a_snapshot_may_be_taken_in_the_middle_of_a_read)
{
    struct norsim *chip = norsim_new("S25FL128L");
    struct norsim *other = norsim_new("S25FL256L");
    norsim_load(chip, 0, "abcdefgh", 8);
    begin_at(chip, READ, 0);
    for (unsigned i = 0; i < 4; i++) {
        assert_int_equal(norsim_spi_transfer(chip, 0), 'a' + i);
    }
    struct norsim_snapshot *snapshot = norsim_snapshot(chip);
    norsim_load(chip, 4, "E", 1);
    assert_int_equal(norsim_spi_transfer(chip, 0), 'E');
    norsim_restore(chip, snapshot);
    assert_int_equal(norsim_spi_transfer(chip, 0), 'e');
    assert_int_equal(norsim_restore(other, snapshot), NORSIM_ERR_PART);
    norsim_snapshot_free(snapshot);
    norsim_free(other);
    norsim_free(chip);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(snapshots_behave_as_plain_copies),
        cmocka_unit_test(a_clone_has_the_operation_the_wear_and_the_flaws),
        cmocka_unit_test(a_snapshot_may_be_taken_in_the_middle_of_a_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
