/* What pins.c remembers between calls. All zeros is a bus that has been idle for long. */
#ifndef SIM_PARALLEL_PINS_H
#define SIM_PARALLEL_PINS_H

#include <norkit/sim_bus_pins.h>

/* In picoseconds. It wraps, so only the difference of two means anything. */
typedef uint64_t instant;

struct host_data {
    uint16_t dq, driven;
    instant since;
};

/* CE# and WE# are both low. */
struct write_pulse {
    bool on;
    bool inhibited;  /* by OE# */
    bool held;       /* the address has not moved since it was latched */
    uint8_t hearing; /* when it began */
    uint32_t address;
    uint64_t hold_ps;
    instant began;
};

/* CE# and OE# are low, and WE# is high. */
struct read_pulse {
    bool on;
    bool answered;    /* at any address */
    bool due;         /* this address has had no answer yet */
    bool is_status;   /* the last answer, which may be that of the pulse before */
    bool after_write; /* no read has been answered since the last write */
    uint8_t hearing;  /* when this address came */
    uint16_t value;
    instant began, addressed, last_ended;
};

struct pins {
    instant now;
    unsigned low; /* CE#, OE# and WE# */
    bool no_delays;
    uint32_t slack_ps; /* in a capture: how much longer any time may have been */
    uint32_t address;  /* with A-1, in x8 */
    struct host_data data, earlier_data;
    instant ce_fell, oe_fell, address_changed, page_changed;
    instant write_began, write_ended; /* of the last write that was more than noise */
    instant went_busy, enabled, disabled;
    struct write_pulse write;
    struct read_pulse read;
    bool driving, contended;
    struct norsim_bus_outputs outputs;
};

#endif
