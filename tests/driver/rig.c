#include "rig.h"

#include <stdio.h>
#include <stdlib.h>

struct rig rig;

const struct setup rig_setups[8] = {
    {"S25FL001D", PLAIN},   {"S25FL016A", PLAIN}, {"S25FL127S", PLAIN}, {"S25FL128L", PLAIN},
    {"S25FL256L", QUAD_IO}, {"S25FL256L", QPI},   {"S29GL128P", PLAIN}, {"S29GL128P", X16}};

static bool allows_io(uint32_t flags, uint8_t io)
{
    return io == NORDRV_X1 || (io == NORDRV_X2 && (flags & NORDRV_PORT_DUAL)) ||
           (io == NORDRV_X4 && (flags & NORDRV_PORT_QUAD)) ||
           (io == (NORDRV_X4 | NORDRV_DDR) && (flags & NORDRV_PORT_DDR));
}

static int tap_spi(void *user, const struct nordrv_spi_op *op)
{
    uint32_t flags = rig.port.flags;
    check(op->clock_hz > 0 && op->clock_hz <= rig.port.clock_hz);
    check(!rig.port.max_transfer || op->length <= rig.port.max_transfer);
    check(op->length == 0 || !op->tx != !op->rx);
    check(op->dummy_cycles % 8 == 0 || (flags & NORDRV_PORT_ANY_DUMMY));
    check(op->opcode_io == NORDRV_X1 || (flags & NORDRV_PORT_QPI));
    check((op->address_io == NORDRV_X1 && !op->mode_bytes) || (flags & NORDRV_PORT_WIDE_ADDRESS));
    check(allows_io(flags, op->address_io) && allows_io(flags, op->data_io));

    rig.sent[op->opcode]++;
    if (++rig.transfers == rig.fail_at) {
        return 1;
    }
    if (rig.transfers == rig.drop_at && !op->rx) {
        return 0;
    }
    return rig.spi ? rig.spi(op) : rig.wire.spi(user, op);
}

static int tap_parallel(void *user, const struct nordrv_parallel_op *op)
{
    check(op->length > 0 && !op->tx != !op->rx);
    check(!(rig.port.flags & X16) || (op->offset % 2 == 0 && op->length % 2 == 0));

    if (op->tx && op->length <= 2) {
        rig.sent[*(const uint8_t *)op->tx]++;
    }
    if (++rig.transfers == rig.fail_at) {
        return 1;
    }
    if (rig.transfers == rig.drop_at && !op->rx) {
        return 0;
    }
    return rig.parallel ? rig.parallel(op) : rig.wire.parallel(user, op);
}

static void count_stored_write(const struct norsim_event *event, void *user)
{
    (void)user;
    rig.stored_writes += event->field != NULL;
}

void rig_open(const char *part, const char *variants, uint32_t wiring)
{
    norsim_free(rig.chip);
    rig = (struct rig){0};
    assert_int_equal(norsim_create(&rig.chip, part, variants, 1), NORSIM_OK);
    norsim_watch(rig.chip, NORSIM_EVENT_BEGIN, count_stored_write, NULL);
    rig.port = rig.wire = norsim_port(rig.chip, wiring);
    if (rig.wire.spi) {
        rig.port.spi = tap_spi;
    } else {
        rig.port.parallel = tap_parallel;
    }
    rig.info = nordrv_get_info(&rig.flash);
}

void rig_clear_counts(void)
{
    memset(rig.sent, 0, sizeof rig.sent);
    rig.transfers = rig.stored_writes = 0;
}

void rig_probe(void)
{
    memset(&rig.flash, 0xA5, sizeof rig.flash);
    bool one_lane = rig.port.spi && !(rig.port.flags & QPI_DDR);
    ok((one_lane ? nordrv_probe_serial : nordrv_probe)(&rig.flash, &rig.port));
}

void rig_start(const char *part, uint32_t wiring)
{
    rig_open(part, NULL, wiring);
    rig_probe();
    rig_clear_counts();
}

bool rig_is(const char *family)
{
    return strcmp(norsim_part_of(rig.chip)->family, family) == 0;
}

void rig_spi(const char *hex)
{
    uint8_t bytes[16];
    size_t count = 0;
    for (; *hex; hex += 2) {
        hex += *hex == ' ';
        bytes[count++] = (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
    }
    norsim_set(rig.chip, NORSIM_OPT_SCK_HZ, 20 * MHZ);
    norsim_spi(rig.chip, bytes, count, NULL, 0);
}

uint8_t rig_register(uint8_t opcode)
{
    uint8_t value = 0;
    norsim_set(rig.chip, NORSIM_OPT_SCK_HZ, 20 * MHZ);
    norsim_spi(rig.chip, &opcode, 1, &value, 1);
    return value;
}

void rig_spi_write(const char *hex)
{
    rig_spi("06");
    rig_spi(hex);
    norsim_wait_ready(rig.chip);
}

void rig_bus_write(uint32_t offset, uint16_t value)
{
    norsim_bus_write(rig.chip, rig.port.flags & X16 ? offset / 2 : offset, value);
}

void rig_amd(uint8_t command)
{
    rig_bus_write(0xAAA, 0xAA);
    rig_bus_write(0x555, 0x55);
    rig_bus_write(0xAAA, command);
}

const uint8_t *rig_data(void)
{
    static uint8_t data[MIB + 4 * KIB];
    static uint32_t seed = 1;
    for (size_t i = seed == 1 ? 0 : sizeof data; i < sizeof data; i++) {
        seed = seed * 1664525 + 1013904223;
        data[i] = (uint8_t)((seed >> 16) % 255);
    }
    return data;
}

void rig_load(uint32_t offset, size_t length)
{
    assert_int_equal(norsim_load(rig.chip, offset, rig_data(), length), NORSIM_OK);
}

void rig_flaw(enum norsim_flaw_kind kind, uint32_t offset, uint8_t bits, uint32_t count)
{
    struct norsim_flaw flaw = {
        .kind = kind, .offset = offset, .length = 1, .count = count, .bits = bits};
    assert_int_equal(norsim_add_flaw(rig.chip, &flaw), NORSIM_OK);
}

void rig_expect(int expected, int actual, const char *text, const char *file, int line)
{
    if (expected == actual) {
        return;
    }
    const struct norsim_report *report = norsim_last_report(rig.chip);
    print_error("%s is %d, not %d\n%s, port flags %Xh %s\n%s\n", text, actual, expected,
                norsim_part_of(rig.chip)->name, rig.port.flags, rig.context,
                report ? report->text : "");
    _fail(file, line);
}

bool rig_holds(uint32_t offset, const void *data, size_t length)
{
    uint8_t cells[4096];
    uint8_t blank[sizeof cells];
    memset(blank, 0xFF, sizeof blank);
    for (uint32_t done = 0; done < length; done += sizeof cells) {
        size_t count = length - done < sizeof cells ? length - done : sizeof cells;
        assert_int_equal(norsim_peek(rig.chip, offset + done, cells, count), NORSIM_OK);
        if (memcmp(cells, data ? (const uint8_t *)data + done : blank, count) != 0) {
            return false;
        }
    }
    return true;
}

void rig_check_works(uint32_t offset)
{
    struct nordrv_range sector;
    uint8_t read[600];
    norsim_clear_reports(rig.chip);
    ok(nordrv_sector_at(&rig.flash, offset, &sector));
    ok(nordrv_erase(&rig.flash, sector.offset, sector.length));
    check(rig_holds(sector.offset, NULL, sector.length));
    ok(nordrv_program(&rig.flash, sector.offset + 201, rig_data(), sizeof read));
    check(rig_holds(sector.offset + 201, rig_data(), sizeof read));
    ok(nordrv_read(&rig.flash, sector.offset + 201, read, sizeof read));
    check(memcmp(read, rig_data(), sizeof read) == 0);
    check_silent();
}
