/* The S29GL-P family: an asynchronous x8/x16 bus, and the AMD command set. Numbers in comments and
 * reports are datasheet sections; docs/gl-p.md lists the readings chosen and what is not modelled.
 *
 *   bus.c, pins.c   whole cycles or pin edges, which both end in nk_gl_write() and nk_gl_read()
 *   decoder.c       matches write cycles against the table in commands.c
 *   program.c, erase.c, protect.c   what the commands do
 *   read.c          what a read gives in each mode
 *   parts.c         the four parts, as data
 *   control.c       power, RESET#, WP#/ACC, and the end of an operation */
#ifndef SIM_PARALLEL_GL_P_H
#define SIM_PARALLEL_GL_P_H

#include "../core/chip.h"
#include "pins.h"

enum {
    SECTOR_SIZE = 128 << 10,
    MOST_SECTORS = 1024,
    BUFFER_SIZE = 64,
    READ_PAGE_SIZE = 16,
    PAGE_ACCESS_NS = 25,
    SERIAL_NUMBER_SIZE = 16,
    MOST_CYCLES = 6,
    MOST_SEQUENCES = 40
};

#define NO_PAGE UINT32_MAX

enum { DQ1 = 0x02, DQ2 = 0x04, DQ3 = 0x08, DQ5 = 0x20, DQ6 = 0x40, DQ7 = 0x80 };

/* The lock register (8.1). A bit acts when it is 0. */
enum { SECURED_SILICON_LOCK = 1, PERSISTENT_MODE_LOCK = 2, PASSWORD_MODE_LOCK = 4 };

enum { WP_HIGHEST, WP_LOWEST, VERSATILE_IO, FACTORY_LOCKED, DYBS_SET, FASTEST, SPEEDS = 3 };

enum {
    T_WORD,
    T_WORD_ACC,
    T_BUFFER,
    T_BUFFER_ACC,
    T_SECTOR_ERASE,
    T_CHIP_ERASE,
    T_ERASE_WINDOW,
    T_ERASE_SUSPEND,
    T_PROGRAM_SUSPEND,
    T_REFUSED_PROGRAM,
    T_REFUSED_ERASE,
    T_PASSWORD_UNLOCK,
    T_POWER_UP,
    T_RESET,
    T_RESET_HIGH
};

/* The fields. Words lie low byte first. */
struct layout {
    uint8_t secured_silicon[256];
    uint8_t password[8];
    uint8_t lock_register[2];
    uint8_t ppb[MOST_SECTORS];      /* FFh, or the sector is protected */
    uint8_t acc_uses[MOST_SECTORS]; /* counts down from FFh */
};

#define CELL(gl, member) chip_field(&(gl)->chip, offsetof(struct layout, member))

struct facts {
    uint16_t device_id; /* word 0Eh of autoselect */
    uint8_t size_log2;
    uint8_t chip_erase_log2_ms;
    uint8_t fastest_ns;
};

/* What decides the meaning of a write cycle. One holds at a time: see context() in decoder.c. */
enum mode {
    READ = 1 << 0,
    AUTOSELECT = 1 << 1,
    CFI = 1 << 2,
    BYPASS = 1 << 3,
    LOCK_REGISTER = 1 << 4,
    PASSWORD = 1 << 5,
    PPB = 1 << 6,
    PPB_LOCK = 1 << 7,
    DYB = 1 << 8,
    /* The rest lie over one of those. */
    SECURED = 1 << 9,
    BUFFER_FULL = 1 << 10,
    PASSWORD_FULL = 1 << 11,
    ERASE_WINDOW = 1 << 12,
    BUSY = 1 << 13,
    ABORTED = 1 << 14,
    FAILED = 1 << 15
};

/* The tag of an embedded operation. */
enum job {
    JOB_PROGRAM,
    JOB_SECTOR_ERASE,
    JOB_CHIP_ERASE,
    JOB_PPB_PROGRAM,
    JOB_REGISTER,
    JOB_UNLOCK
};

/* A write cycle. */
struct cycle {
    uint32_t address; /* as on the pins */
    uint32_t offset;  /* in bytes, inside the chip */
    uint16_t data;
    const struct norsim_command *command; /* that it completes */
};

struct gl_p;

/* The address of a cycle in the command tables. */
enum place { XXX, SA, PA, AT_555, AT_2AA, AT_55, AT_00 };
enum { DATA = 0x100 }; /* in place of a command code: any value */
enum { IN_ERASE_SUSPEND = 1, IN_PROGRAM_SUSPEND = 2 };

struct sequence {
    struct norsim_command info;
    uint8_t length;
    struct {
        uint8_t place;
        uint16_t code;
    } cycles[MOST_CYCLES];
    unsigned modes;    /* that decode it */
    unsigned suspends; /* that allow it */
    /* Gets the last cycle. False if the chip refuses. */
    bool (*run)(struct gl_p *gl, const struct cycle *cycle);
};

struct sector_set {
    uint8_t bits[MOST_SECTORS / 8];
};

/* The data cycles of a write to buffer or a password unlock. */
struct loading {
    const struct norsim_command *command;
    void (*take)(struct gl_p *gl, const struct cycle *cycle); /* NULL unless one is due */
    enum mode full; /* BUFFER_FULL or PASSWORD_FULL while the confirm is due; else 0 */
    uint32_t sector;
    uint32_t low, high; /* the offsets loaded so far, `high` excluded; both 0 before the first */
    uint32_t last;
    unsigned left;
    unsigned password_bytes; /* a bit for each one given */
    uint8_t bytes[BUFFER_SIZE];
};

/* All that RESET# and power-up clear. */
struct machine {
    enum mode mode;
    enum mode error; /* ABORTED, FAILED or 0 */
    bool secured;
    uint32_t cfi_sector;

    unsigned matched;  /* cycles of the sequence so far */
    bool may_end_here; /* they are a whole command, as well as the start of a longer one */
    unsigned candidate_count;
    uint8_t candidates[MOST_SEQUENCES];
    struct loading loading;

    const struct norsim_command *window; /* the sector erase that waits for more sectors */
    struct sector_set selected, erasable;
    struct {
        uint32_t offset; /* where DQ7 is valid */
        uint8_t datum;
        bool secured;
    } program;

    bool erasing; /* status is that of an erase */
    uint8_t toggles;
    bool polled;    /* since the last write */
    bool early_dq7; /* the next read is the last status read */

    struct sector_set dybs; /* the protected ones */
    bool ppbs_locked;
};

struct gl_p {
    struct norsim chip;
    uint32_t page;     /* that the last cycle read from the array, or NO_PAGE */
    uint32_t cycle_ns; /* tACC, tCE, tRC and tWC */
    uint32_t words;
    uint64_t reset_fell_at;
    uint64_t resetting_until; /* RY/BY# stays low */
    uint64_t ready_asked_at;
    struct sector_set accelerated; /* during this stay at VHH */
    struct machine now;
    struct pins pins;
};

static inline struct gl_p *as_gl_p(struct norsim *chip)
{
    return (struct gl_p *)chip;
}

static inline const struct facts *facts_of(const struct gl_p *gl)
{
    return gl->chip.part->facts;
}

/* Bytes in a bus cycle. */
static inline uint32_t bus_width(const struct gl_p *gl)
{
    return gl->chip.state.pins[NORSIM_PIN_BYTE] == NORSIM_LOW ? 1 : 2;
}

static inline uint16_t bus_mask(const struct gl_p *gl)
{
    return bus_width(gl) == 1 ? 0xFF : 0xFFFF;
}

static inline uint32_t offset_of(const struct gl_p *gl, uint32_t address)
{
    return address * bus_width(gl) & (gl->chip.part->info.size - 1);
}

static inline uint32_t sector_of(uint32_t offset)
{
    return offset / SECTOR_SIZE;
}

static inline uint32_t sector_count(const struct gl_p *gl)
{
    return sector_of(gl->chip.part->info.size);
}

static inline bool has_sector(const struct sector_set *set, uint32_t sector)
{
    return set->bits[sector / 8] >> sector % 8 & 1;
}

static inline void add_sector(struct sector_set *set, uint32_t sector)
{
    set->bits[sector / 8] |= (uint8_t)(1U << sector % 8);
}

static inline bool at_vhh(const struct gl_p *gl)
{
    return gl->chip.state.pins[NORSIM_PIN_WP] == NORSIM_VHH;
}

/* Whether the Secured Silicon Sector now stands at this offset. */
static inline bool in_secured_silicon(const struct gl_p *gl, uint32_t offset)
{
    return gl->now.secured && sector_of(offset) == 0;
}

/* Whether reads give status, and RY/BY# is low. */
static inline bool shows_status(const struct gl_p *gl)
{
    return chip_busy(&gl->chip) || gl->now.window || gl->now.error;
}

/* IN_ERASE_SUSPEND and IN_PROGRAM_SUSPEND, as they hold now. */
static inline unsigned suspends(const struct gl_p *gl)
{
    unsigned found = 0;
    for (unsigned i = 0; i < gl->chip.state.depth; i++) {
        const struct operation *operation = &gl->chip.state.operations[i];
        if (operation->suspended) {
            found |= operation->work.tag == JOB_PROGRAM ? IN_PROGRAM_SUSPEND : IN_ERASE_SUSPEND;
        }
    }
    return found;
}

/* ---- bus.c ---- */

enum hearing { HEARS, ABSENT, UNPOWERED, IN_RESET, RECOVERING };

static inline enum hearing hearing(struct gl_p *gl)
{
    const struct state *state = &gl->chip.state;
    if (state->options[NORSIM_OPT_ABSENT]) {
        return ABSENT;
    }
    if (!state->powered) {
        return UNPOWERED;
    }
    if (state->pins[NORSIM_PIN_RESET] == NORSIM_LOW) {
        return IN_RESET;
    }
    return state->now < state->recovered_at && chip_recovering(&gl->chip) ? RECOVERING : HEARS;
}

/* `what` is "read" or "write". */
RARE void nk_gl_report_unheard(struct gl_p *gl, enum hearing why, const char *what);
/* Reports an array address that needs more pins than the part has. */
void nk_gl_check_address(struct gl_p *gl, const struct norsim_command *command, uint32_t address);
/* Whether the chip, settled, pulls RY/BY# low. */
bool nk_gl_pulls_busy(struct gl_p *gl);

/* ---- commands.c and decoder.c ---- */

extern const struct sequence nk_gl_sequences[];
extern const size_t nk_gl_sequence_count;

/* A write cycle has ended, on a settled chip that heard it. */
void nk_gl_write(struct gl_p *gl, uint32_t address, uint16_t data);

/* ---- read.c ---- */

/* The toggle bits move only when OE# or CE# has been high (7.8.2). */
enum read_cause { NEW_CYCLE, NEW_ADDRESS, STILL_READING };

extern const struct norsim_command nk_gl_read_command;

/* What a settled chip that hears the bus puts on it. */
uint16_t nk_gl_read(struct gl_p *gl, uint32_t address, enum read_cause cause);
/* Whether a read at this offset gives the array's cells, and so opens their page (7.5). */
bool nk_gl_reads_array(const struct gl_p *gl, uint32_t offset);
/* The host has asked a busy chip for its status. */
void nk_gl_poll(struct gl_p *gl);

/* ---- program.c ---- */

bool nk_gl_program(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_write_to_buffer(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_program_buffer(struct gl_p *gl, const struct cycle *cycle);
/* The cycle after the last load is not the confirm. */
void nk_gl_abort_unconfirmed(struct gl_p *gl, const struct cycle *cycle);
/* Begins a program, whose DQ7 is that of the cycle's data. With a `length` of 0 it only shows
 * status. */
void nk_gl_begin_program(struct gl_p *gl, const struct cycle *cycle, struct work work,
                         const uint8_t *data);
/* Reports `irreversible` if this data clears a bit of these one-time cells. */
void nk_gl_note_one_time(struct gl_p *gl, const struct norsim_command *command, uint32_t address,
                         const uint8_t *data, uint32_t length);

/* ---- erase.c ---- */

bool nk_gl_sector_erase(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_chip_erase(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_suspend(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_resume(struct gl_p *gl, const struct cycle *cycle);
void nk_gl_close_window(struct norsim *chip);
void nk_gl_cancel_window(struct gl_p *gl);

/* ---- protect.c ---- */

bool nk_gl_program_lock_register(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_program_password(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_password_unlock(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_confirm_password(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_program_ppb(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_erase_ppbs(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_lock_ppbs(struct gl_p *gl, const struct cycle *cycle);
bool nk_gl_write_dyb(struct gl_p *gl, const struct cycle *cycle);

static inline bool in_password_mode(const struct gl_p *gl)
{
    return !(chip_cell(&gl->chip, CELL(gl, lock_register)) & PASSWORD_MODE_LOCK);
}

static inline bool ppb_protects(const struct gl_p *gl, uint32_t sector)
{
    return chip_cell(&gl->chip, CELL(gl, ppb) + sector) != 0xFF;
}

/* Why a sector cannot be changed. */
struct guard {
    const char *cause, *fix, *section;
};

/* What protects this sector of the array; NULL if nothing does. */
const struct guard *nk_gl_array_guard(const struct gl_p *gl, uint32_t sector);
/* The same for a program or an erase of whatever now stands in the sector's place. */
const struct guard *nk_gl_guard(const struct gl_p *gl, uint32_t sector, enum norsim_operation kind);

/* ---- parts.c and control.c ---- */

extern const struct part nk_gl_p_parts[];
extern const struct family nk_gl_family;

static inline bool is_parallel(const struct norsim *chip)
{
    return chip->part->family == &nk_gl_family;
}

bool nk_gl_read_ordering_code(const struct part *part, const char *suffix, uint32_t *variants);
/* By word address. */
uint8_t nk_gl_cfi(const struct gl_p *gl, uint32_t index);

#endif
