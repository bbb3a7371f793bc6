/* The bus as edges: finds the read and write cycles in them, holds them against the AC tables
 * (11.7), and times the outputs. A broken limit is reported, and the cycle still counts. */
#include "gl_p.h"

#include <stdio.h>

enum { PS = 1000, NOISE_NS = 5, T_OE = 25, T_OE_STATUS = 35, T_OE_STATUS_LOW_VIO = 45 };
enum { T_DF = 20, T_BUSY = 90 };
enum { STROBES = NORSIM_BUS_CE_N | NORSIM_BUS_OE_N | NORSIM_BUS_WE_N };

enum limit { T_WC, T_WP, T_WPH, T_AH, T_DS, T_RC, T_PACC, T_OEH, T_CEH, T_ASO, T_OEPH };

/* clang-format off */
static const struct {
    const char *name;
    unsigned ns; /* 0 for the part's cycle time */
    const char *what, *section;
} limits[] = {
    [T_WC]   = {"tWC",            0,  "the time from one write to the next was",       "11.7.3"},
    [T_WP]   = {"tWP and tCP",    35, "CE# and WE# were both low for",                 "11.7.3"},
    [T_WPH]  = {"tWPH and tCPH",  30, "the gap between two write pulses was",          "11.7.3"},
    [T_AH]   = {"tAH",            45, "a write's address was held for",                "11.7.3"},
    [T_DS]   = {"tDS",            30, "a write's data was set up for",                 "11.7.3"},
    [T_RC]   = {"tRC",            0,  "a read's address was held for",                 "11.7.1"},
    [T_PACC] = {"tPACC", PAGE_ACCESS_NS, "a page read's address was held for",         "11.7.1"},
    [T_OEH]  = {"tOEH",           10, "the gap from a write to a status read was",     "11.7.1"},
    [T_CEH]  = {"tCEH",           35, "the gap from a write to CE# of a read was",     "11.7.1"},
    [T_ASO]  = {"tASO",           15, "a status read's address was set up to OE# for", "11.7.3"},
    [T_OEPH] = {"tOEPH and tCEPH", 20, "the gap between two status reads was",         "11.7.3"},
};
/* clang-format on */

static uint64_t age(const struct pins *pins, instant then)
{
    return pins->now - then;
}

static uint64_t longer(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* What is left of a delay that began then. */
static uint64_t left(const struct pins *pins, instant then, unsigned ns)
{
    const uint64_t ps = pins->no_delays ? 0 : (uint64_t)ns * PS;
    const uint64_t passed = age(pins, then) + pins->slack_ps;
    return passed < ps ? ps - passed : 0;
}

static struct phrase ps_text(uint64_t ps)
{
    struct phrase phrase;
    (void)snprintf(phrase.text, sizeof phrase.text, ps % PS ? "%u.%03u ns" : "%u ns",
                   (unsigned)(ps / PS), (unsigned)(ps % PS));
    return phrase;
}

static void check(struct gl_p *gl, enum limit limit, uint64_t ps)
{
    const unsigned ns = limits[limit].ns ? limits[limit].ns : gl->cycle_ns;
    if (ps < (uint64_t)ns * PS && ps + gl->pins.slack_ps < (uint64_t)ns * PS) {
        nk_report(&gl->chip, NORSIM_RULE_PIN_TIMING, NULL, limits[limit].section,
                  "%s %s\nthe chip went on as if it were longer, which a real one need not do\n"
                  "allow %u ns for %s",
                  limits[limit].what, ps_text(ps).text, ns, limits[limit].name);
    }
}

/* ---- Writes (7.9) ---- */

static void begin_write(struct gl_p *gl)
{
    struct pins *pins = &gl->pins;
    pins->write = (struct write_pulse){.on = true,
                                       .held = true,
                                       .hearing = (uint8_t)hearing(gl),
                                       .address = pins->address,
                                       .hold_ps = UINT64_MAX,
                                       .began = pins->now};
}

/* tAS is 0, so an address that comes at the falling edge is in time. */
static void move_write_address(struct gl_p *gl)
{
    struct write_pulse *write = &gl->pins.write;
    const uint64_t held = age(&gl->pins, write->began);
    if (write->on && !held) {
        write->address = gl->pins.address;
    } else if (write->held) {
        write->held = false;
        write->hold_ps = held;
        if (!write->on) {
            check(gl, T_AH, held);
        }
    }
}

static uint16_t latch_data(struct gl_p *gl, uint64_t width)
{
    const struct pins *pins = &gl->pins;
    /* tDH is 0, so data that leaves at the rising edge has been held. */
    const struct host_data *data =
        width && !age(pins, pins->data.since) ? &pins->earlier_data : &pins->data;
    if ((data->driven & 0xFF) != 0xFF) {
        nk_report(&gl->chip, NORSIM_RULE_PIN_TIMING, NULL, "11.7.3",
                  "a write ended with DQ7 to DQ0 not all driven\n"
                  "the chip took what the lines floated to\n"
                  "drive the data from tDS before the rising edge");
    } else {
        check(gl, T_DS, age(pins, data->since));
    }
    return norsim_get(&gl->chip, NORSIM_OPT_FLOAT_LEVEL) ? data->dq | (uint16_t)~data->driven
                                                         : data->dq;
}

/* Whether the pulse that ends now is a write at all. */
static bool pulse_counts(struct gl_p *gl, uint64_t width)
{
    const struct write_pulse *write = &gl->pins.write;
    const enum hearing heard = write->hearing == HEARS ? hearing(gl) : (enum hearing)write->hearing;
    const bool noise = left(&gl->pins, write->began, NOISE_NS) > 0;
    if (heard != HEARS) {
        if (!noise && !write->inhibited) {
            nk_gl_report_unheard(gl, heard, "write");
        }
        return false;
    }
    if (noise && width) {
        nk_report(&gl->chip, NORSIM_RULE_PIN_TIMING, NULL, "8.6.3",
                  "CE# and WE# were both low for %s\nthe chip took it for noise, not a write\n"
                  "allow %u ns for tWP and tCP",
                  ps_text(width).text, limits[T_WP].ns);
    } else if (write->inhibited) {
        nk_report(&gl->chip, NORSIM_RULE_PIN_TIMING, NULL, "7.9",
                  "OE# was low during a write pulse\nthe chip ignored the write\n"
                  "keep OE# high while CE# and WE# are low");
    }
    return !noise && !write->inhibited;
}

static void end_write(struct gl_p *gl)
{
    struct pins *pins = &gl->pins;
    struct write_pulse *write = &pins->write;
    const uint64_t width = age(pins, write->began);
    write->on = false;
    if (!pulse_counts(gl, width)) {
        write->held = false;
        return;
    }
    check(gl, T_WP, width);
    check(gl, T_WPH, write->began - pins->write_ended);
    check(gl, T_WC, longer(write->began - pins->write_began, age(pins, pins->write_ended)));
    check(gl, T_AH, write->hold_ps);
    const uint16_t data = latch_data(gl, width);
    pins->write_began = write->began;
    pins->write_ended = pins->now;
    pins->read.after_write = true;
    pins->read.is_status = false;
    if (!shows_status(gl)) {
        pins->went_busy = pins->now;
    }
    gl->chip.state.load_ns[LOAD_BUS] += gl->cycle_ns;
    nk_gl_write(gl, write->address, data);
}

/* ---- Reads (7.4, 7.5) ---- */

static uint64_t until_valid(const struct gl_p *gl)
{
    const struct pins *pins = &gl->pins;
    unsigned oe_ns = T_OE;
    if (shows_status(gl)) { /* figure 11.12, note 2 */
        oe_ns = chip_has_variant(&gl->chip, VERSATILE_IO) ? T_OE_STATUS_LOW_VIO : T_OE_STATUS;
    }
    return longer(longer(left(pins, pins->ce_fell, gl->cycle_ns), left(pins, pins->enabled, oe_ns)),
                  longer(left(pins, pins->page_changed, gl->cycle_ns),
                         left(pins, pins->address_changed, PAGE_ACCESS_NS)));
}

static void check_first_answer(struct gl_p *gl)
{
    const struct pins *pins = &gl->pins;
    const struct read_pulse *read = &pins->read;
    if (read->after_write && age(pins, pins->ce_fell) < age(pins, pins->write_ended)) {
        check(gl, T_CEH, pins->ce_fell - pins->write_ended);
    }
    if (!shows_status(gl)) {
        return;
    }
    check(gl, T_OEH, read->began - pins->write_ended);
    /* It takes two status reads to see a bit toggle. */
    if (read->is_status) {
        const uint64_t address_age = age(pins, pins->address_changed);
        const uint64_t oe_age = age(pins, pins->oe_fell);
        check(gl, T_OEPH, read->began - read->last_ended);
        if (pins->oe_fell == read->began) {
            check(gl, T_ASO, address_age > oe_age ? address_age - oe_age : 0);
        }
    }
}

/* The chip is asked only once its outputs are valid, so an address on its way is no read. */
static void answer(struct gl_p *gl)
{
    struct pins *pins = &gl->pins;
    struct read_pulse *read = &pins->read;
    enum read_cause cause = STILL_READING; /* status turns into data while OE# stays low */
    if (read->due ? until_valid(gl) > 0 : !read->is_status) {
        return;
    }
    if (read->due) {
        cause = read->answered ? NEW_ADDRESS : NEW_CYCLE;
        const bool in_page = read->answered && pins->page_changed != pins->address_changed;
        gl->chip.state.load_ns[LOAD_BUS] += in_page ? PAGE_ACCESS_NS : gl->cycle_ns;
    }
    if (cause == NEW_CYCLE) {
        check_first_answer(gl);
    }
    read->value = nk_gl_read(gl, pins->address, cause);
    read->is_status = shows_status(gl);
    read->answered = true;
    read->due = read->after_write = false;
}

static void address_read(struct gl_p *gl)
{
    gl->pins.read.due = true;
    gl->pins.read.hearing = (uint8_t)hearing(gl);
    gl->pins.read.addressed = gl->pins.now;
}

/* The host moves on: to the next address, or out of the read. Lines that are merely skewed against
 * each other are no read, and neither is an address that moves just ahead of OE#. */
static void leave_address(struct gl_p *gl, bool read_ends)
{
    const struct pins *pins = &gl->pins;
    const struct read_pulse *read = &pins->read;
    if (!read->due || age(pins, read->addressed) < NOISE_NS * PS + (uint64_t)pins->slack_ps) {
        return;
    }
    if (read->hearing != HEARS) {
        nk_gl_report_unheard(gl, (enum hearing)read->hearing, "read");
    } else if (!pins->driving) {
        return;
    } else if (!read_ends) {
        check(gl, pins->page_changed == pins->address_changed ? T_RC : T_PACC,
              age(pins, pins->address_changed));
    } else if (!read->answered) {
        nk_report(&gl->chip, NORSIM_RULE_PIN_TIMING, NULL, "11.7.1",
                  "a read ended %s before its data was valid\nthe chip gave no valid data\n"
                  "allow %lu ns for tACC and tCE, and for tOE 25 ns, or 35 to 45 ns for status",
                  ps_text(until_valid(gl)).text, (unsigned long)gl->cycle_ns);
    }
}

/* Turns the output drivers on or off. They follow RESET# and the power as well as the read. */
static void enable_outputs(struct gl_p *gl)
{
    struct pins *pins = &gl->pins;
    const bool driving = pins->read.on && hearing(gl) == HEARS;
    if (driving && !pins->driving) {
        pins->enabled = pins->now;
        pins->read.due = true;
        if (pins->read.began != pins->now) {
            pins->ce_fell = pins->now; /* it has woken up selected */
        }
    } else if (!driving && pins->driving && pins->enabled != pins->now) {
        pins->disabled = pins->now;
    }
    pins->driving = driving;
}

/* ---- A call ---- */

/* Deals with the levels that have stood since the last call. */
static void catch_up(struct gl_p *gl)
{
    struct pins *pins = &gl->pins;
    /* A second on, so that what has never happened lies far back. */
    const instant now = (chip_now(&gl->chip) + SECONDS(1)) * PS + gl->chip.state.ps;
    if (now != pins->now) {
        const unsigned fought = pins->outputs.driven & pins->data.driven;
        if (fought && !pins->contended) {
            nk_report(&gl->chip, NORSIM_RULE_BUS_CONTENTION, NULL, "11.7.1",
                      "the host drove DQ lines %04Xh while the chip drove them\n"
                      "the chip went on driving\n"
                      "let go before OE# falls, and drive again only tDF, %d ns, after it rises",
                      fought, T_DF);
        }
        pins->contended = fought;
        pins->write.inhibited |= pins->write.on && (pins->low & NORSIM_BUS_OE_N);
    }
    pins->now = now;
    chip_settle(&gl->chip);
    enable_outputs(gl);
    if (pins->driving) {
        answer(gl);
    }
}

static void set_level(struct gl_p *gl, enum norsim_pin pin, bool high, bool high_voltage)
{
    const enum norsim_pin_level level = high_voltage ? NORSIM_VHH : high ? NORSIM_HIGH : NORSIM_LOW;
    if (gl->chip.state.pins[pin] == level) {
        return;
    }
    norsim_set_pin(&gl->chip, pin, level);
    if (pin == NORSIM_PIN_BYTE || pin == NORSIM_PIN_A9) {
        gl->pins.page_changed = gl->pins.address_changed = gl->pins.now;
        address_read(gl);
    }
}

static void set_address(struct gl_p *gl, uint32_t address)
{
    struct pins *pins = &gl->pins;
    if (address == pins->address) {
        return;
    }
    if (pins->read.on) {
        leave_address(gl, false);
        address_read(gl);
    }
    if ((address ^ pins->address) >= READ_PAGE_SIZE / bus_width(gl)) {
        pins->page_changed = pins->now;
    }
    pins->address = address;
    pins->address_changed = pins->now;
    move_write_address(gl);
}

static void set_data(struct pins *pins, uint16_t dq, uint16_t driven)
{
    if (dq != pins->data.dq || driven != pins->data.driven) {
        if (age(pins, pins->data.since)) {
            pins->earlier_data = pins->data;
        }
        pins->data = (struct host_data){dq, driven, pins->now};
    }
}

/* Pulses end before the other lines move, and begin after them: every such limit is 0. */
static void set_inputs(struct gl_p *gl, unsigned controls, uint32_t address, uint16_t dq,
                       uint16_t driven)
{
    struct pins *pins = &gl->pins;
    const unsigned low = ~controls & STROBES;
    const bool writes = !(controls & (NORSIM_BUS_CE_N | NORSIM_BUS_WE_N));
    const bool reads = low == (NORSIM_BUS_CE_N | NORSIM_BUS_OE_N);
    if (pins->write.on && !writes) {
        end_write(gl);
    }
    if (pins->read.on && !reads) {
        leave_address(gl, true);
        pins->read.on = false;
        pins->read.last_ended = pins->read.answered ? pins->now : pins->read.last_ended;
    }

    set_level(gl, NORSIM_PIN_RESET, controls & NORSIM_BUS_RESET_N, false);
    set_level(gl, NORSIM_PIN_BYTE, controls & NORSIM_BUS_BYTE_N, false);
    set_level(gl, NORSIM_PIN_WP, controls & NORSIM_BUS_WP_N, controls & NORSIM_BUS_WP_VHH);
    set_level(gl, NORSIM_PIN_A9, true, controls & NORSIM_BUS_A9_VID);
    set_address(gl, bus_width(gl) == 1 ? address << 1 | (uint32_t)dq >> 15 : address);
    set_data(pins, dq & driven & bus_mask(gl), driven & bus_mask(gl));
    pins->ce_fell = low & ~pins->low & NORSIM_BUS_CE_N ? pins->now : pins->ce_fell;
    pins->oe_fell = low & ~pins->low & NORSIM_BUS_OE_N ? pins->now : pins->oe_fell;
    pins->low = low;

    if (writes && !pins->write.on) {
        begin_write(gl);
    }
    if (reads && !pins->read.on) {
        pins->read.on = true;
        pins->read.answered = false;
        pins->read.began = pins->now;
        address_read(gl);
    }
}

/* `ps` of 0 is no change to come. */
static void expect_change(struct norsim_bus_outputs *outputs, uint64_t ps)
{
    outputs->changes_in = ps && ps < outputs->changes_in ? ps : outputs->changes_in;
}

static void expect_change_at(struct gl_p *gl, uint64_t time)
{
    const uint64_t now = chip_now(&gl->chip);
    if (time != NEVER && time > now) {
        expect_change(&gl->pins.outputs, (time - now) * PS - gl->chip.state.ps);
    }
}

static void set_outputs(struct gl_p *gl)
{
    struct pins *pins = &gl->pins;
    struct norsim_bus_outputs *outputs = &pins->outputs;
    enable_outputs(gl);
    if (pins->driving && pins->read.due) {
        answer(gl);
    }
    const bool busy = nk_gl_pulls_busy(gl);
    const uint64_t until_busy = busy ? left(pins, pins->went_busy, T_BUSY) : 0;
    const uint64_t until_float = pins->driving ? 0 : left(pins, pins->disabled, T_DF);
    outputs->ready = !busy || until_busy;
    outputs->valid = pins->driving && !pins->read.due;
    outputs->driven = pins->driving || until_float ? bus_mask(gl) : 0;
    /* A host that has no X gets noise, so that a sample at the wrong time shows. */
    outputs->dq = outputs->valid ? pins->read.value
                                 : (uint16_t)mix_bits(pins->address_changed + pins->enabled);
    outputs->dq &= outputs->driven;
    pins->contended = pins->contended && (outputs->driven & pins->data.driven);

    outputs->changes_in = NORSIM_BUS_STEADY;
    expect_change(outputs, until_busy);
    expect_change(outputs, until_float);
    expect_change(outputs, pins->driving && pins->read.due ? until_valid(gl) : 0);
    expect_change_at(gl, gl->chip.state.alarm);
    expect_change_at(gl, gl->resetting_until);
    expect_change_at(gl, pins->read.on ? gl->chip.state.recovered_at : NEVER);
}

const struct norsim_bus_outputs *norsim_bus_pins(struct norsim *chip, uint64_t elapsed_ps,
                                                 unsigned controls, uint32_t address, uint16_t dq,
                                                 uint16_t driven)
{
    if (!is_parallel(chip) || chip_now(chip) + elapsed_ps / PS > LAST_TIME) {
        return NULL;
    }
    struct gl_p *gl = as_gl_p(chip);
    chip_pass(chip, elapsed_ps / PS);
    chip->state.ps += elapsed_ps % PS;
    gl->pins.no_delays = controls & NORSIM_BUS_NO_DELAYS;
    gl->page = NO_PAGE;
    catch_up(gl);
    set_inputs(gl, controls, address, dq, driven);
    set_outputs(gl);
    return &gl->pins.outputs;
}
