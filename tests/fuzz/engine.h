/* Two chips get the same random traffic, one with the checker on and one with it off. They must
 * give the same answers at the same times. */
#ifndef TESTS_FUZZ_ENGINE_H
#define TESTS_FUZZ_ENGINE_H

#include <norkit/sim_faults.h>

#include "fuzz.h"

/* Gives a digest of what the chip answered. */
typedef uint64_t bus_action(struct norsim *chip, unsigned choice, struct input *input);

static inline void act_off_the_bus(struct norsim *chip, unsigned choice, struct input *input)
{
    const uint32_t value = take(input, 1);
    const uint32_t other = take(input, 1);
    if (choice == 0) {
        norsim_wait(chip, (uint64_t)value << other % 32);
    } else if (choice == 1) {
        norsim_wait_ready(chip);
    } else if (choice == 2) {
        norsim_cut(chip, (enum norsim_tear)(value % 11));
        norsim_power(chip, other & 1);
    } else if (choice == 3) {
        norsim_set_pin(chip, (enum norsim_pin)(value % 6), (enum norsim_pin_level)(other % 3));
    } else if (choice == 4) {
        norsim_set(chip, (enum norsim_option)(value % 10),
                   value % 10 ? other : other * 1000000 + 1);
    } else if (choice == 5) {
        const struct norsim_field *field = norsim_part_field(norsim_part_of(chip), value / 8);
        norsim_add_flaw(chip, &(struct norsim_flaw){.kind = (enum norsim_flaw_kind)(value % 8),
                                                    .field = field ? field->name : NULL,
                                                    .length = other,
                                                    .count = other % 2,
                                                    .bits = (uint8_t)other});
    } else {
        struct norsim_snapshot *snapshot = norsim_snapshot(chip);
        norsim_restore(chip, snapshot);
        norsim_snapshot_free(snapshot);
    }
}

static inline int try_engine(const char *part, const char *variant, struct input input,
                             bus_action *act)
{
    enum { OFF_THE_BUS = 7 };
    uint64_t digests[2] = {0};
    for (size_t off = 0; off < 2; off++) {
        struct norsim *chip = NULL;
        REQUIRE(norsim_create(&chip, part, variant, 0) == NORSIM_OK);
        norsim_set_rule(chip, NORSIM_RULE_ALL, off ? NORSIM_LEVEL_OFF : NORSIM_LEVEL_ERROR);
        for (struct input rest = input; rest.size;) {
            const unsigned choice = take(&rest, 1) % 16;
            if (choice < OFF_THE_BUS) {
                act_off_the_bus(chip, choice, &rest);
            } else {
                digests[off] = digests[off] * 31 + act(chip, choice - OFF_THE_BUS, &rest);
            }
            digests[off] = digests[off] * 31 + norsim_time(chip);
        }
        REQUIRE(norsim_status(chip) == NORSIM_OK);
        norsim_free(chip);
    }
    REQUIRE(digests[0] == digests[1]);
    return 0;
}

#endif
