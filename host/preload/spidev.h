/* The rules of Linux's spidev driver, over a controller with 8-bit words and up to four lanes.
 * Each call returns what the kernel would: a count, or a negative errno. */
#ifndef HOST_PRELOAD_SPIDEV_H
#define HOST_PRELOAD_SPIDEV_H

#include <sys/types.h>

#include "host/session/session.h"

enum { SPIDEV_DEFAULT_HZ = 10 * 1000 * 1000, SPIDEV_DEFAULT_BUFFER = 4096 };

/* What the kernel keeps from one process to the next. */
struct spidev_settings {
    uint32_t mode;
    uint32_t speed_hz;
    uint32_t buffer_size;
};

/* Start with a session and the settings, and zeros. */
struct spidev {
    struct session *session;
    struct spidev_settings *settings;
    uint32_t clock_hz;
    bool selected;
    bool warned;
    uint8_t command[8]; /* the first bytes since CS# fell */
    size_t command_length;
    struct buffer bounce;
};

int spidev_ioctl(struct spidev *spidev, unsigned long request, void *argument);
/* read() if `rx` is set, or write() if `tx` is. */
ssize_t spidev_transfer(struct spidev *spidev, const void *tx, void *rx, size_t length);

#endif
