/* Every time of the serial datasheets, typical and maximum, to the nanosecond. */
#include <stdlib.h>

#include "bus.h"

#define US(n) ((uint64_t)((n)*1e3))
#define MS(n) US((n)*1e3)
#define S(n) MS((n)*1e3)

/* In `frames`, hex bytes make a frame, which a space ends. '+' adds a page of zeros to it and '.'
 * waits until the chip is ready. The time is that from the end of the last frame. */
static const struct timed {
    const char *part, *variants, *frames;
    uint64_t typical, max;
} times[] = {
    /* clang-format off */
    /* Table 9 */
    {"S25FL001D", NULL, "06 0104",       US(1600), MS(15)},
    {"S25FL001D", NULL, "06 0200000000", MS(6),    MS(10)},
    {"S25FL001D", NULL, "06 D8000000",   MS(250),  MS(400)},
    {"S25FL001D", NULL, "06 C7",         S(1),     MS(1600)},
    {"S25FL002D", NULL, "06 D8000000",   MS(500),  MS(800)},
    {"S25FL002D", NULL, "06 C7",         S(2),     MS(3200)},
    {"S25FL002D", NULL, "B9",            US(3),    US(3)},
    {"S25FL002D", NULL, "B9 .AB",        US(1),    US(1)},
    /* Table 16.1 */
    {"S25FL016A", NULL, "06 0104",       MS(67),   MS(150)},
    {"S25FL016A", NULL, "06 0200000000", US(1400), MS(3)},
    {"S25FL016A", NULL, "06 D8000000",   MS(500),  S(3)},
    {"S25FL016A", NULL, "06 C7",         S(10),    S(96)},
    {"S25FL016A", NULL, "B9",            US(3),    US(3)},
    {"S25FL016A", NULL, "B9 .AB",        US(30),   US(30)},
    /* Tables 6.3 and 10.7 to 10.9 */
    {"S25FL127S", NULL,      "06 0104",               MS(130),  MS(780)},
    {"S25FL127S", NULL,      "06 010401",             MS(130),  MS(780)},
    {"S25FL127S", NULL,      "06 010001",             0,        0},
    {"S25FL127S", NULL,      "06 010008 .06 0104",    0,        0},
    {"S25FL127S", NULL,      "06 010008 .06 0180",    MS(130),  MS(780)},
    {"S25FL127S", NULL,      "06 1500020000",         MS(130),  MS(780)},
    {"S25FL127S", NULL,      "06 02000000+",          US(395),  US(1185)},
    {"S25FL127S", "uniform", "06 02000000++",         US(640),  US(1480)},
    {"S25FL127S", NULL,      "06 42000100+",          US(395),  US(1185)},
    {"S25FL127S", NULL,      "06 E300000000",         US(395),  US(1185)},
    {"S25FL127S", NULL,      "06 2FFDFF",             US(395),  US(1185)},
    {"S25FL127S", NULL,      "06 E80000000000000000", US(395),  US(1185)},
    {"S25FL127S", NULL,      "06 2FFBFF .E90000000000000000", US(100), US(120)},
    {"S25FL127S", NULL,      "06 20000000",           MS(130),  MS(780)},
    {"S25FL127S", NULL,      "06 D8010000",           MS(130),  MS(780)},
    {"S25FL127S", NULL,      "06 E4",                 MS(130),  MS(780)},
    {"S25FL127S", NULL,      "06 D8000000",           MS(2100), MS(12600)},
    {"S25FL127S", "uniform", "06 D8000000",           MS(520),  MS(3120)},
    {"S25FL127S", NULL,      "06 60",                 S(35),    S(210)},
    {"S25FL127S", "uniform", "06 60",                 S(33),    S(200)},
    {"S25FL127S", NULL,      "06 20000000 75",        US(45),   US(45)},
    {"S25FL127S", NULL,      "06 02000000+ 85",       US(45),   US(45)},
    {"S25FL127S", NULL,      "F0",                    US(35),   US(35)},
    /* Tables 61, 62, 64 and 65 */
    {"S25FL128L", NULL, "06 0104",         MS(145), MS(750)},
    {"S25FL128L", NULL, "06 7100000320",   MS(145), MS(750)},
    {"S25FL128L", NULL, "06 FB000000",     MS(145), MS(750)},
    {"S25FL128L", NULL, "06 02000000+",    US(300), US(1200)},
    {"S25FL128L", NULL, "06 020000000000", US(62),  US(100)},
    {"S25FL128L", NULL, "06 4334",         US(300), US(1200)},
    {"S25FL128L", "high-security", "06 2FFDFF",             US(300), US(1200)},
    {"S25FL128L", "high-security", "06 E80000000000000000", US(300), US(1200)},
    {"S25FL128L", NULL, "06 20000000",     MS(50),  MS(250)},
    {"S25FL128L", NULL, "06 44000000",     MS(50),  MS(250)},
    {"S25FL128L", NULL, "06 52000000",     MS(190), MS(363)},
    {"S25FL128L", NULL, "06 D8000000",     MS(270), MS(725)},
    {"S25FL128L", NULL, "06 60",           S(70),   S(180)},
    {"S25FL256L", NULL, "06 60",           S(140),  S(360)},
    {"S25FL256L", NULL, "06 20000000 75",  US(40),  US(40)},
    {"S25FL256L", NULL, "B9",              US(3),   US(3)},
    {"S25FL256L", NULL, "B9 .AB",          US(5),   US(5)},
    {"S25FL256L", NULL, "38",              1500,    1500},
    {"S25FL256L", NULL, "50 010002 .50 010000", US(1), US(1)},
    {"S25FL256L", NULL, "66 99",           US(100), US(100)},
    /* clang-format on */
};

/* Gives the time at which CS# last rose. */
static uint64_t play(struct norsim *chip, const char *frames)
{
    static const uint8_t page[256];
    for (const char *at = frames; *at; at++) {
        if (*at == ' ') {
            norsim_spi_deselect(chip);
        } else if (*at == '.') {
            norsim_wait_ready(chip);
        } else if (*at == '+') {
            norsim_spi_send(chip, NORSIM_X1, page, sizeof page);
        } else {
            const char digits[] = {at[0], at[1], '\0'};
            norsim_spi_select(chip);
            norsim_spi_transfer(chip, (uint8_t)strtoul(digits, NULL, 16));
            at++;
        }
    }
    const uint64_t rose = norsim_time(chip);
    norsim_spi_deselect(chip);
    return rose;
}

TEST(each_command_takes_its_time)
{
    enum { DESELECT_NS = 50 };
    for (size_t i = 0; i < 2 * COUNT_OF(times); i++) {
        const struct timed *row = &times[i / 2];
        const uint64_t expected = i % 2 ? row->max : row->typical;
        struct norsim *chip = NULL;
        assert_int_equal(norsim_create(&chip, row->part, row->variants, 0), NORSIM_OK);
        norsim_set(chip, NORSIM_OPT_MAX_TIMING, i % 2 == 1);
        const uint64_t began = play(chip, row->frames);
        norsim_wait_ready(chip);
        const uint64_t took = norsim_time(chip) - began;
        if (took != (expected ? expected : DESELECT_NS)) {
            fail_msg("%s, %s: %llu ns", row->part, row->frames, (unsigned long long)took);
        }
        norsim_free(chip);
    }
}

static uint64_t listed_time(const struct norsim *chip, const char *name)
{
    const struct norsim_duration *duration;
    for (size_t i = 0; (duration = norsim_part_duration(norsim_part_of(chip), i)) != NULL; i++) {
        if (strcmp(duration->name, name) == 0 && duration->typical_ns == duration->max_ns) {
            return duration->max_ns;
        }
    }
    return 0;
}

static void pulse_reset(struct norsim *chip, uint64_t ns)
{
    norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_LOW);
    norsim_wait(chip, ns);
    norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_HIGH);
}

TEST(power_up_and_hardware_reset_take_their_times)
{
    static const struct {
        const char *part;
        uint64_t pu, rph, rh;
    } rows[] = {{"S25FL001D", MS(2), 0, 0},
                {"S25FL016A", MS(10), 0, 0},
                {"S25FL127S", US(300), US(35), 50},
                {"S25FL128L", US(300), US(100), 150}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct norsim *chip = norsim_new(rows[i].part);
        assert_int_equal(listed_time(chip, "tPU"), rows[i].pu);
        assert_int_equal(listed_time(chip, "tRPH"), rows[i].rph);
        norsim_power(chip, false);
        norsim_power(chip, true);
        assert_int_equal(norsim_time_to_ready(chip), rows[i].pu);
        norsim_wait_ready(chip);
        if (rows[i].rph) {
            pulse_reset(chip, 200);
            assert_int_equal(norsim_time_to_ready(chip), rows[i].rph - 200);
            pulse_reset(chip, MS(1));
            assert_int_equal(norsim_time_to_ready(chip), rows[i].rh);
            assert_int_equal(norsim_report_count(chip, NORSIM_RULE_ALL), 0);
            pulse_reset(chip, 199);
            assert_int_equal(norsim_report_count(chip, NORSIM_RULE_PIN_TIMING), 1);
        }
        norsim_free(chip);
    }
}

/* tERS in Table 10.9, and tRNS in Table 65. */
TEST(an_erase_needs_100_us_between_a_resume_and_a_suspend)
{
    for (unsigned i = 0; i < 8; i++) {
        struct norsim *chip = norsim_new(i & 4 ? "S25FL127S" : "S25FL128L");
        norsim_set(chip, NORSIM_OPT_MAX_TIMING, i >> 1 & 1);
        play(chip, "06 20000000 75 .7A");
        norsim_wait(chip, i & 1 ? US(99) : US(100));
        SEND(chip, 0x75);
        assert_int_equal(norsim_report_count(chip, NORSIM_RULE_SUSPEND_STARVATION), i & 1);
        norsim_free(chip);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_command_takes_its_time),
        cmocka_unit_test(power_up_and_hardware_reset_take_their_times),
        cmocka_unit_test(an_erase_needs_100_us_between_a_resume_and_a_suspend),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
