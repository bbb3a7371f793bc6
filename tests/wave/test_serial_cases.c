/* Runs every serial case by transactions, with a twin chip that gets the same traffic at its pins.
 * The two must agree, and between them the cases must reach every command and every rule. */
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "host/script/run.h"
#include "host/wave/board.h"
#include "unit.h"

enum { PARTS = 6 };

struct twin {
    struct tap tap;
    struct board board;
    const struct script *script;
    const struct norsim *first;
};

/* By the family's first part, and by opcode. */
static bool taken[PARTS][256];
static bool broken[MAX_RULES];

static size_t family_index(const struct norsim_part *part)
{
    size_t index = 0;
    while (strcmp(norsim_part_at(index)->family, part->family) != 0) {
        index++;
    }
    return index;
}

static void note_command(const struct norsim_event *event, void *chip)
{
    if (event->ok) {
        taken[family_index(norsim_part_of(chip))][event->command->opcode] = true;
    }
}

static void compare_reports(const struct twin *twin)
{
    const struct norsim_rule_info *rule;
    for (size_t i = 0; (rule = norsim_rule_at(i)) != NULL; i++) {
        const uint64_t count = norsim_report_count(twin->first, rule->rule);
        broken[i] |= count > 0;
        if (count != norsim_report_count(twin->board.chip, rule->rule)) {
            const struct norsim_report *last = norsim_last_report(twin->board.chip);
            fail_msg("%s:%lu: %s differs by pins; last: %s", script_name(twin->script),
                     (unsigned long)script_line(twin->script), rule->name, last ? last->text : "");
        }
    }
}

static bool compare(struct tap *tap, const struct step *step, struct error *error)
{
    (void)error;
    struct twin *twin = (struct twin *)tap;
    struct step again = *step;
    again.rx = step->rx ? malloc(step->length) : NULL;
    board_play(&twin->board, &again);
    const bool same = !step->rx || !again.rx || memcmp(again.rx, step->rx, step->length) == 0;
    free(again.rx);
    if (!same) {
        fail_msg("%s:%lu reads differently by pins", script_name(twin->script),
                 (unsigned long)script_line(twin->script));
    }
    if (twin->board.serial.pins & NORSIM_SPI_CS_N) {
        compare_reports(twin);
    }
    return true;
}

static bool close_twin(struct tap *tap, struct error *error)
{
    (void)error;
    norsim_free(((struct twin *)tap)->board.chip);
    return true;
}

static void run_case(const char *path)
{
    const struct session_config config = {.silent = true};
    struct error error;
    struct script *script = script_open(path, &error);
    struct session *session = script ? script_open_session(script, &config, &error) : NULL;
    if (!session) {
        fail_msg("%s", error.text);
    }
    struct norsim *chip = session_chip(session);
    struct twin twin = {
        .tap = {.step = compare, .close = close_twin}, .script = script, .first = chip};
    board_init(&twin.board, norsim_clone(chip));
    norsim_watch(chip, NORSIM_EVENT_COMMAND, note_command, chip);
    session_add_tap(session, &twin.tap);

    struct script_result result;
    if (!script_run(script, session, NULL, &result, &error) || !result.passed) {
        fail_msg("%s fails", path);
    }
    assert_true(session_close(session, &error));
    script_close(script);
}

TEST(pins_agree_with_transactions)
{
    glob_t found;
    assert_int_equal(glob(NORKIT_SOURCE_DIR "/tests/cases/fl-*/*.nor", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        run_case(found.gl_pathv[i]);
    }
    globfree(&found);
}

/* These two look at what the test above saw. */

TEST(every_command_has_a_case)
{
    for (size_t index = 0; index < PARTS; index++) {
        const struct norsim_part *part = norsim_part_at(index);
        const struct norsim_command *row;
        for (size_t i = 0; (row = norsim_part_command(part, i)) != NULL; i++) {
            if (!taken[family_index(part)][row->opcode]) {
                fail_msg("no case has the %s take %s (%02Xh)", part->name, row->name, row->opcode);
            }
        }
    }
}

TEST(every_rule_has_a_case)
{
    /* The rules after it are for parallel parts and captures, whose own tests ask the same. */
    for (size_t i = 0; i <= NORSIM_RULE_NEEDLESS_WRITE; i++) {
        if (!broken[i]) {
            fail_msg("no case breaks %s", norsim_rule_at(i)->name);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pins_agree_with_transactions),
        cmocka_unit_test(every_command_has_a_case),
        cmocka_unit_test(every_rule_has_a_case),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
