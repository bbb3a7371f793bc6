#include "serprog_port.h"

struct uart {
    uint32_t data, state, control, interrupts, divider;
};

#define UART ((volatile struct uart *)0x40005000)
#define CLOCK_HZ 20000000 /* every part allows it, so the port never has to change it */

enum { TX_FULL = 1, RX_FULL = 2, TX_AND_RX_ON = 3 };
enum { ACK = 0x06, QUEUE_DELAY = 0x0E, RUN_QUEUE = 0x0F, SPI_OP = 0x13, SET_CLOCK = 0x14 };

static void put(uint8_t byte)
{
    while (UART->state & TX_FULL) {
    }
    UART->data = byte;
}

static uint8_t get(void)
{
    while (!(UART->state & RX_FULL)) {
    }
    return (uint8_t)UART->data;
}

static void put_little_endian(size_t value, unsigned bytes)
{
    for (unsigned i = 0; i < bytes; i++) {
        put((uint8_t)(value >> 8 * i));
    }
}

static int spi(void *user, const struct nordrv_spi_op *op)
{
    (void)user;
    size_t tx_length = op->tx ? op->length : 0;
    size_t rx_length = op->length - tx_length;
    unsigned dummy_bytes = op->dummy_cycles / 8U;

    put(SPI_OP);
    put_little_endian(1U + op->address_bytes + dummy_bytes + tx_length, 3);
    put_little_endian(rx_length, 3);
    put(op->opcode);
    for (unsigned i = op->address_bytes; i > 0; i--) {
        put((uint8_t)(op->address >> 8 * (i - 1)));
    }
    for (unsigned i = 0; i < dummy_bytes; i++) {
        put(0xFF);
    }
    for (size_t i = 0; i < tx_length; i++) {
        put(((const uint8_t *)op->tx)[i]);
    }
    if (get() != ACK) {
        return -1;
    }
    for (size_t i = 0; i < rx_length; i++) {
        ((uint8_t *)op->rx)[i] = get();
    }
    return 0;
}

/* The server does the waiting, in chip time, so an erase is over at once. */
static void delay_us(void *user, uint32_t us)
{
    (void)user;
    put(QUEUE_DELAY);
    put_little_endian(us, 4);
    get();
    put(RUN_QUEUE);
    get();
}

struct nordrv_port serprog_port(void)
{
    UART->divider = 16;
    UART->control = TX_AND_RX_ON;
    (void)UART->data; /* without this read, QEMU holds the first reply back for a second */

    put(SET_CLOCK);
    put_little_endian(CLOCK_HZ, 4);
    for (int rest = get() == ACK ? 4 : 0; rest > 0; rest--) {
        get();
    }
    return (struct nordrv_port){
        .spi = spi, .delay_us = delay_us, .clock_hz = CLOCK_HZ, .max_transfer = 4096};
}
