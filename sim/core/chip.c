/* Making a chip, and its options, control pins and watchers. */
#include "flaws.h"

#include <stdlib.h>

const char *norsim_strerror(int status)
{
    static const char *const texts[] = {
        "no error",
        "a value that the function does not take",
        "out of range",
        "no such part",
        "the part has no such variant, or two variants clash",
        "the part has no such bus or pin",
        "out of memory",
        "the host broke a rule that was made fatal",
    };
    return status <= 0 && status > -(int)COUNT_OF(texts) ? texts[-status] : "unknown status";
}

static void set_up(struct norsim *chip, uint64_t seed)
{
    struct state *state = &chip->state;
    nk_checker_init(&chip->checker);
    state->alarm = state->timer = NEVER;
    state->powered = true;
    state->resting_load = LOAD_STANDBY;
    for (size_t pin = 0; pin < PIN_COUNT; pin++) {
        state->pins[pin] = NORSIM_HIGH;
    }
    norsim_set(chip, NORSIM_OPT_FAST_FORWARD, -1);
    norsim_set(chip, NORSIM_OPT_FLOAT_LEVEL, 1);
    norsim_set(chip, NORSIM_OPT_TIME_SCALE, FULL_SCALE);
    norsim_set(chip, NORSIM_OPT_SCK_HZ, MHZ(20));
    norsim_set(chip, NORSIM_OPT_SEED, (int64_t)seed);
    chip->part->family->deliver(chip);
    nk_restart(chip);
}

struct norsim *nk_create(const struct part *part, uint32_t variants, uint64_t seed)
{
    struct norsim *made = calloc(1, part->family->chip_size);
    if (!made) {
        return NULL;
    }
    made->part = part;
    made->state.variants = variants;
    made->cells = nk_store_new();
    if (made->cells) {
        set_up(made, seed);
    }
    if (!made->cells || made->status != NORSIM_OK) {
        norsim_free(made);
        return NULL;
    }
    return made;
}

int norsim_create(struct norsim **chip, const char *part, const char *variants, uint64_t seed)
{
    uint32_t chosen = 0;
    const struct part *found = nk_find_part(part, &chosen);
    *chip = NULL;
    if (!found) {
        return NORSIM_ERR_PART;
    }
    if (nk_add_variants(found, variants, &chosen) != NORSIM_OK) {
        return NORSIM_ERR_VARIANT;
    }
    *chip = nk_create(found, chosen, seed);
    return *chip ? NORSIM_OK : NORSIM_ERR_MEMORY;
}

struct norsim *norsim_new(const char *part)
{
    struct norsim *chip;
    norsim_create(&chip, part, NULL, 0);
    return chip;
}

void norsim_free(struct norsim *chip)
{
    if (chip) {
        nk_store_release(chip->cells);
        nk_flaws_release(chip->flaws);
        free(chip);
    }
}

const struct norsim_part *norsim_part_of(const struct norsim *chip)
{
    return &chip->part->info;
}

bool norsim_has_variant(const struct norsim *chip, const char *variant)
{
    uint32_t asked = 0;
    return nk_add_variants(chip->part, variant, &asked) == NORSIM_OK && asked &&
           (chip->state.variants & asked) == asked;
}

int norsim_status(const struct norsim *chip)
{
    return chip->status;
}

static const struct {
    int64_t least, most;
} option_ranges[] = {
    [NORSIM_OPT_SCK_HZ] = {1, MHZ(1000)},
    [NORSIM_OPT_MAX_TIMING] = {0, 1},
    [NORSIM_OPT_FAST_FORWARD] = {-1, INT64_MAX},
    [NORSIM_OPT_FLOAT_LEVEL] = {0, 1},
    [NORSIM_OPT_SEED] = {INT64_MIN, INT64_MAX},
    [NORSIM_OPT_EARLY_DQ7] = {0, 1},
    [NORSIM_OPT_TIME_SCALE] = {0, 1000 * FULL_SCALE},
    [NORSIM_OPT_ABSENT] = {0, 1},
    [NORSIM_OPT_DISTURB] = {0, 1},
    [NORSIM_OPT_TORN_FAILS] = {0, 100},
};
_Static_assert(COUNT_OF(option_ranges) == OPTION_COUNT, "every option has a range");

int norsim_set(struct norsim *chip, enum norsim_option option, int64_t value)
{
    if ((size_t)option >= OPTION_COUNT || value < option_ranges[option].least ||
        value > option_ranges[option].most) {
        return NORSIM_ERR_ARGUMENT;
    }
    chip->state.options[option] = value;
    if (option == NORSIM_OPT_SCK_HZ) {
        chip->state.sck_ps = (SECONDS(1000) + (uint64_t)value / 2) / (uint64_t)value;
    } else if (option == NORSIM_OPT_SEED) {
        chip->state.random = mix_bits((uint64_t)value);
    }
    chip_drop_view(chip);
    return NORSIM_OK;
}

int64_t norsim_get(const struct norsim *chip, enum norsim_option option)
{
    return (size_t)option < OPTION_COUNT ? chip->state.options[option] : 0;
}

int norsim_set_pin(struct norsim *chip, enum norsim_pin pin, enum norsim_pin_level level)
{
    if ((size_t)pin >= PIN_COUNT || (size_t)level > NORSIM_VHH) {
        return NORSIM_ERR_ARGUMENT;
    }
    const enum norsim_pin_level before = (enum norsim_pin_level)chip->state.pins[pin];
    chip_settle(chip);
    chip_drop_view(chip);
    chip->state.pins[pin] = (uint8_t)level;
    const int status = chip->part->family->pin_changed(chip, pin, before);
    if (status != NORSIM_OK) {
        chip->state.pins[pin] = (uint8_t)before;
        return status;
    }
    return chip->status;
}

void nk_emit(struct norsim *chip, struct norsim_event *event)
{
    event->time = norsim_time(chip);
    for (size_t i = 0; i < MOST_WATCHERS; i++) {
        if (chip->watchers[i].types & event->type) {
            chip->watchers[i].handler(event, chip->watchers[i].user);
        }
    }
}

int norsim_watch(struct norsim *chip, unsigned types, norsim_event_fn *handler, void *user)
{
    if (!types || !handler) {
        return NORSIM_ERR_ARGUMENT;
    }
    for (size_t i = 0; i < MOST_WATCHERS; i++) {
        if (!chip->watchers[i].types) {
            chip->watchers[i] = (struct watcher){types, handler, user};
            chip->watched |= types;
            return NORSIM_OK;
        }
    }
    return NORSIM_ERR_RANGE;
}

/* cppcheck-suppress constParameter ; a pointer to a function cannot be one to const */
void norsim_unwatch(struct norsim *chip, norsim_event_fn *handler, const void *user)
{
    chip->watched = 0;
    for (size_t i = 0; i < MOST_WATCHERS; i++) {
        struct watcher *watcher = &chip->watchers[i];
        if (watcher->handler == handler && watcher->user == user) {
            watcher->types = 0;
        }
        chip->watched |= watcher->types;
    }
}
