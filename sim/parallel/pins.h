/* What pins.c remembers between calls. Times are in picoseconds and wrap, so only their differences
 * mean anything. */
#ifndef SIM_PARALLEL_PINS_H
#define SIM_PARALLEL_PINS_H

#include <norkit/sim_bus_pins.h>

struct pins {
    bool used;
    uint64_t now; /* of the last call */

    unsigned controls;
    uint32_t address;    /* with A-1, in x8 */
    uint16_t dq, driven; /* by the host */
    uint16_t earlier_dq, earlier_driven;
    uint64_t earlier_dq_at;
    uint64_t ce_fell, ce_rose, oe_fell, oe_rose, address_at, page_at, dq_at;

    struct {
        uint8_t hearing; /* when the pulse began */
        bool inhibited;  /* by OE# */
        bool holding;    /* the address has not moved since */
        bool is_last;    /* no read has followed it */
        uint32_t address;
        uint64_t began, moved;
        uint64_t last_began, last_ended; /* the pulse before, unless it was noise */
    } write;

    struct {
        bool heard, pending, is_status;
        uint8_t cause;
        uint64_t began, valid_at;
    } read;

    uint64_t float_at; /* outputs that are turning off */
    uint64_t busy_at;
    bool turning_off, turning_busy, contended;
    struct norsim_bus_outputs outputs;
};

#endif
