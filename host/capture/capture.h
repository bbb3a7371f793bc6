/* A recording of some wires, read as a stream of changes: VCD, a sigrok session, or CSV. */
#ifndef HOST_CAPTURE_CAPTURE_H
#define HOST_CAPTURE_CAPTURE_H

#include <stdint.h>

#include "host/base/buffer.h"

enum { MAX_LINES = 64, MAX_CHANNELS = 1 << 17, NO_CHANNEL = -1 };

struct channel {
    char *path;       /* with its scopes: "tb.flash.sck" */
    const char *name; /* the end of that */
    uint32_t width;
    uint32_t lowest; /* the least index of a vector */
    bool ascends;    /* declared as [0:3], so the lowest index is written first */
};

/* Which bit of which channel each line is. Bit 0 is the one with the lowest index. */
struct wiring {
    struct wire {
        int channel;
        uint32_t bit;
    } lines[MAX_LINES];
};

/* The lines from this time on. Line N is bit N. One that is X or Z, or not wired, is high. */
struct change {
    uint64_t ps; /* since the start */
    uint64_t levels;
    uint64_t unknown;
};

/* Some changes in a row, and what is known of the capture up to the last of them. */
struct window {
    struct change *changes;
    size_t count;
    bool is_last;
    uint64_t moved;         /* the lines that have had both levels */
    uint64_t resolution_ps; /* the sample period, or else the least time between two changes */
    bool is_sampled;        /* it is the sample period */
    int64_t origin_ps;      /* what the file calls the time of the start */
};

#define STOP_READING SIZE_MAX

/* Returns how many changes it is done with, or STOP_READING. It may alter the rest, which come
 * again at the front of the next window. Unless a window is the last it has WINDOW_CHANGES. */
typedef size_t window_fn(struct window *window, void *user);
enum { WINDOW_CHANGES = 1 << 17 };

struct capture;

/* Goes by the content, not the name. "-" is standard input. `sample_hz` is for a CSV file that
 * states neither times nor a rate; else 0. */
struct capture *capture_open(const char *path, uint64_t sample_hz, struct error *error);
/* The same on bytes in memory, which must outlive it. */
struct capture *capture_open_memory(const void *data, size_t length, const char *name,
                                    uint64_t sample_hz, struct error *error);
void capture_close(struct capture *capture);

const char *capture_name(const struct capture *capture);
/* NULL past the last. */
const struct channel *capture_channel(const struct capture *capture, size_t index);
/* From the start, each time that it is called. */
bool capture_read(struct capture *capture, const struct wiring *wiring, window_fn *take, void *user,
                  struct error *error);

#endif
