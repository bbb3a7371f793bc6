/* Sector and chip erase (7.7.3, 7.7.4), and suspend and resume (7.7.5, 7.7.6). */
#include "gl_p.h"

static void start_selecting(struct gl_p *gl, const struct norsim_command *command)
{
    if (at_vhh(gl)) {
        nk_report(&gl->chip, NORSIM_RULE_HIGH_VOLTAGE, command, "7.7.7",
                  " came with WP#/ACC at VHH\n"
                  "the chip erases, but a real one may be damaged\n"
                  "apply VHH only to program");
    }
    gl->now.selected = gl->now.erasable = (struct sector_set){{0}};
    gl->now.erasing = true;
}

/* Gives what protects the sector, or NULL. */
static const struct guard *select_sector(struct gl_p *gl, uint32_t sector)
{
    const struct guard *guard = nk_gl_guard(gl, sector, NORSIM_ERASE);
    add_sector(&gl->now.selected, sector);
    if (!guard) {
        add_sector(&gl->now.erasable, sector);
    }
    return guard;
}

static void report_protected(struct gl_p *gl, const struct norsim_command *command, uint32_t sector,
                             const struct guard *guard)
{
    nk_report(&gl->chip, NORSIM_RULE_PROTECTED, command, guard->section,
              " took in sector %lu, at %s, but %s\n"
              "the chip leaves protected sectors as they are, and sets no error bit\n%s",
              (unsigned long)sector, nk_cell_text(&gl->chip, sector * SECTOR_SIZE).text,
              guard->cause, guard->fix);
}

/* `refused_ns` is how long status lasts if every sector is protected (7.8.2). */
static void begin_erase(struct gl_p *gl, struct work work, uint64_t sector_ns, uint64_t refused_ns)
{
    struct sector_set picked = {{0}};
    uint32_t count = 0;
    for (uint32_t sector = 0; sector < sector_count(gl); sector++) {
        if (has_sector(&gl->now.erasable, sector)) {
            work.address = count++ ? work.address : sector * SECTOR_SIZE;
            work.length = (sector + 1) * SECTOR_SIZE - work.address;
            add_sector(&picked, sector - sector_of(work.address));
        }
    }
    work.kind = NORSIM_ERASE;
    work.unit = count == sector_of(work.length) ? 0 : SECTOR_SIZE;
    work.ns = count ? count * sector_ns : refused_ns;
    nk_begin(&gl->chip, &work, work.unit ? picked.bits : NULL);
}

bool nk_gl_sector_erase(struct gl_p *gl, const struct cycle *cycle)
{
    if (!gl->now.window) {
        start_selecting(gl, cycle->command);
        gl->now.window = cycle->command;
        gl->chip.state.polls = 0;
    }
    /* The window is the host's deadline, so the time scale does not shorten it. */
    nk_set_timer(&gl->chip, gl->chip.part->durations[T_ERASE_WINDOW].typical_ns);
    const struct guard *guard = select_sector(gl, sector_of(cycle->offset));
    if (guard) {
        report_protected(gl, cycle->command, sector_of(cycle->offset), guard);
    }
    return !guard;
}

void nk_gl_cancel_window(struct gl_p *gl)
{
    gl->now.window = NULL;
    nk_set_timer(&gl->chip, NEVER);
}

void nk_gl_close_window(struct norsim *chip)
{
    struct gl_p *gl = as_gl_p(chip);
    const struct work work = {.command = gl->now.window, .tag = JOB_SECTOR_ERASE};
    nk_gl_cancel_window(gl);
    begin_erase(gl, work, chip_duration(chip, T_SECTOR_ERASE),
                chip_duration(chip, T_REFUSED_ERASE) - chip_duration(chip, T_ERASE_WINDOW));
}

bool nk_gl_chip_erase(struct gl_p *gl, const struct cycle *cycle)
{
    const uint64_t sector_ns = chip_duration(&gl->chip, T_CHIP_ERASE) / sector_count(gl);
    bool all = true;
    start_selecting(gl, cycle->command);
    for (uint32_t sector = 0; sector < sector_count(gl); sector++) {
        const struct guard *guard = select_sector(gl, sector);
        if (guard && all) {
            report_protected(gl, cycle->command, sector, guard);
            all = false;
        }
    }
    begin_erase(gl, (struct work){.command = cycle->command, .tag = JOB_CHIP_ERASE}, sector_ns,
                chip_duration(&gl->chip, T_REFUSED_ERASE));
    return chip_operation(&gl->chip)->work.length > 0;
}

bool nk_gl_suspend(struct gl_p *gl, const struct cycle *cycle)
{
    struct norsim *chip = &gl->chip;
    if (gl->now.window) {
        nk_gl_close_window(chip);
        nk_suspend(chip, cycle->command, 0, 0);
        chip_settle(chip);
        return true;
    }
    if (!chip_busy(chip)) {
        return true;
    }
    const struct work *work = &chip_operation(chip)->work;
    if (work->tag != JOB_PROGRAM && work->tag != JOB_SECTOR_ERASE) {
        nk_report(
            chip, NORSIM_RULE_BUSY, cycle->command, NULL,
            " came during %s (%02Xh)\nthe chip ignored it\n"
            "wait for the end: only a sector erase or a program of the array can be suspended",
            work->command->name, work->command->opcode);
        return false;
    }
    const unsigned latency = work->tag == JOB_PROGRAM ? T_PROGRAM_SUSPEND : T_ERASE_SUSPEND;
    nk_suspend(chip, cycle->command, chip_duration(chip, latency), 0);
    return true;
}

bool nk_gl_resume(struct gl_p *gl, const struct cycle *cycle)
{
    (void)cycle;
    const struct operation *operation = chip_operation(&gl->chip);
    if (operation) {
        gl->now.erasing = operation->work.kind == NORSIM_ERASE;
        nk_resume(&gl->chip);
    }
    return true;
}
