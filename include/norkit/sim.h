/* libnorsim: NOR flash chips in software, with a checker that watches the host.
 *
 * Errors. A function that can fail returns NORSIM_OK or a negative enum norsim_status.
 * Time.   Chip time is virtual, in nanoseconds. It moves only with the bus and norsim_wait().
 * Growth. Enums gain values, and the structs that the library hands out gain members, at the end.
 * Threads. There is no global state. Use one chip from one thread at a time; different chips,
 *         clones included, need no locking. */
#ifndef NORKIT_SIM_H
#define NORKIT_SIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sim_parts.h"
#include "sim_rules.h"

#ifdef __cplusplus
extern "C" {
#endif

struct norsim;

enum norsim_status {
    NORSIM_OK = 0,
    NORSIM_ERR_ARGUMENT = -1, /* a value that the function does not take */
    NORSIM_ERR_RANGE = -2,    /* outside the array or the field */
    NORSIM_ERR_PART = -3,     /* no such part */
    NORSIM_ERR_VARIANT = -4,  /* the part has no such variant, or two variants clash */
    NORSIM_ERR_BUS = -5,      /* the part has no such bus or pin */
    NORSIM_ERR_MEMORY = -6,   /* an allocation failed */
    NORSIM_ERR_FATAL = -7     /* the host broke a rule that was made fatal */
};

NORSIM_API const char *norsim_strerror(int status);

/* ---- A chip ---- */

/* A factory-fresh chip, powered and ready. `part` is a name or an ordering code, in any case.
 * NULL if there is no such part or no memory. */
NORSIM_API struct norsim *norsim_new(const char *part);
/* The same, with factory options ("a" or "a,b"; NULL for none) and the seed behind the unique ID
 * and everything else that differs from chip to chip. norsim_new() uses seed 0. */
NORSIM_API int norsim_create(struct norsim **chip, const char *part, const char *variants,
                             uint64_t seed);
NORSIM_API void norsim_free(struct norsim *chip);

NORSIM_API const struct norsim_part *norsim_part_of(const struct norsim *chip);
/* Whether the chip was made with this variant, by name or by ordering code. A default is not. */
NORSIM_API bool norsim_has_variant(const struct norsim *chip, const char *variant);

/* NORSIM_ERR_FATAL or NORSIM_ERR_MEMORY if one has happened since norsim_clear_reports(), else
 * NORSIM_OK. Every bus function that returns a status returns this; the chip carries on. */
NORSIM_API int norsim_status(const struct norsim *chip);

enum norsim_option {
    NORSIM_OPT_SCK_HZ,       /* the serial clock: 1 Hz to 1 GHz, at first 20 MHz */
    NORSIM_OPT_MAX_TIMING,   /* 1: operations take their maximum time; at first 0, typical */
    NORSIM_OPT_FAST_FORWARD, /* N: after N busy answers, a status poll skips to the end of the
                                operation; at first -1, never */
    NORSIM_OPT_FLOAT_LEVEL,  /* what a line that nobody drives reads as; at first 1 */
    NORSIM_OPT_SEED,         /* the seed of what is random from now on */
    NORSIM_OPT_EARLY_DQ7,    /* 1: on a parallel part, the last status read of an operation has
                                the true DQ7 beside status in the other bits; at first 0 */
    NORSIM_OPT_TIME_SCALE,   /* busy and power-up times, in millionths; at first 1000000 */
    NORSIM_OPT_ABSENT,       /* 1: no chip is fitted, and the bus floats; at first 0 */
    NORSIM_OPT_DISTURB,      /* 1: a cut program also harms the rest of its sector; at first 0 */
    NORSIM_OPT_TORN_FAILS    /* the percentage of programs into torn cells that fail; at first 0 */
};

NORSIM_API int norsim_set(struct norsim *chip, enum norsim_option option, int64_t value);
NORSIM_API int64_t norsim_get(const struct norsim *chip, enum norsim_option option);

/* ---- Time, power and control pins ---- */

NORSIM_API uint64_t norsim_time(const struct norsim *chip);
/* NORSIM_ERR_RANGE, and no time passes, if chip time would go past 292 years. */
NORSIM_API int norsim_wait(struct norsim *chip, uint64_t ns);
/* Waits until nothing that ends by itself is under way. Returns at once from a latched error. */
NORSIM_API int norsim_wait_ready(struct norsim *chip);
/* The time until the next thing under way ends by itself; 0 if there is none. */
NORSIM_API uint64_t norsim_time_to_ready(struct norsim *chip);
/* Whether a program, erase or register write is running now. */
NORSIM_API bool norsim_is_busy(struct norsim *chip);

NORSIM_API int norsim_power(struct norsim *chip, bool on);

enum norsim_pin {
    NORSIM_PIN_WP,    /* WP#, W# or WP#/ACC */
    NORSIM_PIN_RESET, /* RESET# */
    NORSIM_PIN_BYTE,  /* BYTE#, parallel parts */
    NORSIM_PIN_IO3,   /* IO3 between commands, serial parts */
    NORSIM_PIN_A9,    /* parallel parts: NORSIM_VHH is autoselect; other levels end it */
    NORSIM_PIN_HOLD   /* HOLD#, serial parts */
};
enum norsim_pin_level { NORSIM_LOW, NORSIM_HIGH, NORSIM_VHH };

/* Every pin starts high. */
NORSIM_API int norsim_set_pin(struct norsim *chip, enum norsim_pin pin,
                              enum norsim_pin_level level);

/* ---- The serial bus ---- */

/* One whole command on one lane: CS# falls, `tx` goes out, `rx` comes in, CS# rises. */
NORSIM_API int norsim_spi(struct norsim *chip, const void *tx, size_t tx_length, void *rx,
                          size_t rx_length);

/* The same in steps. Each step says what the host does; the chip only counts clocks. */
NORSIM_API int norsim_spi_select(struct norsim *chip);
NORSIM_API int norsim_spi_deselect(struct norsim *chip);
/* Full duplex on one lane, as a microcontroller's SPI port does it. The checker cannot tell which
 * bytes the host keeps, so it does not judge their latency. `tx` (then FFh) or `rx` may be NULL. */
NORSIM_API uint8_t norsim_spi_transfer(struct norsim *chip, uint8_t byte);
NORSIM_API int norsim_spi_exchange(struct norsim *chip, const void *tx, void *rx, size_t length);
/* `io` is NORSIM_X1, NORSIM_X2 or NORSIM_X4, with NORSIM_DDR for both clock edges. */
NORSIM_API int norsim_spi_send(struct norsim *chip, unsigned io, const void *tx, size_t length);
NORSIM_API int norsim_spi_receive(struct norsim *chip, unsigned io, void *rx, size_t length);
NORSIM_API int norsim_spi_dummy(struct norsim *chip, size_t cycles);
/* Sends the low `count` bits (up to 32) on one lane, most significant first. */
NORSIM_API int norsim_spi_send_bits(struct norsim *chip, uint32_t bits, unsigned count);

/* ---- The parallel bus ---- */

/* One bus cycle. `address` is what the pins carry: words with BYTE# high, bytes with it low. */
NORSIM_API uint16_t norsim_bus_read(struct norsim *chip, uint32_t address);
NORSIM_API int norsim_bus_write(struct norsim *chip, uint32_t address, uint16_t data);
/* The read cycles that fetch `length` bytes from byte `offset`, low byte of a word first. */
NORSIM_API int norsim_bus_read_bytes(struct norsim *chip, uint32_t offset, void *out,
                                     size_t length);
/* The level of RY/BY#: 1 ready, 0 busy, or a negative status. */
NORSIM_API int norsim_bus_ready(struct norsim *chip);

/* ---- Behind the bus: no traffic, no time, no protection and no reports ---- */

NORSIM_API int norsim_load(struct norsim *chip, uint32_t offset, const void *data, size_t length);
NORSIM_API int norsim_peek(struct norsim *chip, uint32_t offset, void *out, size_t length);
/* The rest of the non-volatile state, a whole field of norsim_part_field() at a time. Loading one
 * restarts the chip from it at once, as a finished power-up would. */
NORSIM_API int norsim_load_field(struct norsim *chip, const char *field, const void *data,
                                 size_t length);
NORSIM_API int norsim_peek_field(struct norsim *chip, const char *field, void *out, size_t length);
/* The size of the smallest erasable sector at `offset`, as the chip is now set up; 0 outside it. */
NORSIM_API uint32_t norsim_sector_size(struct norsim *chip, uint32_t offset);
/* Whether a program at `offset` would now be refused as protected. */
NORSIM_API bool norsim_is_protected(struct norsim *chip, uint32_t offset);

/* ---- Snapshots: copy on write, so they cost what changes afterwards ---- */

struct norsim_snapshot;

/* The whole chip, with its time, options, wear and flaws. NULL if there is no memory. */
NORSIM_API struct norsim_snapshot *norsim_snapshot(const struct norsim *chip);
/* Into any chip of the same part, else NORSIM_ERR_PART. The chip keeps its handlers, rule levels
 * and report counts. The snapshot stays as it is. */
NORSIM_API int norsim_restore(struct norsim *chip, const struct norsim_snapshot *snapshot);
/* The first offset from `offset` on where the array may differ from a snapshot's, of the same part;
 * the part's size if there is none. Cells that the two still share are skipped unread. */
NORSIM_API uint32_t norsim_next_change(struct norsim *chip, const struct norsim_snapshot *snapshot,
                                       uint32_t offset);
NORSIM_API void norsim_snapshot_free(struct norsim_snapshot *snapshot);
/* A second chip in the same state, with the same rule levels, no handlers and no reports. */
NORSIM_API struct norsim *norsim_clone(const struct norsim *chip);

/* A long series of snapshots of one part, kept as the bytes that differ from each to the next. */
struct norsim_history;

/* NULL if there is no memory. */
NORSIM_API struct norsim_history *norsim_history_new(void);
NORSIM_API int norsim_history_add(struct norsim_history *history, const struct norsim *chip);
/* Snapshot `index`, from 0, valid until the next call of this; NULL past the last, or if there is
 * no memory. Going forwards costs the changes on the way; going back starts again from the first.
 */
NORSIM_API const struct norsim_snapshot *norsim_history_at(struct norsim_history *history,
                                                           size_t index);
NORSIM_API void norsim_history_free(struct norsim_history *history);

/* ---- The checker ---- */

typedef void norsim_report_fn(const struct norsim_report *report, void *user);

/* Calls `handler` for each report; NULL for none. A handler may read the chip but not drive it. */
NORSIM_API void norsim_on_report(struct norsim *chip, norsim_report_fn *handler, void *user);
/* Gives one rule, or NORSIM_RULE_ALL, another level. The chip behaves the same at each. */
NORSIM_API int norsim_set_rule(struct norsim *chip, enum norsim_rule rule, enum norsim_level level);
/* Reports of one rule since norsim_clear_reports(); for NORSIM_RULE_ALL, those above a note. */
NORSIM_API uint64_t norsim_report_count(const struct norsim *chip, enum norsim_rule rule);
/* The latest report, valid until the next one; NULL if there is none. */
NORSIM_API const struct norsim_report *norsim_last_report(const struct norsim *chip);
NORSIM_API void norsim_clear_reports(struct norsim *chip);

/* ---- Watching the chip ---- */

enum norsim_event_type {
    NORSIM_EVENT_COMMAND = 1, /* a command has ended on the bus */
    NORSIM_EVENT_BEGIN = 2,   /* an embedded operation has begun; no cell has changed yet */
    NORSIM_EVENT_END = 4      /* it has ended, well or not, and its cells may have changed */
};

enum norsim_operation {
    NORSIM_PROGRAM, /* clears the bits that are 0 in `data` */
    NORSIM_ERASE,   /* sets every bit, but may step round protected sectors inside its range */
    NORSIM_REWRITE  /* replaces non-volatile registers with `data` */
};

struct norsim_event {
    enum norsim_event_type type;
    uint64_t time;
    const struct norsim_command *command; /* NULL for one that the part does not have */
    /* COMMAND: the chip took it. END: it ran to its end and succeeded. */
    bool ok;
    /* COMMAND: its address and its count of data bytes. BEGIN and END: the cells concerned. */
    uint32_t address;
    uint32_t length;
    /* BEGIN and END only. */
    enum norsim_operation operation;
    const struct norsim_field *field; /* where `address` counts from; NULL for the array. The cells
                                         may run on into the fields after it. */
    const uint8_t *data;              /* NULL for an erase */
};

typedef void norsim_event_fn(const struct norsim_event *event, void *user);

/* Calls `handler` for the types ORed in `types`. A chip takes four watchers. A handler may read the
 * chip but not drive it. */
NORSIM_API int norsim_watch(struct norsim *chip, unsigned types, norsim_event_fn *handler,
                            void *user);
NORSIM_API void norsim_unwatch(struct norsim *chip, norsim_event_fn *handler, const void *user);

#ifdef __cplusplus
}
#endif

#endif
