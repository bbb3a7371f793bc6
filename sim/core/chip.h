/* What every chip has, whatever its bus: cells, time, operations, flaws and the checker.
 *
 * A bus engine moves time with chip_pass(), calls chip_settle() before it looks at the chip, reads
 * with nk_read() and changes cells only through nk_begin(). A cell address is an array offset, or
 * chip_field() of a field's offset. */
#ifndef SIM_CORE_CHIP_H
#define SIM_CORE_CHIP_H

#include "operation.h"
#include "part.h"
#include "report.h"
#include "store.h"

#define NEVER UINT64_MAX
#define LAST_TIME ((uint64_t)INT64_MAX)

enum {
    PIN_COUNT = NORSIM_PIN_HOLD + 1,
    OPTION_COUNT = NORSIM_OPT_TORN_FAILS + 1,
    MOST_WATCHERS = 4,
    FULL_SCALE = 1000000
};

/* Plain data, which snapshots copy. */
struct state {
    uint64_t now;   /* ns; read it through chip_now() */
    uint64_t ps;    /* passed, but not yet added to `now` */
    uint64_t alarm; /* the soonest time at which something happens by itself */
    uint64_t timer;
    uint64_t recovered_at; /* until then the chip is deaf: see nk_recover() */
    const char *recovering_from;
    const char *recovery_section;
    bool powered;
    uint8_t pins[PIN_COUNT];
    uint32_t variants;
    int64_t options[OPTION_COUNT];
    uint64_t sck_ps;
    uint64_t random;
    uint64_t boot_random; /* drawn at each power-up */

    enum load resting_load; /* standby, asleep or off */
    uint64_t resting_since;
    uint64_t load_ns[LOAD_COUNT]; /* a bus engine adds its active time to [LOAD_BUS] */
    uint64_t totals[NORSIM_TOTAL_CUTS + 1];

    uint64_t polls;
    unsigned depth; /* operations begun and not ended; all but the last are suspended */
    struct operation operations[2];
};

struct watcher {
    unsigned types;
    norsim_event_fn *handler;
    void *user;
};

struct norsim {
    const struct part *part;
    struct store *cells;
    struct flaws *flaws; /* NULL if there are none */
    /* A bus engine may keep a view of the cells here. It is emptied whenever they or their flaws
     * change, when an option or a pin is set, and at power-off and restore. */
    const uint8_t *view, *view_end;
    int status;
    unsigned watched; /* the event types that anyone wants */
    struct watcher watchers[MOST_WATCHERS];
    struct checker checker;
    struct state state; /* last: the family's own state follows it */
};

/* ---- Time (time.c) ---- */

static inline uint64_t chip_now(struct norsim *chip)
{
    if (chip->state.ps >= 1000) {
        chip->state.now += chip->state.ps / 1000;
        chip->state.ps %= 1000;
    }
    return chip->state.now;
}

/* For bus cycles and other short steps. */
static inline void chip_pass(struct norsim *chip, uint64_t ns)
{
    chip->state.now += ns;
}

void nk_run_alarms(struct norsim *chip);

/* Lets happen all that is due by now. */
static inline void chip_settle(struct norsim *chip)
{
    if (chip_now(chip) >= chip->state.alarm) {
        nk_run_alarms(chip);
    }
}

/* Works out state.alarm again. */
void nk_set_alarm(struct norsim *chip);
/* The family's one timer, `ns` from now, or NEVER. Power-off cancels it; `wait ready` waits. */
void nk_set_timer(struct norsim *chip, uint64_t ns);
/* The chip hears nothing for `ns`, after "power-up" or the like. */
void nk_recover(struct norsim *chip, uint64_t ns, const char *from, const char *section);
/* Call this for each status poll of a settled chip, before answering: it may fast-forward. */
void nk_poll(struct norsim *chip);
/* Notes for the energy total that the chip now rests in standby, asleep or off. */
void nk_rest(struct norsim *chip, enum load load);

static inline bool chip_recovering(struct norsim *chip)
{
    return chip_now(chip) < chip->state.recovered_at;
}

/* The typical or the maximum time, as the options say, and scaled by them. */
static inline uint64_t chip_time(const struct norsim *chip, uint64_t typical, uint64_t max)
{
    const uint64_t ns = chip->state.options[NORSIM_OPT_MAX_TIMING] ? max : typical;
    const uint64_t scale = (uint64_t)chip->state.options[NORSIM_OPT_TIME_SCALE];
    if (scale == FULL_SCALE) {
        return ns;
    }
    return ns / FULL_SCALE * scale + ns % FULL_SCALE * scale / FULL_SCALE;
}

/* The same for row `index` of the part's durations. */
static inline uint64_t chip_duration(const struct norsim *chip, unsigned index)
{
    const struct norsim_duration *duration = &chip->part->durations[index];
    return chip_time(chip, duration->typical_ns, duration->max_ns);
}

/* ---- Operations ---- */

/* The newest operation, running or suspended; NULL if there is none. */
static inline struct operation *chip_operation(struct norsim *chip)
{
    return chip->state.depth ? &chip->state.operations[chip->state.depth - 1] : NULL;
}

/* Whether one is running, which includes on its way into suspend. */
static inline bool chip_busy(const struct norsim *chip)
{
    return chip->state.depth && !chip->state.operations[chip->state.depth - 1].suspended;
}

/* ---- Cells (cells.c) ---- */

static inline uint32_t chip_field(const struct norsim *chip, size_t offset)
{
    return chip->part->info.size + (uint32_t)offset;
}

/* What a cell holds, with no flaw and no report: for the chip's own use of its fields. */
static inline uint8_t chip_cell(const struct norsim *chip, uint32_t address)
{
    const uint8_t *bytes = store_view(chip->cells, address);
    return bytes ? *bytes : 0xFF;
}

/* Never true of a parallel chip, which keeps view_end NULL. */
static inline bool chip_has_view(const struct norsim *chip)
{
    return (uintptr_t)chip->view < (uintptr_t)chip->view_end;
}

static inline void chip_drop_view(struct norsim *chip)
{
    chip->view = chip->view_end = NULL;
}

/* What the host gets from these cells: weak bits flicker, and torn ones are reported. While
 * chip->flaws is NULL, store_view() gives the same. */
void nk_read(struct norsim *chip, const struct norsim_command *command, uint32_t address,
             uint8_t *out, uint32_t length);
/* The report of nk_read() alone; true if any of the cells is torn. */
bool nk_check_torn(struct norsim *chip, const struct norsim_command *command, uint32_t address,
                   uint32_t length);
/* These change cells at once, and note a failed allocation in chip->status. */
void nk_set_cells(struct norsim *chip, uint32_t address, const uint8_t *data, uint32_t length);
void nk_erase_cells(struct norsim *chip, uint32_t address, uint32_t length);
uint8_t *nk_edit_cells(struct norsim *chip, uint32_t address);

/* ---- The rest (chip.c) ---- */

static inline bool chip_has_variant(const struct norsim *chip, unsigned index)
{
    return chip->state.variants >> index & 1;
}

/* Scrambles its argument: the output step of SplitMix64. */
static inline uint64_t mix_bits(uint64_t x)
{
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9U;
    x = (x ^ x >> 27) * 0x94D049BB133111EBU;
    return x ^ x >> 31;
}

static inline uint64_t chip_random(struct norsim *chip)
{
    return mix_bits(chip->state.random += 0x9E3779B97F4A7C15U);
}

/* NULL if there is no memory. */
struct norsim *nk_create(const struct part *part, uint32_t variants, uint64_t seed);
/* Fills cells with bytes from the seed, such as a unique ID. */
void nk_set_random_cells(struct norsim *chip, uint32_t address, uint32_t length);
/* Restarts from the fields at once, as a finished power-up would. */
void nk_restart(struct norsim *chip);
/* Sets event->time and tells the watchers. Test chip->watched first where speed matters. */
void nk_emit(struct norsim *chip, struct norsim_event *event);

#endif
