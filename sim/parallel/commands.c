/* The command definitions of 12.1, and the commands that only change the mode. The addresses are
 * those of x16; decoder.c has their x8 forms. */
#include "gl_p.h"

#define COMMAND_SETS (LOCK_REGISTER | PASSWORD | PPB | PPB_LOCK | DYB)
#define ARRAY (READ | SECURED)
/* The password command set takes away sector 0 alone (8.4, note 15). */
#define WRITABLE (ARRAY | PASSWORD)
#define IDLE (ARRAY | AUTOSELECT | CFI | BYPASS | COMMAND_SETS)
#define IN_ANY_SUSPEND (IN_ERASE_SUSPEND | IN_PROGRAM_SUSPEND)

/* It leaves neither bypass nor Secured Silicon, and a suspend stays (7.9.3). */
static bool reset(struct gl_p *gl, const struct cycle *cycle)
{
    (void)cycle;
    nk_gl_cancel_window(gl);
    gl->now.error = 0;
    gl->now.mode = gl->now.mode == BYPASS ? BYPASS : READ;
    return true;
}

static bool enter(struct gl_p *gl, const struct cycle *cycle)
{
    static const enum mode modes[] = {
        [0x90] = AUTOSELECT, [0x98] = CFI, [0x20] = BYPASS,   [0x40] = LOCK_REGISTER,
        [0x60] = PASSWORD,   [0xC0] = PPB, [0x50] = PPB_LOCK, [0xE0] = DYB};
    gl->now.mode = modes[cycle->command->opcode];
    gl->now.cfi_sector = sector_of(cycle->offset);
    return true;
}

static bool leave(struct gl_p *gl, const struct cycle *cycle)
{
    (void)cycle;
    gl->now.mode = READ;
    return true;
}

static bool enter_secured(struct gl_p *gl, const struct cycle *cycle)
{
    (void)cycle;
    gl->now.secured = true;
    return true;
}

static bool leave_secured(struct gl_p *gl, const struct cycle *cycle)
{
    gl->now.secured = false;
    return leave(gl, cycle);
}

/* A host that does not know the mode has to try the exit, and that is no mistake. */
static bool stay(struct gl_p *gl, const struct cycle *cycle)
{
    (void)gl;
    (void)cycle;
    return true;
}

/* clang-format off */

#define UNLOCK {AT_555, 0xAA}, {AT_2AA, 0x55}
#define ROW(code, name, summary, section) {code, name, summary, section, 0, 0, 0}

const struct sequence nk_gl_sequences[] = {
    /* code, name, summary, section
     * cycles, as address and data
     * modes that decode it, suspends that allow it, handler */
    {ROW(0xF0, "Reset", "back to reading the array", "7.9.3"),
     1, {{XXX, 0xF0}},
     IDLE | ERASE_WINDOW | FAILED, IN_ANY_SUSPEND, reset},
    {ROW(0x90, "Autoselect", "reads give the IDs and each sector's protection", "7.6"),
     3, {UNLOCK, {AT_555, 0x90}},
     ARRAY | AUTOSELECT, IN_ANY_SUSPEND, enter},
    {ROW(0x98, "CFI Query", "reads give the CFI tables", "12.2"),
     1, {{AT_55, 0x98}},
     ARRAY | AUTOSELECT | CFI, IN_ANY_SUSPEND, enter},
    {ROW(0xA0, "Program", "program a word or a byte", "7.7.1"),
     4, {UNLOCK, {AT_555, 0xA0}, {PA, DATA}},
     WRITABLE, IN_ERASE_SUSPEND, nk_gl_program},
    {ROW(0x25, "Write to Buffer", "then the count less one, and the data", "7.7.2"),
     3, {UNLOCK, {SA, 0x25}},
     WRITABLE | BYPASS, IN_ANY_SUSPEND, nk_gl_write_to_buffer},
    {ROW(0x29, "Program Buffer to Flash", "program what was loaded", "7.7.2"),
     1, {{SA, 0x29}},
     BUFFER_FULL, IN_ERASE_SUSPEND, nk_gl_program_buffer},
    {ROW(0xF0, "Write-to-Buffer-Abort Reset", "clear DQ1", "7.8.7"),
     3, {UNLOCK, {AT_555, 0xF0}},
     IDLE | ABORTED | FAILED, IN_ANY_SUSPEND, reset},
    {ROW(0x10, "Chip Erase", "erase every unprotected sector", "7.7.4"),
     6, {UNLOCK, {AT_555, 0x80}, UNLOCK, {AT_555, 0x10}},
     ARRAY, 0, nk_gl_chip_erase},
    {ROW(0x30, "Sector Erase", "erase a 128 KiB sector", "7.7.3"),
     6, {UNLOCK, {AT_555, 0x80}, UNLOCK, {SA, 0x30}},
     WRITABLE, 0, nk_gl_sector_erase},
    {ROW(0x30, "Additional Sector Erase", "one more sector, within tSEA", "7.7.3"),
     1, {{SA, 0x30}},
     ERASE_WINDOW, 0, nk_gl_sector_erase},
    /* A suspend may lose the race with the operation's end, so an idle chip decodes these too. */
    {ROW(0xB0, "Suspend", "suspend a sector erase or a program", "7.7.5"),
     1, {{XXX, 0xB0}},
     WRITABLE | BYPASS | ERASE_WINDOW | BUSY | FAILED, IN_ANY_SUSPEND, nk_gl_suspend},
    {ROW(0x30, "Resume", "resume the operation that was suspended last", "7.7.5"),
     1, {{XXX, 0x30}},
     WRITABLE | BYPASS, IN_ANY_SUSPEND, nk_gl_resume},

    {ROW(0x20, "Unlock Bypass Entry", "commands need no unlock cycles", "7.7.8"),
     3, {UNLOCK, {AT_555, 0x20}},
     READ, IN_ERASE_SUSPEND, enter},
    {ROW(0xA0, "Unlock Bypass Program", "program a word or a byte", "7.7.8"),
     2, {{XXX, 0xA0}, {PA, DATA}},
     BYPASS, IN_ERASE_SUSPEND, nk_gl_program},
    {ROW(0x25, "Unlock Bypass Write to Buffer", "then the count less one, and the data", "7.7.8"),
     1, {{SA, 0x25}},
     BYPASS, IN_ANY_SUSPEND, nk_gl_write_to_buffer},
    {ROW(0x30, "Unlock Bypass Sector Erase", "erase a 128 KiB sector", "7.7.8"),
     2, {{XXX, 0x80}, {SA, 0x30}},
     BYPASS, 0, nk_gl_sector_erase},
    {ROW(0x10, "Unlock Bypass Chip Erase", "erase every unprotected sector", "7.7.8"),
     2, {{XXX, 0x80}, {XXX, 0x10}},
     BYPASS, 0, nk_gl_chip_erase},
    {ROW(0x90, "Unlock Bypass Reset", "leave unlock bypass", "7.7.8"),
     2, {{XXX, 0x90}, {XXX, 0x00}},
     BYPASS, IN_ANY_SUSPEND, leave},

    {ROW(0x88, "Secured Silicon Sector Entry", "it takes the place of sector 0", "10.3"),
     3, {UNLOCK, {AT_555, 0x88}},
     ARRAY, IN_ANY_SUSPEND, enter_secured},
    {ROW(0x90, "Secured Silicon Sector Exit", "sector 0 comes back", "10.3"),
     4, {UNLOCK, {AT_555, 0x90}, {XXX, 0x00}},
     ARRAY | AUTOSELECT, IN_ANY_SUSPEND, leave_secured},

    {ROW(0x40, "Lock Register Command Set Entry", "sector 0 reads as the lock register", "8.1"),
     3, {UNLOCK, {AT_555, 0x40}},
     ARRAY, 0, enter},
    {ROW(0xA0, "Lock Register Program", "clear one-time lock bits", "8.1"),
     2, {{XXX, 0xA0}, {XXX, DATA}},
     LOCK_REGISTER, 0, nk_gl_program_lock_register},

    {ROW(0x60, "Password Command Set Entry", "sector 0 reads as the password", "8.4"),
     3, {UNLOCK, {AT_555, 0x60}},
     ARRAY, 0, enter},
    {ROW(0xA0, "Password Program", "program a word or a byte of the password", "8.4"),
     2, {{XXX, 0xA0}, {XXX, DATA}},
     PASSWORD, 0, nk_gl_program_password},
    {ROW(0x25, "Password Unlock", "then the 64 bits of the password", "8.4"),
     2, {{AT_00, 0x25}, {AT_00, 0x03}},
     PASSWORD, IN_ANY_SUSPEND, nk_gl_password_unlock},
    {ROW(0x29, "Password Unlock Confirm", "clear the PPB lock, if the password matches", "8.4"),
     1, {{AT_00, 0x29}},
     PASSWORD_FULL, 0, nk_gl_confirm_password},

    {ROW(0xC0, "PPB Command Set Entry", "each sector reads as its PPB", "8.2"),
     3, {UNLOCK, {AT_555, 0xC0}},
     ARRAY, 0, enter},
    {ROW(0xA0, "PPB Program", "protect a sector, through power cycles", "8.2"),
     2, {{XXX, 0xA0}, {SA, 0x00}},
     PPB, 0, nk_gl_program_ppb},
    {ROW(0x30, "All PPB Erase", "clear every PPB", "8.2"),
     2, {{XXX, 0x80}, {AT_00, 0x30}},
     PPB, 0, nk_gl_erase_ppbs},

    {ROW(0x50, "PPB Lock Command Set Entry", "reads give the PPB lock bit", "8.3"),
     3, {UNLOCK, {AT_555, 0x50}},
     ARRAY, 0, enter},
    {ROW(0xA0, "PPB Lock Set", "freeze the PPBs", "8.3"),
     2, {{XXX, 0xA0}, {XXX, 0x00}},
     PPB_LOCK, 0, nk_gl_lock_ppbs},

    {ROW(0xE0, "DYB Command Set Entry", "each sector reads as its DYB", "8.2.1"),
     3, {UNLOCK, {AT_555, 0xE0}},
     ARRAY, 0, enter},
    {ROW(0xA0, "DYB Set", "protect a sector until the next reset", "8.2.1"),
     2, {{XXX, 0xA0}, {SA, 0x00}},
     DYB, 0, nk_gl_write_dyb},
    {ROW(0xA0, "DYB Clear", "take that protection away", "8.2.1"),
     2, {{XXX, 0xA0}, {SA, 0x01}},
     DYB, 0, nk_gl_write_dyb},

    {ROW(0x90, "Command Set Exit", "leave a protection command set", "12.1"),
     2, {{XXX, 0x90}, {XXX, 0x00}},
     COMMAND_SETS, IN_ANY_SUSPEND, leave},
    {ROW(0x90, "Needless Exit", "does nothing outside bypass and the command sets", "12.1"),
     2, {{AT_00, 0x90}, {XXX, 0x00}},
     ARRAY | AUTOSELECT | CFI, IN_ANY_SUSPEND, stay},
};

/* clang-format on */

const size_t nk_gl_sequence_count = COUNT_OF(nk_gl_sequences);
_Static_assert(COUNT_OF(nk_gl_sequences) <= MOST_SEQUENCES, "any row can be a candidate");
