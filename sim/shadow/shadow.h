/* A simulated chip that shadows a real one, for `norkit check`. This is not a public header.
 *
 * It gets the levels of a capture at its pins, so the decoder and the checker are the usual ones.
 * But it claims only what the capture shows: it takes status and registers from the real chip's
 * answers, stays busy for as long as that does, and gives the host the benefit of every doubt. */
#ifndef SIM_SHADOW_SHADOW_H
#define SIM_SHADOW_SHADOW_H

#include <norkit/sim_bus_pins.h>
#include <norkit/sim_spi_pins.h>

struct shadow;

enum { GLIMPSE_CLOCKS = 192 };

/* The look of a frame that is yet to be decoded. */
struct glimpse {
    uint32_t clocks;
    /* IO0 to IO3 at the first rising edges. In the high nibble, those that are not known. */
    uint8_t lines[GLIMPSE_CLOCKS];
};

/* Some of the array has been programmed or erased. With no length, any of it may have been. */
struct seen_write {
    uint32_t address, length;
    const uint8_t *data; /* NULL for an erase */
    bool certain;        /* else nobody knows what those cells now hold */
};

/* A byte of data on the bus. */
struct seen_byte {
    uint8_t value;
    uint8_t foreseen; /* the bits that a simulated chip would give alike */
    bool known;       /* the capture has all its lanes, and they are neither X nor Z */
    bool from_array;
    uint32_t address; /* in the array */
};

/* One time that CS# was low, or a parallel command. */
struct seen_command {
    const struct norsim_command *command; /* NULL if the part has none such */
    uint64_t clocks;
    uint64_t length; /* whole data bytes */
    uint64_t hz;     /* SCK was at least this fast */
    uint32_t address;
    uint32_t dummy_clocks;
    uint8_t opcode, mode;
    uint8_t opcode_io, address_io, data_io;
    uint8_t address_bytes;
    uint8_t spare, spare_bits; /* what came after the last whole byte */
    bool heard;                /* it is long enough to be a command */
    bool continued;            /* it has no opcode on the bus */
    bool has_address, has_mode;
    bool outputs;
    bool ok; /* the chip took it */
};

/* How the shadow sees ahead, remembers the array, and tells what it saw. */
struct shadow_owner {
    void *user;
    /* Frame 0 is the one that begins now. They are asked for in order. False past the last. */
    bool (*glimpse)(void *user, unsigned index, struct glimpse *glimpse);
    /* What a cell holds, FFh if that is not known; `written` gets the bits that a write set. */
    uint8_t (*recall)(void *user, uint32_t address, uint8_t *written);
    void (*wrote)(void *user, const struct seen_write *write);
    void (*byte)(void *user, const struct seen_byte *byte);
    void (*command)(void *user, const struct seen_command *command);
    /* The real chip has ended what it was busy with, or is taken to have. */
    void (*ready)(void *user);
    norsim_report_fn *report;
};

/* With `part` NULL, the chip is a generic one on that bus. Returns a norsim status. */
int nk_shadow_create(struct shadow **made, const char *part, const char *variants,
                     enum norsim_bus bus, const struct shadow_owner *owner);
void nk_shadow_free(struct shadow *shadow);
/* For its time, its rule levels and its power. */
struct norsim *nk_shadow_chip(const struct shadow *shadow);
/* Any time between two edges may have been this much longer than the capture says. */
void nk_shadow_set_resolution(struct shadow *shadow, uint64_t ps);
void nk_shadow_power(struct shadow *shadow, bool on);
/* The capture is over. */
void nk_shadow_finish(struct shadow *shadow);

/* ---- The serial bus ---- */

/* As norsim_spi_pins(). The IO lines in `unknown` are X or Z; those in `missing` were not captured.
 * Both have to be high in `pins`. */
void nk_shadow_spi(struct shadow *shadow, uint64_t elapsed_ps, uint32_t pins, unsigned unknown,
                   unsigned missing);
/* Whether the chip had quad mode on before the capture began. */
bool nk_shadow_began_in_quad(const struct shadow *shadow);
/* The byte that begins at this clock, from the host or from the chip; -1 if it is not all there. */
int nk_glimpse_byte(const struct glimpse *glimpse, unsigned clock, unsigned lanes, bool from_chip);
/* Whether IO2 or IO3 moves where a one-lane opcode would be. */
bool nk_glimpse_is_quad(const struct glimpse *glimpse);
/* Whether most 25-series chips have this command. FFh and -1 are none. */
bool nk_is_common_opcode(int opcode);

/* ---- The parallel bus ---- */

struct bus_levels {
    unsigned controls; /* as for norsim_bus_pins() */
    uint32_t address;
    uint16_t dq, unknown;
    int ready; /* RY/BY#, or -1 */
};

/* A bus cycle that has ended. */
struct seen_cycle {
    enum { SEEN_NOTHING, SEEN_WRITE, SEEN_READ } kind;
    uint32_t address; /* as on the pins, with A-1 in x8 */
    uint32_t offset;  /* in bytes */
    uint16_t data;
    uint16_t foreseen; /* as in struct seen_byte */
    uint8_t width;     /* in bytes */
    bool from_array, from_status, from_autoselect;
};

/* A read is told here and by `byte`; a write that ends a command also goes to `command`. */
struct seen_cycle nk_shadow_bus(struct shadow *shadow, uint64_t elapsed_ps,
                                const struct bus_levels *levels);

#endif
