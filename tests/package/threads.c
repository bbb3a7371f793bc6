/* Clones that share their cells are written on separate threads. ThreadSanitizer watches. */
#include <norkit/sim_faults.h>
#include <pthread.h>

enum { THREADS = 4, ROUNDS = 200 };

static struct norsim_snapshot *shared;

static void *use(void *chip)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        const uint8_t program[] = {0x02, 0, (uint8_t)round, 0, (uint8_t)round};
        uint8_t byte = 0;
        norsim_restore(chip, shared);
        norsim_spi(chip, "\x06", 1, NULL, 0);
        norsim_spi(chip, program, sizeof program, NULL, 0);
        norsim_cut(chip, round % 2 ? NORSIM_TEAR_WEAK : NORSIM_TEAR_AFTER);
        norsim_peek(chip, round << 8, &byte, 1);
        if (byte != round) {
            return chip;
        }
    }
    norsim_free(chip);
    return NULL;
}

int main(void)
{
    const struct norsim_flaw flaw = {.kind = NORSIM_FLAW_TORN, .offset = 1, .length = 1};
    struct norsim *chip = norsim_new("S25FL128L");
    pthread_t threads[THREADS];
    int failed = norsim_load(chip, 1, "shared", 6) || norsim_add_flaw(chip, &flaw);
    shared = norsim_snapshot(chip);
    for (size_t i = 0; i < THREADS; i++) {
        failed |= pthread_create(&threads[i], NULL, use, norsim_clone(chip));
    }
    norsim_free(chip);
    for (size_t i = 0; i < THREADS; i++) {
        void *wrong = NULL;
        failed |= pthread_join(threads[i], &wrong) || wrong;
    }
    norsim_snapshot_free(shared);
    return failed;
}
