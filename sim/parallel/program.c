/* Word program and the write buffer (7.7.1, 7.7.2), with or without ACC (7.7.7). */
#include "gl_p.h"

#include <stdio.h>
#include <string.h>

enum { MOST_ACC_USES = 10, SECURED_SILICON_SIZE = sizeof((struct layout *)0)->secured_silicon };

void nk_gl_begin_program(struct gl_p *gl, const struct cycle *cycle, struct work work,
                         const uint8_t *data)
{
    gl->now.erasing = false;
    gl->now.program.offset = cycle->offset;
    gl->now.program.datum = (uint8_t)cycle->data;
    gl->now.program.secured = in_secured_silicon(gl, cycle->offset);
    work.command = cycle->command;
    work.kind = NORSIM_PROGRAM;
    nk_begin(&gl->chip, &work, data);
}

void nk_gl_note_one_time(struct gl_p *gl, const struct norsim_command *command, uint32_t address,
                         const uint8_t *data, uint32_t length)
{
    for (uint32_t i = 0; i < length; i++) {
        if (chip_cell(&gl->chip, address + i) & ~data[i]) {
            nk_report(&gl->chip, NORSIM_RULE_IRREVERSIBLE, command, NULL,
                      " cleared one-time bits of %s\n"
                      "the chip has no command that sets them again\n"
                      "do this only on purpose",
                      nk_cell_text(&gl->chip, address + i).text);
            return;
        }
    }
}

/* One use is one stay at VHH, however much of the sector it programs. */
static void count_acc_use(struct gl_p *gl, const struct norsim_command *command, uint32_t sector)
{
    if (has_sector(&gl->accelerated, sector)) {
        return;
    }
    add_sector(&gl->accelerated, sector);
    uint8_t left = chip_cell(&gl->chip, CELL(gl, acc_uses) + sector);
    left = left ? (uint8_t)(left - 1) : 0;
    nk_set_cells(&gl->chip, CELL(gl, acc_uses) + sector, &left, 1);
    if (0xFF - left > MOST_ACC_USES) {
        nk_report(&gl->chip, NORSIM_RULE_HIGH_VOLTAGE, command, "7.7.7",
                  " is use %d of ACC on sector %lu, which is rated for %d\n"
                  "the chip did it, but the sector may be harmed\n"
                  "keep VHH for production, and program at VIH after that",
                  0xFF - left, (unsigned long)sector, MOST_ACC_USES);
    }
}

static bool may_program(struct gl_p *gl, const struct cycle *last)
{
    struct norsim *chip = &gl->chip;
    const uint32_t sector = sector_of(last->offset);
    const bool secured = in_secured_silicon(gl, last->offset);
    if (chip->state.depth && has_sector(&gl->now.selected, sector) && !secured) {
        nk_report(chip, NORSIM_RULE_SUSPENDED, last->command, "7.7.5",
                  " aimed at sector %lu, whose erase is suspended\n"
                  "the chip ignored it\n"
                  "program only other sectors until the erase has finished",
                  (unsigned long)sector);
        return false;
    }
    const struct guard *guard = nk_gl_guard(gl, sector, NORSIM_PROGRAM);
    if (guard) {
        nk_report(chip, NORSIM_RULE_PROTECTED, last->command, guard->section,
                  " aimed at %s in sector %lu, but %s\n"
                  "the chip shows status for a moment, programs nothing and sets no error bit\n%s",
                  nk_cell_text(chip, last->offset).text, (unsigned long)sector, guard->cause,
                  guard->fix);
    } else if (secured && last->offset >= SECURED_SILICON_SIZE) {
        nk_report(chip, NORSIM_RULE_ADDRESS_BEYOND_CHIP, last->command, "10",
                  " aimed at %s, past the 256 bytes of the Secured Silicon Sector\n"
                  "the chip programmed nothing\n"
                  "stay inside it, or leave it to reach sector 0",
                  nk_cell_text(chip, last->offset).text);
    } else {
        return true;
    }
    const struct work status = {.tag = JOB_PROGRAM, .ns = chip_duration(chip, T_REFUSED_PROGRAM)};
    nk_gl_begin_program(gl, last, status, NULL);
    return false;
}

/* `last` is the data cycle that came last. The time at VHH follows `duration` in the table. */
static bool program(struct gl_p *gl, const struct cycle *last, uint32_t offset, const uint8_t *data,
                    uint32_t length, unsigned duration)
{
    if (!may_program(gl, last)) {
        return false;
    }
    struct work work = {.tag = JOB_PROGRAM, .address = offset, .length = length};
    if (in_secured_silicon(gl, offset)) {
        work.address += CELL(gl, secured_silicon);
        nk_gl_note_one_time(gl, last->command, work.address, data, length);
    }
    if (at_vhh(gl) && !gl->now.secured) {
        count_acc_use(gl, last->command, sector_of(offset));
        duration++;
    }
    work.ns = chip_duration(&gl->chip, duration);
    nk_check_erased(&gl->chip, last->command, work.address, data, length);
    nk_gl_begin_program(gl, last, work, data);
    return true;
}

bool nk_gl_program(struct gl_p *gl, const struct cycle *cycle)
{
    const uint8_t data[] = {(uint8_t)cycle->data, (uint8_t)(cycle->data >> 8)};
    return program(gl, cycle, cycle->offset, data, bus_width(gl), T_WORD);
}

/* ---- The write buffer ---- */

static const char *unit_name(const struct gl_p *gl)
{
    return bus_width(gl) == 1 ? "bytes" : "words";
}

RARE static void abort_buffer(struct gl_p *gl, const struct cycle *cycle, const char *cause,
                              const char *fix)
{
    gl->now.loading.take = NULL;
    gl->now.error = ABORTED;
    gl->now.erasing = false;
    chip_drop_view(&gl->chip);
    nk_report(&gl->chip, NORSIM_RULE_BAD_SEQUENCE, gl->now.loading.command, "7.7.2",
              " got %02Xh at %lXh, %s\n"
              "the chip aborted: it shows DQ1, and not DQ5, until the three-cycle abort reset\n"
              "%s; on this bus the count and the addresses are in %s, and the buffer holds %lu",
              cycle->data, (unsigned long)cycle->address, cause, fix, unit_name(gl),
              (unsigned long)(BUFFER_SIZE / bus_width(gl)));
}

static bool stays_in_sector(struct gl_p *gl, const struct cycle *cycle)
{
    if (sector_of(cycle->offset) == gl->now.loading.sector) {
        return true;
    }
    abort_buffer(gl, cycle, "outside the sector that the command named",
                 "keep every cycle in one sector");
    return false;
}

static void take_data(struct gl_p *gl, const struct cycle *cycle)
{
    struct loading *loading = &gl->now.loading;
    const uint32_t offset = cycle->offset;
    const uint32_t width = bus_width(gl);
    if (!stays_in_sector(gl, cycle)) {
        return;
    }
    if (!loading->high) {
        nk_gl_check_address(gl, loading->command, cycle->address);
        loading->low = offset;
    } else if ((offset ^ loading->low) >= BUFFER_SIZE) {
        abort_buffer(gl, cycle, "outside the buffer page of the first load",
                     "split the data at 64-byte boundaries");
        return;
    }
    loading->low = offset < loading->low ? offset : loading->low;
    loading->high = offset + width > loading->high ? offset + width : loading->high;
    loading->last = offset;
    loading->bytes[offset % BUFFER_SIZE] = (uint8_t)cycle->data;
    if (width == 2) {
        loading->bytes[offset % BUFFER_SIZE | 1] = (uint8_t)(cycle->data >> 8);
    }
    if (--loading->left == 0) {
        loading->take = NULL;
        loading->full = BUFFER_FULL;
    }
}

static void take_count(struct gl_p *gl, const struct cycle *cycle)
{
    if (!stays_in_sector(gl, cycle)) {
        return;
    }
    gl->now.loading.left = cycle->data + 1U;
    gl->now.loading.take = take_data;
    if (gl->now.loading.left > BUFFER_SIZE / bus_width(gl)) {
        char cause[48];
        (void)snprintf(cause, sizeof cause, "a count of %u %s", gl->now.loading.left,
                       unit_name(gl));
        abort_buffer(gl, cycle, cause, "write the number of loads less one");
    }
}

bool nk_gl_write_to_buffer(struct gl_p *gl, const struct cycle *cycle)
{
    struct loading *loading = &gl->now.loading;
    *loading = (struct loading){
        .command = cycle->command, .take = take_count, .sector = sector_of(cycle->offset)};
    memset(loading->bytes, 0xFF, sizeof loading->bytes);
    return true;
}

bool nk_gl_program_buffer(struct gl_p *gl, const struct cycle *cycle)
{
    const struct loading *loading = &gl->now.loading;
    const struct cycle last = {.offset = loading->last,
                               .data = loading->bytes[loading->last % BUFFER_SIZE],
                               .command = cycle->command};
    return stays_in_sector(gl, cycle) &&
           program(gl, &last, loading->low, &loading->bytes[loading->low % BUFFER_SIZE],
                   loading->high - loading->low, T_BUFFER);
}

void nk_gl_abort_unconfirmed(struct gl_p *gl, const struct cycle *cycle)
{
    abort_buffer(gl, cycle, "where the confirm, 29h, was due",
                 "make exactly one more load than the count says");
}
