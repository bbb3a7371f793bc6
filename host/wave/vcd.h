/* Writes a value change dump of up to 64 one-bit signals, in steps of 1 ns. One bit each, because
 * sigrok reads no vectors; GTKWave joins `a [1]` and `a [0]` into one again. */
#ifndef HOST_WAVE_VCD_H
#define HOST_WAVE_VCD_H

#include <stdint.h>
#include <stdio.h>

/* Signal N is bit N. */
struct levels {
    uint64_t high;
    uint64_t unknown;
};

/* A name for `width` signals in a row. A list of them ends with one of zeros. */
struct signal {
    const char *name;
    unsigned width;
};

struct vcd {
    FILE *stream;
    uint64_t all;
    uint64_t ns; /* of `pending` */
    struct levels written, pending;
};

void vcd_begin(struct vcd *vcd, FILE *stream, const char *scope, const struct signal *signals,
               struct levels first);
/* Of several changes in one nanosecond, only the last is kept. */
void vcd_change(struct vcd *vcd, uint64_t ns, struct levels levels);
void vcd_end(struct vcd *vcd, uint64_t ns);

#endif
