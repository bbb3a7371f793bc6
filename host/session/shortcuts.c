/* The common steps, each as one call. */
#include "host/session/session.h"

bool session_select(struct session *session)
{
    return session_step(session, &(struct step){.kind = STEP_SELECT});
}

bool session_deselect(struct session *session)
{
    return session_step(session, &(struct step){.kind = STEP_DESELECT});
}

bool session_send(struct session *session, unsigned io, const void *tx, size_t length)
{
    struct step step = {.kind = STEP_SEND, .io = io, .tx = tx, .length = length};
    return length == 0 || session_step(session, &step);
}

bool session_receive(struct session *session, unsigned io, void *rx, size_t length)
{
    struct step step = {.kind = STEP_RECEIVE, .io = io, .rx = rx, .length = length};
    return length == 0 || session_step(session, &step);
}

bool session_exchange(struct session *session, const void *tx, void *rx, size_t length)
{
    struct step step = {
        .kind = STEP_EXCHANGE, .io = NORSIM_X1, .tx = tx, .rx = rx, .length = length};
    return length == 0 || session_step(session, &step);
}

bool session_dummy(struct session *session, size_t cycles)
{
    return session_step(session, &(struct step){.kind = STEP_DUMMY, .length = cycles});
}

bool session_bus_write(struct session *session, uint32_t address, uint16_t data)
{
    struct step step = {.kind = STEP_WRITE, .address = address, .value = data};
    return session_step(session, &step);
}

uint16_t session_bus_read(struct session *session, uint32_t address)
{
    struct step step = {.kind = STEP_READ, .address = address, .value = 0xFFFF};
    session_step(session, &step);
    return (uint16_t)step.value;
}

bool session_wait(struct session *session, uint64_t ns)
{
    return session_step(session, &(struct step){.kind = STEP_WAIT, .value = ns});
}

bool session_set_clock(struct session *session, uint64_t hz)
{
    return session_step(session, &(struct step){.kind = STEP_CLOCK, .value = hz});
}

bool session_set_pin(struct session *session, enum norsim_pin pin, enum norsim_pin_level level)
{
    return session_step(session, &(struct step){.kind = STEP_PIN, .pin = pin, .value = level});
}

bool session_receive_after(struct session *session, const uint8_t *sent, size_t sent_length,
                           uint8_t *rx, size_t length)
{
    enum { READ_SFDP = 0x5A, OPCODE_AND_ADDRESS = 4 };
    size_t latency = sent_length == OPCODE_AND_ADDRESS && sent[0] == READ_SFDP && length > 0;
    return session_exchange(session, "\xFF", rx, latency) &&
           session_receive(session, NORSIM_X1, rx + latency, length - latency);
}
