/* A chip inside an HDL simulator: what the DPI and the VPI glue share. The glue shows it the wires
 * whenever they change, or when it asks, and puts what it answers on them. */
#ifndef HDL_FLASH_H
#define HDL_FLASH_H

#include <stdio.h>

#include "host/chipfile/chipfile.h"
#include "host/session/reporter.h"

/* The module's parameters (docs/hdl.md), and what the simulator adds to them. */
struct flash_settings {
    const char *instance;
    FILE *log;
    int precision;   /* a tick of the simulator is this power of ten, in seconds */
    bool four_state; /* it has X and Z */
    enum norsim_bus bus;
    const char *part, *variants, *timing, *image, *chip_file, *rules;
    uint64_t seed;
    uint32_t image_offset;
    double time_scale;
    unsigned switches;
};

/* The bits of SWITCHES in norkit_flash.vh. */
enum {
    CHECK_TIMING = 1 << 0,
    CHECK_CONTENTION = 1 << 1,
    CHECK_UNKNOWN = 1 << 2,
    OUTPUT_DELAYS = 1 << 3,
    STOP_ON_ERROR = 1 << 4
};

/* A module's `pins`. As in VPI, an unknown bit is X if its level is 1, and Z if it is 0. */
struct wires {
    uint64_t level, unknown;
};

/* What the chip puts on IO or DQ. Where it is `unsure`, `level` stands in for X. */
struct drive {
    uint32_t level, driven, unsure;
    bool busy;
};

#define NO_WAKE UINT64_MAX

/* Times that end in _ps wrap, so only their differences mean anything. The others are ticks. */
struct flash {
    struct norsim *chip;
    struct drive drive;
    uint64_t wake_at; /* when the chip wants a step even if no wire changes */
    bool has_news;    /* one of the next three has changed; the glue clears this */
    bool must_stop;
    uint32_t errors, warnings;

    struct wires wires; /* as they have stood since `now` */
    uint64_t now, now_ps;
    uint64_t ps_per_tick, ticks_per_ps; /* at least one is 1 */
    uint64_t ever_known, told_unknown;  /* a bit for each of `wires` */
    uint64_t alarms[2];                 /* that the simulator has been given */
    unsigned switches;
    bool four_state, powered;
    union {
        struct {
            uint32_t host;       /* the host's side of the pins, as the chip last saw it */
            uint32_t outputs;    /* the chip's answer, which `drive` follows */
            uint32_t calm_lines; /* those that it drove at the last full look, if all was well */
            uint32_t ever_high;
            uint64_t hold_until, valid_at;
            unsigned clocks; /* since CS# rose, leaving out those of an answer */
        } serial;
        struct {
            uint64_t write_began, address_lost_ps;
            uint32_t address;
        } parallel;
    };

    struct chipfile *file;
    struct reporter *reporter;
    FILE *log;
    char instance[];
};

/* NULL, with the cause in the log, if the settings or the files are wrong. */
struct flash *flash_open(const struct flash_settings *settings);
/* Saves the chip file, ends the log and frees. False if the file could not be saved. */
bool flash_close(struct flash *flash);

/* The wires have these levels from `now` on. Neither may be called once `must_stop` is set. */
void serial_step(struct flash *flash, uint64_t now, struct wires wires);
void parallel_step(struct flash *flash, uint64_t now, struct wires wires);

/* After a step: whether the simulator needs a new alarm for `wake_at`. Polls of a busy chip ask for
 * the same distant time over and over, between near ones. */
static inline bool flash_needs_alarm(struct flash *flash)
{
    uint64_t *alarms = flash->alarms;
    if (flash->wake_at == NO_WAKE || flash->wake_at == alarms[0] || flash->wake_at == alarms[1]) {
        return false;
    }
    alarms[alarms[1] < alarms[0]] = flash->wake_at;
    return true;
}

/* ---- For the two buses ---- */

/* Moves to `now`, and returns the picoseconds that have passed. */
static inline uint64_t flash_advance(struct flash *flash, uint64_t now)
{
    const uint64_t before_ps = flash->now_ps;
    flash->now = now;
    flash->now_ps = flash->ticks_per_ps > 1 ? now / flash->ticks_per_ps : now * flash->ps_per_tick;
    return flash->now_ps - before_ps;
}

static inline uint64_t x_bits(struct wires wires)
{
    return wires.unknown & wires.level;
}

/* The driven lines that do not show what the chip puts on them: somebody else drives them too. */
static inline unsigned fought_lines(const struct flash *flash, struct wires wires)
{
    const struct drive *drive = &flash->drive;
    const unsigned at_x = flash->four_state ? drive->unsure : 0;
    return drive->driven &
           (unsigned)((wires.unknown ^ at_x) | (wires.level ^ (drive->level | at_x)));
}

void flash_set_power(struct flash *flash, bool on);
/* Takes note of a chip file that cannot be written, or of a chip that has run out of memory. */
void flash_check_health(struct flash *flash);
void flash_fail(struct flash *flash, const char *cause);

/* A group of pins, for reports. A list of them ends in {0}. */
struct pin_group {
    uint64_t bits;
    const char *name;
};

/* Asks for a step one tick on, if there will then be something to report. */
void flash_await_unknown(struct flash *flash, uint64_t matter);
/* Reports those of `matter` that are unknown in the standing wires, once for each spell. Call it
 * only when time has passed: what comes and goes within an instant is the simulator's own doing. */
void flash_judge_unknown(struct flash *flash, uint64_t matter, const struct pin_group *groups);

#endif
