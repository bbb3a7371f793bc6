/* The parallel bus of a capture, as levels at a shadow's pins. */
#include "host/capture/replay.h"

enum { CONTROL_LINES = 6 }; /* in the order of norsim_bus_pins()'s controls, from LINE_CE */

static struct bus_levels bus_levels(const struct replay *replay, uint64_t levels, uint64_t unknown)
{
    struct bus_levels bus = {
        .controls = (unsigned)(levels >> LINE_CE) & ((1U << CONTROL_LINES) - 1),
        .address = (uint32_t)((levels & ~unknown) >> LINE_A) & ((1U << ADDRESS_LINES) - 1),
        .dq = (uint16_t)levels,
        .unknown = (uint16_t)unknown,
        .ready = (replay->window.moved & ~unknown & LINE(LINE_READY))
                     ? (int)(levels >> LINE_READY & 1)
                     : -1};
    /* With eight data lines the bus is in x8, and its lowest address line is A-1. */
    if (!pinout_has(replay->pinout, LINE_DQ + 15)) {
        bus.controls &= ~(unsigned)NORSIM_BUS_BYTE_N;
        bus.dq = (uint16_t)((bus.dq & 0xFFU) | bus.address << 15);
        bus.address >>= 1;
    }
    bus.controls |= replay->blemishes.lacks_times ? NORSIM_BUS_NO_DELAYS : 0U;
    return bus;
}

size_t replay_parallel(struct replay *replay)
{
    const struct window *window = &replay->window;
    for (size_t i = 0; i < window->count && !replay->listeners->has_enough; i++) {
        const struct change *change = &window->changes[i];
        uint64_t elapsed_ps = 0;
        uint64_t levels = replay_controls(replay, change, &elapsed_ps);
        /* A write that began before the capture did has no address. */
        levels |= ~replay->seen_high & LINE(LINE_WE);
        const struct bus_levels bus = bus_levels(replay, levels, change->unknown);
        const struct seen_cycle cycle = nk_shadow_bus(replay->shadow, elapsed_ps, &bus);
        replay_tell_cycle(replay, &cycle);
        const uint64_t changed = (replay->told_levels ^ bus.controls) & NORSIM_BUS_IDLE;
        replay->told_levels = bus.controls;
        if (changed & NORSIM_BUS_RESET_N) {
            replay_tell_pin(replay, "RESET", bus.controls & NORSIM_BUS_RESET_N);
        }
        if (changed & NORSIM_BUS_BYTE_N) {
            replay_tell_pin(replay, "BYTE", bus.controls & NORSIM_BUS_BYTE_N);
        }
        if (changed & NORSIM_BUS_WP_N) {
            replay_tell_pin(replay, "WP", bus.controls & NORSIM_BUS_WP_N);
        }
    }
    return window->count;
}
