#include "host/capture/pinout.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/base/lines.h"
#include "host/base/suggest.h"
#include "host/capture/pins.h"

enum { LISTED_CHANNELS = 40, OTHER_SCOPE = 1000, MAX_SCOPES_TRIED = 32, GIVEN = -1 };

/* A pinout on its way. */
struct draft {
    const struct capture *capture;
    struct pinout pinout;
    int costs[MAX_LINES]; /* of the guess that each line has; GIVEN if the user has spoken */
    bool has_map;
};

bool pinout_has(const struct pinout *pinout, unsigned line)
{
    return pinout->wiring.lines[line].channel != NO_CHANNEL;
}

static void start(struct draft *draft, const struct capture *capture, enum norsim_bus bus)
{
    *draft = (struct draft){.capture = capture, .pinout.bus = bus};
    for (unsigned line = 0; line < MAX_LINES; line++) {
        draft->pinout.wiring.lines[line].channel = NO_CHANNEL;
        draft->costs[line] = INT_MAX;
    }
}

static void list_channels(const struct capture *capture, struct error *error)
{
    const struct channel *channel;
    size_t count = 0;
    error_append(error, "\n  its channels are ");
    for (; (channel = capture_channel(capture, count)) != NULL; count++) {
        if (count < LISTED_CHANNELS) {
            error_append(error, "%s%.40s", count ? ", " : "", channel->name);
        }
    }
    if (count > LISTED_CHANNELS) {
        error_append(error, " and %zu more", count - LISTED_CHANNELS);
    }
}

static void offer(struct draft *draft, unsigned line, struct wire wire, int cost)
{
    if (cost < draft->costs[line] || cost == GIVEN) {
        draft->costs[line] = cost;
        draft->pinout.wiring.lines[line] = wire;
    }
}

/* The lowest bit is the first line, whatever its index: a [25:1] on a 16-bit bus begins at A0. */
static void offer_vector(struct draft *draft, const struct pin *pin, int index, int cost)
{
    const struct channel *channel = capture_channel(draft->capture, (size_t)index);
    for (uint32_t bit = 0; bit < channel->width && bit < pin->count; bit++) {
        offer(draft, pin->line + bit, (struct wire){index, bit}, cost);
    }
}

/* ---- What the user says ---- */

static bool is_called(const struct channel *channel, const char *name, size_t length)
{
    const size_t whole = strlen(channel->path);
    const char *tail = length <= whole ? channel->path + whole - length : NULL;
    return tail && (tail == channel->path || tail[-1] == '.') &&
           strncasecmp(tail, name, length) == 0;
}

/* "sck", "tb.sck" or "io[2]". Of several with that name, the one that lies highest. */
static bool find_wire(const struct capture *capture, const char *name, struct wire *wire,
                      uint32_t *width)
{
    const char *bracket = strrchr(name, '[');
    const struct channel *channel;
    size_t best = SIZE_MAX;
    for (size_t i = 0; (channel = capture_channel(capture, i)) != NULL; i++) {
        const bool whole = is_called(channel, name, strlen(name));
        const unsigned long bit = bracket ? strtoul(bracket + 1, NULL, 10) - channel->lowest : 0;
        const size_t rank = 2 * strlen(channel->path) + !strstr(channel->path, name);
        if (rank < best && (whole || (bracket && bit < channel->width &&
                                      is_called(channel, name, (size_t)(bracket - name))))) {
            best = rank;
            *wire = (struct wire){(int)i, whole ? 0 : (uint32_t)bit};
            *width = whole ? channel->width : 1;
        }
    }
    return best != SIZE_MAX;
}

/* A group of one-bit channels: "a" for a0, a1 and so on, or for a[0], a[1]. */
static bool give_members(struct draft *draft, const struct pin *pin, const char *stem)
{
    bool any = false;
    for (unsigned number = 0; number < pin->count; number++) {
        char names[2][128];
        snprintf(names[0], sizeof names[0], "%.100s%u", stem, number);
        snprintf(names[1], sizeof names[1], "%.100s[%u]", stem, number);
        struct wire wire;
        uint32_t width = 0;
        if (find_wire(draft->capture, names[0], &wire, &width) ||
            find_wire(draft->capture, names[1], &wire, &width)) {
            offer(draft, pin->line + number, wire, GIVEN);
            any = true;
        }
    }
    return any;
}

static bool refuse_channel(const struct capture *capture, const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; capture_channel(capture, i); i++) {
        suggestion_offer(&suggestion, capture_channel(capture, i)->name);
    }
    error_set(error, EXIT_BAD_INPUT, "%s has no channel '%.60s'", capture_name(capture), name);
    suggestion_append(&suggestion, "", NULL, error);
    list_channels(capture, error);
    return false;
}

static const struct pin *find_pin(enum norsim_bus bus, const char *key, int *number)
{
    for (const struct pin *pin = pins_of(bus); pin->key; pin++) {
        if (pin_match(pin, key, "", number) != NO_MATCH || strcasecmp(key, pin->key) == 0) {
            *number = strcasecmp(key, pin->key) == 0 ? NO_NUMBER : *number;
            return pin;
        }
    }
    return NULL;
}

static bool give(struct draft *draft, const char *key, const char *name, struct error *error)
{
    int number = NO_NUMBER;
    const struct pin *pin = find_pin(draft->pinout.bus, key, &number);
    if (!pin) {
        return FAIL(error, "there is no pin '%.40s'; the %s", key,
                    draft->pinout.bus == NORSIM_BUS_SPI
                        ? "serial bus has cs, sck, io0 to io3, reset and vcc"
                        : "parallel bus has ce, oe, we, a, dq, byte, reset, wp, ryby and vcc");
    }
    const bool is_group = pin->count > 1 && number == NO_NUMBER;
    const unsigned line = pin->line + (number == NO_NUMBER ? 0 : (unsigned)number);
    struct wire wire = {NO_CHANNEL, 0};
    uint32_t width = 1;
    if (!find_wire(draft->capture, name, &wire, &width) && *name && strcasecmp(name, "none") != 0) {
        return (is_group && give_members(draft, pin, name)) ||
               refuse_channel(draft->capture, name, error);
    }
    if (is_group && wire.channel != NO_CHANNEL) {
        offer_vector(draft, pin, wire.channel, GIVEN);
    } else if (width == 1) {
        offer(draft, line, wire, GIVEN);
    }
    return is_group || width == 1 ||
           FAIL(error, "%.60s has %u bits: name one, as in %.60s[0]", name, width, name);
}

static bool take_map(struct draft *draft, const char *map, struct error *error)
{
    char *copy = strdup(map);
    bool ok = copy || FAIL_MEMORY(error);
    draft->has_map = true;
    for (char *rest = copy; ok && rest && *rest;) {
        char *name = strsep(&rest, ",");
        const char *key = trim(strsep(&name, "="));
        ok = name ? give(draft, key, trim(name), error)
                  : FAIL(error, "'%.40s' is not PIN=CHANNEL, such as cs=D0", key);
    }
    free(copy);
    return ok || FAIL_WITHIN(error, "--map: ");
}

/* ---- What the names say ---- */

static bool is_given(const struct draft *draft, size_t channel)
{
    for (unsigned line = 0; line < MAX_LINES; line++) {
        if (draft->costs[line] == GIVEN &&
            draft->pinout.wiring.lines[line].channel == (int)channel) {
            return true;
        }
    }
    return false;
}

static bool share_scope(const struct channel *a, const struct channel *b)
{
    const size_t length = (size_t)(a->name - a->path);
    return length == (size_t)(b->name - b->path) && strncmp(a->path, b->path, length) == 0;
}

/* An analyser's own D0 to D7 say nothing about a serial bus. */
static bool is_default_name(const struct draft *draft, const char *name)
{
    return draft->pinout.bus == NORSIM_BUS_SPI && (name[0] | ' ') == 'd' && name[1] >= '0' &&
           name[1] <= '9' && (draft->has_map || capture_channel(draft->capture, 6));
}

/* Pins in the scope of `select` are preferred. A design has other resets, so that one must be. */
static void guess(struct draft *draft, const struct channel *select)
{
    const struct channel *channel;
    for (size_t i = 0; (channel = capture_channel(draft->capture, i)) != NULL; i++) {
        const bool is_near = share_scope(channel, select);
        if (is_given(draft, i) || is_default_name(draft, channel->name)) {
            continue;
        }
        for (const struct pin *pin = pins_of(draft->pinout.bus); pin->key; pin++) {
            int number = NO_NUMBER;
            const int match = pin_match(pin, channel->name, select->name, &number);
            const int cost = match + (is_near ? 0 : OTHER_SCOPE);
            const bool is_vector = pin->count > 1 && number == NO_NUMBER;
            if (match == NO_MATCH ||
                (!is_near && !pin->needed && pin->line != LINE_IO + 1 && pin->line != LINE_IO)) {
                continue;
            }
            if (is_vector && channel->width > 1 && channel->width <= 2 * pin->count - 4) {
                offer_vector(draft, pin, (int)i, cost);
            } else if (!is_vector && channel->width == 1) {
                offer(draft, pin->line + (number == NO_NUMBER ? 0 : (unsigned)number),
                      (struct wire){(int)i, 0}, cost);
            }
        }
    }
}

/* The first line that is needed and not there, with its pin; NULL if all are. */
static const struct pin *find_lack(const struct pinout *pinout, unsigned *number)
{
    for (const struct pin *pin = pins_of(pinout->bus); pin->key; pin++) {
        for (*number = 0; *number < pin->needed; ++*number) {
            if (!pinout_has(pinout, pin->line + *number)) {
                return pin;
            }
        }
    }
    return NULL;
}

static long total_cost(const struct draft *draft, long sum)
{
    for (unsigned line = 0; line < MAX_LINES; line++) {
        sum += draft->costs[line] == INT_MAX ? OTHER_SCOPE / 2 : draft->costs[line];
    }
    unsigned number = 0;
    return find_lack(&draft->pinout, &number) ? LONG_MAX - 1 : sum;
}

/* Tries the scope of each channel that may be the chip select. */
static void guess_best(struct draft *draft)
{
    const struct pin *select = pins_of(draft->pinout.bus);
    const int given = draft->pinout.wiring.lines[select->line].channel;
    const struct channel *channel;
    struct draft best = *draft;
    long least = LONG_MAX;
    for (size_t i = 0, tried = 0;
         tried < MAX_SCOPES_TRIED && (channel = capture_channel(draft->capture, i)) != NULL; i++) {
        int number = 0;
        if (given == NO_CHANNEL ? pin_match(select, channel->name, "", &number) != NO_MATCH
                                : given == (int)i) {
            struct draft trial = *draft;
            guess(&trial, channel);
            tried++;
            /* Of "flash_cs" and "lcd_cs", each with its own bus, the first is meant. */
            const long cost = total_cost(
                &trial, given == NO_CHANNEL ? pin_match(select, channel->name, "", &number) : 0);
            if (cost < least) {
                least = cost;
                best = trial;
            }
        }
    }
    *draft = best;
}

static bool try_bus(struct draft *draft, const struct capture *capture, const char *map,
                    enum norsim_bus bus, struct error *error)
{
    start(draft, capture, bus);
    if (map && !take_map(draft, map, error)) {
        return false;
    }
    guess_best(draft);
    unsigned number = 0;
    const struct pin *lack = find_lack(&draft->pinout, &number);
    if (!lack) {
        return true;
    }
    error_set(error, EXIT_BAD_INPUT, "%s: cannot tell which channel is %s", capture_name(capture),
              lack->key);
    if (lack->count > 1) {
        error_append(error, "%u", number);
    }
    list_channels(capture, error);
    error_append(error, "\n  name the pins with --map %s",
                 bus == NORSIM_BUS_SPI ? "cs=NAME,sck=NAME,io0=NAME,io1=NAME (io0 is SI, io1 is SO)"
                                       : "ce=NAME,oe=NAME,we=NAME,a=NAME,dq=NAME");
    return false;
}

/* How far off the name of its worst needed line is, in strange words. */
static int doubt_in(const struct draft *draft)
{
    int worst = 0;
    for (const struct pin *pin = pins_of(draft->pinout.bus); pin->key; pin++) {
        worst = pin->needed && draft->costs[pin->line] > worst ? draft->costs[pin->line] : worst;
    }
    return worst / STRANGE_WORD;
}

/* Only a parallel bus has WE#. But a design with a serial flash may have other memories too. */
static enum norsim_bus guess_bus(const struct capture *capture, const char *map)
{
    struct draft parallel;
    struct draft serial;
    struct error ignored;
    const bool is_whole = try_bus(&parallel, capture, map, NORSIM_BUS_PARALLEL, &ignored);
    if (!pinout_has(&parallel.pinout, LINE_WE) || !pinout_has(&parallel.pinout, LINE_OE)) {
        return NORSIM_BUS_SPI;
    }
    return try_bus(&serial, capture, map, NORSIM_BUS_SPI, &ignored) &&
                   (!is_whole || doubt_in(&serial) < doubt_in(&parallel))
               ? NORSIM_BUS_SPI
               : NORSIM_BUS_PARALLEL;
}

bool pinout_find(struct pinout *pinout, const struct capture *capture, const char *map,
                 const struct norsim_part *part, struct error *error)
{
    struct draft draft;
    if (!try_bus(&draft, capture, map, part ? part->bus : guess_bus(capture, map), error)) {
        return false;
    }
    *pinout = draft.pinout;
    pinout->guessed_data = pinout->bus == NORSIM_BUS_SPI && pinout_has(pinout, LINE_IO + 1) &&
                           draft.costs[LINE_IO] != GIVEN && draft.costs[LINE_IO + 1] != GIVEN;
    return true;
}

static void describe_wire(const struct capture *capture, struct wire wire, struct buffer *text)
{
    const struct channel *channel = capture_channel(capture, (size_t)wire.channel);
    struct wire found = wire;
    uint32_t width = 0;
    find_wire(capture, channel->name, &found, &width);
    buffer_add_text(text, found.channel == wire.channel ? channel->name : channel->path);
    if (channel->width > 1) {
        buffer_printf(text, "[%u]", channel->lowest + wire.bit);
    }
}

void pinout_describe(const struct pinout *pinout, const struct capture *capture,
                     struct buffer *text)
{
    for (const struct pin *pin = pins_of(pinout->bus); pin->key; pin++) {
        unsigned count = pin->is_alias ? 0 : pin->count;
        while (count && !pinout_has(pinout, pin->line + count - 1)) {
            count--;
        }
        /* Of a wide bus, the first line and the last. */
        const bool is_wide = count > 4;
        for (unsigned i = 0; i < count; i += is_wide && i == 0 ? count - 1 : 1) {
            if (pinout_has(pinout, pin->line + i)) {
                buffer_printf(text, "%s%s",
                              !text->length  ? ""
                              : is_wide && i ? ",...,"
                                             : ",",
                              pin->key);
                if (pin->count > 1) {
                    buffer_printf(text, "%u", i);
                }
                buffer_add_text(text, "=");
                describe_wire(capture, pinout->wiring.lines[pin->line + i], text);
            }
        }
    }
}
