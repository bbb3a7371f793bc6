/* Advanced Sector Protection (8): what guards a sector, and the commands that change it. */
#include "gl_p.h"

enum { PASSWORD_SIZE = sizeof((struct layout *)0)->password };

const struct guard *nk_gl_array_guard(const struct gl_p *gl, uint32_t sector)
{
    static const struct guard by_wp = {"WP# is low and guards it", "drive WP# high first", "8.6.1"};
    static const struct guard by_ppb = {"its PPB protects it", "erase the PPBs first", "8.2"};
    static const struct guard by_dyb = {"its DYB protects it", "clear the DYB first", "8.2.1"};
    if (gl->chip.state.pins[NORSIM_PIN_WP] == NORSIM_LOW &&
        sector == (chip_has_variant(&gl->chip, WP_LOWEST) ? 0 : sector_count(gl) - 1)) {
        return &by_wp;
    }
    if (ppb_protects(gl, sector)) {
        return &by_ppb;
    }
    return has_sector(&gl->now.dybs, sector) ? &by_dyb : NULL;
}

const struct guard *nk_gl_guard(const struct gl_p *gl, uint32_t sector, enum norsim_operation kind)
{
    static const struct guard by_password = {"the password command set has taken its place",
                                             "leave the command set with 90h, 00h first", "8.4"};
    static const struct guard one_time = {"the one-time Secured Silicon Sector has taken its place",
                                          "leave that mode first; nothing erases it", "10"};
    static const struct guard by_lock = {"the Secured Silicon Sector, in its place, is locked",
                                         "nothing unlocks it; leave that mode to reach the array",
                                         "10.2"};
    if (sector == 0 && gl->now.mode == PASSWORD) {
        return &by_password;
    }
    if (sector != 0 || !gl->now.secured) {
        return nk_gl_array_guard(gl, sector);
    }
    if (kind == NORSIM_ERASE) {
        return &one_time;
    }
    return chip_cell(&gl->chip, CELL(gl, lock_register)) & SECURED_SILICON_LOCK ? NULL : &by_lock;
}

static bool refuse(struct gl_p *gl, const struct cycle *cycle, const char *cause, const char *fix)
{
    nk_report(&gl->chip, NORSIM_RULE_REGISTER_LOCKED, cycle->command, NULL,
              " %s\nthe chip changed nothing, and set no error bit\n%s", cause, fix);
    return false;
}

/* The datasheet gives these no time of their own. */
static bool program_field(struct gl_p *gl, const struct cycle *cycle, enum job job,
                          uint32_t address, const uint8_t *data, uint32_t length)
{
    const struct work work = {.tag = (int)job,
                              .address = address,
                              .length = length,
                              .ns = chip_duration(&gl->chip, T_WORD)};
    nk_gl_begin_program(gl, cycle, work, data);
    return true;
}

bool nk_gl_program_lock_register(struct gl_p *gl, const struct cycle *cycle)
{
    const unsigned modes = PERSISTENT_MODE_LOCK | PASSWORD_MODE_LOCK;
    const uint32_t address = CELL(gl, lock_register);
    const uint8_t data = (uint8_t)(cycle->data | ~(modes | SECURED_SILICON_LOCK));
    if ((~data & modes) && !(data & chip_cell(&gl->chip, address) & modes)) {
        return refuse(gl, cycle, "asked for both the persistent and the password mode",
                      "clear DQ1 or DQ2, once: the first choice is final");
    }
    nk_gl_note_one_time(gl, cycle->command, address, &data, 1);
    return program_field(gl, cycle, JOB_REGISTER, address, &data, 1);
}

/* ---- The password (8.4) ---- */

bool nk_gl_program_password(struct gl_p *gl, const struct cycle *cycle)
{
    if (in_password_mode(gl)) {
        return refuse(gl, cycle, "came after the password mode lock bit was programmed",
                      "program and verify the password before that bit");
    }
    const uint32_t address = CELL(gl, password) + cycle->offset % PASSWORD_SIZE;
    const uint8_t data[] = {(uint8_t)cycle->data, (uint8_t)(cycle->data >> 8)};
    nk_check_erased(&gl->chip, cycle->command, address, data, bus_width(gl));
    nk_gl_note_one_time(gl, cycle->command, address, data, bus_width(gl));
    return program_field(gl, cycle, JOB_REGISTER, address, data, bus_width(gl));
}

/* The parts may come in any order (12.1, note 10). */
static void take_password(struct gl_p *gl, const struct cycle *cycle)
{
    struct loading *loading = &gl->now.loading;
    for (uint32_t i = 0; i < bus_width(gl); i++) {
        const uint32_t index = cycle->offset % PASSWORD_SIZE + i;
        loading->bytes[index] = (uint8_t)(cycle->data >> 8 * i);
        loading->password_bytes |= 1U << index;
    }
    if (--loading->left == 0) {
        loading->take = NULL;
        loading->full = PASSWORD_FULL;
    }
}

bool nk_gl_password_unlock(struct gl_p *gl, const struct cycle *cycle)
{
    gl->now.loading = (struct loading){
        .command = cycle->command, .take = take_password, .left = PASSWORD_SIZE / bus_width(gl)};
    return true;
}

bool nk_gl_confirm_password(struct gl_p *gl, const struct cycle *cycle)
{
    const struct loading *loading = &gl->now.loading;
    bool matches = loading->password_bytes == (1U << PASSWORD_SIZE) - 1;
    for (uint32_t i = 0; i < PASSWORD_SIZE; i++) {
        matches &= loading->bytes[i] == chip_cell(&gl->chip, CELL(gl, password) + i);
    }
    if (!matches) {
        nk_report(&gl->chip, NORSIM_RULE_WRONG_PASSWORD, loading->command, NULL,
                  " gave a password that does not match\n"
                  "the chip left the PPB lock as it was, and set no error bit\n"
                  "give all 64 bits, each part at the address where it was programmed");
    }
    if (!in_password_mode(gl)) {
        return false;
    }
    const struct work work = {.tag = matches ? JOB_UNLOCK : JOB_REGISTER,
                              .ns = chip_duration(&gl->chip, T_PASSWORD_UNLOCK)};
    nk_gl_begin_program(gl, cycle, work, NULL);
    return matches;
}

/* ---- PPBs, their lock, and DYBs (8.2, 8.3) ---- */

static bool refuse_ppbs(struct gl_p *gl, const struct cycle *cycle)
{
    return refuse(gl, cycle, "came while the PPB lock bit is set",
                  in_password_mode(gl) ? "give the password unlock first"
                                       : "only RESET# or a power cycle clears that bit");
}

bool nk_gl_program_ppb(struct gl_p *gl, const struct cycle *cycle)
{
    const uint8_t programmed = 0xFE;
    if (gl->now.ppbs_locked) {
        return refuse_ppbs(gl, cycle);
    }
    return program_field(gl, cycle, JOB_PPB_PROGRAM, CELL(gl, ppb) + sector_of(cycle->offset),
                         &programmed, 1);
}

bool nk_gl_erase_ppbs(struct gl_p *gl, const struct cycle *cycle)
{
    if (gl->now.ppbs_locked) {
        return refuse_ppbs(gl, cycle);
    }
    const struct work work = {.command = cycle->command,
                              .kind = NORSIM_ERASE,
                              .tag = JOB_REGISTER,
                              .address = CELL(gl, ppb),
                              .length = sector_count(gl),
                              .ns = chip_duration(&gl->chip, T_SECTOR_ERASE)};
    gl->now.selected = (struct sector_set){{0}};
    gl->now.erasing = true;
    nk_begin(&gl->chip, &work, NULL);
    return true;
}

bool nk_gl_lock_ppbs(struct gl_p *gl, const struct cycle *cycle)
{
    (void)cycle;
    gl->now.ppbs_locked = true;
    return true;
}

bool nk_gl_write_dyb(struct gl_p *gl, const struct cycle *cycle)
{
    const uint32_t sector = sector_of(cycle->offset);
    add_sector(&gl->now.dybs, sector);
    gl->now.dybs.bits[sector / 8] ^= (uint8_t)((cycle->data & 1U) << sector % 8);
    return true;
}
