#include "host/wave/vcd.h"

#include <inttypes.h>

static char identifier(unsigned signal)
{
    return (char)('%' + signal);
}

static void write_values(struct vcd *vcd, uint64_t ns, uint64_t changed)
{
    char text[24 + 3 * 64];
    char *digits = text + 22;
    char *end = digits;
    do {
        *--digits = (char)('0' + ns % 10);
    } while (ns /= 10);
    *--digits = '#';
    *end++ = '\n';
    for (; changed; changed &= changed - 1) {
        const unsigned signal = (unsigned)__builtin_ctzll(changed);
        *end++ =
            "01xx"[(vcd->pending.unknown >> signal & 1) * 2 + (vcd->pending.high >> signal & 1)];
        *end++ = identifier(signal);
        *end++ = '\n';
    }
    (void)fwrite_unlocked(digits, 1, (size_t)(end - digits), vcd->stream);
    vcd->written = vcd->pending;
}

void vcd_begin(struct vcd *vcd, FILE *stream, const char *scope, const struct signal *signals,
               struct levels first)
{
    *vcd = (struct vcd){.stream = stream, .pending = first};
    fprintf(stream, "$version norkit %s $end\n$timescale 1 ns $end\n$scope module %s $end\n",
            NORKIT_VERSION, scope);
    for (unsigned count = 0; signals->name; count += signals++->width) {
        for (unsigned bit = signals->width; bit-- > 0;) {
            fprintf(stream, "$var wire 1 %c %s", identifier(count + bit), signals->name);
            if (signals->width > 1) {
                fprintf(stream, " [%u]", bit);
            }
            fputs(" $end\n", stream);
            vcd->all |= UINT64_C(1) << (count + bit);
        }
    }
    fputs("$upscope $end\n$enddefinitions $end\n", stream);
    write_values(vcd, 0, vcd->all);
}

static void flush(struct vcd *vcd)
{
    const uint64_t changed =
        (vcd->pending.high ^ vcd->written.high) | (vcd->pending.unknown ^ vcd->written.unknown);
    if (changed & vcd->all) {
        write_values(vcd, vcd->ns, changed & vcd->all);
    }
}

void vcd_change(struct vcd *vcd, uint64_t ns, struct levels levels)
{
    if (ns != vcd->ns) {
        flush(vcd);
        vcd->ns = ns;
    }
    vcd->pending = (struct levels){levels.high & ~levels.unknown, levels.unknown};
}

void vcd_end(struct vcd *vcd, uint64_t ns)
{
    flush(vcd);
    write_values(vcd, ns, 0);
}
