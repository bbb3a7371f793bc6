/* Every row of the protection, latency and command-state tables, as the datasheets print them. */
#include "bus.h"

/* Whether exactly `kib` are protected, at the bottom or the top. */
static void assert_protects(struct norsim *chip, uint32_t kib, bool at_bottom)
{
    const uint32_t size = norsim_part_of(chip)->size;
    const uint32_t bytes = kib * 1024;
    for (uint32_t at = 0; at < size; at += 4096) {
        assert_int_equal(norsim_is_protected(chip, at),
                         at_bottom ? at < bytes : at >= size - bytes);
    }
}

static void write_registers(struct norsim *chip, unsigned sr1, unsigned cr1)
{
    SEND(chip, WREN);
    SEND(chip, 0x01, (uint8_t)sr1, (uint8_t)cr1);
    norsim_wait_ready(chip);
}

static void check_fl_l(const char *part, unsigned sr1, unsigned tbprot, uint32_t kib)
{
    struct norsim *chip = norsim_new(part);
    for (unsigned bottom = 0; bottom < 2; bottom++) {
        write_registers(chip, sr1 | bottom * tbprot, 0);
        assert_protects(chip, kib, bottom);
        write_registers(chip, sr1 | bottom * tbprot, 0x40);
        assert_protects(chip, norsim_part_of(chip)->size / 1024 - kib, !bottom);
    }
    norsim_free(chip);
}

TEST(fl_l_tables_32_to_37)
{
    static const uint32_t blocks[] = {0, 256, 512, 1024, 2048, 4096, 8192, 16384};
    static const uint32_t sectors[] = {0, 4, 8, 16, 32, 32, 32, 16384};
    static const uint32_t large[] = {0,    64,    128,   256,   512,   1024,  2048,  4096,
                                     8192, 16384, 32768, 32768, 32768, 32768, 32768, 32768};
    for (unsigned bp = 0; bp < 8; bp++) {
        check_fl_l("S25FL128L", bp << 2, 0x20, blocks[bp]);
        check_fl_l("S25FL128L", bp << 2 | 0x40, 0x20, sectors[bp]);
    }
    for (unsigned bp = 0; bp < 16; bp++) {
        check_fl_l("S25FL256L", bp << 2, 0x40, large[bp]);
    }
}

/* 7.6.2: a lock for each sector of the first and the last block, and one for each other block. */
TEST(fl_l_block_locks_have_their_sizes)
{
    struct norsim *chip = norsim_new("S25FL128L");
    const uint32_t size = norsim_part_of(chip)->size;
    SEND(chip, 0x50);
    SEND(chip, 0x01, 0x00, 0x00, 0x64);
    SEND(chip, 0x98);
    assert_protects(chip, 0, true);
    SEND(chip, 0x7E);
    for (uint32_t at = 0; at < size;) {
        assert_protects(chip, (size - at) / 1024, false);
        finish(chip, 0x39, at, NULL, 0);
        at += at < 0x10000 || at >= size - 0x10000 ? 0x1000 : 0x10000;
    }
    norsim_free(chip);
}

TEST(fl_s_tables_9_1_and_9_2)
{
    static const uint32_t kib[] = {0, 256, 512, 1024, 2048, 4096, 8192, 16384};
    struct norsim *chip = norsim_new("S25FL127S");
    for (unsigned row = 0; row < 16; row++) {
        write_registers(chip, row % 8 << 2, row / 8 * 0x20);
        assert_protects(chip, kib[row % 8], row / 8);
    }
    norsim_free(chip);
}

static bool is_too_fast(struct norsim *chip, uint8_t opcode, unsigned lanes, int64_t hz)
{
    norsim_set(chip, NORSIM_OPT_SCK_HZ, hz);
    norsim_clear_reports(chip);
    norsim_spi_select(chip);
    norsim_spi_send(chip, lanes, &opcode, 1);
    norsim_spi_deselect(chip);
    norsim_set(chip, NORSIM_OPT_SCK_HZ, 1000000);
    return norsim_report_count(chip, NORSIM_RULE_CLOCK_TOO_FAST);
}

static void assert_limit(struct norsim *chip, uint8_t opcode, unsigned lanes, unsigned mhz)
{
    assert_false(is_too_fast(chip, opcode, lanes, mhz * 1000000LL));
    assert_true(is_too_fast(chip, opcode, lanes, mhz * 1000000LL + 1));
}

TEST(fl_l_tables_20_and_21)
{
    static const uint8_t opcodes[][3] = {{0x0B, 0x0C, 0x5A}, {0x3B, 0x3C, 0x3C}, {0xBB, 0xBC, 0xBC},
                                         {0x6B, 0x6C, 0x6C}, {0xEB, 0xEC, 0xEC}, {0xED, 0xEE, 0xEE},
                                         {0x65, 0x48, 0x5A}};
    /* By latency code; the last column is for QPI mode. */
    static const uint8_t mhz[16][7] = {
        {108, 108, 133, 108, 108, 66, 85},  {50, 50, 75, 35, 35, 20, 15},
        {65, 65, 85, 45, 45, 25, 25},       {75, 75, 95, 55, 55, 35, 35},
        {85, 85, 108, 65, 65, 45, 45},      {95, 95, 108, 75, 75, 55, 55},
        {108, 105, 108, 85, 85, 60, 65},    {108, 108, 133, 95, 95, 66, 75},
        {108, 108, 133, 108, 108, 66, 85},  {133, 133, 133, 115, 115, 66, 95},
        {133, 133, 133, 115, 115, 66, 108}, {133, 133, 133, 120, 120, 66, 115},
        {133, 133, 133, 120, 120, 66, 115}, {133, 133, 133, 133, 133, 66, 120},
        {133, 133, 133, 133, 133, 66, 120}, {133, 133, 133, 133, 133, 66, 133}};
    for (uint8_t code = 0; code < 16; code++) {
        struct norsim *chip = norsim_new("S25FL256L");
        SEND(chip, 0x50);
        SEND(chip, 0x01, 0x00, 0x02, 0x60, (uint8_t)(0x70 | code));
        for (size_t column = 0; column < 7; column++) {
            norsim_wait_ready(chip);
            if (column == 6) {
                SEND(chip, 0x38);
                norsim_wait_ready(chip);
            }
            for (size_t i = 0; i < 3; i++) {
                assert_limit(chip, opcodes[column][i], column == 6 ? NORSIM_X4 : NORSIM_X1,
                             mhz[code][column]);
            }
        }
        norsim_free(chip);
    }
}

TEST(fl_s_table_8_7)
{
    static const uint8_t reads[] = {0x0B, 0x0C, 0x3B, 0x3C, 0x6B, 0x6C, 0xBB, 0xBC, 0xEB, 0xEC};
    static const unsigned mhz[] = {80, 90, 108, 50};
    struct norsim *chip = norsim_new("S25FL127S");
    for (unsigned code = 0; code < 4; code++) {
        write_registers(chip, 0, code << 6 | 0x02);
        for (size_t i = 0; i < sizeof reads; i++) {
            assert_limit(chip, reads[i], NORSIM_X1, mhz[code]);
        }
    }
    norsim_free(chip);
}

/* Which opcodes does a chip in this state take? It answers the rest with `rule`. */
static void assert_takes_only(const struct norsim *chip, const char *opcodes, enum norsim_rule rule,
                              unsigned lanes)
{
    const struct norsim_command *command;
    for (size_t i = 0; (command = norsim_part_command(norsim_part_of(chip), i)) != NULL; i++) {
        struct norsim *trial = norsim_clone(chip);
        norsim_spi_select(trial);
        norsim_spi_send(trial, lanes, &command->opcode, 1);
        if (norsim_report_count(trial, rule) != (strchr(opcodes, command->opcode) ? 0 : 1)) {
            fail_msg("opcode %02X", command->opcode);
        }
        norsim_free(trial);
    }
}

#define FL_L_READS "\x03\x13\x0B\x0C\x3B\x3C\x6B\x6C\xBB\xBC\xEB\xEC\xED\xEE"
#define FL_L_STATUS "\x05\x07\x35\x15\x33\x65\x30\x66\x99\xFF"
#define FL_L_SUSPENDED                                                                             \
    FL_L_READS FL_L_STATUS "\x4B\x9F\xAF\x5A\x77\x06\x04\x7A\x3D\xE0\x36\xE1\x39\xE2\x48"

TEST(fl_l_table_44_and_the_busy_list)
{
    struct norsim *chip = norsim_new("S25FL128L");
    start(chip, PP, 0, "", 1);
    assert_takes_only(chip, FL_L_STATUS "\x75\x7A", NORSIM_RULE_BUSY, NORSIM_X1);
    SEND(chip, 0x75);
    norsim_wait_ready(chip);
    assert_takes_only(chip, FL_L_SUSPENDED, NORSIM_RULE_SUSPENDED, NORSIM_X1);
    reboot(chip, NORSIM_TEAR_AFTER);
    start(chip, ERASE_4K, 0, NULL, 0);
    SEND(chip, 0x75);
    norsim_wait_ready(chip);
    assert_takes_only(chip, FL_L_SUSPENDED "\x02\x12\x32\x34\x42", NORSIM_RULE_SUSPENDED,
                      NORSIM_X1);
    reboot(chip, NORSIM_TEAR_AFTER);
    write_registers(chip, 0x1C, 0);
    start(chip, PP, 0, "", 1);
    assert_takes_only(chip, FL_L_STATUS, NORSIM_RULE_ERROR_NOT_CLEARED, NORSIM_X1);
    norsim_free(chip);
}

TEST(fl_l_table_41_in_qpi_mode)
{
    struct norsim *chip = norsim_new("S25FL128L");
    SEND(chip, 0x38);
    norsim_wait_ready(chip);
    assert_takes_only(chip,
                      "\x9F\x5A\xAF\x4B\x05\x65\x01\x04\x06\x50\x71\x30\xB7\xE9\x77\xF5\x41\x43\x4A"
                      "\xEB\xEC\xED\xEE\x02\x12\x20\x21\x52\x53\xD8\xDC\x60\xC7\x75\x7A\x44\x42\x48"
                      "\x3D\xE0\x36\xE1\x39\xE2\x7E\x98\xFB\xE3\x2B\x2F\xA7\xA6\xE7\xE8\xEA\x66\x99"
                      "\xFF\xB9\xAB",
                      NORSIM_RULE_UNKNOWN_COMMAND, NORSIM_X4);
    norsim_free(chip);
}

#define FL_S_SUSPENDED                                                                             \
    "\x03\x13\x0B\x0C\x3B\x3C\x6B\x6C\xBB\xBC\xEB\xEC\xB9\x16\x17\xFF\x8A\x35\x05\x07\xF0\x01"

TEST(fl_s_table_10_6_and_the_busy_list)
{
    struct norsim *chip = norsim_new("S25FL127S");
    start(chip, ERASE_4K, 0, NULL, 0);
    assert_takes_only(chip, "\x05\x07\x35\x30\xF0\xFF\x75\x7A\x85\x8A", NORSIM_RULE_BUSY,
                      NORSIM_X1);
    SEND(chip, 0x75);
    norsim_wait_ready(chip);
    assert_takes_only(chip, FL_S_SUSPENDED "\x30\xE0\xE1\xE2\x7A\x85\x02\x12\x32\x38\x34\x06\x75",
                      NORSIM_RULE_SUSPENDED, NORSIM_X1);
    start(chip, PP, 0x20000, "", 1);
    SEND(chip, 0x85);
    norsim_wait_ready(chip);
    assert_takes_only(chip, FL_S_SUSPENDED, NORSIM_RULE_SUSPENDED, NORSIM_X1);
    reboot(chip, NORSIM_TEAR_AFTER);
    write_registers(chip, 0x1C, 0);
    start(chip, PP, 0, "", 1);
    assert_takes_only(chip, "\x05\x07\x35\x30\x04\xF0\xFF", NORSIM_RULE_ERROR_NOT_CLEARED,
                      NORSIM_X1);
    norsim_free(chip);
}

TEST(a_busy_small_part_takes_only_rdsr)
{
    static const char *const parts[] = {"S25FL001D", "S25FL016A"};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        struct norsim *chip = norsim_new(parts[i]);
        start(chip, PP, 0, "", 1);
        assert_takes_only(chip, "\x05", NORSIM_RULE_BUSY, NORSIM_X1);
        norsim_free(chip);
    }
}

TEST(a_sleeping_part_takes_only_res)
{
    static const char *const parts[] = {"S25FL001D", "S25FL016A", "S25FL128L"};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        struct norsim *chip = norsim_new(parts[i]);
        SEND(chip, 0xB9);
        norsim_wait_ready(chip);
        assert_takes_only(chip, "\xAB\xFF", NORSIM_RULE_ASLEEP, NORSIM_X1);
        norsim_free(chip);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fl_l_tables_32_to_37),
        cmocka_unit_test(fl_l_block_locks_have_their_sizes),
        cmocka_unit_test(fl_s_tables_9_1_and_9_2),
        cmocka_unit_test(fl_l_tables_20_and_21),
        cmocka_unit_test(fl_s_table_8_7),
        cmocka_unit_test(fl_l_table_44_and_the_busy_list),
        cmocka_unit_test(fl_l_table_41_in_qpi_mode),
        cmocka_unit_test(fl_s_table_10_6_and_the_busy_list),
        cmocka_unit_test(a_busy_small_part_takes_only_rdsr),
        cmocka_unit_test(a_sleeping_part_takes_only_res),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
