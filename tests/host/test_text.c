/* Numbers and lines as people write and save them. */
#include <string.h>

#include "host/base/buffer.h"
#include "host/base/lines.h"
#include "host/base/units.h"
#include "unit.h"

typedef bool parse_fn(const char *text, uint64_t *value, struct error *error);

TEST(quantities_are_read_exactly)
{
    static const struct {
        parse_fn *parse;
        const char *text;
        uint64_t value;
    } cases[] = {
        {parse_size, "0x1000", 4096},
        {parse_size, "4kib", 4096},
        {parse_size, "1.5M", 1572864},
        {parse_time, "5 \xC2\xB5s", 5000},
        {parse_time, "1.204017ms", 1204017},
        {parse_time, ".5S", 500000000},
        {parse_time, "0.5ns", 1},
        {parse_time, "9223372036.854775807s", INT64_MAX},
        {parse_frequency, "32.768 kHz", 32768},
        {parse_factor, "0.001", 1000},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t value = 0;
        assert_true(cases[i].parse(cases[i].text, &value, &(struct error){0}));
        assert_int_equal(value, cases[i].value);
    }
}

TEST(what_is_no_quantity_is_refused)
{
    static const struct {
        parse_fn *parse;
        const char *text;
    } cases[] = {
        {parse_size, ""},
        {parse_size, "-1"},
        {parse_size, "1.5"},
        {parse_size, "0x"},
        {parse_size, "2000G"},
        {parse_time, "ms"},
        {parse_time, "1e3ns"},
        {parse_frequency, "0.4Hz"},
        {parse_frequency, "1001MHz"},
        {parse_time, "9223372036.854775808s"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error = {0};
        assert_false(cases[i].parse(cases[i].text, &(uint64_t){0}, &error));
        assert_int_equal(error.status, EXIT_BAD_INPUT);
    }
}

TEST(an_exact_time_reads_back)
{
    for (uint64_t ns = 1; ns < MAX_TIME_NS / 4; ns = ns * 3 + 1) {
        uint64_t read = 0;
        assert_true(parse_time(format_exact_time(ns).text, &read, &(struct error){0}));
        assert_int_equal(read, ns);
    }
}

/* The reader works in blocks of 64 KiB. */
TEST(a_line_end_or_a_character_may_straddle_two_blocks)
{
    static const char ending[] = "\xC2\xB5\r\nnext";
    for (size_t padding = 65530; padding <= 65537; padding++) {
        struct buffer file = {0};
        memset(buffer_extend(&file, padding), 'a', padding);
        buffer_add_text(&file, ending);
        struct error error;
        struct line line;
        struct lines *lines = lines_open_memory(file.data, file.length, "file", 1 << 20, &error);
        assert_int_equal(lines_next(lines, &line, &error), 1);
        assert_string_equal(line.text + padding, "\xC2\xB5");
        assert_int_equal(lines_next(lines, &line, &error), 1);
        assert_string_equal(line.text, "next");
        assert_int_equal(line.number, 2);
        assert_int_equal(lines_next(lines, &line, &error), 0);
        lines_close(lines);
        buffer_free(&file);
    }
}

TEST(a_line_past_the_limit_is_named)
{
    struct error error;
    struct line line;
    struct lines *lines = lines_open_memory("1234\n12345", 10, "file", 4, &error);
    assert_int_equal(lines_next(lines, &line, &error), 1);
    assert_int_equal(lines_next(lines, &line, &error), -1);
    assert_non_null(strstr(error.text, "file:2: "));
    lines_close(lines);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantities_are_read_exactly),
        cmocka_unit_test(what_is_no_quantity_is_refused),
        cmocka_unit_test(an_exact_time_reads_back),
        cmocka_unit_test(a_line_end_or_a_character_may_straddle_two_blocks),
        cmocka_unit_test(a_line_past_the_limit_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
