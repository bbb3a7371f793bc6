/* A history gives back what plain snapshots do, in any order. */
#include "bus.h"

enum { SIZE = 256 * 1024, STEPS = 60 };

static void change(struct norsim *chip, uint64_t *seed)
{
    const uint32_t address = next_random(seed) % SIZE;
    const uint32_t data = next_random(seed);
    if (data % 5 == 0) {
        reboot(chip, NORSIM_TEAR_ANY);
    }
    norsim_wait_ready(chip);
    if (data % 4 == 0) {
        start(chip, 0xD8, address, NULL, 0);
    } else {
        start(chip, 0x02, address, &data, sizeof data);
    }
}

/* Both are cut, so that the operation under way and the seed's state count too. */
static void assert_alike(struct norsim *a, struct norsim *b)
{
    static uint8_t arrays[2][SIZE];
    struct norsim *const chips[] = {a, b};
    size_t flaws[2] = {0};
    for (size_t i = 0; i < 2; i++) {
        struct norsim_flaw flaw;
        reboot(chips[i], NORSIM_TEAR_ANY);
        read_at(chips[i], 0, arrays[i], SIZE);
        while (norsim_flaw_at(chips[i], flaws[i], &flaw)) {
            flaws[i]++;
        }
    }
    assert_true(memcmp(arrays[0], arrays[1], SIZE) == 0);
    assert_int_equal(flaws[0], flaws[1]);
    assert_int_equal(norsim_time(a), norsim_time(b));
    assert_int_equal(norsim_wear(a, NULL, 0, NORSIM_WEAR_ERASES),
                     norsim_wear(b, NULL, 0, NORSIM_WEAR_ERASES));
}

TEST(a_history_is_a_series_of_snapshots)
{
    struct norsim_snapshot *snapshots[STEPS];
    struct norsim_history *history = norsim_history_new();
    struct norsim *chip = norsim_new("S25FL002D");
    struct norsim *other = norsim_new("S25FL002D");
    struct norsim *stranger = norsim_new("S25FL001D");
    uint64_t seed = 1;
    for (size_t i = 0; i < STEPS; i++) {
        change(chip, &seed);
        snapshots[i] = norsim_snapshot(chip);
        assert_int_equal(norsim_history_add(history, chip), NORSIM_OK);
    }
    assert_int_equal(norsim_history_add(history, stranger), NORSIM_ERR_PART);
    assert_null(norsim_history_at(history, STEPS));
    for (size_t i = 0; i < STEPS; i++) {
        const size_t index = i * 7 % STEPS;
        assert_int_equal(norsim_restore(chip, norsim_history_at(history, index)), NORSIM_OK);
        norsim_restore(other, snapshots[index]);
        assert_alike(chip, other);
        norsim_snapshot_free(snapshots[index]);
    }
    norsim_history_free(history);
    norsim_free(chip);
    norsim_free(other);
    norsim_free(stranger);
}

TEST(the_next_change_is_found_without_reading)
{
    struct norsim *chip = norsim_new("S25FL128L");
    norsim_load(chip, 0x1000, "a", 1);
    struct norsim_snapshot *snapshot = norsim_snapshot(chip);
    assert_int_equal(norsim_next_change(chip, snapshot, 0), 0x1000000);
    norsim_load(chip, 0x340000, "b", 1);
    assert_int_equal(norsim_next_change(chip, snapshot, 0), 0x340000);
    assert_int_equal(norsim_next_change(chip, snapshot, 0x380000), 0x1000000);
    norsim_snapshot_free(snapshot);
    norsim_free(chip);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_history_is_a_series_of_snapshots),
        cmocka_unit_test(the_next_change_is_found_without_reading),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
