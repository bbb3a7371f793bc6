#define _POSIX_C_SOURCE 200809L
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "board.h"
#include "firmware.h"
#include "unit.h"

/* The cuts that docs/sweep.md lists, with its four random tears. */
enum { PROGRAM_CUTS = 12, ERASE_CUTS = 14, RECORD = 16 };

#define WORKLOAD(name)                                                                             \
    static int name(struct norsweep *sweep __attribute__((unused)),                                \
                    struct norsim *chip __attribute__((unused)),                                   \
                    void *user __attribute__((unused)))
#define CHECK(name)                                                                                \
    static int name(struct norsweep *sweep __attribute__((unused)),                                \
                    struct norsim *chip __attribute__((unused)),                                   \
                    const struct norsweep_cut *cut __attribute__((unused)),                        \
                    void *user __attribute__((unused)))
#define SWEEP(variant, ...) sweep_and_log((struct norsweep_config){__VA_ARGS__}, variant)

static int variant_of(const void *user)
{
    return ((const struct log *)user)->variant;
}

static void assert_outcome(struct log *log, enum norsweep_outcome outcome, uint64_t trials,
                           uint64_t failures)
{
    assert_int_equal(log->outcome, outcome);
    assert_int_equal(log->totals.trials, trials);
    assert_int_equal(log->totals.failures, failures);
    free(log);
}

/* As many records as the variant says, each with its commit mark. */
WORKLOAD(append_records)
{
    int status = boot(chip);
    for (int i = 0; i < variant_of(user) && !status; i++) {
        status = fill((uint32_t)i * RECORD, 0x5A, RECORD);
        norsweep_commit(sweep);
    }
    return status;
}

/* The last acknowledged record is whole, and the one after the next is untouched. */
CHECK(finds_records)
{
    const uint32_t end = (uint32_t)cut->commits * RECORD;
    return boot(chip) || (end && !reads_as(end - RECORD, 0x5A, RECORD)) ||
           !reads_as(end + RECORD, 0xFF, RECORD) ||
           norsim_report_count(chip, NORSIM_RULE_TOO_EARLY);
}

CHECK(passes)
{
    return 0;
}

WORKLOAD(erases_and_programs)
{
    const uint32_t half = norsim_part_of(chip)->size / 2;
    const int status = boot(chip) || nordrv_erase(&flash, half, norsim_sector_size(chip, half)) ||
                       fill(0, 0x5A, RECORD);
    norsweep_commit(sweep);
    return status;
}

TEST(every_part_gets_every_tear)
{
    for (size_t i = 0; norsim_part_at(i); i++) {
        struct log *log = SWEEP(0, .chip = norsim_new(norsim_part_at(i)->name),
                                .workload = erases_and_programs, .check = finds_records);
        unsigned tears[2] = {0};
        for (size_t n = 0; n < log->count; n++) {
            assert_int_equal(log->entries[n].number, n + 1);
            assert_int_equal(log->entries[n].operation, n < ERASE_CUTS ? 1 : 2);
            assert_int_equal(log->entries[n].commits, n == ERASE_CUTS + 1);
            tears[n >= ERASE_CUTS] |= 1U << log->entries[n].tear;
        }
        assert_int_equal(tears[0], (2U << NORSIM_TEAR_ZEROED_END) - 2);
        assert_int_equal(tears[1], (2U << NORSIM_TEAR_WEAK) - 2);
        assert_outcome(log, NORSWEEP_PASSED, ERASE_CUTS + PROGRAM_CUTS, 0);
    }
}

WORKLOAD(acknowledges_while_busy)
{
    static const uint8_t record[RECORD] = "ZZZZZZZZZZZZZZZZ";
    const int status = boot(chip) || nordrv_program_start(&flash, 0, record, RECORD);
    if (variant_of(user)) {
        norsim_wait(chip, 1000000);
    }
    norsweep_commit(sweep);
    return status;
}

TEST(a_mark_before_the_chip_has_finished_counts_for_its_tears)
{
    struct log *log = SWEEP(0, .workload = acknowledges_while_busy, .check = finds_records);
    assert_true(log->failed_tears >> NORSIM_TEAR_START & 1);
    assert_false(log->failed_tears & (1U << NORSIM_TEAR_BEFORE | 1U << NORSIM_TEAR_AFTER));
    free(log);
    assert_outcome(SWEEP(1, .workload = acknowledges_while_busy, .check = finds_records),
                   NORSWEEP_PASSED, PROGRAM_CUTS, 0);
}

static void command(struct norsim *chip, const char *bytes, size_t length)
{
    norsim_spi(chip, bytes, length, NULL, 0);
}

WORKLOAD(programs_inside_an_erase)
{
    command(chip, "\x06", 1);
    command(chip, "\x20\x01\x00\x00", 4);
    command(chip, "\x75", 1);
    norsim_wait_ready(chip);
    command(chip, "\x06", 1);
    command(chip, "\x02\x00\x00\x00\x5A", 5);
    norsim_wait_ready(chip);
    norsweep_commit(sweep);
    command(chip, "\x7A", 1);
    norsim_wait_ready(chip);
    norsweep_commit(sweep);
    return norsim_report_count(chip, NORSIM_RULE_ALL) != 0;
}

CHECK(has_both_when_marked)
{
    struct norsim_flaw flaw;
    return boot(chip) || (cut->commits >= 1 && !reads_as(0, 0x5A, 1)) ||
           (cut->commits >= 2 && norsim_flaw_at(chip, 0, &flaw));
}

TEST(marks_follow_a_suspended_erase)
{
    struct log *log = SWEEP(0, .workload = programs_inside_an_erase, .check = has_both_when_marked);
    assert_int_equal(log->entries[ERASE_CUTS + 1].commits, 1);
    assert_outcome(log, NORSWEEP_PASSED, ERASE_CUTS + PROGRAM_CUTS, 0);
}

/* ---- Globals ---- */

static int initialised = 7;
static char zeroed[10000];
static struct {
    int before, notes, after;
} layout;

static bool is_fresh_then_dirty(void)
{
    const bool fresh = initialised++ == 7 && zeroed[sizeof zeroed - 1]++ == 0 &&
                       layout.before++ == 0 && layout.after++ == 0;
    return firmware_count_call() == 1 && fresh;
}

WORKLOAD(dirties_globals)
{
    layout.notes = 42;
    return !is_fresh_then_dirty() || boot(chip) || fill(0, 0, 1);
}

CHECK(wants_fresh_globals)
{
    const bool fresh = is_fresh_then_dirty();
    norsweep_reboot(sweep);
    return !fresh || !is_fresh_then_dirty() || layout.notes != 42;
}

TEST(globals_are_reset_except_the_notes)
{
    struct norsweep_config config = {.chip = norsim_new("S25FL016A"),
                                     .workload = dirties_globals,
                                     .check = wants_fresh_globals,
                                     .user = &layout.notes,
                                     .user_size = sizeof layout.notes};
    assert_int_equal(norsweep_run(&config, NULL), NORSWEEP_PASSED);
    config.only = "5";
    assert_int_equal(norsweep_run(&config, NULL), NORSWEEP_PASSED);
    assert_int_equal(initialised, 7);
    config.flags = NORSWEEP_KEEP_GLOBALS;
    assert_int_equal(norsweep_run(&config, NULL), NORSWEEP_FAILED);
    norsim_free(config.chip);
}

CHECK(dirties_the_heap)
{
    return ((struct log *)user)->variant++ != 1;
}

TEST(a_fork_for_each_cut_resets_the_heap)
{
    assert_outcome(SWEEP(1, .workload = append_records, .check = dirties_the_heap), NORSWEEP_FAILED,
                   PROGRAM_CUTS, PROGRAM_CUTS - 1);
    assert_outcome(SWEEP(1, .workload = append_records, .check = dirties_the_heap,
                         .flags = NORSWEEP_FORK_EACH),
                   NORSWEEP_PASSED, PROGRAM_CUTS, 0);
}

/* ---- Checks that end badly ---- */

CHECK(ends_badly)
{
    if (cut->number == 2) {
        raise(SIGSEGV);
    } else if (cut->number == 3) {
        pause();
    } else if (cut->number == 5) {
        _exit(0);
    }
    assert_int_not_equal(cut->number, 8);
    return cut->number == 12 ? norsweep_fail(sweep, "%d%%", 100) : 0;
}

TEST(crashes_and_hangs_are_failures_of_their_cut)
{
    static const char *const reasons[PROGRAM_CUTS] = {[1] = "crashed: Segmentation",
                                                      [2] = "hung",
                                                      [4] = "exited with status 0",
                                                      [7] = "crashed: Abort",
                                                      [11] = "100%"};
    struct log *log =
        SWEEP(1, .workload = append_records, .check = ends_badly, .timeout_ms = 1000, .jobs = 2);
    for (size_t i = 0; i < PROGRAM_CUTS; i++) {
        assert_int_equal(log->entries[i].result, reasons[i] != NULL);
        assert_non_null(strstr(log->entries[i].failure, reasons[i] ? reasons[i] : ""));
    }
    assert_outcome(log, NORSWEEP_FAILED, PROGRAM_CUTS, 5);
}

CHECK(crashes_in_a_second_cut)
{
    if (cut->first && cut->first->number == 4 && (cut->number == 2 || cut->number == 12)) {
        abort();
    }
    const int status = boot(chip) || fill(SECTOR, 0, 1);
    norsweep_recovered(sweep);
    return status || fill(2 * SECTOR, 0, 1);
}

TEST(a_crash_in_a_second_cut_loses_no_trial)
{
    struct log *log =
        SWEEP(1, .workload = append_records, .check = crashes_in_a_second_cut, .depth = 2);
    assert_true(log->entries[4].number == 4 && log->entries[4].second == 2);
    assert_true(log->entries[5].number == 4 && log->entries[5].second == 12);
    assert_outcome(log, NORSWEEP_FAILED, PROGRAM_CUTS * (1 + PROGRAM_CUTS), 2);
}

CHECK(programs_over_the_cut)
{
    return boot(chip) || fill(0, 0, RECORD) || reads_as(0, 0xFF, RECORD);
}

TEST(a_fatal_rule_fails_the_check)
{
    struct norsim *chip = norsim_new("S25FL128L");
    norsim_set_rule(chip, NORSIM_RULE_UNSTABLE_PROGRAM, NORSIM_LEVEL_FATAL);
    struct log *log =
        SWEEP(1, .chip = chip, .workload = append_records, .check = programs_over_the_cut);
    assert_non_null(strstr(log->entries[2].failure, "[unstable-program]"));
    assert_outcome(log, NORSWEEP_FAILED, PROGRAM_CUTS, PROGRAM_CUTS - 2);
}

/* ---- The same trials, however they are run ---- */

/* Fails with a digest of what it read; at depth 2, only in second cuts. */
CHECK(tells_what_it_reads)
{
    uint8_t bytes[256];
    unsigned digest = 0;
    for (int pass = 0; pass < 4 && !boot(chip) && !nordrv_read(&flash, 0, bytes, 256); pass++) {
        for (size_t i = 0; i < sizeof bytes; i++) {
            digest = digest * 31 + bytes[i];
        }
    }
    return variant_of(user) == 1 && !cut->first ? fill(128, 0, RECORD)
                                                : norsweep_fail(sweep, "%x", digest);
}

static void assert_same(const struct entry *a, const struct entry *b)
{
    assert_true(a->number == b->number && a->second == b->second && a->tear == b->tear);
    assert_string_equal(a->failure, b->failure);
}

TEST(jobs_shards_and_single_cuts_agree)
{
    struct norsweep_config config = {.workload = append_records, .check = tells_what_it_reads};
    struct log *whole = sweep_and_log(config, 5);
    config.jobs = config.shards = 3;
    for (config.shard = 1; config.shard <= 3; config.shard++) {
        struct log *part = sweep_and_log(config, 5);
        for (size_t i = 0; i < part->count; i++) {
            assert_same(&part->entries[i], &whole->entries[3 * i + config.shard - 1]);
        }
        assert_outcome(part, NORSWEEP_FAILED, 20, 20);
    }
    struct log *one = SWEEP(5, .workload = append_records, .check = config.check, .only = "42");
    assert_same(&one->entries[0], &whole->entries[41]);
    assert_outcome(one, NORSWEEP_FAILED, 1, 1);
    one = SWEEP(5, .workload = append_records, .check = config.check, .only = "42", .seed = 1);
    assert_string_not_equal(one->entries[0].failure, whole->entries[41].failure);
    free(one);
    free(whole);
}

TEST(a_second_cut_is_reproduced)
{
    struct norsweep_config config = {
        .workload = append_records, .check = tells_what_it_reads, .depth = 2};
    struct log *whole = sweep_and_log(config, 1);
    config.only = "8.6";
    struct log *one = sweep_and_log(config, 1);
    assert_same(&one->entries[0], &whole->entries[7 * (1 + PROGRAM_CUTS) + 6]);
    free(one);
    free(whole);
}

TEST(a_long_workload_gets_every_cut)
{
    struct log *log = SWEEP(4200, .workload = append_records, .check = finds_records,
                            .flags = NORSWEEP_NO_TEARS, .jobs = 2);
    assert_int_equal(log->count, 8400);
    assert_outcome(log, NORSWEEP_PASSED, 8400, 0);
}

TEST(it_stops_at_a_count_of_failures)
{
    assert_outcome(SWEEP(5, .workload = append_records, .check = tells_what_it_reads,
                         .max_failures = 7, .jobs = 2),
                   NORSWEEP_FAILED, 7, 7);
}

WORKLOAD(fails)
{
    return boot(chip) || fill(0, 0, 1) || norsweep_fail(sweep, "as planned");
}

TEST(a_sweep_that_tries_nothing_does_not_pass)
{
    const struct norsweep_config wrong[] = {
        {.check = passes},
        {.workload = fails, .check = passes},
        {.workload = append_records, .check = passes, .depth = 3},
        {.workload = append_records, .check = passes, .shards = 2},
        {.workload = append_records, .check = passes, .only = "13"},
        {.workload = append_records, .check = passes, .only = "1.x"}};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        assert_outcome(sweep_and_log(wrong[i], 1), NORSWEEP_NOT_RUN, 0, 0);
    }
    assert_outcome(SWEEP(0, .workload = append_records, .check = passes), NORSWEEP_NOT_RUN, 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_part_gets_every_tear),
        cmocka_unit_test(a_mark_before_the_chip_has_finished_counts_for_its_tears),
        cmocka_unit_test(marks_follow_a_suspended_erase),
        cmocka_unit_test(globals_are_reset_except_the_notes),
        cmocka_unit_test(a_fork_for_each_cut_resets_the_heap),
        cmocka_unit_test(crashes_and_hangs_are_failures_of_their_cut),
        cmocka_unit_test(a_crash_in_a_second_cut_loses_no_trial),
        cmocka_unit_test(a_fatal_rule_fails_the_check),
        cmocka_unit_test(jobs_shards_and_single_cuts_agree),
        cmocka_unit_test(a_second_cut_is_reproduced),
        cmocka_unit_test(a_long_workload_gets_every_cut),
        cmocka_unit_test(it_stops_at_a_count_of_failures),
        cmocka_unit_test(a_sweep_that_tries_nothing_does_not_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
