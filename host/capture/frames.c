#include "host/capture/frames.h"

enum {
    LONGEST_RINGING_PS = 4000, /* no part takes CS# high for under 10 ns */
    NEAR_CLOCKS = 10,          /* enough to take in a pause between two bytes */
    NEAR_CHANGES = 256,
    LONGEST_HEADER = 40 /* clocks of an opcode and an address */
};

static bool is_selected(const struct change *change)
{
    return !(change->levels & LINE(LINE_CS));
}

static bool rises(const struct change *change)
{
    return change->levels & ~change[-1].levels & LINE(LINE_SCK);
}

size_t glimpse_frame(const struct window *window, size_t at, unsigned missing,
                     struct glimpse *glimpse)
{
    const struct change *change = window->changes + at;
    const struct change *end = window->changes + window->count;
    uint32_t clocks = 0;
    while (change < end && !is_selected(change)) {
        change++;
    }
    for (; change < end && (is_selected(change) || (clocks % 2 && rises(change))); change++) {
        if (rises(change) && clocks++ < GLIMPSE_CLOCKS) {
            glimpse->lines[clocks - 1] =
                (uint8_t)(((change->levels | missing) & NORSIM_SPI_IO) |
                          ((change->unknown | missing) & NORSIM_SPI_IO) << 4);
        }
    }
    glimpse->clocks = clocks;
    return (size_t)(change - window->changes);
}

/* The rising edges of SCK on one side of a pulse, as far as CS# stays low. */
struct rhythm {
    uint64_t nearest; /* its time */
    uint64_t shortest, longest;
    unsigned clocks;
    unsigned si_levels; /* a bit for each that it had */
};

static struct rhythm find_rhythm(const struct window *window, size_t at, bool forwards)
{
    struct rhythm rhythm = {.shortest = UINT64_MAX};
    uint64_t last = 0;
    for (size_t steps = 0; at > 0 && at < window->count && steps < NEAR_CHANGES &&
                           rhythm.clocks < NEAR_CLOCKS && is_selected(&window->changes[at]);
         steps++, at = forwards ? at + 1 : at - 1) {
        const uint64_t ps = window->changes[at].ps;
        if (!rises(&window->changes[at])) {
            continue;
        }
        const uint64_t period = forwards ? ps - last : last - ps;
        if (rhythm.clocks++) {
            rhythm.shortest = period < rhythm.shortest ? period : rhythm.shortest;
            rhythm.longest = period > rhythm.longest ? period : rhythm.longest;
        } else {
            rhythm.nearest = ps;
        }
        last = ps;
        rhythm.si_levels |= 1U << (window->changes[at].levels >> LINE_IO & 1);
    }
    return rhythm;
}

/* Whether whole bytes end here, and a command begins. */
static bool parts_commands(const struct window *window, size_t fall, uint64_t clocks,
                           bool may_be_quad)
{
    struct glimpse next;
    glimpse_frame(window, fall, 0, &next);
    return nk_glimpse_is_quad(&next)
               ? may_be_quad && clocks % 2 == 0
               : clocks % 8 == 0 && nk_is_common_opcode(nk_glimpse_byte(&next, 0, 1, false));
}

/* Whether a header ends here, and the host goes on with the zeros that clock an answer in. */
static bool awaits_answer(const struct window *window, size_t fall, uint64_t clocks)
{
    struct glimpse next;
    glimpse_frame(window, fall, 0, &next);
    return clocks % 8 == 0 && clocks <= LONGEST_HEADER && !nk_glimpse_is_quad(&next) &&
           nk_glimpse_byte(&next, 0, 1, false) == 0;
}

/* CS# is high for one sample, which a true deselect can be too. But for that the clock pauses, and
 * a command follows. */
static bool is_deselect(const struct window *window, size_t rise, size_t fall, uint64_t clocks)
{
    struct rhythm before = find_rhythm(window, rise - 1, false);
    const struct rhythm after = find_rhythm(window, fall, true);
    if (!before.clocks || !after.clocks || before.clocks + after.clocks < 3) {
        return false;
    }
    for (size_t at = rise + 1; at < fall; at++) {
        if (rises(&window->changes[at])) {
            return false;
        }
    }
    if (rises(&window->changes[rise])) {
        before.nearest = window->changes[rise].ps;
        clocks++;
    }
    const uint64_t gap = after.nearest - before.nearest;
    const uint64_t shortest = before.shortest < after.shortest ? before.shortest : after.shortest;
    const uint64_t longest = before.longest > after.longest ? before.longest : after.longest;
    const uint64_t sample = window->resolution_ps;
    const bool is_even = longest <= shortest + sample;
    /* A host that pauses inside its commands may still make no more room than the pulse needs. */
    if (gap > shortest + sample / 2 && gap <= shortest + 2 * sample && gap + sample < longest) {
        return parts_commands(window, fall, clocks, false);
    }
    /* With many samples a clock, a pause stands out from jitter. With few, it can hide in it. */
    const uint64_t jitter = is_even ? longest - shortest : 0;
    if (gap <= (shortest < 4 * sample ? shortest : longest + jitter)) {
        return false;
    }
    /* A host that pauses between its bytes may pause for any time, and a spike may fall there. */
    if (is_even ? gap + !window->is_sampled > longest + sample
                : gap > 2 * longest && !window->is_sampled) {
        return !window->is_sampled || !awaits_answer(window, fall, clocks);
    }
    if (gap <= longest && clocks > LONGEST_HEADER && before.si_levels == 3) {
        return false; /* in the data of a program, some byte is bound to look like an opcode */
    }
    return parts_commands(window, fall, clocks, gap > longest);
}

uint64_t remove_spikes(struct window *window, size_t from, size_t to, uint64_t *clocks)
{
    struct change *changes = window->changes;
    const uint64_t sample = window->resolution_ps + window->resolution_ps / 4;
    const uint64_t widest = sample > LONGEST_RINGING_PS ? sample : LONGEST_RINGING_PS;
    uint64_t spikes = 0;
    for (size_t at = from; at < to; at++) {
        const bool selected = is_selected(&changes[at]);
        if (selected != is_selected(&changes[at - 1])) {
            size_t end = at;
            while (end < window->count && end < at + NEAR_CHANGES &&
                   is_selected(&changes[end]) == selected &&
                   changes[end].ps - changes[at].ps <= widest) {
                end++;
            }
            const bool is_short = end < window->count && is_selected(&changes[end]) != selected &&
                                  changes[end].ps - changes[at].ps <= widest;
            if (is_short && (selected ? end - at < 4 : !is_deselect(window, at, end, *clocks))) {
                spikes++;
                while (end-- > at) {
                    changes[end].levels ^= LINE(LINE_CS);
                }
            } else {
                *clocks = 0;
            }
        }
        *clocks += is_selected(&changes[at]) && rises(&changes[at]);
    }
    return spikes;
}
