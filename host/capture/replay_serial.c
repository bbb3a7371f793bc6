/* The serial bus of a capture, as levels at a shadow's pins. */
#include "host/capture/frames.h"
#include "host/capture/replay.h"

/* Changes that stay in the window: behind, for the spike filter; ahead, for it and the glimpses. */
enum { BEHIND = 512, FILTER_AHEAD = 512, GLIMPSE_AHEAD = 32 << 10 };

/* A line that never moves may not be connected. A low WP# is often meant, so that one counts. */
static unsigned missing_lines(const struct replay *replay)
{
    return ~(unsigned)replay->window.moved & NORSIM_SPI_IO & ~(unsigned)NORSIM_SPI_IO0 &
           (replay->window.changes[0].levels & NORSIM_SPI_IO2 ? ~0U : ~(unsigned)NORSIM_SPI_IO2);
}

bool replay_glimpse(void *user, unsigned index, struct glimpse *glimpse)
{
    struct replay *replay = user;
    struct window cleaned = replay->window;
    cleaned.count = replay->cleaned;
    const size_t from = index == 0 ? replay->frame_at : replay->glance;
    if (from == 0 || from >= cleaned.count) {
        return false;
    }
    replay->glance = glimpse_frame(&cleaned, from, replay->missing, glimpse);
    return index == 0 || replay->glance < cleaned.count;
}

/* IO3 may reset the chip between commands. A low level that a frame left behind is no such pulse.
 */
static bool io3_moves_between(const struct replay *replay, uint64_t before, uint64_t levels)
{
    const bool was_idle = (before & LINE(LINE_CS)) && (before & NORSIM_SPI_IO3);
    return !(replay->missing & NORSIM_SPI_IO3) && (levels & LINE(LINE_CS)) &&
           ((levels ^ replay->told_levels) & NORSIM_SPI_IO3) &&
           ((levels & NORSIM_SPI_IO3) || was_idle);
}

static void follow_pin(struct replay *replay, const char *name, uint64_t line, uint64_t levels)
{
    if ((levels ^ replay->told_levels) & line) {
        replay->told_levels ^= line;
        replay_tell_pin(replay, name, levels & line);
    }
}

static void play(struct replay *replay, const struct change *change)
{
    const uint64_t before = replay->levels;
    const bool has_idled = replay->seen_high & LINE(LINE_CS);
    uint64_t elapsed_ps = 0;
    const uint64_t levels = replay_controls(replay, change, &elapsed_ps);
    const bool selected = has_idled && !(levels & LINE(LINE_CS));
    if (selected && (before & LINE(LINE_CS))) {
        replay->frame_began_ps = change->ps;
        replay->frame_at = replay->at;
        follow_pin(replay, "WP", NORSIM_SPI_IO2, before);
    }
    const bool moves_io3 = io3_moves_between(replay, before, levels);
    replay->moves_control |= moves_io3;
    const uint32_t pins = ((uint32_t)levels & NORSIM_SPI_IO) | replay->missing |
                          ((levels & ~change->unknown & LINE(LINE_SCK)) ? NORSIM_SPI_SCK : 0U) |
                          (selected ? 0U : NORSIM_SPI_CS_N) |
                          ((levels & LINE(LINE_RESET)) ? NORSIM_SPI_RESET_N : 0U);
    nk_shadow_spi(replay->shadow, elapsed_ps, pins, change->unknown & NORSIM_SPI_IO,
                  replay->missing);
    follow_pin(replay, "RESET", LINE(LINE_RESET), levels);
    if (moves_io3) {
        follow_pin(replay, "IO3", NORSIM_SPI_IO3, levels);
    }
}

size_t replay_serial(struct replay *replay)
{
    struct window *window = &replay->window;
    struct blemishes *blemishes = &replay->blemishes;
    if (!window->count) {
        return 0;
    }
    const size_t clean_to = window->is_last ? window->count : window->count - FILTER_AHEAD;
    const size_t play_to = window->is_last ? clean_to : clean_to - GLIMPSE_AHEAD;
    if (!replay->cleaned) {
        blemishes->begins_inside = !(window->changes[0].levels & LINE(LINE_CS));
        replay->cleaned = 1;
    }
    blemishes->spikes += remove_spikes(window, replay->cleaned, clean_to, &replay->clocks);
    replay->cleaned = clean_to;
    replay->missing = missing_lines(replay);
    for (; replay->at < play_to && !replay->listeners->has_enough; replay->at++) {
        play(replay, &window->changes[replay->at]);
    }
    blemishes->lacks_answers = replay->missing & NORSIM_SPI_IO1;
    blemishes->ends_inside = !(replay->levels & LINE(LINE_CS));
    const size_t done = window->is_last ? play_to : play_to - BEHIND;
    replay->at -= done < replay->at ? done : replay->at;
    replay->cleaned -= done;
    replay->frame_at = replay->frame_at > done ? replay->frame_at - done : 0;
    return done;
}
