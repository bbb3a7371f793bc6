/* The driver on a serprog programmer's SPI bus. Round trips are the cost, so a command that only
 * gets an ACK waits for the next one that gets data, as far as the programmer's buffer allows. */
#include <stdlib.h>
#include <string.h>

#include "host/base/clock.h"
#include "host/programmer/backend.h"
#include "host/programmer/link.h"

enum opcode {
    QUERY_VERSION = 0x01,
    QUERY_COMMANDS = 0x02,
    QUERY_SERIAL_BUFFER = 0x04,
    QUERY_BUSES = 0x05,
    QUERY_MAX_WRITE = 0x08,
    CLEAR_OPERATIONS = 0x0B,
    ADD_DELAY = 0x0E,
    RUN_OPERATIONS = 0x0F,
    SYNC_NOP = 0x10,
    QUERY_MAX_READ = 0x11,
    SET_BUS = 0x12,
    SPI_COMMAND = 0x13,
    SET_FREQUENCY = 0x14,
    SET_DRIVERS = 0x15
};

enum {
    ACK = 0x06,
    NAK = 0x15,
    BUS_SPI = 0x08,
    MAX_QUEUED = 16,
    LONGEST_READ = 64 * 1024,
    LONGEST_WRITE = 1024,
    PAGE = 256,
    PROGRAM_HEADER = 5,
    SMALLEST_TRANSFER = 8
};

struct serprog {
    struct backend backend;
    struct link *link;
    uint8_t commands[32];   /* a bit for each that the programmer has */
    uint32_t serial_buffer; /* the bytes that it can hold unanswered */
    uint32_t clock_hz;      /* as last asked for */
    bool failed;
    struct buffer queue;
    uint8_t queued[MAX_QUEUED]; /* the opcodes in `queue` */
    size_t queued_count;
    unsigned queued_delay_ms;
};

static bool has(const struct serprog *self, enum opcode opcode)
{
    return self->commands[opcode / 8] >> opcode % 8 & 1;
}

static void put_number(uint8_t *bytes, size_t count, size_t value)
{
    for (size_t i = 0; i < count; i++) {
        bytes[i] = (uint8_t)(value >> 8 * i);
    }
}

static bool receive_ack(struct serprog *self, uint8_t opcode, struct error *error)
{
    uint8_t answer = 0;
    return link_receive(self->link, &answer, 1, self->queued_delay_ms, error) &&
           (answer == ACK ||
            SAY_NO(error, "the programmer at %s %s serprog command %02Xh", link_name(self->link),
                   answer == NAK ? "refused" : "gave neither ACK nor NAK for", opcode));
}

/* Sends the queue, and receives the data that its last command gets. A failure lasts. */
static bool flush(struct serprog *self, void *answer, size_t length)
{
    struct error *error = &self->backend.error;
    bool ok = !self->failed && (!self->queue.failed || FAIL_MEMORY(error)) &&
              link_send(self->link, self->queue.data, self->queue.length, error);
    for (size_t i = 0; ok && i < self->queued_count; i++) {
        ok = receive_ack(self, self->queued[i], error);
    }
    self->failed = !(ok && link_receive(self->link, answer, length, 0, error));
    buffer_truncate(&self->queue, 0);
    self->queued_count = self->queued_delay_ms = 0;
    return !self->failed;
}

/* The caller then adds `length` bytes of parameters. */
static void begin_command(struct serprog *self, uint8_t opcode, size_t length)
{
    if (self->queued_count == MAX_QUEUED || self->queue.length + 1 + length > self->serial_buffer) {
        flush(self, NULL, 0);
    }
    self->queued[self->queued_count++] = opcode;
    buffer_add(&self->queue, &opcode, 1);
}

/* A command whose parameter is one number of `size` bytes. */
static void enqueue(struct serprog *self, uint8_t opcode, size_t size, uint32_t value)
{
    uint8_t bytes[4];
    put_number(bytes, size, value);
    begin_command(self, opcode, size);
    buffer_add(&self->queue, bytes, size);
}

/* A number of `size` bytes, or `otherwise` if the programmer does not tell. */
static uint32_t query(struct serprog *self, enum opcode opcode, size_t size, uint32_t otherwise)
{
    uint8_t bytes[3] = {0};
    if (opcode != QUERY_VERSION && !has(self, opcode)) {
        return otherwise;
    }
    enqueue(self, (uint8_t)opcode, 0, 0);
    return flush(self, bytes, size) ? bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16
                                    : otherwise;
}

static int spi(void *user, const struct nordrv_spi_op *op)
{
    struct serprog *self = user;
    if (op->clock_hz != self->clock_hz && has(self, SET_FREQUENCY)) {
        uint8_t chosen[4];
        self->clock_hz = op->clock_hz;
        enqueue(self, SET_FREQUENCY, 4, op->clock_hz);
        flush(self, chosen, sizeof chosen);
    }
    uint8_t head[6 + MAX_SPI_HEADER];
    size_t header_length = spi_header_with_dummy(op, head + 6);
    size_t tx_length = op->tx ? op->length : 0;
    size_t rx_length = op->length - tx_length;
    put_number(head, 3, header_length + tx_length);
    put_number(head + 3, 3, rx_length);
    begin_command(self, SPI_COMMAND, 6 + header_length + tx_length);
    buffer_add(&self->queue, head, 6 + header_length);
    buffer_add(&self->queue, op->tx, tx_length);
    return (rx_length > 0 ? flush(self, op->rx, rx_length) : !self->failed) ? 0 : -1;
}

/* A delay in the programmer costs no round trip, and a virtual chip need not sit through it. */
static void delay(void *user, uint32_t us)
{
    struct serprog *self = user;
    if (has(self, ADD_DELAY) && has(self, RUN_OPERATIONS)) {
        enqueue(self, ADD_DELAY, 4, us);
        enqueue(self, RUN_OPERATIONS, 0, 0);
        self->queued_delay_ms += us / 1000;
    } else if (flush(self, NULL, 0)) {
        sleep_us(us);
    }
}

static bool sync_link(struct backend *backend, struct error *error)
{
    bool ok = flush((struct serprog *)backend, NULL, 0);
    if (!ok) {
        *error = backend->error;
    }
    return ok;
}

static bool close_backend(struct backend *backend, struct error *error)
{
    struct serprog *self = (struct serprog *)backend;
    if (has(self, SET_DRIVERS)) {
        enqueue(self, SET_DRIVERS, 1, 0); /* so that the board can use its chip */
    }
    bool ok = sync_link(backend, error);
    link_close(self->link);
    buffer_free(&self->queue);
    free(self);
    return ok;
}

/* Reads until a silence. 1 if the last bytes were NAK and ACK, 0 if not, -1 for an error. An
 * earlier pair may be old data, or the answer to an earlier attempt. */
static int await_sync(struct link *link, uint64_t deadline, struct error *error)
{
    enum { ANSWER_MS = 500, QUIET_MS = 20, PAIR = NAK << 8 | ACK };
    uint16_t last = 0;
    while (wall_clock_ns() < deadline) {
        uint8_t byte = 0;
        int ready = link_wait(link, last == PAIR ? QUIET_MS : ANSWER_MS, error);
        if (ready == 0) {
            return last == PAIR;
        }
        if (ready < 0 || !link_receive(link, &byte, 1, 0, error)) {
            return -1;
        }
        last = (uint16_t)(last << 8 | byte);
    }
    return 0;
}

/* The programmer may still be starting, or be in the middle of its last user's command. Padding
 * ends that command. It is FFh, which programs nothing and is no serprog command, and not the
 * usual NOP, 00h, which would clear the rest of a page. */
static bool synchronize(struct link *link, struct error *error)
{
    enum { PATIENCE_S = 5, PADDING = 600 };
    uint64_t deadline = wall_clock_ns() + PATIENCE_S * UINT64_C(1000000000);
    uint8_t greeting[PADDING + 1];
    memset(greeting, 0xFF, PADDING);
    greeting[PADDING] = SYNC_NOP;
    for (size_t skipped = PADDING; wall_clock_ns() < deadline; skipped = 0) {
        int status = link_send(link, greeting + skipped, sizeof greeting - skipped, error)
                         ? await_sync(link, deadline, error)
                         : -1;
        if (status != 0) {
            return status > 0;
        }
    }
    return SAY_NO(error, "no serprog programmer answers at %s", link_name(link));
}

static bool refuse(struct serprog *self, const char *what)
{
    if (!self->failed) {
        error_set(&self->backend.error, EXIT_SAID_NO, "the programmer at %s %s",
                  link_name(self->link), what);
    }
    return false;
}

/* A limit of 0 is 16 MiB. */
static uint32_t query_limit(struct serprog *self, enum opcode opcode, uint32_t otherwise,
                            uint32_t most)
{
    uint32_t limit = query(self, opcode, 3, otherwise);
    return limit == 0 || limit > most ? most : limit;
}

static bool greet(struct serprog *self, uint32_t speed_hz)
{
    if (!synchronize(self->link, &self->backend.error)) {
        return false;
    }
    if (query(self, QUERY_VERSION, 2, 0) != 1) {
        return refuse(self, "does not speak version 1 of serprog");
    }
    enqueue(self, QUERY_COMMANDS, 0, 0);
    if (!flush(self, self->commands, sizeof self->commands) || !has(self, SPI_COMMAND) ||
        !(query(self, QUERY_BUSES, 1, BUS_SPI) & BUS_SPI)) {
        return refuse(self, "has no SPI bus");
    }
    if (speed_hz && !has(self, SET_FREQUENCY)) {
        return refuse(self, "cannot set its clock, so it takes no --speed");
    }
    if (has(self, SET_BUS)) {
        enqueue(self, SET_BUS, 1, BUS_SPI);
    }
    /* By the protocol the write limit counts the opcode and address too. flashrom counts only the
     * data, so a programmer that says 256 takes a whole page. */
    uint32_t max_write = query_limit(self, QUERY_MAX_WRITE, PAGE, LONGEST_WRITE);
    uint32_t max_read = query_limit(self, QUERY_MAX_READ, 0, LONGEST_READ);
    if (max_write < PROGRAM_HEADER + SMALLEST_TRANSFER || max_read < SMALLEST_TRANSFER) {
        return refuse(self, "cannot carry 8 bytes of data in one command");
    }
    self->serial_buffer = query(self, QUERY_SERIAL_BUFFER, 2, 0);
    if (has(self, CLEAR_OPERATIONS)) {
        enqueue(self, CLEAR_OPERATIONS, 0, 0);
    }
    if (has(self, SET_DRIVERS)) {
        enqueue(self, SET_DRIVERS, 1, 1);
    }
    self->backend.port = (struct nordrv_port){.spi = spi,
                                              .delay_us = delay,
                                              .user = self,
                                              .clock_hz = speed_hz ? speed_hz : DEFAULT_SPEED_HZ};
    backend_set_limits(&self->backend, max_read,
                       max_write == PAGE ? PAGE : max_write - PROGRAM_HEADER);
    return flush(self, NULL, 0);
}

struct backend *serprog_backend_open(struct link *link, uint32_t speed_hz, struct error *error)
{
    struct serprog *self = calloc(1, sizeof *self);
    if (!self) {
        link_close(link);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    self->backend.sync = sync_link;
    self->backend.close = close_backend;
    self->link = link;
    if (!greet(self, speed_hz)) {
        self->failed = true;
        close_backend(&self->backend, error);
        return NULL;
    }
    return &self->backend;
}
