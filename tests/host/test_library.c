/* Scripts and sidecars from memory, on a chip that stays the caller's. */
#include <string.h>

#include "host/chipfile/sidecar.h"
#include "host/script/run.h"
#include "unit.h"

static struct script_result run(struct norsim *chip, const char *text)
{
    struct error error;
    struct script_result result = {0};
    struct script *script = script_open_memory(text, strlen(text), "memory", &error);
    assert_non_null(script);
    struct session *session =
        script_open_session(script, &(struct session_config){.chip = chip, .silent = true}, &error);
    assert_non_null(session);
    assert_true(script_run(script, session, NULL, &result, &error));
    assert_true(session_close(session, &error));
    script_close(script);
    return result;
}

TEST(a_script_drives_the_callers_chip_and_counts_what_went_wrong)
{
    struct norsim *chip = norsim_new("S25FL016A");
    struct script_result result = run(chip, "spi 06\nspi 02 000010 5A\n");
    uint8_t cell = 0;
    norsim_peek(chip, 0x10, &cell, 1);
    assert_true(result.passed);
    assert_int_equal(cell, 0x5A);

    result = run(chip, "spi 03 000010 read:1 = 5A\nspi 05 read:1 = 01\nspi C7\nspi 77");
    assert_false(result.passed);
    assert_int_equal(result.expectations, 2);
    assert_int_equal(result.errors, 2);
    assert_int_equal(result.warnings, 1);
    norsim_free(chip);
}

static struct norsim *parse_sidecar(const struct buffer *text)
{
    struct error error;
    struct lines *lines =
        lines_open_memory(text->data, text->length, "sidecar", SIDECAR_MAX_LINE, &error);
    struct norsim *chip = sidecar_parse(lines, &error);
    lines_close(lines);
    return chip;
}

static void give_history(struct norsim *chip)
{
    const struct norsim_part *part = norsim_part_of(chip);
    for (size_t i = 0; norsim_part_field(part, i); i++) {
        const char *field = norsim_part_field(part, i)->name;
        norsim_set_wear(chip, field, 0, NORSIM_WEAR_ERASES, (uint32_t)i + 1);
        norsim_add_flaw(chip, &(struct norsim_flaw){.field = field, .length = 1});
    }
    run(chip, "age 3\nwear 1000 length=8K programs=4294967295\nflaw weak 7 bits=80 count=2");
}

TEST(every_part_and_variant_comes_back_from_its_sidecar)
{
    for (size_t i = 0; norsim_part_at(i); i++) {
        const struct norsim_part *part = norsim_part_at(i);
        for (size_t j = 0; j == 0 || norsim_part_variant(part, j - 1); j++) {
            const char *variant = j > 0 ? norsim_part_variant(part, j - 1)->name : NULL;
            struct norsim *chip = NULL;
            struct buffer first = {0};
            struct buffer second = {0};
            assert_int_equal(norsim_create(&chip, part->name, variant, UINT64_MAX), NORSIM_OK);
            give_history(chip);
            sidecar_format(&first, chip);
            struct norsim *copy = parse_sidecar(&first);
            assert_non_null(copy);
            assert_true(!variant || norsim_has_variant(copy, variant));
            assert_int_equal(norsim_wear(copy, NULL, 0x2000, NORSIM_WEAR_PROGRAMS), UINT32_MAX);
            sidecar_format(&second, copy);
            assert_string_equal(first.data, second.data);
            buffer_free(&first);
            buffer_free(&second);
            norsim_free(chip);
            norsim_free(copy);
        }
    }
}

TEST(no_flipped_bit_before_the_checksum_goes_unseen)
{
    struct norsim *chip = norsim_new("S25FL016A");
    struct buffer text = {0};
    enum { NO_BREAK_SPACE = 0xA0 }; /* which reads as the space that it was */
    give_history(chip);
    sidecar_format(&text, chip);
    for (size_t bit = 0, end = 8 * (size_t)(strstr(text.data, "crc32") - text.data); bit < end;
         bit++) {
        uint8_t *byte = (uint8_t *)text.data + bit / 8;
        *byte ^= (uint8_t)(1U << bit % 8);
        if (*byte != NO_BREAK_SPACE) {
            assert_null(parse_sidecar(&text));
        }
        *byte ^= (uint8_t)(1U << bit % 8);
    }
    buffer_free(&text);
    norsim_free(chip);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_script_drives_the_callers_chip_and_counts_what_went_wrong),
        cmocka_unit_test(every_part_and_variant_comes_back_from_its_sidecar),
        cmocka_unit_test(no_flipped_bit_before_the_checksum_goes_unseen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
