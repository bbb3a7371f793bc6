/* Matches write cycles against the command table, and explains those that fit no row. */
#include "gl_p.h"

#include <stdio.h>

/* By enum place, from AT_555 on: in x8, and in x16. */
static const uint16_t places[][2] = {
    [AT_555] = {0xAAA, 0x555}, [AT_2AA] = {0x555, 0x2AA}, [AT_55] = {0xAA, 0x55}, [AT_00] = {0, 0}};

static enum mode context(const struct gl_p *gl)
{
    const struct machine *now = &gl->now;
    if (now->error || now->loading.full) {
        return now->error ? now->error : now->loading.full;
    }
    if (now->window || chip_busy(&gl->chip)) {
        return now->window ? ERASE_WINDOW : BUSY;
    }
    if (now->mode != READ) {
        return now->mode;
    }
    if (now->secured) {
        return SECURED; /* which ACC does not reach (10) */
    }
    return at_vhh(gl) ? BYPASS : READ;
}

/* What the table sees of a cycle: not A16 and up, nor DQ15 to DQ8 (12.1, notes 4 and 5). */
struct key {
    unsigned code, address, column;
};

static bool fits(const struct sequence *row, unsigned index, struct key key)
{
    const unsigned code = row->cycles[index].code;
    const unsigned place = row->cycles[index].place;
    return (code == key.code || code == DATA) &&
           (place < AT_555 || key.address == places[place][key.column]);
}

/* Lists the rows that the cycle starts or continues. `found` may be the list of candidates. */
static unsigned find_rows(const struct gl_p *gl, const struct cycle *cycle, uint32_t width,
                          uint8_t *found)
{
    const struct machine *now = &gl->now;
    const struct key key = {cycle->data & 0xFFU, cycle->address & (SECTOR_SIZE / width - 1),
                            width - 1};
    unsigned count = 0;
    if (now->matched) {
        for (unsigned i = 0; i < now->candidate_count; i++) {
            const struct sequence *row = &nk_gl_sequences[now->candidates[i]];
            if (row->length > now->matched && fits(row, now->matched, key)) {
                found[count++] = now->candidates[i];
            }
        }
        return count;
    }
    const enum mode mode = context(gl);
    for (size_t i = 0; i < nk_gl_sequence_count; i++) {
        if ((nk_gl_sequences[i].modes & mode) && fits(&nk_gl_sequences[i], 0, key)) {
            found[count++] = (uint8_t)i;
        }
    }
    return count;
}

static struct phrase cycle_text(const struct cycle *cycle)
{
    struct phrase phrase;
    (void)snprintf(phrase.text, sizeof phrase.text, "a write of %02Xh at %lXh", cycle->data,
                   (unsigned long)cycle->address);
    return phrase;
}

/* True, with a report, if the cycle would fit at the other bus width. */
static bool report_wrong_width(struct gl_p *gl, const struct cycle *cycle)
{
    const uint32_t width = bus_width(gl);
    uint8_t found[MOST_SEQUENCES];
    if (!find_rows(gl, cycle, 3 - width, found)) {
        return false;
    }
    const unsigned place = nk_gl_sequences[found[0]].cycles[gl->now.matched].place;
    if (place == AT_00) {
        return false;
    }
    nk_report(&gl->chip, NORSIM_RULE_BAD_SEQUENCE, NULL, "12.1",
              "%s used the %s-mode address on a %s bus (BYTE# is %s)\n"
              "the chip saw no command, and dropped the sequence\n"
              "write it at %Xh: in %s mode the unlock addresses are %Xh and %Xh, and CFI is %Xh",
              cycle_text(cycle).text, width == 1 ? "word" : "byte", width == 1 ? "byte" : "word",
              width == 1 ? "low" : "high", places[place][width - 1], width == 1 ? "byte" : "word",
              places[AT_555][width - 1], places[AT_2AA][width - 1], places[AT_55][width - 1]);
    return true;
}

static const struct {
    enum mode mode;
    const char *name, *way_out, *section;
} overlays[] = {
    {AUTOSELECT, "autoselect mode", "F0h", "7.6"},
    {CFI, "CFI query mode", "F0h", "12.2"},
    {BYPASS, "unlock bypass", "90h, 00h, and WP#/ACC below VHH", "7.7.8"},
    {LOCK_REGISTER, "the lock register command set", "90h, 00h", "12.1"},
    {PASSWORD, "the password command set", "90h, 00h", "12.1"},
    {PPB, "the PPB command set", "90h, 00h", "12.1"},
    {PPB_LOCK, "the PPB lock command set", "90h, 00h", "12.1"},
    {DYB, "the DYB command set", "90h, 00h", "12.1"},
    {SECURED, "Secured Silicon Sector mode", "its four-cycle exit", "10.3"},
};

static void report_no_command(struct gl_p *gl, const struct cycle *cycle, enum mode mode)
{
    for (size_t i = 0; i < COUNT_OF(overlays); i++) {
        if (overlays[i].mode == mode) {
            nk_report(&gl->chip, NORSIM_RULE_BAD_SEQUENCE, NULL, overlays[i].section,
                      "%s fits no command of %s, which the chip is still in\n"
                      "the chip dropped the sequence, and stays in that mode\n"
                      "before any other command, leave it with %s",
                      cycle_text(cycle).text, overlays[i].name, overlays[i].way_out);
            return;
        }
    }
    const uint32_t column = bus_width(gl) - 1;
    nk_report(&gl->chip, NORSIM_RULE_BAD_SEQUENCE, NULL, "12.1",
              "%s is not cycle %u of any command\n"
              "the chip dropped the sequence\n"
              "write F0h, and start again with the unlock cycles: AAh at %Xh, 55h at %Xh",
              cycle_text(cycle).text, gl->now.matched + 1, places[AT_555][column],
              places[AT_2AA][column]);
}

static void report_busy(struct gl_p *gl, const struct cycle *cycle)
{
    const struct norsim_command *running = chip_operation(&gl->chip)->work.command;
    nk_report(&gl->chip, NORSIM_RULE_BUSY, NULL, running->section,
              "%s came during %s (%02Xh)\n"
              "the chip ignored it\n"
              "first wait until DQ6 stops toggling, or RY/BY# is high",
              cycle_text(cycle).text, running->name, running->opcode);
}

static void report_latched(struct gl_p *gl, const struct cycle *cycle, bool aborted)
{
    nk_report(&gl->chip, NORSIM_RULE_ERROR_NOT_CLEARED, NULL, aborted ? "7.8.7" : "7.8.5",
              "%s came while %s\nthe chip ignored it, and still shows status\n%s",
              cycle_text(cycle).text,
              aborted ? "a write buffer abort is latched (DQ1 is 1, DQ5 is 0)"
                      : "a failed operation is latched (DQ5 is 1)",
              aborted ? "poll DQ1 as well as DQ5, and give the three-cycle abort reset (the unlock "
                        "cycles, then F0h): F0h alone does not clear it"
                      : "write the reset command, F0h");
}

RARE static void reject(struct gl_p *gl, const struct cycle *cycle)
{
    const enum mode mode = context(gl);
    if (mode == BUSY) {
        report_busy(gl, cycle);
    } else if (mode == ABORTED || mode == FAILED) {
        report_latched(gl, cycle, mode == ABORTED);
    } else if (mode == BUFFER_FULL) {
        nk_gl_abort_unconfirmed(gl, cycle);
    } else if (mode == PASSWORD_FULL) {
        nk_report(&gl->chip, NORSIM_RULE_BAD_SEQUENCE, gl->now.loading.command, NULL,
                  " ended with %s\nthe chip dropped it\nend it with 29h at address 0",
                  cycle_text(cycle).text);
    } else if (mode == ERASE_WINDOW) {
        nk_report(&gl->chip, NORSIM_RULE_BAD_SEQUENCE, gl->now.window, "7.7.3",
                  " was followed within tSEA by %s\n"
                  "the chip gave the erase up, and erased nothing\n"
                  "until the erase has ended, write only more sectors (30h) or a suspend",
                  cycle_text(cycle).text);
        nk_gl_cancel_window(gl);
    } else if (!gl->now.matched && (cycle->data & 0xFF) == 0xFF) {
        return; /* CFI probes send FFh, the reset of other command sets, to every chip */
    } else if (!report_wrong_width(gl, cycle)) {
        report_no_command(gl, cycle, mode);
    }
}

static bool run(struct gl_p *gl, const struct sequence *row, const struct cycle *cycle)
{
    const unsigned forbidding = suspends(gl) & ~row->suspends;
    if (forbidding) {
        const bool program = forbidding & IN_PROGRAM_SUSPEND;
        nk_report(&gl->chip, NORSIM_RULE_SUSPENDED, &row->info, program ? "7.7.6" : "7.7.5",
                  " came while %s is suspended\nthe chip ignored it\n"
                  "resume with 30h, and let the operation finish first",
                  program ? "a program" : "an erase");
        return false;
    }
    const unsigned place = row->cycles[row->length - 1].place;
    if (place == SA || place == PA) {
        nk_gl_check_address(gl, &row->info, cycle->address);
    }
    return row->run(gl, cycle);
}

static void announce(struct gl_p *gl, const struct sequence *row, const struct cycle *cycle,
                     bool ok)
{
    struct norsim_event event = {.type = NORSIM_EVENT_COMMAND,
                                 .command = cycle->command,
                                 .ok = ok,
                                 .address = cycle->offset};
    if (row && row->modes == BUFFER_FULL) {
        event.address = gl->now.loading.low;
        event.length = gl->now.loading.high - gl->now.loading.low;
    } else if (row && row->cycles[row->length - 1].code == DATA) {
        event.length = bus_width(gl);
    }
    nk_emit(&gl->chip, &event);
}

static bool advance(struct gl_p *gl, const struct cycle *cycle)
{
    struct machine *now = &gl->now;
    const unsigned count = find_rows(gl, cycle, bus_width(gl), now->candidates);
    if (count) {
        now->candidate_count = count;
        now->matched++;
    }
    return count;
}

/* The candidate whose cycles have all come, or NULL. */
static const struct sequence *whole_row(const struct machine *now)
{
    for (unsigned i = 0; i < now->candidate_count; i++) {
        if (nk_gl_sequences[now->candidates[i]].length == now->matched) {
            return &nk_gl_sequences[now->candidates[i]];
        }
    }
    return NULL;
}

NOT_INLINE static void decode(struct gl_p *gl, struct cycle *cycle)
{
    struct machine *now = &gl->now;
    bool fitted = advance(gl, cycle);
    /* A reset may stand in place of any cycle but data (7.9.3). */
    if (!fitted && now->matched && (now->may_end_here || (cycle->data & 0xFF) == 0xF0)) {
        now->matched = 0;
        fitted = advance(gl, cycle);
    }
    const struct sequence *row = fitted ? whole_row(now) : NULL;
    now->may_end_here = row && now->candidate_count > 1;
    if (fitted && !row) {
        return;
    }
    bool ok = false;
    if (row) {
        cycle->command = &row->info;
        ok = run(gl, row, cycle);
    } else {
        reject(gl, cycle);
    }
    now->loading.full = 0;
    now->matched = now->may_end_here ? now->matched : 0;
    if (gl->chip.watched & NORSIM_EVENT_COMMAND) {
        announce(gl, row, cycle, ok);
    }
}

void nk_gl_write(struct gl_p *gl, uint32_t address, uint16_t data)
{
    struct cycle cycle = {address, offset_of(gl, address), data & bus_mask(gl), NULL};
    if (gl->now.loading.take) {
        gl->now.loading.take(gl, &cycle);
        return;
    }
    chip_drop_view(&gl->chip);
    gl->now.polled = gl->now.early_dq7 = false;
    decode(gl, &cycle);
}
