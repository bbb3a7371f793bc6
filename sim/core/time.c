/* Chip time: what happens by itself, waiting for it, and the power that it runs on. */
#include "chip.h"

static uint64_t sooner(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

void nk_set_alarm(struct norsim *chip)
{
    chip->state.alarm = chip->state.timer;
    if (chip_busy(chip)) {
        const struct operation *running = chip_operation(chip);
        chip->state.alarm =
            sooner(chip->state.timer, sooner(running->ends_at, running->suspends_at));
    }
}

/* Each thing happens at its own time, however late anybody looks. */
void nk_run_alarms(struct norsim *chip)
{
    struct state *state = &chip->state;
    const uint64_t now = chip_now(chip);
    while (state->alarm <= now) {
        state->now = state->alarm;
        if (state->timer == state->now) {
            nk_set_timer(chip, NEVER);
            chip->part->family->timer(chip);
        } else {
            nk_operation_due(chip);
        }
    }
    state->now = now;
}

void nk_set_timer(struct norsim *chip, uint64_t ns)
{
    chip->state.timer = ns == NEVER ? NEVER : chip_now(chip) + ns;
    nk_set_alarm(chip);
}

void nk_recover(struct norsim *chip, uint64_t ns, const char *from, const char *section)
{
    if (chip_now(chip) + ns > chip->state.recovered_at) {
        chip->state.recovered_at = chip->state.now + ns;
        chip->state.recovering_from = from;
        chip->state.recovery_section = section;
    }
}

void nk_poll(struct norsim *chip)
{
    struct state *state = &chip->state;
    const int64_t answers = state->options[NORSIM_OPT_FAST_FORWARD];
    if (state->alarm != NEVER && answers >= 0 && state->polls++ >= (uint64_t)answers) {
        state->polls = 0;
        state->now = state->alarm > state->now ? state->alarm : state->now;
        nk_run_alarms(chip);
    }
}

void nk_rest(struct norsim *chip, enum load load)
{
    struct state *state = &chip->state;
    state->load_ns[state->resting_load] += chip_now(chip) - state->resting_since;
    state->resting_since = state->now;
    state->resting_load = load;
}

uint64_t norsim_time(const struct norsim *chip)
{
    return chip->state.now + chip->state.ps / 1000;
}

int norsim_wait(struct norsim *chip, uint64_t ns)
{
    if (ns > LAST_TIME || chip_now(chip) + ns > LAST_TIME) {
        return NORSIM_ERR_RANGE;
    }
    chip_pass(chip, ns);
    chip_settle(chip);
    return chip->status;
}

uint64_t norsim_time_to_ready(struct norsim *chip)
{
    chip_settle(chip);
    const uint64_t next =
        sooner(chip->state.alarm, chip_recovering(chip) ? chip->state.recovered_at : NEVER);
    return next == NEVER ? 0 : next - chip->state.now;
}

bool norsim_is_busy(struct norsim *chip)
{
    chip_settle(chip);
    return chip_busy(chip);
}

int norsim_wait_ready(struct norsim *chip)
{
    for (uint64_t ns; (ns = norsim_time_to_ready(chip)) != 0;) {
        chip_pass(chip, ns);
    }
    return chip->status;
}

static void power_up(struct norsim *chip)
{
    chip->state.powered = true;
    chip->state.boot_random = chip_random(chip);
    nk_rest(chip, LOAD_STANDBY);
    chip->part->family->power_up(chip);
}

static void power_down(struct norsim *chip, enum norsim_tear tear)
{
    nk_cut_operations(chip, tear);
    nk_set_timer(chip, NEVER);
    nk_rest(chip, LOAD_OFF);
    chip_drop_view(chip);
    chip->state.powered = false;
    chip->state.recovered_at = 0;
    if (chip->part->family->power_down) {
        chip->part->family->power_down(chip);
    }
}

/* It draws nothing from the seed, so a chip tears alike however its fields were loaded. */
void nk_restart(struct norsim *chip)
{
    const uint64_t random = chip->state.random;
    if (chip->state.powered) {
        power_down(chip, NORSIM_TEAR_AFTER);
        power_up(chip);
        chip->state.recovered_at = 0;
    }
    chip->state.random = random;
}

int norsim_cut(struct norsim *chip, enum norsim_tear tear)
{
    if (!norsim_tear_name(tear)) {
        return NORSIM_ERR_ARGUMENT;
    }
    chip_settle(chip);
    if (chip->state.powered) {
        power_down(chip, tear);
    }
    return chip->status;
}

int norsim_power(struct norsim *chip, bool on)
{
    if (!on) {
        return norsim_cut(chip, NORSIM_TEAR_ANY);
    }
    if (!chip->state.powered) {
        power_up(chip);
    }
    return chip->status;
}
