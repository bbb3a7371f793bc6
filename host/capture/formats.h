/* What the reader of each format gets and gives. */
#ifndef HOST_CAPTURE_FORMATS_H
#define HOST_CAPTURE_FORMATS_H

#include "host/base/lines.h"
#include "host/capture/capture.h"

#define PS_A_SECOND UINT64_C(1000000000000)
#define MAX_CAPTURE_PS ((uint64_t)INT64_MAX) /* 106 days */

#define MAX_CAPTURE_BYTES (UINT64_C(16) << 30) /* unpacked, or from a pipe */

struct format {
    /* Adds the channels. */
    bool (*open)(struct capture *capture, struct error *error);
    /* Calls capture_add() from the start, until the end or until that gives false. */
    bool (*read)(struct capture *capture, const struct wiring *wiring, struct error *error);
    void (*close)(struct capture *capture);
};

extern const struct format vcd_format, sigrok_format, csv_format;

struct capture {
    const struct format *format;
    void *reader; /* the format's own */
    char *name;
    int fd;   /* -1 for memory */
    int pipe; /* the part of a pipe that is not in `fd` yet; else -1 */
    uint64_t spooled;
    const uint8_t *memory;
    size_t length;
    struct lines *lines; /* for the text formats */
    uint64_t sample_hz;  /* 0 if it is not known */
    struct buffer channels;
    size_t name_bytes;

    /* While it is read. */
    struct window window;
    window_fn *take;
    void *user;
    struct change last;
    uint64_t were_low, were_high;
    bool begun, stopped;

    /* All the changes of the last read, if they were few, so that the next need not parse. */
    struct buffer memo;
    bool memo_is_whole;
    struct wiring memo_wiring;
};

/* `scope` is empty, or ends in a dot. NULL, with an error, past the limits. */
struct channel *capture_add_channel(struct capture *capture, const char *scope, const char *name,
                                    struct error *error);
/* The lines as they are from `ps` on, changed or not. False once nobody wants more. */
bool capture_add(struct capture *capture, uint64_t ps, uint64_t levels, uint64_t unknown);
/* The lines of `wiring` that have no channel. */
uint64_t unwired_lines(const struct wiring *wiring);
/* The time of a sample; false if that is past MAX_CAPTURE_PS. */
bool sample_time(uint64_t sample, uint64_t hz, uint64_t *ps);

/* A decimal number, with a point or a comma and perhaps an exponent, times ten to `shift`. Returns
 * what follows it; NULL if there is none, or if it does not fit. */
const char *scan_decimal(const char *text, int shift, int64_t *value);
/* "100 MHz", as sigrok writes it; 0 if it is no rate. */
uint64_t scan_sample_rate(const char *text);

#endif
