/* The driver on a simulated chip. All of it goes through a session, so the checker watches. */
#include <norkit/sim_faults.h>
#include <stdlib.h>

#include "host/programmer/backend.h"

struct virtual_backend {
    struct backend backend;
    struct session *session;
    uint32_t clock_hz;
    bool records;
};

static int outcome(struct virtual_backend *self, bool ok)
{
    return ok || session_check(self->session, &self->backend.error) ? 0 : -1;
}

/* The two libraries number lanes and edges alike. */
static int spi(void *user, const struct nordrv_spi_op *op)
{
    struct virtual_backend *self = user;
    struct session *session = self->session;
    if (op->clock_hz != self->clock_hz) {
        self->clock_hz = op->clock_hz;
        session_set_clock(session, op->clock_hz);
    }
    uint8_t header[MAX_SPI_HEADER];
    size_t length = spi_header(op, header);
    size_t first = op->address_io == op->opcode_io ? length : 1;
    session_select(session);
    session_send(session, op->opcode_io, header, first);
    session_send(session, op->address_io, header + first, length - first);
    if (op->dummy_cycles) {
        session_dummy(session, op->dummy_cycles);
    }
    if (op->tx) {
        session_send(session, op->data_io, op->tx, op->length);
    } else {
        session_receive(session, op->data_io, op->rx, op->length);
    }
    return outcome(self, session_deselect(session));
}

static int parallel(void *user, const struct nordrv_parallel_op *op)
{
    struct virtual_backend *self = user;
    const uint8_t *tx = op->tx;
    uint8_t *rx = op->rx;
    if (rx && !self->records) { /* the same cycles in bulk, which a recording would miss */
        norsim_bus_read_bytes(session_chip(self->session), op->offset, rx, op->length);
        return outcome(self, false);
    }
    for (uint32_t i = 0; i < op->length; i += 2) {
        uint32_t address = (op->offset + i) / 2;
        if (tx) {
            session_bus_write(self->session, address, (uint16_t)(tx[i] | tx[i + 1] << 8));
        } else if (rx) {
            uint16_t word = session_bus_read(self->session, address);
            rx[i] = (uint8_t)word;
            rx[i + 1] = (uint8_t)(word >> 8);
        }
    }
    return outcome(self, false);
}

static void delay(void *user, uint32_t us)
{
    session_wait(((struct virtual_backend *)user)->session, us * UINT64_C(1000));
}

static bool sync_file(struct backend *backend, struct error *error)
{
    return session_sync(((struct virtual_backend *)backend)->session, error);
}

static bool is_torn(const struct backend *backend, uint64_t start, uint64_t end)
{
    const struct norsim *chip = session_chip(((const struct virtual_backend *)backend)->session);
    struct norsim_flaw flaw;
    for (size_t i = 0; norsim_flaw_at(chip, i, &flaw); i++) {
        if ((flaw.kind == NORSIM_FLAW_TORN || flaw.kind == NORSIM_FLAW_WEAK) && !flaw.field &&
            flaw.offset < end && start < (uint64_t)flaw.offset + flaw.length) {
            return true;
        }
    }
    return false;
}

static bool close_backend(struct backend *backend, struct error *error)
{
    bool ok = session_close(((struct virtual_backend *)backend)->session, error);
    free(backend);
    return ok;
}

struct backend *virtual_backend_open(const struct session_config *config, struct error *error)
{
    struct virtual_backend *self = calloc(1, sizeof *self);
    if (!self) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    self->session = session_open(config, error);
    if (!self->session) {
        free(self);
        return NULL;
    }
    self->records = config->trace_path || config->vcd_path;
    self->backend.sync = sync_file;
    self->backend.is_torn = is_torn;
    self->backend.close = close_backend;

    const struct norsim_part *part = norsim_part_of(session_chip(self->session));
    struct nordrv_port *port = &self->backend.port;
    *port = (struct nordrv_port){.delay_us = delay, .user = self};
    if (part->bus == NORSIM_BUS_PARALLEL) {
        port->parallel = parallel;
        port->flags = NORDRV_PORT_X16;
    } else {
        port->spi = spi;
        port->clock_hz = part->max_clock_hz;
        /* QPI is for a chip that was set to start in that mode. */
        port->flags = NORDRV_PORT_QUAD | NORDRV_PORT_ANY_DUMMY | NORDRV_PORT_WIDE_ADDRESS |
                      NORDRV_PORT_QPI | NORDRV_PORT_STAY_SPI | part_port_flags(part);
    }
    return &self->backend;
}
