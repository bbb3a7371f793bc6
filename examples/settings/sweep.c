/* Sweeps the store that it is linked with: between operations only, then inside them too, then
 * with a second cut in each recovery. The argument, if any, is the part. */
#include <norkit/sweep.h>
#include <stdio.h>
#include <string.h>

#include "norsim_port.h"
#include "settings.h"

enum { SAVES = 6, AFTER_RECOVERY = 99 };

/* The firmware's RAM, with the store's own. The sweep resets it at each reboot. */
static struct nordrv_port port;
static struct nordrv flash;
static struct settings settings;

static int boot(struct norsim *chip)
{
    port = norsim_port(chip, 0);
    const int status = nordrv_probe(&flash, &port);
    return status ? status : settings_load(&flash, &settings);
}

/* What save number `n` stores; for 0, what an empty store gives. */
static struct settings version(uint64_t n)
{
    struct settings result = {.volume = (uint32_t)n};
    if (n > 0) {
        snprintf(result.owner, sizeof result.owner, "owner number %u", (unsigned)n);
    }
    return result;
}

static bool holds(uint64_t n)
{
    const struct settings wanted = version(n);
    return memcmp(&settings, &wanted, sizeof wanted) == 0;
}

static int save(uint64_t n)
{
    settings = version(n);
    return settings_save(&flash, &settings);
}

static int workload(struct norsweep *sweep, struct norsim *chip, void *user)
{
    (void)user;
    int status = boot(chip);
    for (unsigned n = 1; n <= SAVES && status == NORDRV_OK; n++) {
        status = save(n);
        norsweep_commit(sweep);
    }
    return status;
}

static int check(struct norsweep *sweep, struct norsim *chip, const struct norsweep_cut *cut,
                 void *user)
{
    (void)user;
    if (boot(chip) != NORDRV_OK) {
        return norsweep_fail(sweep, "the firmware does not boot");
    }
    /* The save that was under way may have got through, or not. A second cut comes in this check,
     * so then that may be the save below. */
    if (!holds(cut->commits) && !holds(cut->commits + 1) &&
        !(cut->first && holds(AFTER_RECOVERY))) {
        return norsweep_fail(sweep, "the store holds neither the old settings nor the new");
    }
    if (save(AFTER_RECOVERY) != NORDRV_OK) {
        return norsweep_fail(sweep, "the store cannot save any more");
    }
    norsweep_reboot(sweep);
    if (boot(chip) != NORDRV_OK || !holds(AFTER_RECOVERY)) {
        return norsweep_fail(sweep, "a save after the recovery was lost");
    }
    return 0;
}

static int run(const char *part, const char *name, unsigned flags, unsigned depth)
{
    const struct norsweep_config config = {.name = name,
                                           .chip = norsim_new(part),
                                           .workload = workload,
                                           .check = check,
                                           .flags = flags,
                                           .depth = depth};
    const enum norsweep_outcome outcome = norsweep_run(&config, NULL);
    norsim_free(config.chip);
    return (int)outcome;
}

int main(int argc, char **argv)
{
    const char *part = argc > 1 ? argv[1] : "S25FL128L";
    int outcome = run(part, "between", NORSWEEP_NO_TEARS, 1);
    outcome = outcome ? outcome : run(part, "inside", 0, 1);
    return outcome ? outcome : run(part, "twice", 0, 2);
}
