/* Captures with seeded damage, from memory: each is checked or refused by name, and none crashes.
 */
#include "unit.h"

#include <string.h>

#include "host/capture/check.h"

enum { TRIALS = 96 };

static uint32_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 33);
}

/* WREN, a program, a poll, a read and an erase, as rows of time, CS#, SCK, SI and SO. */
static void add_traffic(struct buffer *text, bool as_vcd)
{
    static const char *const frames[] = {"\x06", "\x02\x01\x02\x03\x55", "\x05\x01",
                                         "\xEB\x01\x02\x03\x04", "\x20\x01\x02\x03"};
    unsigned time = 0;
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        const size_t edges = 16 * strlen(frames[i]);
        for (size_t edge = 0; edge < edges + 4; edge++, time += 100) {
            const size_t bit = (edge - 2) / 2;
            const int idle = edge < 2 || edge >= edges + 2;
            const int clock = !idle && edge % 2;
            const int data = !idle && frames[i][bit / 8] >> (7 - bit % 8) & 1;
            buffer_printf(text, as_vcd ? "#%u %dc %dk b%d%d i\n" : "%ue-9,%d,%d,%d,%d\n", time,
                          idle, clock, data, data);
        }
    }
}

static int check(const struct buffer *text, const char *part, struct error *error)
{
    struct check_config config = {.session = {.spec.part = part, .silent = true}, .out = tmpfile()};
    assert_non_null(config.out);
    struct capture *capture = capture_open_memory(text->data, text->length, "damaged", 0, error);
    const bool ok = capture && check_capture(capture, &config, error);
    capture_close(capture);
    fclose(config.out);
    return ok ? EXIT_OK : error->status;
}

static void damage(const char *header, bool as_vcd)
{
    static const char *const parts[] = {NULL, "S25FL127S", "S25FL256L", "S25FL016A"};
    static const char alphabet[] = "0101010101xz#$b,;. \n[:]9e-";
    unsigned outcomes[EXIT_BAD_INPUT + 1] = {0};
    uint64_t random = 1;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        struct buffer text = {0};
        struct error error;
        buffer_add_text(&text, header);
        add_traffic(&text, as_vcd);
        for (unsigned i = 0; i < trial % 4; i++) {
            text.data[next_random(&random) % text.length] =
                alphabet[next_random(&random) % (sizeof alphabet - 1)];
        }
        const int status = check(&text, parts[trial / 4 % COUNT_OF(parts)], &error);
        if (status == EXIT_BAD_INPUT) {
            assert_int_not_equal(trial % 4, 0);
            assert_non_null(strstr(error.text, "damaged"));
        }
        outcomes[status]++;
        buffer_free(&text);
    }
    assert_in_range(outcomes[EXIT_BAD_INPUT], 1, TRIALS - 1);
}

TEST(a_damaged_vcd)
{
    damage("$var wire 1 c cs $end $var wire 1 k sck $end $var wire 2 i io [1:0] $end\n"
           "$enddefinitions $end\n",
           true);
}

TEST(a_damaged_csv)
{
    damage("Time [s],cs,sck,si,so\n", false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_damaged_vcd),
        cmocka_unit_test(a_damaged_csv),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
