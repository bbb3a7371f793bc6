/* Bugs that public drivers have had with these chips and their siblings. Each test repeats the
 * traffic, and checks what the chip does and that the report names the real mistake. */
#include "bus.h"

enum { WRR = 0x01, RDSR2 = 0x07, CLSR = 0x30, RDCR = 0x35, RSFDP = 0x5A, RDID = 0x9F };

/* The bytes of a string literal are sent, and those of another are the answer. */
#define ASK(chip, sent, answer) ask(chip, sent, sizeof(sent) - 1, answer, sizeof(answer) - 1)

static void ask(struct norsim *chip, const char *sent, size_t sent_length, const char *answer,
                size_t length)
{
    uint8_t got[16];
    norsim_spi(chip, sent, sent_length, got, length);
    assert_memory_equal(got, answer, length);
}

static void expect_told(struct norsim *chip, enum norsim_rule rule, const char *words)
{
    assert_int_equal(norsim_report_count(chip, rule), 1);
    const char *text = norsim_last_report(chip)->text;
    if (!strstr(text, words)) {
        fail_msg("\"%s\" is not in: %s", words, text);
    }
    norsim_clear_reports(chip);
}

#define WRITE_REGISTERS(chip, ...)                                                                 \
    (SEND(chip, WREN), SEND(chip, WRR, __VA_ARGS__), norsim_wait_ready(chip))

/* SPIMemory, pull request 101 */
TEST(stray_bytes_after_an_erase_and_an_erase_that_the_part_lacks)
{
    struct norsim *chip = norsim_new("S25FL127S");
    finish(chip, PP, 0x10000, "\x12", 1);
    finish(chip, ERASE_BLOCK, 0x10000, "\0", 2);
    expect_told(chip, NORSIM_RULE_BAD_LENGTH, "2 bytes after its address; it takes none");
    finish(chip, 0x52, 0x10000, NULL, 0);
    expect_told(chip, NORSIM_RULE_UNKNOWN_COMMAND, "on FL-L parts it is HBE, erase 32 KB");
    ASK(chip, "\x03\x01\0\0", "\x12");
    start(chip, ERASE_BLOCK, 0x10000, NULL, 0);
    norsim_wait(chip, 130000); /* microseconds for milliseconds */
    SEND(chip, WREN);
    expect_told(chip, NORSIM_RULE_BUSY, "SE (D8h) had 129.8");
    norsim_free(chip);
}

static void poll_for_ever(struct norsim *chip, const char *words)
{
    WRITE_REGISTERS(chip, 0x1C);
    finish(chip, PP, 0, "", 1);
    for (unsigned i = 0; i < 100; i++) {
        assert_int_equal(read_register(chip, RDSR) & 1, 1);
        norsim_wait(chip, 1000000000);
    }
    expect_told(chip, NORSIM_RULE_ERROR_NOT_CLEARED, words);
}

/* Linux: the FL-L fixup of October 2022, its review, and commit c4b3eacc1dfe */
TEST(polling_wip_alone_and_looking_for_the_error_in_the_wrong_place)
{
    struct norsim *chip = norsim_new("S25FL127S");
    poll_for_ever(chip, "error bits of SR1");
    ASK(chip, "\x05", "\x5F");
    norsim_free(chip);

    chip = norsim_new("S25FL128L");
    poll_for_ever(chip, "error bits of SR2");
    ASK(chip, "\x05", "\x1F");
    ASK(chip, "\x65\x80\0\x01", "\xFF\x20");
    expect_told(chip, NORSIM_RULE_WRONG_LATENCY,
                "RDAR (65h) was read after 0 dummy cycles; it has 8");
    SEND(chip, CLSR);
    ASK(chip, "\x05", "\x1C");
    norsim_free(chip);
}

/* OpenWrt on the Meizu R18, and U-Boot's fixups for the S25FS512S */
TEST(trusting_the_page_size_of_sfdp)
{
    static const uint8_t page[512];
    struct norsim *chip = norsim_new("S25FL127S");
    ASK(chip, "\x5A\0\x11\x48\0", "\x92"); /* 2 to the 9th */
    finish(chip, PP, 0, page, sizeof page);
    expect_told(chip, NORSIM_RULE_PAGE_WRAP, "SFDP says 512");
    ASK(chip, "\x03\0\0\xFF", "\0\xFF");
    norsim_free(chip);
}

/* Zephyr, issues 63390 and 82818. The chip does not know that its host has restarted. */
TEST(addresses_of_the_other_mode)
{
    struct norsim *chip = norsim_new("S25FL256L");
    SEND(chip, 0xB7);
    ASK(chip, "\x5A\0\0\0\0", "\xFF\x53\x46\x44");
    expect_told(chip, NORSIM_RULE_WRONG_LATENCY, "the chip is in 4-byte address mode");
    ASK(chip, "\x03\0\0\0", "\xFF");
    expect_told(chip, NORSIM_RULE_WRONG_LATENCY, "the chip is in 4-byte address mode");
    finish(chip, ERASE_4K, 0, NULL, 0);
    expect_told(chip, NORSIM_RULE_BAD_LENGTH, "the chip is in 4-byte address mode");

    SEND(chip, 0xE9);
    ASK(chip, "\x5A\0\0\0\0\0", "\x46\x44\x50");
    expect_told(chip, NORSIM_RULE_WRONG_LATENCY, "the chip is in 3-byte address mode");
    finish(chip, ERASE_4K, 0, "", 1);
    expect_told(chip, NORSIM_RULE_BAD_LENGTH, "the chip is in 3-byte address mode");
    norsim_free(chip);
}

/* Zephyr, issue 47970; SNANDer, issue 39; Mbed OS, issue 11722 */
TEST(identification_needs_the_byte_pointer_six_id_bytes_and_the_detection_reads)
{
    struct norsim *chip = norsim_new("S25FL127S");
    ASK(chip, "\x5A\0\0\x0C\0", "\x20\x11\0");
    ASK(chip, "\x5A\0\x04\x48\0", "\xFF\xFF");
    ASK(chip, "\x9F", "\x01\x20\x18\x4D\x01\x80");
    WRITE_REGISTERS(chip, 0x00, 0x04);
    for (uint8_t i = 0; i < 2; i++) {
        uint8_t detection[4];
        norsim_spi(chip, (const uint8_t[]){RSFDP, 0x00, 0x11, (uint8_t)(0x60 + 8 * i), 0}, 5,
                   detection, 4);
        assert_int_equal(read_register(chip, detection[1]) & detection[3], i ? 0x04 : 0);
    }
    norsim_free(chip);
}

/* flashrom, commit e814a9b6; SerialFlash, pull request 18 */
TEST(assuming_a_sector_size)
{
    struct norsim *chip = norsim_new("S25FL127S");
    finish(chip, ERASE_4K, 0x10000, NULL, 0);
    expect_told(chip, NORSIM_RULE_NO_SUCH_SECTOR, "in a 64 KB sector");
    ASK(chip, "\x05", "\x02");
    norsim_free(chip);

    assert_int_equal(norsim_create(&chip, "S25FL127S", "uniform", 0), NORSIM_OK);
    finish(chip, PP, 0, "", 1);
    finish(chip, ERASE_BLOCK, 0x10000, NULL, 0);
    ASK(chip, "\x03\0\0\0", "\xFF");
    norsim_free(chip);
}

/* Linux, commit 191f5c2ed4b6; Mbed OS, issue 10165 */
TEST(a_register_write_that_is_too_short_or_padded)
{
    struct norsim *chip = norsim_new("S25FL127S");
    WRITE_REGISTERS(chip, 0x00, 0x02, 0xFF);
    expect_told(chip, NORSIM_RULE_IRREVERSIBLE, "a third byte, which set one-time bits of SR2");
    assert_int_equal(read_register(chip, RDSR2), 0xE0);
    WRITE_REGISTERS(chip, 0x04);
    expect_told(chip, NORSIM_RULE_BAD_LENGTH, "one byte, with QUAD set");
    ASK(chip, "\x05", "\x02");
    norsim_free(chip);
}

/* Zephyr, issue 51713; NuttX, pull request 18564; U-Boot, commit 12c2e3bbbe87 */
TEST(a_chip_that_is_busy_asleep_or_too_old_gives_no_id)
{
    struct norsim *chip = norsim_new("S25FL128L");
    start(chip, ERASE_4K, 0, NULL, 0);
    ASK(chip, "\x9F", "\xFF\xFF\xFF");
    expect_told(chip, NORSIM_RULE_BUSY, "RDID (9Fh) came while SE (20h) had");
    norsim_wait_ready(chip);
    SEND(chip, 0xB9);
    for (unsigned level = 0; level < 2; level++) {
        norsim_wait_ready(chip);
        norsim_set(chip, NORSIM_OPT_FLOAT_LEVEL, level);
        assert_int_equal(read_register(chip, RDSR), level ? 0xFF : 0x00);
        expect_told(chip, NORSIM_RULE_ASLEEP, "wake it with RES (ABh)");
    }
    norsim_free(chip);

    chip = norsim_new("S25FL002D");
    assert_int_equal(read_register(chip, RDID), 0xFF);
    expect_told(chip, NORSIM_RULE_UNKNOWN_COMMAND, "it is RDID");
    ASK(chip, "\xAB\0\0\0", "\x11");
    norsim_free(chip);
}

/* OpenIPC's U-Boot, pull request 23 */
TEST(clearing_and_setting_the_quad_bit_at_each_boot)
{
    struct norsim *chip = norsim_new("S25FL128L");
    WRITE_REGISTERS(chip, 0x00, 0x02);
    WRITE_REGISTERS(chip, 0x00, 0x00);
    WRITE_REGISTERS(chip, 0x00, 0x02);
    expect_told(chip, NORSIM_RULE_NEEDLESS_WRITE, "bits that the write before it cleared");
    WRITE_REGISTERS(chip, 0x00, 0x02);
    expect_told(chip, NORSIM_RULE_NEEDLESS_WRITE, "already hold");
    assert_int_equal(norsim_total(chip, NORSIM_TOTAL_REGISTER_WRITES), 4);

    /* Lifting protection for a write, and putting it back, has a purpose. */
    WRITE_REGISTERS(chip, 0x1C);
    WRITE_REGISTERS(chip, 0x00);
    finish(chip, PP, 0, "", 1);
    WRITE_REGISTERS(chip, 0x1C);
    assert_int_equal(norsim_report_count(chip, NORSIM_RULE_NEEDLESS_WRITE), 0);
    assert_int_equal(read_register(chip, RDCR), 0x02);
    norsim_free(chip);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stray_bytes_after_an_erase_and_an_erase_that_the_part_lacks),
        cmocka_unit_test(polling_wip_alone_and_looking_for_the_error_in_the_wrong_place),
        cmocka_unit_test(trusting_the_page_size_of_sfdp),
        cmocka_unit_test(addresses_of_the_other_mode),
        cmocka_unit_test(
            identification_needs_the_byte_pointer_six_id_bytes_and_the_detection_reads),
        cmocka_unit_test(assuming_a_sector_size),
        cmocka_unit_test(a_register_write_that_is_too_short_or_padded),
        cmocka_unit_test(a_chip_that_is_busy_asleep_or_too_old_gives_no_id),
        cmocka_unit_test(clearing_and_setting_the_quad_bit_at_each_boot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
