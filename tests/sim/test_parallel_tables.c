/* Which S29GL-P command is taken in which state (12.1, 7.7 and 8), and every time (11.7). */
#include <stdlib.h>

#include "bus.h"

#define UNLOCK "555:AA 2AA:55 "
#define PROGRAM UNLOCK "555:A0 10000:0 "
#define BUFFER "20000:25 20000:0 20000:0 20000:29 "
#define ERASE UNLOCK "555:80 " UNLOCK

/* Writes each ADDRESS:DATA. '.' waits until the chip is ready, and '~' for a millisecond. */
static void play(struct norsim *chip, const char *cycles)
{
    for (const char *at = cycles; *at;) {
        if (*at == '.') {
            norsim_wait_ready(chip);
        } else if (*at == '~') {
            norsim_wait(chip, 1000000);
        } else if (*at != ' ') {
            char *end;
            const uint32_t address = (uint32_t)strtoul(at, &end, 16);
            norsim_bus_write(chip, address, (uint16_t)strtoul(end + 1, &end, 16));
            at = end - 1;
        }
        at++;
    }
}

/* clang-format off */
static const struct {
    char letter;
    const char *cycles;
} states[] = {
    {'r', ""},
    {'a', UNLOCK "555:90"},                          /* autoselect */
    {'c', "55:98"},                                  /* CFI */
    {'b', UNLOCK "555:20"},                          /* bypass */
    {'s', UNLOCK "555:88"},                          /* Secured Silicon */
    {'l', UNLOCK "555:40"},                          /* lock register */
    {'w', UNLOCK "555:60"},                          /* password */
    {'p', UNLOCK "555:C0"},                          /* PPB */
    {'k', UNLOCK "555:50"},                          /* PPB lock */
    {'d', UNLOCK "555:E0"},                          /* DYB */
    {'B', PROGRAM},                                  /* busy */
    {'A', UNLOCK "0:25 0:20"},                       /* aborted */
    {'W', ERASE "10000:30"},                         /* the erase window */
    {'e', ERASE "10000:30 ~ 0:B0 ."},                /* erase suspend */
    {'g', PROGRAM "0:B0 ."},                         /* program suspend */
    {'E', UNLOCK "555:20 0:80 10000:30 ~ 0:B0 ."},   /* the same two in bypass */
    {'G', UNLOCK "555:20 0:A0 10000:0 0:B0 ."},
};

static const struct {
    const char *name, *cycles, *taken_in;
} commands[] = {
    {"Reset",                           "0:F0",                   "racbslwpkdWegEG"},
    {"Write-to-Buffer-Abort Reset",     UNLOCK "555:F0",          "racbslwpkdAegEG"},
    {"Autoselect",                      UNLOCK "555:90",          "raseg"},
    {"CFI Query",                       "55:98",                  "racseg"},
    {"Program",                         UNLOCK "555:A0 20000:0",  "rswe"},
    {"Program Buffer to Flash",         UNLOCK BUFFER,            "rbsweE"},
    {"Program Buffer to Flash",         BUFFER,                   "bE"},
    {"Chip Erase",                      ERASE "555:10",           "r"},
    {"Sector Erase",                    ERASE "20000:30",         "rsw"},
    {"Additional Sector Erase",         "20000:30",               "W"},
    {"Suspend",                         "0:B0",                   "rbswBWegEG"},
    {"Resume",                          "0:30",                   "rbswegEG"},
    {"Unlock Bypass Entry",             UNLOCK "555:20",          "re"},
    {"Unlock Bypass Program",           "0:A0 20000:0",           "bE"},
    {"Unlock Bypass Sector Erase",      "0:80 20000:30",          "b"},
    {"Unlock Bypass Chip Erase",        "0:80 0:10",              "b"},
    {"Unlock Bypass Reset",             "0:90 0:0",               "bEG"},
    {"Secured Silicon Sector Entry",    UNLOCK "555:88",          "rseg"},
    {"Secured Silicon Sector Exit",     UNLOCK "555:90 0:0",      "raseg"},
    {"Lock Register Command Set Entry", UNLOCK "555:40",          "rs"},
    {"Password Command Set Entry",      UNLOCK "555:60",          "rs"},
    {"PPB Command Set Entry",           UNLOCK "555:C0",          "rs"},
    {"PPB Lock Command Set Entry",      UNLOCK "555:50",          "rs"},
    {"DYB Command Set Entry",           UNLOCK "555:E0",          "rs"},
    {"Lock Register Program",           "0:A0 0:FFFE",            "l"},
    {"Password Program",                "0:A0 0:0",               "w"},
    {"Password Unlock",                 "0:25 0:3",               "w"},
    {"PPB Program",                     "0:A0 20000:0",           "p"},
    {"All PPB Erase",                   "0:80 0:30",              "p"},
    {"PPB Lock Set",                    "0:A0 0:0",               "k"},
    {"DYB Set",                         "0:A0 20000:0",           "d"},
    {"DYB Clear",                       "0:A0 20000:1",           "d"},
    {"Command Set Exit",                "0:90 0:0",               "lwpkd"},
    {"Needless Exit",                   "0:90 0:0",               "racseg"},
};
/* clang-format on */

static void note_name(const struct norsim_event *event, void *name)
{
    *(const char **)name = event->ok ? event->command->name : "";
}

TEST(each_state_takes_only_its_commands)
{
    for (size_t row = 0; row < COUNT_OF(commands); row++) {
        for (size_t i = 0; i < COUNT_OF(states); i++) {
            const char *last = "";
            struct norsim *chip = norsim_new("S29GL128P");
            play(chip, states[i].cycles);
            norsim_clear_reports(chip);
            norsim_watch(chip, NORSIM_EVENT_COMMAND, note_name, (void *)&last);
            play(chip, commands[row].cycles);
            const bool taken = strcmp(last, commands[row].name) == 0 &&
                               !norsim_report_count(chip, NORSIM_RULE_ALL);
            if (taken != (strchr(commands[row].taken_in, states[i].letter) != NULL)) {
                fail_msg("%s in state %c", commands[row].name, states[i].letter);
            }
            norsim_free(chip);
        }
    }
}

static void assert_ready_after(struct norsim *chip, uint64_t ns)
{
    const uint64_t began = norsim_time(chip);
    norsim_wait_ready(chip);
    assert_int_equal(norsim_time(chip) - began, ns);
}

TEST(each_operation_takes_its_time)
{
    static const struct {
        const char *part, *cycles;
        enum norsim_pin_level wp;
        uint64_t typical_us, max_us;
    } rows[] = {
        {"S29GL128P", PROGRAM, NORSIM_HIGH, 60, 512},
        {"S29GL128P", "0:A0 0:0", NORSIM_VHH, 54, 512},
        {"S29GL128P", UNLOCK BUFFER, NORSIM_HIGH, 480, 2048},
        {"S29GL128P", BUFFER, NORSIM_VHH, 432, 2048},
        {"S29GL128P", ERASE "0:30", NORSIM_HIGH, 500050, 3500050},
        {"S29GL128P", ERASE "555:10", NORSIM_HIGH, 64000000, 256000000},
        {"S29GL256P", ERASE "555:10", NORSIM_HIGH, 128000000, 512000000},
        {"S29GL512P", ERASE "555:10", NORSIM_HIGH, 256000000, 1024000000},
        {"S29GL01GP", ERASE "555:10", NORSIM_HIGH, 512000000, 2048000000},
        {"S29GL128P", ERASE "0:30 ~ 0:B0", NORSIM_HIGH, 5, 20},
        {"S29GL128P", PROGRAM "0:B0", NORSIM_HIGH, 5, 15},
        {"S29GL128P", UNLOCK "555:A0 7F0000:0", NORSIM_LOW, 1, 1},
        {"S29GL128P", ERASE "7F0000:30", NORSIM_LOW, 100, 100},
        {"S29GL128P",
         UNLOCK "555:40 0:A0 0:FFFB . 0:F0 " UNLOCK "555:60 0:25 0:3 0:0 1:0 2:0 3:0 0:29",
         NORSIM_HIGH, 1, 1},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(rows); i++) {
        struct norsim *chip = norsim_new(rows[i / 2].part);
        norsim_set(chip, NORSIM_OPT_MAX_TIMING, i % 2 == 1);
        norsim_set_pin(chip, NORSIM_PIN_WP, rows[i / 2].wp);
        play(chip, rows[i / 2].cycles);
        assert_ready_after(chip, 1000 * (i % 2 ? rows[i / 2].max_us : rows[i / 2].typical_us));
        norsim_free(chip);
    }
}

TEST(power_up_and_reset_take_their_times)
{
    for (unsigned max = 0; max < 2; max++) {
        struct norsim *chip = norsim_new("S29GL128P");
        norsim_set(chip, NORSIM_OPT_MAX_TIMING, max);
        norsim_power(chip, false);
        norsim_power(chip, true);
        assert_ready_after(chip, 35000);
        for (uint64_t pulse = 35000; pulse >= 34999; pulse--) {
            norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_LOW);
            norsim_wait(chip, pulse);
            norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_HIGH);
            assert_ready_after(chip, 200);
            assert_int_equal(norsim_report_count(chip, NORSIM_RULE_PIN_TIMING), pulse < 35000);
        }

        /* RY/BY# stays low for tREADY after a reset that stops an operation. */
        play(chip, PROGRAM);
        norsim_set_pin(chip, NORSIM_PIN_RESET, NORSIM_LOW);
        norsim_wait(chip, 34999);
        assert_int_equal(norsim_bus_ready(chip), 0);
        norsim_wait(chip, 1);
        assert_int_equal(norsim_bus_ready(chip), 1);
        norsim_free(chip);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_state_takes_only_its_commands),
        cmocka_unit_test(each_operation_takes_its_time),
        cmocka_unit_test(power_up_and_reset_take_their_times),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
