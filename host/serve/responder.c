/* The protocol is flashrom's Serial Flasher Protocol, version 1. Numbers are little-endian. */
#include "host/serve/responder.h"

enum { ACK = 0x06, NAK = 0x15 };
enum { BUS_PARALLEL = 1, BUS_SPI = 8, ANY_BUS = BUS_PARALLEL | BUS_SPI };
enum { WRITE_BYTE = 0x0C, WRITE_BYTES = 0x0D, DELAY = 0x0E };
enum { CS_AUTO, CS_SELECTED, CS_DESELECTED };
enum {
    FIRST_CLOCK_HZ = 20000000,
    MAX_CLOCK_HZ = 1000000000,
    ADDRESS_LINES = 24,
    BUFFER_SIZE = 0xFFFF,
    /* What clients are told. Any length that a frame can hold is served. Told of more than 256
     * bytes, flashrom fails on 512-byte pages, which its own command buffer cannot hold. */
    WRITE_LENGTH = 256,
    READ_LENGTH = 64 * 1024
};

struct frame {
    const uint8_t *bytes; /* from the opcode on */
    size_t length;
};

struct request {
    uint8_t opcode; /* also its index in the table */
    uint8_t buses;
    uint8_t parameters; /* bytes */
    bool has_data;      /* as many bytes follow as the first parameter says */
    /* Adds what follows the ACK, or returns false for a NAK. If NULL, that is `value`. */
    bool (*answer)(struct responder *responder, struct frame frame);
    uint32_t value;
    uint8_t value_size;
};

static const struct request *find_request(uint8_t opcode);

static uint32_t number_at(const uint8_t *bytes, size_t size)
{
    uint32_t number = 0;
    while (size-- > 0) {
        number = number << 8 | bytes[size];
    }
    return number;
}

static void add_number(struct responder *responder, uint32_t number, size_t size)
{
    for (; size > 0; size--, number >>= 8) {
        buffer_add(&responder->answers, &(uint8_t){(uint8_t)number}, 1);
    }
}

static uint8_t bus_of(const struct responder *responder)
{
    const struct norsim_part *part = norsim_part_of(session_chip(responder->session));
    return part->bus == NORSIM_BUS_SPI ? BUS_SPI : BUS_PARALLEL;
}

static size_t frame_length(const struct request *request, const uint8_t *bytes)
{
    return 1U + request->parameters + (request->has_data ? number_at(bytes + 1, 3) : 0);
}

static bool tell_commands(struct responder *responder, struct frame frame)
{
    (void)frame;
    uint8_t map[32] = {0};
    for (unsigned opcode = 0; opcode < 8 * sizeof map; opcode++) {
        const struct request *request = find_request((uint8_t)opcode);
        if (request && (request->buses & bus_of(responder))) {
            map[opcode / 8] |= (uint8_t)(1U << opcode % 8);
        }
    }
    buffer_add(&responder->answers, map, sizeof map);
    return true;
}

static bool tell_name(struct responder *responder, struct frame frame)
{
    (void)frame;
    static const char name[16] = "norkit";
    buffer_add(&responder->answers, name, sizeof name);
    return true;
}

static bool tell_bus(struct responder *responder, struct frame frame)
{
    (void)frame;
    add_number(responder, bus_of(responder), 1);
    return true;
}

static bool synchronise(struct responder *responder, struct frame frame)
{
    (void)frame;
    buffer_truncate(&responder->answers, responder->answers.length - 1);
    buffer_add(&responder->answers, (uint8_t[]){NAK, ACK}, 2);
    return true;
}

static bool set_bus(struct responder *responder, struct frame frame)
{
    return frame.bytes[1] & bus_of(responder);
}

/* There is one chip select, and one SPI mode: half duplex. */
static bool take_only_zero(struct responder *responder, struct frame frame)
{
    (void)responder;
    return frame.bytes[1] == 0;
}

static bool set_clock(struct responder *responder, struct frame frame)
{
    uint32_t hz = number_at(frame.bytes + 1, 4);
    if (hz > MAX_CLOCK_HZ) {
        hz = MAX_CLOCK_HZ;
    }
    add_number(responder, hz, 4);
    return hz > 0 && session_set_clock(responder->session, hz);
}

static bool hold_cs(struct responder *responder, bool hold)
{
    bool changes = hold != responder->holds_cs;
    responder->holds_cs = hold;
    return !changes || (hold ? session_select : session_deselect)(responder->session);
}

static bool set_cs_mode(struct responder *responder, struct frame frame)
{
    uint8_t mode = frame.bytes[1];
    if (mode > CS_DESELECTED) {
        return false;
    }
    responder->bypasses_cs = mode == CS_DESELECTED;
    return hold_cs(responder, mode == CS_SELECTED);
}

static bool spi_operation(struct responder *responder, struct frame frame)
{
    struct session *session = responder->session;
    const uint8_t *tx = frame.bytes + 7;
    size_t tx_length = frame.length - 7;
    size_t rx_length = number_at(frame.bytes + 4, 3);
    uint8_t *rx = buffer_extend(&responder->answers, rx_length);
    if (!rx) {
        return false;
    }
    if (responder->holds_cs || responder->bypasses_cs) {
        return session_send(session, NORSIM_X1, tx, tx_length) &&
               session_receive(session, NORSIM_X1, rx, rx_length);
    }
    return session_select(session) && session_send(session, NORSIM_X1, tx, tx_length) &&
           session_receive_after(session, tx, tx_length, rx, rx_length) &&
           session_deselect(session);
}

static uint32_t on_the_pins(uint32_t address)
{
    return address & ((1U << ADDRESS_LINES) - 1);
}

static bool read_bytes(struct responder *responder, struct frame frame)
{
    uint32_t address = number_at(frame.bytes + 1, 3);
    uint32_t length = frame.length > 4 ? number_at(frame.bytes + 4, 3) : 1;
    length = length > 0 ? length : 1U << ADDRESS_LINES;
    uint8_t *bytes = buffer_extend(&responder->answers, length);
    session_idle(responder->session);
    for (uint32_t i = 0; bytes && i < length; i++) {
        bytes[i] = (uint8_t)session_bus_read(responder->session, on_the_pins(address + i));
    }
    return session_check(responder->session, &(struct error){0});
}

static bool clear_operations(struct responder *responder, struct frame frame)
{
    (void)frame;
    buffer_truncate(&responder->operations, 0);
    return true;
}

static bool queue_operation(struct responder *responder, struct frame frame)
{
    if (responder->operations.length + frame.length > BUFFER_SIZE) {
        return false;
    }
    buffer_add(&responder->operations, frame.bytes, frame.length);
    return !responder->operations.failed;
}

/* A delay is chip time, so it costs the client no real time. */
static bool run_operation(struct session *session, const uint8_t *bytes)
{
    if (bytes[0] == DELAY) {
        return session_wait(session, UINT64_C(1000) * number_at(bytes + 1, 4));
    }
    if (bytes[0] == WRITE_BYTE) {
        return session_bus_write(session, number_at(bytes + 1, 3), bytes[4]);
    }
    bool ok = true;
    for (uint32_t i = 0; ok && i < number_at(bytes + 1, 3); i++) {
        ok = session_bus_write(session, on_the_pins(number_at(bytes + 4, 3) + i), bytes[7 + i]);
    }
    return ok;
}

static bool run_operations(struct responder *responder, struct frame frame)
{
    bool ok = true;
    session_idle(responder->session);
    for (size_t at = 0; ok && at < responder->operations.length;) {
        const uint8_t *bytes = (const uint8_t *)responder->operations.data + at;
        ok = run_operation(responder->session, bytes);
        at += frame_length(find_request(bytes[0]), bytes);
    }
    return clear_operations(responder, frame) && ok;
}

// clang-format off
static const struct request requests[] = {
    /* op         buses         parameters  answer            or value, size */
    {0x00,        ANY_BUS,      0, false,   NULL,             0, 0},             /* no operation */
    {0x01,        ANY_BUS,      0, false,   NULL,             1, 2},             /* version */
    {0x02,        ANY_BUS,      0, false,   tell_commands,    0, 0},
    {0x03,        ANY_BUS,      0, false,   tell_name,        0, 0},
    {0x04,        ANY_BUS,      0, false,   NULL,             BUFFER_SIZE, 2},   /* of the link */
    {0x05,        ANY_BUS,      0, false,   tell_bus,         0, 0},
    {0x06,        BUS_PARALLEL, 0, false,   NULL,             ADDRESS_LINES, 1},
    {0x07,        ANY_BUS,      0, false,   NULL,             BUFFER_SIZE, 2},   /* of operations */
    {0x08,        ANY_BUS,      0, false,   NULL,             WRITE_LENGTH, 3},
    {0x09,        BUS_PARALLEL, 3, false,   read_bytes,       0, 0},
    {0x0A,        BUS_PARALLEL, 6, false,   read_bytes,       0, 0},
    {0x0B,        ANY_BUS,      0, false,   clear_operations, 0, 0},
    {WRITE_BYTE,  BUS_PARALLEL, 4, false,   queue_operation,  0, 0},
    {WRITE_BYTES, BUS_PARALLEL, 6, true,    queue_operation,  0, 0},
    {DELAY,       ANY_BUS,      4, false,   queue_operation,  0, 0},
    {0x0F,        ANY_BUS,      0, false,   run_operations,   0, 0},
    {0x10,        ANY_BUS,      0, false,   synchronise,      0, 0},
    {0x11,        ANY_BUS,      0, false,   NULL,             READ_LENGTH, 3},
    {0x12,        ANY_BUS,      1, false,   set_bus,          0, 0},
    {0x13,        BUS_SPI,      6, true,    spi_operation,    0, 0},
    {0x14,        BUS_SPI,      4, false,   set_clock,        0, 0},
    {0x15,        ANY_BUS,      1, false,   NULL,             0, 0},             /* pin drivers */
    {0x16,        BUS_SPI,      1, false,   take_only_zero,   0, 0},
    {0x17,        BUS_SPI,      1, false,   take_only_zero,   0, 0},
    {0x18,        BUS_SPI,      1, false,   set_cs_mode,      0, 0},
};
// clang-format on

static const struct request *find_request(uint8_t opcode)
{
    return opcode < COUNT_OF(requests) ? &requests[opcode] : NULL;
}

size_t responder_answer(struct responder *responder, const uint8_t *bytes, size_t length)
{
    if (length == 0) {
        return 0;
    }
    const struct request *request = find_request(bytes[0]);
    if (request && (length <= request->parameters || length < frame_length(request, bytes))) {
        return 0;
    }
    struct frame frame = {bytes, request ? frame_length(request, bytes) : 1};
    size_t start = responder->answers.length;
    bool known = request && (request->buses & bus_of(responder));
    responder->unknown_commands += !known;
    add_number(responder, ACK, 1);
    if (known && !request->answer) {
        add_number(responder, request->value, request->value_size);
    } else if (!known || !request->answer(responder, frame)) {
        buffer_truncate(&responder->answers, start);
        add_number(responder, NAK, 1);
    }
    return frame.length;
}

void responder_begin(struct responder *responder, struct session *session)
{
    *responder = (struct responder){.session = session};
    if (bus_of(responder) == BUS_PARALLEL) { /* the protocol's data bus is 8 bits wide */
        session_set_pin(session, NORSIM_PIN_BYTE, NORSIM_LOW);
    } else if (norsim_get(session_chip(session), NORSIM_OPT_SCK_HZ) != FIRST_CLOCK_HZ) {
        session_set_clock(session, FIRST_CLOCK_HZ);
    }
}

void responder_end(struct responder *responder)
{
    hold_cs(responder, false);
    buffer_free(&responder->answers);
    buffer_free(&responder->operations);
}
