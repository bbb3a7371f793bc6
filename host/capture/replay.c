#include "host/capture/replay.h"

#include <stdlib.h>

enum { SHORTEST_REAL_PULSE_PS = 1000 };

#define TELL(replay, event, ...)                                                                   \
    do {                                                                                           \
        for (struct listener *listener = (replay)->listeners; listener;                            \
             listener = listener->next) {                                                          \
            if (listener->event) {                                                                 \
                listener->event(__VA_ARGS__);                                                      \
            }                                                                                      \
        }                                                                                          \
    } while (0)

static uint8_t recall(void *user, uint32_t address, uint8_t *written)
{
    return contents_recall(((struct replay *)user)->contents, address, written);
}

static void on_write(void *user, const struct seen_write *write)
{
    contents_write(((struct replay *)user)->contents, write);
}

static void on_byte(void *user, const struct seen_byte *byte)
{
    struct replay *replay = user;
    if (replay->kept < KEPT_BYTES && replay->pinout->bus == NORSIM_BUS_SPI) {
        replay->data[replay->kept] = byte->value;
        replay->foreseen[replay->kept++] = byte->foreseen;
        replay->has_data |= byte->known;
    }
    if (byte->from_array && contents_reveal(replay->contents, byte->address, byte->value)) {
        TELL(replay, news, listener, byte->address, byte->value);
    }
}

static void on_command(void *user, const struct seen_command *seen)
{
    struct replay *replay = user;
    const bool is_serial = replay->pinout->bus == NORSIM_BUS_SPI;
    const struct heard heard = {.seen = seen,
                                .began_ps = is_serial ? replay->frame_began_ps : replay->ps,
                                .ended_ps = replay->ps,
                                .data = replay->data,
                                .foreseen = replay->foreseen,
                                .kept = replay->kept,
                                .has_data = replay->has_data};
    if (seen->heard) {
        TELL(replay, command, listener, &heard);
    }
    replay->blemishes.fragments += !seen->heard && seen->clocks;
    replay->kept = 0;
    replay->has_data = false;
}

static void on_ready(void *user)
{
    TELL((struct replay *)user, ready, listener);
}

static void on_report(const struct norsim_report *report, void *user)
{
    TELL((struct replay *)user, report, listener, report);
}

void replay_tell_pin(const struct replay *replay, const char *name, bool high)
{
    TELL(replay, pin, listener, name, high, replay->ps);
}

void replay_tell_cycle(const struct replay *replay, const struct seen_cycle *cycle)
{
    if (cycle->kind != SEEN_NOTHING) {
        TELL(replay, cycle, listener, cycle, replay->ps);
    } else if (cycle->width) {
        TELL(replay, unanswered, listener, cycle->address, replay->ps);
    }
}

uint64_t replay_controls(struct replay *replay, const struct change *change, uint64_t *elapsed_ps)
{
    /* A pulse that began before the capture did is not for judging. */
    replay->seen_high |= change->levels;
    const uint64_t levels =
        change->levels | (~replay->seen_high & (LINE(LINE_RESET) | LINE(LINE_VCC)));
    const uint64_t changed = levels ^ replay->levels;
    *elapsed_ps = change->ps - replay->ps;
    replay->ps = change->ps;
    replay->levels = levels;
    replay->moves_control = changed & (LINE(LINE_RESET) | LINE(LINE_WP));
    if (changed & LINE(LINE_VCC)) {
        norsim_wait(nk_shadow_chip(replay->shadow), *elapsed_ps / 1000);
        *elapsed_ps %= 1000;
        nk_shadow_power(replay->shadow, levels & LINE(LINE_VCC));
        replay_tell_pin(replay, NULL, levels & LINE(LINE_VCC));
    }

    return levels;
}

struct replay *replay_new(const struct pinout *pinout, const char *part, const char *variants,
                          struct error *error)
{
    struct replay *replay = calloc(1, sizeof *replay);
    const struct shadow_owner owner = {replay,  replay_glimpse, recall,   on_write,
                                       on_byte, on_command,     on_ready, on_report};
    if (!replay || !(replay->contents = contents_new()) ||
        nk_shadow_create(&replay->shadow, part, variants, pinout->bus, &owner) != NORSIM_OK) {
        replay_free(replay);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    replay->pinout = pinout;
    replay->levels = replay->told_levels = UINT64_MAX;
    return replay;
}

void replay_free(struct replay *replay)
{
    if (replay) {
        nk_shadow_free(replay->shadow);
        contents_free(replay->contents);
        free(replay);
    }
}

void replay_listen(struct replay *replay, struct listener *listener)
{
    listener->next = replay->listeners;
    replay->listeners = listener;
}

/* A bench that counts its own steps, and not time, has a clock far beyond any chip's. */
static void doubt_times(struct replay *replay)
{
    static const enum norsim_rule of_time[] = {NORSIM_RULE_PIN_TIMING, NORSIM_RULE_CLOCK_TOO_FAST,
                                               NORSIM_RULE_TOO_EARLY};
    const struct window *window = &replay->window;
    const uint64_t strobe = LINE(replay->pinout->bus == NORSIM_BUS_SPI ? LINE_SCK : LINE_CE);
    size_t edges = 0;
    size_t hasty = 0;
    for (size_t i = 1, last = 0; i < window->count; i++) {
        if ((window->changes[i].levels ^ window->changes[last].levels) & strobe) {
            edges++;
            hasty += window->changes[i].ps - window->changes[last].ps <= SHORTEST_REAL_PULSE_PS;
            last = i;
        }
    }
    replay->blemishes.lacks_times = hasty > edges / 2;
    for (size_t i = 0; replay->blemishes.lacks_times && i < COUNT_OF(of_time); i++) {
        norsim_set_rule(nk_shadow_chip(replay->shadow), of_time[i], NORSIM_LEVEL_OFF);
    }
    if (replay->blemishes.lacks_times) {
        norsim_set(nk_shadow_chip(replay->shadow), NORSIM_OPT_TIME_SCALE, 0);
    }
}

static size_t take_window(struct window *window, void *user)
{
    struct replay *replay = user;
    const bool is_first = !replay->window.changes;
    replay->window = *window;
    if (is_first) {
        doubt_times(replay);
    }
    nk_shadow_set_resolution(replay->shadow, window->resolution_ps);
    const size_t done =
        replay->pinout->bus == NORSIM_BUS_SPI ? replay_serial(replay) : replay_parallel(replay);
    return replay->listeners->has_enough ? STOP_READING : done;
}

bool replay_run(struct replay *replay, struct capture *capture, struct error *error)
{
    if (!capture_read(capture, &replay->pinout->wiring, take_window, replay, error)) {
        return false;
    }
    nk_shadow_finish(replay->shadow);
    return contents_check(replay->contents, error) &&
           (norsim_status(nk_shadow_chip(replay->shadow)) != NORSIM_ERR_MEMORY ||
            FAIL_MEMORY(error));
}
