/* Runs every GL-P case by bus cycles, with a twin chip that gets the same traffic at its pins. The
 * two must agree, and between them the cases must reach every command and every rule. */
#include <glob.h>
#include <string.h>

#include "board.h"
#include "host/script/run.h"

enum { MOST_ROWS = 64, T_BUSY = 90 };

struct reports {
    char text[4096];
    size_t length;
};

struct twin {
    struct tap tap;
    struct board board;
    const struct script *script;
    struct reports by_cycles, by_pins;
    uint64_t written_at;
};

struct coverage {
    bool rows[MOST_ROWS];
    bool rules[MAX_RULES];
};

static struct coverage covered;

static void note(const struct norsim_report *report, void *user)
{
    struct reports *reports = user;
    const size_t room = sizeof reports->text - reports->length;
    const int length =
        snprintf(reports->text + reports->length, room, "%s: %s; %s\n",
                 norsim_rule_at((size_t)report->rule)->name, report->host, report->chip);
    assert_in_range(length, 1, room - 1);
    reports->length += (size_t)length;
    covered.rules[report->rule] = true;
}

static void note_by_cycles(struct tap *tap, const struct norsim_report *report)
{
    note(report, &((struct twin *)tap)->by_cycles);
}

static void note_command(const struct norsim_event *event, void *chip)
{
    const struct norsim_command *row;
    for (size_t i = 0; (row = norsim_part_command(norsim_part_of(chip), i)) != NULL; i++) {
        assert_true(i < MOST_ROWS);
        covered.rows[i] |= event->ok && event->command == row;
    }
}

static void set_pin(struct board *board, enum norsim_pin pin, uint64_t level)
{
    static const unsigned bits[][2] = {[NORSIM_PIN_WP] = {NORSIM_BUS_WP_N, NORSIM_BUS_WP_VHH},
                                       [NORSIM_PIN_RESET] = {NORSIM_BUS_RESET_N, 0},
                                       [NORSIM_PIN_BYTE] = {NORSIM_BUS_BYTE_N, 0},
                                       [NORSIM_PIN_A9] = {0, NORSIM_BUS_A9_VID}};
    board->controls &= ~(bits[pin][0] | bits[pin][1]);
    board->controls |= level == NORSIM_LOW ? 0 : bits[pin][level == NORSIM_VHH];
    board_hold(board, 0);
}

/* Gives the twin's value for the step. */
static uint64_t repeat(struct twin *twin, struct step step)
{
    struct board *board = &twin->board;
    const uint64_t since_write = norsim_time(board->chip) - twin->written_at;
    switch (step.kind) {
    case STEP_WRITE:
        board_write(board, step.address, (uint16_t)step.value, (unsigned)(step.end - step.start));
        twin->written_at = norsim_time(board->chip);
        break;
    case STEP_READ:
        return board_read(board, step.address);
    case STEP_READY_PIN:
        board_hold(board, since_write < T_BUSY ? (unsigned)(T_BUSY - since_write) : 0);
        return board->out.ready;
    case STEP_PIN:
        set_pin(board, step.pin, step.value);
        break;
    case STEP_WAIT:
        board_hold_ps(board, step.value * 1000);
        break;
    default:
        assert_int_equal(step_apply(&step, board->chip), NORSIM_OK);
    }
    return step.value;
}

static bool compare(struct tap *tap, const struct step *step, struct error *error)
{
    (void)error;
    struct twin *twin = (struct twin *)tap;
    const uint64_t value = repeat(twin, *step);
    if (value != step->value || strcmp(twin->by_cycles.text, twin->by_pins.text) != 0) {
        fail_msg("%s:%lu\nby cycles %lX\n%sby pins %lX\n%s", script_name(twin->script),
                 (unsigned long)script_line(twin->script), (unsigned long)step->value,
                 twin->by_cycles.text, (unsigned long)value, twin->by_pins.text);
    }
    twin->by_cycles = twin->by_pins = (struct reports){0};
    return true;
}

static bool close_twin(struct tap *tap, struct error *error)
{
    (void)error;
    norsim_free(((struct twin *)tap)->board.chip);
    return true;
}

static void run_case(const char *path, bool strobes_ce)
{
    const struct session_config config = {.check = CHECK_STRICT, .silent = true};
    struct error error;
    struct script *script = script_open(path, &error);
    struct session *session = script ? script_open_session(script, &config, &error) : NULL;
    if (!session) {
        fail_msg("%s", error.text);
    }
    struct norsim *chip = session_chip(session);
    struct twin twin = {.tap = {.step = compare, .report = note_by_cycles, .close = close_twin},
                        .board = board_of(norsim_clone(chip)),
                        .script = script};
    twin.board.strobes_ce = strobes_ce;
    norsim_on_report(twin.board.chip, note, &twin.by_pins);
    norsim_watch(chip, NORSIM_EVENT_COMMAND, note_command, chip);
    session_add_tap(session, &twin.tap);

    struct script_result result;
    if (!script_run(script, session, NULL, &result, &error) || !result.passed) {
        fail_msg("%s fails", path);
    }
    assert_true(session_close(session, &error));
    script_close(script);
}

static void run_cases(bool strobes_ce)
{
    glob_t found;
    assert_int_equal(glob(NORKIT_SOURCE_DIR "/tests/cases/gl-p/*.nor", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        run_case(found.gl_pathv[i], strobes_ce);
    }
    globfree(&found);
}

TEST(pins_agree_with_cycles_under_we_control)
{
    run_cases(false);
}

TEST(pins_agree_with_cycles_under_ce_control)
{
    run_cases(true);
}

static bool is_for_serial_parts(enum norsim_rule rule)
{
    switch (rule) {
    case NORSIM_RULE_WRITE_NOT_ENABLED:
    case NORSIM_RULE_BAD_LENGTH:
    case NORSIM_RULE_PAGE_WRAP:
    case NORSIM_RULE_NO_SUCH_SECTOR:
    case NORSIM_RULE_QUAD_DISABLED:
    case NORSIM_RULE_WRONG_LANES:
    case NORSIM_RULE_WRONG_LATENCY:
    case NORSIM_RULE_CLOCK_TOO_FAST:
    case NORSIM_RULE_SUSPEND_STARVATION:
    case NORSIM_RULE_UNKNOWN_COMMAND:
    case NORSIM_RULE_NEEDLESS_WRITE:
        return true;
    default:
        return false;
    }
}

TEST(every_command_and_rule_has_a_case)
{
    covered = (struct coverage){0};
    run_cases(false);
    const struct norsim_command *row;
    for (size_t i = 0; (row = norsim_part_command(norsim_part_find("S29GL128P"), i)) != NULL; i++) {
        if (!covered.rows[i]) {
            fail_msg("no case has the chip take %s", row->name);
        }
    }
    /* The rules from there on are for captures. */
    for (size_t i = 0; i < NORSIM_RULE_BUSY_TOO_LONG; i++) {
        const struct norsim_rule_info *rule = norsim_rule_at(i);
        /* No script can cause contention; test_pins.c does. */
        if (!covered.rules[i] && !is_for_serial_parts(rule->rule) &&
            rule->rule != NORSIM_RULE_BUS_CONTENTION) {
            fail_msg("no case breaks %s", rule->name);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pins_agree_with_cycles_under_we_control),
        cmocka_unit_test(pins_agree_with_cycles_under_ce_control),
        cmocka_unit_test(every_command_and_rule_has_a_case),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
