/* Makes a chip from a module's parameters, and tells the simulator's log what happens to it. */
#include "hdl/flash.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "hdl/load.h"
#include "host/base/units.h"

enum { PS_EXPONENT = -12, NS_EXPONENT = -9, MOST_TIME_SCALE = 1000 };

/* ---- Reports ---- */

static void count(struct flash *flash, enum norsim_level level)
{
    flash->errors += level >= NORSIM_LEVEL_ERROR;
    flash->warnings += level == NORSIM_LEVEL_WARNING;
    flash->has_news = true;
    flash->must_stop |= level == NORSIM_LEVEL_FATAL ||
                        (level == NORSIM_LEVEL_ERROR && (flash->switches & STOP_ON_ERROR));
    fflush(flash->log);
}

/* The time is given in full, so that it can be found in a waveform. */
static void on_report(const struct norsim_report *report, void *user)
{
    struct flash *flash = user;
    char text[1024];
    snprintf(text, sizeof text, "%s[%s] at %" PRIu64 " ns%s", norsim_level_name(report->level),
             norsim_rule_at((size_t)report->rule)->name, report->time, strchr(report->text, ':'));
    struct norsim_report exact = *report;
    exact.text = text;
    reporter_add(flash->reporter, &exact);
    count(flash, report->level);
}

static uint64_t untold(const struct flash *flash, uint64_t matter)
{
    const bool checks = flash->powered && (flash->switches & CHECK_UNKNOWN);
    return checks ? matter & flash->wires.unknown & ~flash->told_unknown : 0;
}

void flash_await_unknown(struct flash *flash, uint64_t matter)
{
    if (untold(flash, matter)) {
        flash->wake_at = flash->now + 1;
    }
}

void flash_judge_unknown(struct flash *flash, uint64_t matter, const struct pin_group *groups)
{
    const uint64_t fresh = untold(flash, matter);
    flash->told_unknown &= flash->wires.unknown;
    flash->told_unknown |= fresh;
    for (; groups->name; groups++) {
        if (fresh & groups->bits) {
            reporter_fail(flash->reporter,
                          "%s was %c at %" PRIu64 " ns, when the chip needed a level", groups->name,
                          fresh & groups->bits & flash->wires.level ? 'X' : 'Z',
                          norsim_time(flash->chip));
            count(flash, NORSIM_LEVEL_ERROR);
        }
    }
}

void flash_fail(struct flash *flash, const char *cause)
{
    fprintf(flash->log, "%s: error: %s\n", flash->instance, cause);
    count(flash, NORSIM_LEVEL_FATAL);
}

void flash_check_health(struct flash *flash)
{
    struct error error;
    if (flash->file && !chipfile_follow(flash->file, &error)) {
        flash_fail(flash, error.text);
    } else if (norsim_status(flash->chip) == NORSIM_ERR_MEMORY) {
        flash_fail(flash, "out of memory");
    }
}

void flash_set_power(struct flash *flash, bool on)
{
    flash->powered = on;
    norsim_power(flash->chip, on);
}

/* ---- Parameters ---- */

static bool open_chip(struct flash *flash, const struct flash_settings *settings,
                      struct error *error)
{
    const struct chip_spec spec = {.part = *settings->part ? settings->part : NULL,
                                   .variants = *settings->variants ? settings->variants : NULL,
                                   .seed = settings->seed,
                                   .has_seed = settings->seed != 0};
    if (*settings->chip_file && *settings->image) {
        return FAIL(error, "IMAGE would overwrite CHIP_FILE: set one of them");
    }
    if (*settings->chip_file) {
        /* Simulations are often killed, or abort. */
        flash->file = chipfile_open(settings->chip_file, &spec, CHIPFILE_WRITE_AHEAD, error);
        flash->chip = flash->file ? chipfile_chip(flash->file) : NULL;
    } else if (spec.part) {
        flash->chip = chip_from_spec(&spec, error);
    } else {
        return FAIL(error, "no part is named: set PART or CHIP_FILE");
    }
    if (!flash->chip) {
        return false;
    }
    const struct norsim_part *part = norsim_part_of(flash->chip);
    return part->bus == settings->bus ||
           FAIL(error, "the %s needs the module %s", part->name,
                part->bus == NORSIM_BUS_SPI ? "norkit_serial_flash" : "norkit_parallel_flash");
}

static bool set_times(struct flash *flash, const struct flash_settings *settings,
                      struct error *error)
{
    static const char *const timings[] = {"typical", "max", NULL};
    int timing = 0;
    if (!parse_choice(settings->timing, timings, &timing, error)) {
        return FAIL_WITHIN(error, "TIMING: ");
    }
    if (!(settings->time_scale >= 0 && settings->time_scale <= MOST_TIME_SCALE)) {
        return FAIL(error, "TIME_SCALE is %g; it must be from 0 to %d", settings->time_scale,
                    MOST_TIME_SCALE);
    }
    norsim_set(flash->chip, NORSIM_OPT_MAX_TIMING, timing);
    norsim_set(flash->chip, NORSIM_OPT_TIME_SCALE, (int64_t)(settings->time_scale * 2e6 + 1) / 2);

    flash->ps_per_tick = flash->ticks_per_ps = 1;
    for (int i = PS_EXPONENT; i < settings->precision; i++) {
        flash->ps_per_tick *= 10;
    }
    for (int i = settings->precision; i < PS_EXPONENT; i++) {
        flash->ticks_per_ps *= 10;
    }
    if (settings->precision > NS_EXPONENT) { /* no tick is short enough to show them */
        flash->switches &= ~(unsigned)OUTPUT_DELAYS;
    }
    return true;
}

/* `setting` is RULE=LEVEL. */
static bool set_rule(struct norsim *chip, char *setting, struct error *error)
{
    static const char *const levels[] = {"off", "note", "warning", "error", "fatal", NULL};
    char *equals = strchr(setting, '=');
    if (!equals) {
        return FAIL(error, "'%.40s' is not RULE=LEVEL, such as page-wrap=warning", setting);
    }
    *equals = '\0';
    const bool all = strcasecmp(setting, "all") == 0;
    const struct norsim_rule_info *rule = all ? NULL : find_rule(setting, error);
    int level = 0;
    if (!(all || rule) || !parse_choice(equals + 1, levels, &level, error)) {
        return false;
    }
    norsim_set_rule(chip, rule ? rule->rule : NORSIM_RULE_ALL, (enum norsim_level)level);
    return true;
}

static bool set_rules(struct flash *flash, const char *rules, struct error *error)
{
    char *list = strdup(rules);
    bool ok = list || FAIL_MEMORY(error);
    for (char *rest = list, *setting; ok && (setting = strsep(&rest, ", "));) {
        ok = !*setting || set_rule(flash->chip, setting, error) || FAIL_WITHIN(error, "RULES: ");
    }
    free(list);
    if (!(flash->switches & CHECK_TIMING)) {
        norsim_set_rule(flash->chip, NORSIM_RULE_PIN_TIMING, NORSIM_LEVEL_OFF);
        norsim_set_rule(flash->chip, NORSIM_RULE_CLOCK_TOO_FAST, NORSIM_LEVEL_OFF);
    }
    if (!(flash->switches & CHECK_CONTENTION)) {
        norsim_set_rule(flash->chip, NORSIM_RULE_BUS_CONTENTION, NORSIM_LEVEL_OFF);
    }
    norsim_on_report(flash->chip, on_report, flash);
    return ok;
}

/* ---- Life ---- */

struct flash *flash_open(const struct flash_settings *settings)
{
    struct error error;
    const size_t name_size = strlen(settings->instance) + 1;
    struct flash *flash = calloc(1, sizeof *flash + name_size);
    if (flash) {
        memcpy(flash->instance, settings->instance, name_size);
        flash->log = settings->log;
        flash->reporter = reporter_new(flash->log, flash->instance);
        flash->switches = settings->switches;
        flash->four_state = settings->four_state;
        flash->powered = true;
        flash->wake_at = NO_WAKE;
    }
    if (((flash && flash->reporter) || FAIL_MEMORY(&error)) && open_chip(flash, settings, &error) &&
        set_times(flash, settings, &error) && set_rules(flash, settings->rules, &error) &&
        (!*settings->image ||
         load_image(flash->chip, settings->image, settings->image_offset, &error))) {
        return flash;
    }
    fprintf(settings->log, "%s: error: %s\n", settings->instance, error.text);
    fflush(settings->log);
    flash_close(flash);
    return NULL;
}

bool flash_close(struct flash *flash)
{
    if (!flash) {
        return true;
    }
    struct error error;
    if (flash->chip) { /* The end of a simulation is no power cut. */
        norsim_on_report(flash->chip, NULL, NULL);
        norsim_wait_ready(flash->chip);
    }
    if (!flash->file) {
        norsim_free(flash->chip);
    }
    const bool saved = chipfile_close(flash->file, &error);
    if (!saved) {
        flash_fail(flash, error.text);
    }
    if (flash->reporter) {
        reporter_flush(flash->reporter);
        reporter_free(flash->reporter);
    }
    fflush(flash->log);
    free(flash);
    return saved;
}
