#include "host/preload/spidev.h"

#include <errno.h>
#include <limits.h>
#include <linux/spi/spidev.h>
#include <string.h>

enum {
    CONTROLLER_MAX_HZ = 200 * 1000 * 1000,
    BUFFER_ALIGNMENT = 8, /* as on x86 */
    WIRED_MODES = SPI_CPHA | SPI_CPOL | SPI_CS_HIGH | SPI_LSB_FIRST | SPI_TX_DUAL | SPI_TX_QUAD |
                  SPI_RX_DUAL | SPI_RX_QUAD,
    /* Lane counts that a controller lacks are dropped; other modes that it lacks are refused. */
    DROPPED_MODES = SPI_TX_OCTAL | SPI_RX_OCTAL
};

static void *user_pointer(uint64_t address)
{
    return (void *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr): the kernel's ABI
}

/* ---- Checking a message ---- */

static bool lanes_allowed(unsigned lanes, bool dual, bool quad)
{
    return lanes <= 1 || (lanes == 2 && (dual || quad)) || (lanes == 4 && quad);
}

static bool is_valid(const struct spi_ioc_transfer *transfer, uint32_t mode)
{
    unsigned tx_lanes = transfer->tx_buf ? transfer->tx_nbits : 0;
    unsigned rx_lanes = transfer->rx_buf ? transfer->rx_nbits : 0;
    bool both_ways = transfer->tx_buf && transfer->rx_buf;
    return (transfer->bits_per_word == 0 || transfer->bits_per_word == 8) &&
           lanes_allowed(tx_lanes, mode & SPI_TX_DUAL, mode & SPI_TX_QUAD) &&
           lanes_allowed(rx_lanes, mode & SPI_RX_DUAL, mode & SPI_RX_QUAD) &&
           !(both_ways && (tx_lanes > 1 || rx_lanes > 1));
}

/* The message's length. Each direction has a buffer of its own. */
static int check_message(const struct spidev_settings *settings,
                         const struct spi_ioc_transfer *transfers, size_t count)
{
    uint64_t total = 0;
    uint64_t sent = 0;
    uint64_t received = 0;
    bool valid = true;
    for (const struct spi_ioc_transfer *each = transfers; each < transfers + count; each++) {
        uint64_t padded =
            (each->len + (uint64_t)BUFFER_ALIGNMENT - 1) & ~(uint64_t)(BUFFER_ALIGNMENT - 1);
        total += each->len;
        sent += each->tx_buf ? padded : 0;
        received += each->rx_buf ? padded : 0;
        valid = valid && is_valid(each, settings->mode);
    }
    if (total > INT_MAX || sent > settings->buffer_size || received > settings->buffer_size) {
        return -EMSGSIZE;
    }
    return valid ? (int)total : -EINVAL;
}

/* ---- The wires ---- */

static void reverse_bits(uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        unsigned byte = bytes[i];
        byte = (byte & 0x0F) << 4 | byte >> 4;
        byte = (byte & 0x33) << 2 | (byte >> 2 & 0x33);
        bytes[i] = (uint8_t)((byte & 0x55) << 1 | (byte >> 1 & 0x55));
    }
}

/* The chips sample on the rising edge with CS# low. In any other mode, take it that they get
 * nothing. */
static bool chip_hears(struct spidev *spidev)
{
    uint32_t mode = spidev->settings->mode;
    uint32_t clocking = mode & SPI_MODE_3;
    bool hears = !(mode & SPI_CS_HIGH) && (clocking == SPI_MODE_0 || clocking == SPI_MODE_3);
    if (!hears && !spidev->warned) {
        spidev->warned = true;
        reporter_fail(session_reporter(spidev->session),
                      "the host uses SPI mode %u%s\n"
                      "  the chip takes no command, and every byte reads FFh\n"
                      "  use mode 0 or 3, with an active-low chip select",
                      clocking, mode & SPI_CS_HIGH ? " with SPI_CS_HIGH" : "");
    }
    return hears;
}

/* Whether the opcode or the address is still to come. */
static bool chip_listens(const struct spidev *spidev)
{
    enum { OPCODE_AND_ADDRESS = 4 };
    if (spidev->command_length == 0 || spidev->command_length >= OPCODE_AND_ADDRESS) {
        return spidev->command_length == 0;
    }
    const struct norsim_part *part = norsim_part_of(session_chip(spidev->session));
    const struct norsim_command *command = NULL;
    for (size_t i = 0; (command = norsim_part_command(part, i)) != NULL; i++) {
        if (command->opcode == spidev->command[0]) {
            return command->address_bytes > 0;
        }
    }
    return false;
}

/* With nothing to send, a controller sends zeros. */
static void send_zeros(struct spidev *spidev, uint8_t *rx, size_t length)
{
    static const uint8_t zeros[1024];
    for (size_t done = 0; done < length; done += sizeof zeros) {
        size_t count = length - done < sizeof zeros ? length - done : sizeof zeros;
        if (rx) {
            session_exchange(spidev->session, zeros, rx + done, count);
        } else {
            session_send(spidev->session, NORSIM_X1, zeros, count);
        }
    }
}

/* A plain receive lets the checker judge the latency, so it is used once the chip has no more use
 * for the zeros. */
static void shift(struct spidev *spidev, const struct spi_ioc_transfer *transfer, const uint8_t *tx,
                  uint8_t *rx)
{
    struct session *session = spidev->session;
    size_t length = transfer->len;
    if (tx && rx) {
        session_exchange(session, tx, rx, length);
    } else if (tx) {
        session_send(session, transfer->tx_nbits ? transfer->tx_nbits : 1, tx, length);
    } else if (rx && transfer->rx_nbits > 1) {
        session_receive(session, transfer->rx_nbits, rx, length);
    } else if (rx && !chip_listens(spidev)) {
        session_receive_after(session, spidev->command, spidev->command_length, rx, length);
    } else {
        send_zeros(spidev, rx, length);
    }
    for (size_t i = 0; i < length && spidev->command_length < sizeof spidev->command; i++) {
        spidev->command[spidev->command_length++] = tx ? tx[i] : 0;
    }
}

static void clock_transfer(struct spidev *spidev, const struct spi_ioc_transfer *transfer,
                           const uint8_t *tx)
{
    uint8_t *rx = user_pointer(transfer->rx_buf);
    if (!chip_hears(spidev)) {
        if (rx) {
            memset(rx, 0xFF, transfer->len);
        }
        return;
    }
    uint32_t hz = transfer->speed_hz ? transfer->speed_hz : spidev->settings->speed_hz;
    hz = hz < CONTROLLER_MAX_HZ ? hz : CONTROLLER_MAX_HZ;
    if (hz != spidev->clock_hz) {
        spidev->clock_hz = hz;
        session_set_clock(spidev->session, hz);
    }
    if (!spidev->selected) {
        spidev->selected = true;
        spidev->command_length = 0;
        session_select(spidev->session);
    }
    shift(spidev, transfer, tx, rx);
    if (rx && (spidev->settings->mode & SPI_LSB_FIRST)) {
        reverse_bits(rx, transfer->len);
    }
}

/* Like the kernel, this takes all that is to be sent first, so buffers may overlap. */
static bool fill_bounce(struct spidev *spidev, const struct spi_ioc_transfer *transfers,
                        size_t count)
{
    struct buffer *bounce = &spidev->bounce;
    buffer_truncate(bounce, 0);
    for (size_t i = 0; i < count; i++) {
        buffer_add(bounce, user_pointer(transfers[i].tx_buf),
                   transfers[i].tx_buf ? transfers[i].len : 0);
    }
    if (spidev->settings->mode & SPI_LSB_FIRST) {
        reverse_bits((uint8_t *)bounce->data, bounce->length);
    }
    return !bounce->failed;
}

static int run_message(struct spidev *spidev, const struct spi_ioc_transfer *transfers,
                       size_t count)
{
    int total = check_message(spidev->settings, transfers, count);
    if (total < 0 || !fill_bounce(spidev, transfers, count)) {
        return total < 0 ? total : -ENOMEM;
    }
    const uint8_t *tx = (const uint8_t *)spidev->bounce.data;
    for (size_t i = 0; i < count; i++) {
        const struct spi_ioc_transfer *transfer = &transfers[i];
        uint64_t pause_us = transfer->delay_usecs;
        if (transfer->len > 0) {
            clock_transfer(spidev, transfer, transfer->tx_buf ? tx : NULL);
            tx += transfer->tx_buf ? transfer->len : 0;
            pause_us += (uint64_t)transfer->word_delay_usecs * (transfer->len - 1);
        }
        if (pause_us > 0) {
            session_wait(spidev->session, pause_us * 1000);
        }
        /* cs_change raises CS# after a transfer, but after the last one it keeps it low. */
        if (spidev->selected && (i + 1 == count) != (transfer->cs_change != 0)) {
            spidev->selected = false;
            session_deselect(spidev->session);
        }
    }
    struct error ignored;
    return session_check(spidev->session, &ignored) ? total : -EIO;
}

ssize_t spidev_transfer(struct spidev *spidev, const void *tx, void *rx, size_t length)
{
    if (length > spidev->settings->buffer_size) {
        return -EMSGSIZE;
    }
    if (!tx && !rx && length > 0) {
        return -EFAULT;
    }
    struct spi_ioc_transfer transfer = {
        .tx_buf = (uintptr_t)tx, .rx_buf = (uintptr_t)rx, .len = (uint32_t)length};
    return run_message(spidev, &transfer, 1);
}

/* ---- Settings ---- */

static bool has_both(uint32_t mode, uint32_t bits)
{
    return (mode & bits) == bits;
}

static int set_mode(struct spidev_settings *settings, uint32_t mode)
{
    if ((mode & ~(uint32_t)(WIRED_MODES | DROPPED_MODES)) ||
        has_both(mode, SPI_TX_DUAL | SPI_TX_QUAD) || has_both(mode, SPI_RX_DUAL | SPI_RX_QUAD)) {
        return -EINVAL;
    }
    settings->mode = mode & WIRED_MODES;
    return 0;
}

static int write_setting(struct spidev_settings *settings, uint32_t request, uint32_t value)
{
    switch (request) {
    case SPI_IOC_WR_MODE:
    case SPI_IOC_WR_MODE32:
        return set_mode(settings, value);
    case SPI_IOC_WR_LSB_FIRST:
        return set_mode(settings, value ? settings->mode | SPI_LSB_FIRST
                                        : settings->mode & ~(uint32_t)SPI_LSB_FIRST);
    case SPI_IOC_WR_BITS_PER_WORD:
        return value == 0 || value == 8 ? 0 : -EINVAL;
    case SPI_IOC_WR_MAX_SPEED_HZ:
        settings->speed_hz = value ? value : settings->speed_hz;
        return value ? 0 : -EINVAL;
    default:
        return -ENOTTY;
    }
}

static int64_t read_setting(const struct spidev_settings *settings, uint32_t request)
{
    switch (request) {
    case SPI_IOC_RD_MODE:
    case SPI_IOC_RD_MODE32:
        return settings->mode;
    case SPI_IOC_RD_LSB_FIRST:
        return (settings->mode & SPI_LSB_FIRST) != 0;
    case SPI_IOC_RD_BITS_PER_WORD:
        return 8;
    case SPI_IOC_RD_MAX_SPEED_HZ:
        return settings->speed_hz;
    default:
        return -ENOTTY;
    }
}

/* A setting is one byte or four. */
static int access_setting(struct spidev_settings *settings, uint32_t request, void *argument)
{
    uint32_t word = 0;
    uint8_t *byte = argument;
    size_t size = _IOC_SIZE(request);
    if (size != 1 && size != sizeof word) {
        return -ENOTTY;
    }
    if (!argument) {
        return -EFAULT;
    }
    if (_IOC_DIR(request) == _IOC_WRITE) {
        memcpy(&word, argument, size);
        return write_setting(settings, request, size == 1 ? *byte : word);
    }
    int64_t value = read_setting(settings, request);
    if (value < 0) {
        return (int)value;
    }
    word = (uint32_t)value;
    if (size == 1) {
        *byte = (uint8_t)word;
    } else {
        memcpy(argument, &word, size);
    }
    return 0;
}

int spidev_ioctl(struct spidev *spidev, unsigned long request, void *argument)
{
    uint32_t code = (uint32_t)request; /* some callers sign-extend it */
    size_t size = _IOC_SIZE(code);
    if (_IOC_TYPE(code) != SPI_IOC_MAGIC) {
        return -ENOTTY;
    }
    if (_IOC_NR(code) != 0 || _IOC_DIR(code) != _IOC_WRITE) {
        return access_setting(spidev->settings, code, argument);
    }
    if (size % sizeof(struct spi_ioc_transfer) != 0) {
        return -EINVAL;
    }
    if (size == 0) {
        return 0;
    }
    if (!argument) {
        return -EFAULT;
    }
    /* The kernel takes them at any alignment. */
    struct spi_ioc_transfer transfers[_IOC_SIZEMASK / sizeof(struct spi_ioc_transfer)];
    memcpy(transfers, argument, size);
    return run_message(spidev, transfers, size / sizeof *transfers);
}
