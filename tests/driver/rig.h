/* The driver on a simulated chip, with a tap on the bus between them. */
#ifndef TESTS_DRIVER_RIG_H
#define TESTS_DRIVER_RIG_H

#include <norkit/sim_faults.h>
#include <string.h>

#include "norsim_port.h"
#include "unit.h"

#define KIB UINT32_C(1024)
#define MIB (1024 * KIB)
#define MHZ UINT32_C(1000000)
#define COUNT(array) (sizeof(array) / sizeof *(array))

enum wiring {
    PLAIN = 0, /* one lane, or 8 bits */
    X16 = NORDRV_PORT_X16,
    DUAL = NORDRV_PORT_DUAL,
    QUAD = DUAL | NORDRV_PORT_QUAD,
    DUAL_IO = DUAL | NORDRV_PORT_ANY_DUMMY | NORDRV_PORT_WIDE_ADDRESS,
    QUAD_IO = DUAL_IO | QUAD,
    DDR = QUAD_IO | NORDRV_PORT_DDR,
    QPI = QUAD_IO | NORDRV_PORT_QPI,
    QPI_DDR = QPI | DDR
};

struct setup {
    const char *part;
    uint32_t wiring;
};

/* One part of each family, and each bus that changes what the driver does. */
extern const struct setup rig_setups[8];
#define FOR_EACH(item, array)                                                                      \
    for (__typeof__ (&(array)[0])(item) = (array); (item) < (array) + COUNT(array); (item)++)

struct rig {
    struct norsim *chip;
    struct nordrv_port wire; /* straight to the chip */
    struct nordrv_port port; /* through the tap, which also holds the driver to the port's limits */
    struct nordrv flash;
    const struct nordrv_info *info;
    char context[80]; /* for the message of a failure */

    unsigned sent[256]; /* serial opcodes, or the low bytes of single parallel writes */
    unsigned transfers;
    unsigned stored_writes; /* operations begun on non-volatile state outside the array */
    unsigned fail_at;       /* the bus fails at this count of transfers */
    unsigned drop_at;       /* this transfer never reaches the chip, if it is a write */
    /* If set, these run in place of `wire`. */
    int (*spi)(const struct nordrv_spi_op *op);
    int (*parallel)(const struct nordrv_parallel_op *op);
};

extern struct rig rig;

/* A new chip in place of the last. rig_start() probes it too, on one lane by
 * nordrv_probe_serial(). */
void rig_open(const char *part, const char *variants, uint32_t wiring);
void rig_probe(void);
void rig_start(const char *part, uint32_t wiring);
void rig_clear_counts(void);
bool rig_is(const char *family);

/* Traffic from another host. `hex` is bytes with optional spaces. */
void rig_spi(const char *hex);
uint8_t rig_register(uint8_t opcode);
/* WREN, the command, and a wait. */
void rig_spi_write(const char *hex);
void rig_bus_write(uint32_t offset, uint16_t value);
void rig_amd(uint8_t command);

/* Seeded bytes that are never FFh; a MiB and more of them. */
const uint8_t *rig_data(void);
void rig_load(uint32_t offset, size_t length);
void rig_flaw(enum norsim_flaw_kind kind, uint32_t offset, uint8_t bits, uint32_t count);

#define expect(status, call) rig_expect((status), (int)(call), #call, __FILE__, __LINE__)
#define ok(call) expect(NORDRV_OK, call)
#define check(condition) rig_expect(true, (condition) != 0, #condition, __FILE__, __LINE__)
/* No error or warning from the checker. */
#define check_silent() check(norsim_report_count(rig.chip, NORSIM_RULE_ALL) == 0)
void rig_expect(int expected, int actual, const char *text, const char *file, int line);
/* Whether the cells hold `data`, or for NULL are blank. */
bool rig_holds(uint32_t offset, const void *data, size_t length);
/* The driver can erase, program and read the sector at `offset`, with the checker silent. */
void rig_check_works(uint32_t offset);

#endif
