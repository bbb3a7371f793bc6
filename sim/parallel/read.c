/* What a read cycle gives: the array, status (7.8), or whatever the mode lays over the array. */
#include "gl_p.h"

/* For `unstable-read`, which cites the section on interrupted operations. */
const struct norsim_command nk_gl_read_command = {0, "Read", "read", "7.9.2", 0, 0, 0};

enum source {
    FROM_ARRAY,
    FROM_STATUS,
    FROM_AUTOSELECT,
    FROM_CFI,
    FROM_COMMAND_SET,
    FROM_SECURED_SILICON,
    FROM_SUSPENDED_ERASE,
    FROM_SUSPENDED_PROGRAM
};

static enum source source_at(const struct gl_p *gl, uint32_t offset)
{
    const struct machine *now = &gl->now;
    const uint32_t sector = sector_of(offset);
    const bool is_programmed = sector == sector_of(now->program.offset);
    if (shows_status(gl)) {
        /* There are no banks, but a PPB program leaves most sectors readable (8.2, note 2). */
        const bool ppb =
            chip_busy(&gl->chip) && gl->chip.state.operations[0].work.tag == JOB_PPB_PROGRAM;
        return ppb && sector != 0 && !is_programmed ? FROM_ARRAY : FROM_STATUS;
    }
    if (now->mode == AUTOSELECT || gl->chip.state.pins[NORSIM_PIN_A9] == NORSIM_VHH) {
        return FROM_AUTOSELECT;
    }
    if (now->mode == CFI && (sector == 0 || sector == now->cfi_sector)) {
        return FROM_CFI;
    }
    if (now->mode & (PPB | PPB_LOCK | DYB | (sector == 0 ? LOCK_REGISTER | PASSWORD : 0))) {
        return FROM_COMMAND_SET;
    }
    const bool secured = in_secured_silicon(gl, offset);
    if ((suspends(gl) & IN_PROGRAM_SUSPEND) && is_programmed && secured == now->program.secured) {
        return FROM_SUSPENDED_PROGRAM;
    }
    if (secured) {
        return FROM_SECURED_SILICON;
    }
    return (suspends(gl) & IN_ERASE_SUSPEND) && has_sector(&now->selected, sector)
               ? FROM_SUSPENDED_ERASE
               : FROM_ARRAY;
}

bool nk_gl_reads_array(const struct gl_p *gl, uint32_t offset)
{
    return !gl->now.early_dq7 && source_at(gl, offset) == FROM_ARRAY;
}

/* ---- Status ---- */

static unsigned program_dq7(struct gl_p *gl, uint32_t offset)
{
    const struct machine *now = &gl->now;
    if (now->error == ABORTED) {
        return ~now->loading.bytes[now->loading.last % BUFFER_SIZE] & DQ7;
    }
    /* Only the last word loaded has true status (7.8.1). The others look finished. */
    const struct operation *operation = chip_operation(&gl->chip);
    const uint32_t cell = offset + (now->program.secured ? CELL(gl, secured_silicon) : 0);
    if (chip_busy(&gl->chip) && operation->work.length > bus_width(gl) &&
        offset != now->program.offset && nk_covers(operation, cell)) {
        return operation->data[cell - operation->work.address] & DQ7;
    }
    return ~now->program.datum & DQ7;
}

static uint16_t busy_status(struct gl_p *gl, uint32_t offset, enum read_cause cause)
{
    struct machine *now = &gl->now;
    if (cause == NEW_CYCLE) {
        now->toggles ^= DQ6;
        now->toggles ^= now->erasing && has_sector(&now->selected, sector_of(offset)) ? DQ2 : 0;
    }
    unsigned bits = now->toggles;
    bits |= now->error == ABORTED ? DQ1 : 0;
    bits |= now->error == FAILED ? DQ5 : 0;
    if (now->erasing) {
        return (uint16_t)(now->window ? bits : bits | DQ3);
    }
    return (uint16_t)(bits | program_dq7(gl, offset));
}

void nk_gl_poll(struct gl_p *gl)
{
    const uint64_t polls = gl->chip.state.polls;
    const bool in_window = gl->now.window;
    nk_poll(&gl->chip);
    if (in_window && !gl->now.window) {
        gl->chip.state.polls = polls; /* the window and the erase are one wait */
        nk_poll(&gl->chip);
    }
}

/* ---- The other sources ---- */

static uint16_t read_cells(struct gl_p *gl, uint32_t address)
{
    uint8_t bytes[2] = {0};
    nk_read(&gl->chip, &nk_gl_read_command, address, bytes, bus_width(gl));
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

/* 7.6: of the low address bits, only A6 and A3 to A0 count. */
static uint16_t autoselect_word(const struct gl_p *gl, uint32_t offset)
{
    const uint32_t sector = sector_of(offset);
    switch (offset / 2 & 0x4F) {
    case 0x00:
        return 0x0001;
    case 0x01:
        return 0x227E;
    case 0x02:
        return ppb_protects(gl, sector) || has_sector(&gl->now.dybs, sector);
    case 0x03:
        return (chip_has_variant(&gl->chip, FACTORY_LOCKED) ? 0x80 : 0) |
               (chip_has_variant(&gl->chip, WP_LOWEST) ? 0x09 : 0x19);
    case 0x0E:
        return facts_of(gl)->device_id;
    case 0x0F:
        return 0x2201;
    default:
        return 0;
    }
}

/* A lock bit reads 0 where it protects (12.1, note 12). */
static uint16_t command_set_value(struct gl_p *gl, uint32_t offset)
{
    uint8_t ppb;
    switch (gl->now.mode) {
    case LOCK_REGISTER:
        return read_cells(gl, CELL(gl, lock_register) + offset % 2);
    case PASSWORD:
        return in_password_mode(gl) ? 0xFFFF : read_cells(gl, CELL(gl, password) + offset % 8);
    case PPB:
        nk_read(&gl->chip, &nk_gl_read_command, CELL(gl, ppb) + sector_of(offset), &ppb, 1);
        return ppb == 0xFF;
    case PPB_LOCK:
        return !gl->now.ppbs_locked;
    default:
        return !has_sector(&gl->now.dybs, sector_of(offset));
    }
}

static uint16_t noise(const struct gl_p *gl, uint32_t offset)
{
    return (uint16_t)mix_bits(gl->chip.state.boot_random + offset);
}

static uint16_t secured_silicon_value(struct gl_p *gl, uint32_t offset)
{
    if (offset < sizeof((struct layout *)0)->secured_silicon) {
        return read_cells(gl, CELL(gl, secured_silicon) + offset);
    }
    nk_report(&gl->chip, NORSIM_RULE_ADDRESS_BEYOND_CHIP, NULL, "10",
              "a read at %s is past the 256 bytes of the Secured Silicon Sector\n"
              "the chip gave invalid data\n"
              "stay inside it, or leave it to reach sector 0",
              nk_cell_text(&gl->chip, offset).text);
    return noise(gl, offset);
}

static uint16_t value_at(struct gl_p *gl, uint32_t offset, enum read_cause cause)
{
    switch (source_at(gl, offset)) {
    case FROM_STATUS:
        return busy_status(gl, offset, cause);
    case FROM_AUTOSELECT:
        return (uint16_t)(autoselect_word(gl, offset) >> offset % 2 * 8);
    case FROM_CFI:
        return offset % 2 ? 0 : nk_gl_cfi(gl, offset % SECTOR_SIZE / 2);
    case FROM_COMMAND_SET:
        return command_set_value(gl, offset);
    case FROM_SECURED_SILICON:
        return secured_silicon_value(gl, offset);
    case FROM_SUSPENDED_ERASE:
        gl->now.toggles ^= cause == NEW_CYCLE ? DQ2 : 0;
        return DQ7 | gl->now.toggles;
    case FROM_SUSPENDED_PROGRAM:
        nk_report(&gl->chip, NORSIM_RULE_SUSPENDED, NULL, "7.7.6",
                  "a read at %s is in sector %lu, whose program is suspended\n"
                  "the chip gave invalid data\n"
                  "read only other sectors until the program has finished",
                  nk_cell_text(&gl->chip, offset).text, (unsigned long)sector_of(offset));
        return noise(gl, offset);
    default:
        return read_cells(gl, offset);
    }
}

uint16_t nk_gl_read(struct gl_p *gl, uint32_t address, enum read_cause cause)
{
    const uint32_t offset = offset_of(gl, address);
    if (cause != STILL_READING) {
        nk_gl_check_address(gl, NULL, address);
        if (shows_status(gl) && source_at(gl, offset) == FROM_STATUS) {
            gl->now.polled = true;
            nk_gl_poll(gl);
        }
    }
    unsigned value = value_at(gl, offset, cause);
    if (gl->now.early_dq7) {
        gl->now.early_dq7 = false;
        value = (value & DQ7) | (busy_status(gl, offset, cause) & ~(unsigned)DQ7);
    }
    return (uint16_t)(value & bus_mask(gl));
}
