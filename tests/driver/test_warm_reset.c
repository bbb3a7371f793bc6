/* The host restarts and the chip does not: a probe must succeed from every state. */
#include <stdio.h>

#include "rig.h"

#define KEPT                                                                                       \
    0x8000 /* data that no state below touches, in FL-D's second sector or GL-P's first            \
            */
#define WORK 0x100000

static void open_chip(const char *part, uint32_t wiring)
{
    rig_open(part, NULL, wiring);
    rig_load(KEPT, 300);
}

static void check_recovers(const char *state)
{
    uint8_t read[300];
    snprintf(rig.context, sizeof rig.context, "after %s", state);
    check(norsim_report_count(rig.chip, NORSIM_RULE_UNKNOWN_COMMAND) == 0);
    rig_clear_counts();
    rig_probe();
    assert_string_equal(nordrv_get_name(&rig.flash), norsim_part_of(rig.chip)->name);
    ok(nordrv_read(&rig.flash, KEPT, read, sizeof read));
    check(memcmp(read, rig_data(), sizeof read) == 0);
    check(rig_holds(0, NULL, 4 * KIB));
    expect(0, rig.stored_writes);
    check(norsim_total(rig.chip, NORSIM_TOTAL_CUTS) == 0);
    rig_check_works(rig.info->size / 2);
}

TEST(serial_states)
{
    /* Commands are 100 us apart. "." waits until the chip is ready. */
    static const struct {
        const char *part, *state, *commands[10];
    } cases[] = {
        {"S25FL001D", "an erase", {"06", "D8 018000"}},
        {"S25FL002D", "software protect", {"B9"}},
        {"S25FL016A", "a register write", {"06", "01 80"}},
        {"S25FL016A", "deep power-down", {"B9"}},
        {"S25FL127S", "an erase", {"06", "D8 100000"}},
        {"S25FL127S", "erase suspend", {"06", "D8 100000", "75"}},
        {"S25FL127S", "program suspend", {"06", "02 100000 00", "85"}},
        {"S25FL127S", "both suspends", {"06", "D8 100000", "75", "06", "02 200000 00", "85"}},
        {"S25FL127S", "an error in a suspend", {"06", "D8 100000", "75", "06", "02 100000 00"}},
        {"S25FL127S", "a latched error", {"06", "01 04", ".", "06", "D8 FF0000"}},
        {"S25FL127S", "4-byte mode", {"17 80"}},
        {"S25FL127S", "a bank", {"17 03"}},
        {"S25FL127S", "half a bank access", {"B9"}},
        {"S25FL127S", "latency 01", {"06", "01 00 40", "."}},
        {"S25FL127S", "latency 10", {"06", "01 00 82", "."}},
        {"S25FL127S", "latency 11", {"06", "01 00 C2", "."}},
        {"S25FL127S", "AutoBoot", {"06", "15 01000000", ".", "F0"}},
        {"S25FL256L", "an erase", {"06", "D8 100000"}},
        {"S25FL256L", "erase suspend", {"06", "D8 100000", "75"}},
        {"S25FL256L", "program suspend", {"06", "02 100000 000000000000000000000000", "75"}},
        {"S25FL256L", "an error in a suspend", {"06", "D8 100000", "75", "06", "02 100000 00"}},
        {"S25FL256L", "a latched error", {"50", "01 04", "06", "DC 01FF0000"}},
        {"S25FL256L", "deep power-down", {"B9"}},
        {"S25FL256L", "4-byte mode", {"B7"}},
        {"S25FL256L", "4-byte mode from power-up", {"06", "01 00 00 62", "."}},
        {"S25FL256L", "latency 3 and burst wrap", {"50", "01 00 02 60 03"}},
        {"S25FL256L", "a learning pattern", {"06", "4A 34"}},
        {"S25FL256L", "half a reset", {"66"}},
        {"S25FL256L", "half a volatile write", {"50"}},
        {"S25FL128L", "locked registers and latency 15", {"50", "01 00 01 60 7F"}},
    };
    static const uint32_t wirings[] = {PLAIN, QUAD_IO, QPI_DDR};
    FOR_EACH (c, cases) {
        for (unsigned i = 0; i < 2 * COUNT(wirings); i++) {
            open_chip(c->part, wirings[i / 2]);
            rig.port.flags &= ~(uint32_t)NORDRV_PORT_NO_RDID;
            norsim_set(rig.chip, NORSIM_OPT_FLOAT_LEVEL, i % 2);
            for (const char *const *command = c->commands; *command; command++) {
                if (**command == '.') {
                    norsim_wait_ready(rig.chip);
                } else {
                    rig_spi(*command);
                    norsim_wait(rig.chip, 100000);
                }
            }
            check_recovers(c->state);
        }
    }
}

static void send_qpi(const char *bytes, size_t length)
{
    norsim_spi_select(rig.chip);
    norsim_spi_send(rig.chip, NORSIM_X4, bytes, length);
    norsim_spi_deselect(rig.chip);
    norsim_wait(rig.chip, 100000);
}

TEST(continuous_read)
{
    static const struct {
        const char *part;
        bool qpi;
        uint8_t opcode, io, address_bytes, dummy;
    } reads[] = {
        {"S25FL127S", false, 0xBB, 2, 3, 0},  {"S25FL127S", false, 0xBC, 2, 4, 0},
        {"S25FL127S", false, 0xEB, 4, 3, 4},  {"S25FL127S", false, 0xEC, 4, 4, 4},
        {"S25FL256L", false, 0xBB, 2, 3, 8},  {"S25FL256L", false, 0xBC, 2, 4, 8},
        {"S25FL256L", false, 0xEB, 4, 3, 8},  {"S25FL256L", false, 0xEC, 4, 4, 8},
        {"S25FL256L", false, 0xED, 12, 3, 8}, {"S25FL256L", false, 0xEE, 12, 4, 8},
        {"S25FL256L", true, 0xEB, 4, 3, 8},   {"S25FL256L", true, 0xEE, 12, 4, 8},
    };
    FOR_EACH (read, reads) {
        for (int level = 0; level < 2; level++) {
            uint8_t byte;
            open_chip(read->part, read->qpi ? QPI : PLAIN);
            norsim_set(rig.chip, NORSIM_OPT_FLOAT_LEVEL, level);
            rig_spi_write("01 00 02");
            if (read->qpi) {
                rig_spi("38");
                norsim_wait_ready(rig.chip);
            }
            norsim_spi_select(rig.chip);
            norsim_spi_send(rig.chip, read->qpi ? NORSIM_X4 : NORSIM_X1, &read->opcode, 1);
            norsim_spi_send(rig.chip, read->io, "\0\0\0", read->address_bytes);
            norsim_spi_send(rig.chip, read->io, "\xA5", 1);
            norsim_spi_dummy(rig.chip, read->dummy);
            norsim_spi_receive(rig.chip, read->io, &byte, 1);
            norsim_spi_deselect(rig.chip);
            check_silent();
            check_recovers("a continuous read");
        }
    }
}

TEST(qpi_states)
{
    static const char *const states[] = {"QPI", "QPI, asleep", "QPI, erasing", "QPI, suspended",
                                         "QPI, with an error"};
    for (unsigned i = 0; i < 4 * COUNT(states); i++) {
        unsigned which = i / 4;
        open_chip("S25FL256L", i & 2 ? QPI : QPI | NORDRV_PORT_STAY_SPI);
        norsim_set(rig.chip, NORSIM_OPT_FLOAT_LEVEL, i & 1);
        rig_spi("50");
        rig_spi("01 00 00 69 7A"); /* QPI, 4-byte addresses, latency 10 */
        norsim_wait_ready(rig.chip);
        if (which == 1) {
            send_qpi("\xB9", 1);
        }
        if (which >= 2) {
            send_qpi("\x06", 1);
            send_qpi("\xDC\x00\x10\x00\x00", 5);
        }
        if (which >= 3) {
            send_qpi("\x75", 1);
        }
        if (which == 4) {
            send_qpi("\x06", 1);
            send_qpi("\x12\x00\x10\x00\x00\x00", 6);
        }
        check_recovers(states[which]);
    }
}

TEST(parallel_states)
{
    /* Above FFh, a code has the unlock cycles before it; AT sends a code to the WORK sector. */
    enum { CMD = 0x100, AT = 0x200, UNLOCK = 0x400, CFI = 0x800, NEXT = 0x1000 };
    static const struct {
        const char *state;
        uint16_t cycles[10];
    } cases[] = {
        {"two unlock cycles", {UNLOCK}},
        {"autoselect", {CMD | 0x90}},
        {"a CFI query", {CFI}},
        {"a CFI query from autoselect", {CMD | 0x90, CFI}},
        {"a program without its data", {CMD | 0xA0}},
        {"an erase without its sector", {CMD | 0x80, UNLOCK}},
        {"an erase", {CMD | 0x80, UNLOCK, AT | 0x30}},
        {"erase suspend", {CMD | 0x80, UNLOCK, AT | 0x30, AT | 0xB0}},
        {"both suspends", {CMD | 0x80, UNLOCK, AT | 0x30, AT | 0xB0, CMD | 0xA0, NEXT, AT | 0xB0}},
        {"a buffer without its count", {UNLOCK, AT | 0x25}},
        {"half a buffer", {UNLOCK, AT | 0x25, AT | 31, AT}},
        {"a buffer without its confirm", {UNLOCK, AT | 0x25, AT, AT}},
        {"a buffer abort", {UNLOCK, AT | 0x25, AT | 0xFF}},
        {"unlock bypass", {CMD | 0x20}},
        {"a buffer abort in bypass", {CMD | 0x20, AT | 0x25, AT | 0xFF}},
        {"Secured Silicon", {CMD | 0x88}},
        {"the lock register", {CMD | 0x40}},
        {"the PPB lock", {CMD | 0x50}},
        {"the password", {CMD | 0x60}},
        {"the PPBs", {CMD | 0xC0}},
        {"half a PPB erase", {CMD | 0xC0, AT | 0x80}},
        {"the DYBs", {CMD | 0xE0}},
        {"half an exit", {CMD | 0xE0, AT | 0x90}},
    };
    FOR_EACH (c, cases) {
        for (int wide = 0; wide < 2; wide++) {
            open_chip("S29GL128P", wide ? X16 : PLAIN);
            for (const uint16_t *cycle = c->cycles; *cycle; cycle++) {
                if (*cycle & CMD) {
                    rig_amd((uint8_t)*cycle);
                } else if (*cycle & UNLOCK) {
                    rig_bus_write(0xAAA, 0xAA);
                    rig_bus_write(0x555, 0x55);
                } else if (*cycle & CFI) {
                    rig_bus_write(0xAA, 0x98);
                } else {
                    rig_bus_write(*cycle & NEXT ? 2 * WORK : WORK, *cycle & 0xFF);
                }
                norsim_wait(rig.chip, 30000);
            }
            check_recovers(c->state);
        }
    }
}

TEST(a_buffer_load_at_the_address_that_the_probe_writes_to)
{
    for (uint16_t left = 1; left < 32; left++) {
        open_chip("S29GL128P", X16);
        rig_bus_write(0xAAA, 0xAA);
        rig_bus_write(0x555, 0x55);
        rig_bus_write(0, 0x25);
        rig_bus_write(0, left);
        rig_bus_write(0, 0xFFFF);
        check_recovers("half a buffer at 0");
    }
}

/* ---- A restart between any two transfers of the driver's own ---- */

static unsigned restarts;

static void restart_a_copy(void)
{
    /* The long loops over lock bits repeat themselves, so a sample of their transfers will do. */
    if (rig.transfers > 150 && rig.transfers % 37 != 0) {
        return;
    }
    uint8_t read[16];
    struct nordrv flash;
    struct nordrv_port port = rig.wire;
    struct norsim *copy = port.user = norsim_clone(rig.chip);
    snprintf(rig.context, sizeof rig.context, "restart %u", restarts++);
    ok(nordrv_probe(&flash, &port));
    ok(nordrv_read(&flash, KEPT, read, sizeof read));
    check(memcmp(read, rig_data(), sizeof read) == 0);
    ok(nordrv_read(&flash, 0, read, 2));
    check(read[0] == 0xFF && read[1] == 0xFF);
    expect(norsim_is_protected(copy, 0x1000) ? NORDRV_ERR_PROTECTED : NORDRV_OK,
           nordrv_program(&flash, 0x1000, rig_data(), 64));
    check(norsim_total(copy, NORSIM_TOTAL_CUTS) == 0);
    norsim_free(copy);
}

static int spi_with_restarts(const struct nordrv_spi_op *op)
{
    restart_a_copy();
    return rig.wire.spi(rig.chip, op);
}

static int parallel_with_restarts(const struct nordrv_parallel_op *op)
{
    restart_a_copy();
    return rig.wire.parallel(rig.chip, op);
}

static void call(int status)
{
    check(status == NORDRV_OK || status == NORDRV_ERR_UNSUPPORTED);
    rig_clear_counts();
}

TEST(a_restart_inside_any_call)
{
    FOR_EACH (setup, rig_setups) {
        struct nordrv_range last;
        open_chip(setup->part, setup->wiring);
        rig.spi = spi_with_restarts;
        rig.parallel = parallel_with_restarts;
        restarts = 0;
        call(nordrv_probe(&rig.flash, &rig.port));
        call(nordrv_sector_at(&rig.flash, rig.info->size - 1, &last));
        call(nordrv_program(&rig.flash, last.offset + 1, rig_data(), 70));
        call(nordrv_erase_start(&rig.flash, last.offset, last.length));
        call(nordrv_suspend(&rig.flash));
        call(nordrv_resume(&rig.flash));
        call(nordrv_wait(&rig.flash));
        call(nordrv_sleep(&rig.flash));
        call(nordrv_wake(&rig.flash));
        call(nordrv_otp_program(&rig.flash, 64, rig_data(), 4, NORDRV_IRREVERSIBLE));
        call(nordrv_protect(&rig.flash, last.offset, last.length, NORDRV_PERSISTENT));
        call(nordrv_unprotect(&rig.flash, last.offset, last.length, NORDRV_PERSISTENT));
        call(nordrv_protect(&rig.flash, last.offset, last.length, NORDRV_VOLATILE));
        call(nordrv_freeze_protection(&rig.flash));
        check(restarts > 50);
    }
}

TEST(a_chip_that_srp1_holds_in_qpi_is_driven_there)
{
    static const char *const registers[] = {"01 00 01 68 73", "01 00 01 69 08"};
    FOR_EACH (written, registers) {
        for (unsigned i = 0; i < 4; i++) {
            open_chip("S25FL256L", i & 2 ? QPI_DDR : QPI | NORDRV_PORT_STAY_SPI);
            norsim_set(rig.chip, NORSIM_OPT_FLOAT_LEVEL, i & 1);
            rig_spi("50");
            rig_spi(*written);
            norsim_wait_ready(rig.chip);
            check_recovers("QPI with SRP1");
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(serial_states),
        cmocka_unit_test(continuous_read),
        cmocka_unit_test(qpi_states),
        cmocka_unit_test(parallel_states),
        cmocka_unit_test(a_buffer_load_at_the_address_that_the_probe_writes_to),
        cmocka_unit_test(a_restart_inside_any_call),
        cmocka_unit_test(a_chip_that_srp1_holds_in_qpi_is_driven_there),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
