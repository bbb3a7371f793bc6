/* The driver on Linux spidev. */
#include <errno.h>
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "host/programmer/backend.h"

enum {
    DEFAULT_BUFFER_SIZE = 4096,
    /* The kernel pads each transfer in its buffer, by up to this much on 64-bit Arm. */
    PADDED_HEADER = 128,
    WIDE_MODES = SPI_TX_DUAL | SPI_TX_QUAD | SPI_RX_DUAL | SPI_RX_QUAD
};

struct spidev {
    struct backend backend;
    const char *path;
    int fd;
    uint32_t old_mode;
};

static int spi(void *user, const struct nordrv_spi_op *op)
{
    struct spidev *self = user;
    uint8_t header[MAX_SPI_HEADER];
    struct spi_ioc_transfer transfers[2] = {{.tx_buf = (uintptr_t)header,
                                             .len = (uint32_t)spi_header_with_dummy(op, header),
                                             .speed_hz = op->clock_hz,
                                             .bits_per_word = 8},
                                            {.tx_buf = (uintptr_t)op->tx,
                                             .rx_buf = (uintptr_t)op->rx,
                                             .len = (uint32_t)op->length,
                                             .speed_hz = op->clock_hz,
                                             .bits_per_word = 8,
                                             .tx_nbits = op->data_io,
                                             .rx_nbits = op->data_io}};
    if (ioctl(self->fd, op->length ? SPI_IOC_MESSAGE(2) : SPI_IOC_MESSAGE(1), transfers) < 0) {
        error_set_errno(&self->backend.error, "a transfer on %s failed", self->path);
        self->backend.error.status = EXIT_SAID_NO;
        return -1;
    }
    return 0;
}

static void delay(void *user, uint32_t us)
{
    (void)user;
    sleep_us(us);
}

static bool sync_nothing(struct backend *backend, struct error *error)
{
    (void)backend;
    (void)error;
    return true;
}

static bool close_backend(struct backend *backend, struct error *error)
{
    (void)error;
    struct spidev *self = (struct spidev *)backend;
    ioctl(self->fd, SPI_IOC_WR_MODE32, &self->old_mode);
    close(self->fd);
    free(self);
    return true;
}

static size_t kernel_buffer_size(void)
{
    char text[24] = "";
    FILE *file = fopen("/sys/module/spidev/parameters/bufsiz", "re");
    if (file) {
        (void)!fgets(text, sizeof text, file);
        fclose(file);
    }
    size_t size = strtoul(text, NULL, 10);
    return size > 0 ? size : DEFAULT_BUFFER_SIZE;
}

static bool set_mode(struct spidev *self, unsigned lanes, struct error *error)
{
    if (ioctl(self->fd, SPI_IOC_RD_MODE32, &self->old_mode) != 0) {
        return FAIL_ERRNO(error, "%s is not a spidev device", self->path);
    }
    if (flock(self->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return FAIL(error, "%s is locked: it is in use by another program", self->path);
    }
    uint32_t wide = lanes == 4 ? SPI_TX_QUAD | SPI_RX_QUAD : lanes == 2 ? SPI_RX_DUAL : 0;
    uint32_t mode = (self->old_mode & ~(uint32_t)(SPI_MODE_3 | SPI_LSB_FIRST | WIDE_MODES)) | wide;
    if (ioctl(self->fd, SPI_IOC_WR_MODE32, &mode) != 0 ||
        ioctl(self->fd, SPI_IOC_RD_MODE32, &mode) != 0) {
        return FAIL_ERRNO(error, "cannot set SPI mode 0 on %s", self->path);
    }
    /* The kernel drops the lane counts that the controller lacks, without an error. */
    return (mode & wide) == wide ||
           FAIL(error, "the controller of %s does not have %u lanes", self->path, lanes);
}

struct backend *spidev_backend_open(const char *path, uint32_t speed_hz, unsigned lanes,
                                    struct error *error)
{
    struct spidev *self = calloc(1, sizeof *self);
    if (!self) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    self->path = path;
    self->fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (self->fd < 0 ? !FAIL_ERRNO(error, "cannot open %s", path) : !set_mode(self, lanes, error)) {
        if (self->fd >= 0) {
            close(self->fd);
        }
        free(self);
        return NULL;
    }
    size_t buffer = kernel_buffer_size();
    self->backend.sync = sync_nothing;
    self->backend.close = close_backend;
    self->backend.port = (struct nordrv_port){.spi = spi,
                                              .delay_us = delay,
                                              .user = self,
                                              .flags = (lanes >= 2 ? NORDRV_PORT_DUAL : 0) |
                                                       (lanes == 4 ? NORDRV_PORT_QUAD : 0),
                                              .clock_hz = speed_hz ? speed_hz : DEFAULT_SPEED_HZ};
    backend_set_limits(&self->backend, buffer,
                       buffer >= 2 * PADDED_HEADER ? buffer - PADDED_HEADER : buffer / 2);
    return &self->backend;
}
