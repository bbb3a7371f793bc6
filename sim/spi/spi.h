/* What the serial families share: the chip's state, and how a family plugs into the engine. */
#ifndef SIM_SPI_SPI_H
#define SIM_SPI_SPI_H

#include "../core/chip.h"
#include "command.h"

enum phase {
    PHASE_DESELECTED,
    PHASE_OPCODE,
    PHASE_ADDRESS,
    PHASE_MODE,
    PHASE_INPUT,
    PHASE_DUMMY,
    PHASE_OUTPUT,
    PHASE_IGNORED,
    PHASE_HELD
};

/* One time that CS# is low. */
struct frame {
    const struct spi_command *command; /* NULL until the opcode is in, and for an unknown one */
    uint64_t count;                    /* data bytes */
    uint64_t began;
    uint32_t address;
    uint32_t wrap;  /* the address bits that count on in a read of the array */
    uint32_t idled; /* clocks of output before the host began to read */
    uint16_t left;  /* address bytes, or dummy beats */
    uint8_t phase;
    uint8_t held_phase;
    uint8_t io; /* of this phase */
    uint8_t shift, bits;
    uint8_t latency, mhz;
    uint8_t opcode;
    bool loaded;    /* `shift` holds the output byte */
    bool deaf;      /* it began too early, or with no power */
    bool heard;     /* it has an opcode, sent or implied */
    bool taken;     /* the chip took the command */
    bool continued; /* it has no opcode on the bus */
    bool continues; /* nor will the next */
    bool by_pins;
    /* For the checker alone. */
    bool blamed; /* one error about how the frame went is enough */
    bool started, may_be_mbr, reading, contended, told_clock, told_suspended, told_unstable;
};

struct latency {
    uint8_t cycles, mhz;
};

/* How the registers have set the interface up. */
struct setup {
    bool quad, qpi; /* QPI implies quad */
    bool long_addresses;
    bool holds;      /* IO3 is HOLD# */
    bool io3_resets; /* IO3 is RESET# */
    uint8_t burst;   /* the wrap length in bytes, or 0 */
    uint8_t pattern; /* the data learning pattern, or 0 */
    uint8_t read_deselect_ns, deselect_ns;
    uint16_t page_size;
    struct latency latencies[L_END - L_FIRST];
};

/* The wires, as the pin interface last saw them. Times are those of pin_time(). */
struct wires {
    uint32_t pins, outputs;
    /* While the chip has a view, an edge of SCK needs no check if it comes `safe_ps` after the
     * last, and nothing else in `stream_mask` has changed. */
    uint32_t stream_mask, stream_pins, stream_outputs, safe_ps;
    uint64_t edges[2];   /* of SCK: falling, rising */
    uint64_t changed[4]; /* of each IO line */
    uint64_t sampled, selected, deselected;
    uint64_t shortest_period;
    uint32_t least_deselect_ps;
    uint32_t slack_ps; /* in a capture: how much longer any time may have been */
    uint8_t sampled_lines, ever_changed;
    bool in_use, clocked;
    bool ddr_cycle;   /* the falling edge of this cycle is a beat too */
    bool hold_is_due; /* IO3 has changed, and HOLD# has yet to follow */
    bool wp_matters, told;
};

enum { P_ERR = 1, E_ERR = 2 };

/* What an operation is, beyond its kind. A family numbers its own from TAG_FAMILY. */
enum { TAG_PLAIN, TAG_SUSPENDABLE, TAG_WRONG_PASSWORD, TAG_FAMILY };

/* The last register write, if it only cleared bits. */
struct cleared_bits {
    uint32_t field, length; /* a length of 0 if it did anything else */
    uint64_t array_writes;  /* programs and erases until then */
    uint8_t before[4];
};

/* The first member of each family's own struct. */
struct spi_chip {
    struct norsim chip;
    const struct spi_family *family;
    struct frame frame;
    struct setup setup;
    const struct spi_command *continuous; /* the command that the next frame implies */
    const struct spi_command *previous;   /* of the frame before, if the chip took it */
    uint32_t boot_address;
    bool write_enabled, asleep;
    uint8_t errors;
    uint32_t error_polls;
    bool reset_low;
    uint64_t reset_fell;
    struct wires wires;
    struct cleared_bits cleared;
    uint8_t buffer[MOST_OPERATION_BYTES];
};

/* The AC table, in ps. A clock's high and low times are a share of its shortest period. */
struct spi_timing {
    uint32_t clock_percent;
    uint32_t select_setup, select_hold, data_setup, data_hold;
    uint32_t wp_setup, wp_hold, hold_setup, hold_hold;
    uint32_t output_valid, output_hold, output_disable, hold_to_output;
    const char *section;
};

struct spi_family {
    struct family core;
    const struct spi_command *commands;
    /* Sets the family's volatile state and `setup` from the fields. */
    void (*reset)(struct spi_chip *spi, bool hardware);
    /* What protects this array address, such as "the BP bits"; NULL if nothing does. */
    const char *(*protector)(const struct spi_chip *spi, uint32_t address);
    uint64_t (*program_ns)(const struct spi_chip *spi, uint32_t bytes);
    /* An operation with a tag of the family's own has ended. May be NULL if there are none. */
    void (*finished)(struct spi_chip *spi, int tag);
    /* Whether WP# now guards the registers, if it is low. */
    bool (*wp_guards)(const struct spi_chip *spi);
    /* An operation with this tag runs on through a reset; 0 for none. */
    int unstoppable_tag;
    /* For reports: where the error bits are, and what to add to the fix of a 256-byte wrap. */
    const char *error_register, *small_page_advice;
    bool has_error_bits, has_hold_pin, suspend_clears_wel;
    uint64_t power_up_ns;
    uint32_t reset_ns, reset_hold_ns; /* tRPH and tRH; 0 for a family with no reset */
    struct spi_timing timing;
    struct {
        const char *protocol, *power_up, *reset, *sleep, *suspend, *error, *latency;
    } sections;
};

/* Variant 0 of each family that has a RESET# pin. */
enum { VARIANT_NO_RESET_PIN };

/* The members of struct family that every serial family sets alike. */
#define SPI_FAMILY_CORE(chip_type)                                                                 \
    .chip_size = sizeof(chip_type), .command = nk_spi_command_at, .power_up = nk_spi_power_up,     \
    .power_down = nk_spi_power_down, .pin_changed = nk_spi_pin_changed,                            \
    .finished = nk_spi_finished, .suspended = nk_spi_suspended, .timer = nk_spi_reset_due,         \
    .is_protected = nk_spi_is_protected

/* A report about the command on the bus. */
#define REPORT(spi, rule, section, ...)                                                            \
    nk_report(&(spi)->chip, NORSIM_RULE_##rule, &(spi)->frame.command->info, section, __VA_ARGS__)

static inline const struct spi_chip *as_spi(const struct norsim *chip)
{
    return (const struct spi_chip *)chip;
}

static inline uint8_t field_byte(const struct spi_chip *spi, size_t offset)
{
    return chip_cell(&spi->chip, chip_field(&spi->chip, offset));
}

static inline uint8_t floating_byte(const struct spi_chip *spi)
{
    return spi->chip.state.options[NORSIM_OPT_FLOAT_LEVEL] ? 0xFF : 0;
}

static inline bool wp_locks(const struct spi_chip *spi)
{
    return spi->chip.state.pins[NORSIM_PIN_WP] == NORSIM_LOW && spi->family->wp_guards(spi);
}

/* ESUS and PSUS, for each kind of operation that rests. */
static inline unsigned suspended_kinds(const struct spi_chip *spi)
{
    unsigned kinds = 0;
    for (unsigned i = 0; i < spi->chip.state.depth; i++) {
        const struct operation *operation = &spi->chip.state.operations[i];
        if (operation->suspended) {
            kinds |= operation->work.kind == NORSIM_ERASE ? ESUS : PSUS;
        }
    }
    return kinds;
}

/* ---- Power, resets and control pins (power.c) ---- */

void nk_spi_power_up(struct norsim *chip);
void nk_spi_power_down(struct norsim *chip);
int nk_spi_pin_changed(struct norsim *chip, enum norsim_pin pin, enum norsim_pin_level before);
void nk_spi_reset_due(struct norsim *chip);
/* Looks at HOLD# and the reset inputs again, after a change of a pin, of CS# or of the setup. */
void nk_spi_watch_pins(struct spi_chip *spi);
bool nk_spi_software_reset(struct spi_chip *spi);
bool nk_spi_sleep(struct spi_chip *spi, uint64_t ns);
bool nk_spi_wake(struct spi_chip *spi, uint64_t ns);

/* ---- Status, the write enable latch, suspend and resume (status.c) ---- */

bool nk_spi_write_enable(struct spi_chip *spi);
bool nk_spi_write_disable(struct spi_chip *spi);
/* WIP in bit 0 and WEL in bit 1. This is a poll, so it may fast-forward: call it first. */
uint8_t nk_spi_poll(struct spi_chip *spi, uint32_t index);
/* Latches P_ERR or E_ERR if the family has them. Returns false, for a handler that refuses. */
bool nk_spi_fail(struct spi_chip *spi, uint8_t error);
void nk_spi_finished(struct norsim *chip, const struct operation *operation);
void nk_spi_suspended(struct norsim *chip, const struct operation *operation);
/* `kinds` has ESUS, PSUS or both. */
bool nk_spi_suspend(struct spi_chip *spi, unsigned kinds, uint64_t latency_ns,
                    uint64_t least_run_ns);
bool nk_spi_resume(struct spi_chip *spi, unsigned kinds);

/* ---- Programs, erases and register writes (writes.c) ---- */

/* The bytes of a PAGE command, in the buffer. */
struct page_load {
    uint32_t address, length;
    const uint8_t *data;
};

struct page_load nk_spi_page_load(struct spi_chip *spi);
/* Programs the load at `base` plus its address, with the checks of any program. */
bool nk_spi_program(struct spi_chip *spi, uint32_t base, struct page_load load, int tag);
bool nk_spi_page_program(struct spi_chip *spi);
/* Erases the aligned `size` bytes around the frame's address, unless any are protected. */
bool nk_spi_erase(struct spi_chip *spi, uint32_t size, uint64_t ns);
/* Begins an operation on the fields, for the command on the bus. */
bool nk_spi_write_field(struct spi_chip *spi, struct work work, const uint8_t *data);
/* The same for a rewrite of up to four registers, with the `needless-write` check. */
bool nk_spi_rewrite(struct spi_chip *spi, struct work work, const uint8_t *data);
/* Compares the buffer with the password. A wrong one keeps the chip busy, then sets P_ERR. */
bool nk_spi_try_password(struct spi_chip *spi, size_t field, bool in_password_mode);
void nk_spi_tell_irreversible(struct spi_chip *spi, const char *what);
/* For a write that the chip drops, where the datasheet allows it to be sent. Returns false. */
RARE bool nk_spi_tell_dropped(struct spi_chip *spi, const char *why, const char *fix);
/* The same for a choice of several protection modes at once, which sets P_ERR. */
RARE bool nk_spi_refuse_modes(struct spi_chip *spi);
bool nk_spi_is_protected(struct norsim *chip, uint32_t offset);

/* ---- Refusals (refusals.c) ---- */

/* Reports the first of these obstacles. Returns false, for a handler that refuses. */
RARE bool nk_spi_refuse(struct spi_chip *spi, unsigned obstacles);
RARE void nk_spi_refuse_length(struct spi_chip *spi);
/* For an address past the end of an area outside the array. */
RARE bool nk_spi_refuse_outside(struct spi_chip *spi, const char *area, uint32_t size);

/* ---- Reads (array.c) ---- */

/* A byte of a field that holds user data, so that its flaws show and are reported. */
uint8_t nk_spi_read_field(struct spi_chip *spi, size_t offset);

/* ---- For the catalogue (parts.c) ---- */

const struct norsim_command *nk_spi_command_at(const struct part *part, size_t index);
/* Whether `text` is one choice from each group of a pattern such as "AG|DP MF|NF 0|1|". */
bool nk_spi_code_matches(const char *text, const char *pattern);

#endif
