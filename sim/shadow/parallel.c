/* A capture of the parallel bus at the chip's pins. What DQ holds when a read ends is the real
 * chip's answer: data, or the status of 7.8. */
#include "../parallel/gl_p.h"
#include "state.h"

#include <stdio.h>

enum {
    BUSY_DELAY_NS = 90,   /* tBUSY */
    LONGEST_TAIL = 40,    /* of a sequence that began before the capture: a write buffer's */
    SHORTEST_READ_NS = 20 /* less than tPACC: the address lines are on their way */
};

static bool writes(const struct bus_levels *levels)
{
    return !(levels->controls & (NORSIM_BUS_CE_N | NORSIM_BUS_WE_N));
}

static bool reads(const struct bus_levels *levels)
{
    return (levels->controls & (NORSIM_BUS_CE_N | NORSIM_BUS_OE_N | NORSIM_BUS_WE_N)) ==
           NORSIM_BUS_WE_N;
}

static uint32_t address_of(const struct bus_levels *levels)
{
    return levels->controls & NORSIM_BUS_BYTE_N ? levels->address
                                                : levels->address << 1 | (uint32_t)levels->dq >> 15;
}

static void apply(struct shadow *shadow, uint64_t elapsed_ps, const struct bus_levels *levels)
{
    const bool chip_drives = reads(levels);
    const unsigned controls = levels->controls | (shadow->generic ? NORSIM_BUS_NO_DELAYS : 0U);
    norsim_bus_pins(shadow->chip, elapsed_ps, controls, levels->address, levels->dq,
                    chip_drives ? 0 : (uint16_t)~levels->unknown);
}

static void on_command(const struct norsim_event *event, void *user)
{
    struct shadow *shadow = user;
    shadow->parallel.in_step |= event->command != NULL && event->command->opcode != 0x30;
    shadow->owner.command(
        shadow->owner.user,
        &(struct seen_command){.command = event->command,
                               .opcode = event->command ? event->command->opcode : 0,
                               .address = event->address,
                               .length = event->length,
                               .heard = event->command != NULL,
                               .has_address = true,
                               .ok = event->ok});
}

/* ---- Reads ---- */

/* DQ7 is the datum's complement during a program, and 0 during an erase (7.8.1). */
static bool dq7_is_true(const struct gl_p *gl, const struct seen_cycle *read)
{
    if (gl->now.erasing) {
        return read->data & DQ7;
    }
    return read->offset == gl->now.program.offset && !((read->data ^ gl->now.program.datum) & DQ7);
}

static void take_status(struct shadow *shadow, const struct seen_cycle *read)
{
    struct gl_p *gl = as_gl_p(shadow->chip);
    struct parallel_side *side = &shadow->parallel;
    const bool is_second =
        side->polling && side->fresh_cycle && side->poll_address == read->address;
    const bool toggles = is_second && ((read->data ^ side->poll_data) & DQ6);
    /* A host that slept instead of polling may read anywhere. */
    const bool slept = !side->polling && read->offset != gl->now.program.offset &&
                       !gl->now.erasing && nk_shadow_is_overdue(shadow, norsim_time(shadow->chip));
    if (dq7_is_true(gl, read) || (is_second && !toggles) || slept) {
        nk_shadow_says_ready(shadow);
    } else if (toggles && (read->data & side->poll_data & DQ5)) {
        nk_shadow_says_failed(shadow, "DQ5", "7.8.5");
        gl->now.error = FAILED;
    } else if (toggles) {
        nk_shadow_says_busy(shadow, side->polled_at);
    }
}

static void take_data(struct shadow *shadow, const struct seen_cycle *read)
{
    bool told = false;
    for (uint32_t i = 0; i < read->width; i++) {
        const struct seen_byte byte = {.value = (uint8_t)(read->data >> 8 * i),
                                       .foreseen = 0xFF,
                                       .known = true,
                                       .from_array = true,
                                       .address = read->offset + i};
        told = told || nk_shadow_check_read(shadow, &nk_gl_read_command, byte.address, byte.value);
        shadow->owner.byte(shadow->owner.user, &byte);
    }
}

static struct seen_cycle cycle_at(const struct gl_p *gl, uint32_t address, uint16_t dq)
{
    return (struct seen_cycle){.address = address,
                               .offset = offset_of(gl, address),
                               .data = dq & bus_mask(gl),
                               .width = (uint8_t)bus_width(gl)};
}

static struct seen_cycle end_read(struct shadow *shadow)
{
    struct gl_p *gl = as_gl_p(shadow->chip);
    struct parallel_side *side = &shadow->parallel;
    struct seen_cycle read = cycle_at(gl, address_of(&side->levels), side->levels.dq);
    const uint64_t held = norsim_time(shadow->chip) - side->addressed_at;
    if ((side->levels.unknown & bus_mask(gl)) || !gl->pins.outputs.valid ||
        (held < SHORTEST_READ_NS && !(side->levels.controls & NORSIM_BUS_NO_DELAYS))) {
        return read;
    }
    read.kind = SEEN_READ;
    /* The read that shows the end may have only DQ7 right (7.8.1), so it counts as status. */
    read.from_status = shows_status(gl) || (side->polling && read.address == side->poll_address);

    read.from_array = !read.from_status && nk_gl_reads_array(gl, read.offset);
    read.from_autoselect = !read.from_status && gl->now.mode == AUTOSELECT;
    if (chip_busy(shadow->chip)) {
        take_status(shadow, &read);
    } else if (read.from_array) {
        take_data(shadow, &read);
    }
    if (!read.from_status) {
        read.foreseen = read.from_array || shadow->generic
                            ? UINT16_MAX
                            : (uint16_t) ~(read.data ^ gl->pins.outputs.dq);
    }
    side->polling = shows_status(gl);
    side->poll_address = read.address;
    side->poll_data = read.data;
    side->polled_at = norsim_time(shadow->chip);
    side->fresh_cycle = false;
    return read;
}

/* ---- Writes ---- */

/* The first writes may be the tail of a sequence, unless they begin as a sequence does. */
static bool may_be_tail(struct parallel_side *side, uint8_t code)
{
    const unsigned index = side->early_writes++;
    if (index == 0 && (code == 0xF0 || code == 0x98)) {
        side->in_step = true;
    }
    if (index == 0 && code == 0xAA) {
        side->began_unlocked = true;
    }
    side->in_step |= index >= LONGEST_TAIL;
    return !side->in_step &&
           (!side->began_unlocked || (index == 2 && (code == 0x30 || code == 0x10)));
}

static struct seen_cycle end_write(struct shadow *shadow)
{
    struct gl_p *gl = as_gl_p(shadow->chip);
    struct parallel_side *side = &shadow->parallel;
    struct seen_cycle write = cycle_at(gl, gl->pins.write.address, side->levels.dq);
    const uint8_t code = (uint8_t)write.data;
    write.kind = SEEN_WRITE;
    shadow->muted = may_be_tail(side, code) ? NORSIM_RULE_BAD_SEQUENCE + 1 : 0;
    if (gl->now.loading.full == PASSWORD_FULL) {
        nk_shadow_assume_password(shadow, gl->now.loading.bytes);
    }
    if (chip_busy(shadow->chip)) {
        const bool pin_says_busy = side->levels.ready == 0;
        if (side->polling && (side->poll_data & DQ5) && code == 0xF0) {
            nk_shadow_abandon(shadow);
        } else if (code == 0xB0 && !nk_shadow_is_overdue(shadow, norsim_time(shadow->chip))) {
            running_doubts(shadow)->said_busy = false;
        } else if (!pin_says_busy && !nk_shadow_is_too_soon(shadow)) {
            nk_shadow_says_ready(shadow);
        } else {
            char what[48];
            (void)snprintf(what, sizeof what, "a write of %02Xh at %lXh", write.data,
                           (unsigned long)write.address);
            nk_shadow_tell_busy(shadow, NULL, what,
                                "first wait until DQ6 stops toggling, or RY/BY# is high");
            shadow->muted = NORSIM_RULE_BUSY + 1;
        }
    }
    side->polling = false;
    side->wrote_at = norsim_time(shadow->chip);
    return write;
}

/* `before` is the level that RY/BY# has had until now. */
static void follow_ready_pin(struct shadow *shadow, int before, int now)
{
    const uint64_t time = norsim_time(shadow->chip);
    const uint64_t blur = shadow->resolution_ps / 1000 + 1;
    if (!chip_busy(shadow->chip) || time < shadow->parallel.wrote_at + BUSY_DELAY_NS + blur) {
        return;
    }
    if (before == 0) {
        nk_shadow_says_busy(shadow, time - blur);
    }
    if (now == 1 && before == 0) {
        nk_shadow_says_ready(shadow);
    }
}

struct seen_cycle nk_shadow_bus(struct shadow *shadow, uint64_t elapsed_ps,
                                const struct bus_levels *levels)
{
    struct gl_p *gl = as_gl_p(shadow->chip);
    struct parallel_side *side = &shadow->parallel;
    const struct bus_levels *before = &side->levels;
    const bool moves = address_of(levels) != address_of(before);
    struct seen_cycle cycle = {.kind = SEEN_NOTHING};
    if (!(shadow->chip->watched & NORSIM_EVENT_COMMAND)) {
        norsim_watch(shadow->chip, NORSIM_EVENT_COMMAND, on_command, shadow);
    }
    gl->pins.slack_ps = (uint32_t)shadow->resolution_ps;
    apply(shadow, elapsed_ps, before);
    nk_shadow_tidy(shadow);
    if (reads(before) && (!reads(levels) || moves)) {
        /* Status is slower than data, which the host may be right to expect. */
        if (chip_busy(shadow->chip) && before->ready != 0 && !nk_shadow_is_too_soon(shadow)) {
            shadow->muted = NORSIM_RULE_PIN_TIMING + 1;
        }
        cycle = end_read(shadow);
    } else if (writes(before) && !writes(levels)) {
        cycle = end_write(shadow);
    } else if ((before->controls & ~levels->controls & NORSIM_BUS_RESET_N) && before->ready != 0) {
        nk_shadow_before_reset(shadow);
    }
    follow_ready_pin(shadow, before->ready, levels->ready);
    if (moves || !reads(before)) {
        side->addressed_at = norsim_time(shadow->chip);
    }
    side->fresh_cycle |= !reads(levels);
    apply(shadow, 0, levels);
    shadow->muted = 0;
    side->levels = *levels;
    return cycle;
}
