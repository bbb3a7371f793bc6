#include "cli/programmer.h"
#include "host/base/units.h"
#include "host/programmer/write.h"

static const struct option options[] = {{"all", NULL, "the whole chip", 0}, {0}};

static bool erase(struct task *task, struct error *error)
{
    struct target *target = &task->target;
    struct write_job job = {.unprotect = args_has(task->args, "unprotect")};
    struct nordrv_range range;
    if (!range_from_args(task->args, target->info->size, target->title, &range, error) ||
        !erase_range(target, range, &job, error)) {
        return false;
    }
    snprintf(task->summary, sizeof task->summary, "erased %s (%s) of %s\n",
             format_range(range).text, format_size(range.length).text, target->title);
    return true;
}

static bool run(const struct args *args, struct error *error)
{
    return check_all_or_range(args, error) && run_on_target(args, CHANGES, NULL, erase, error);
}

const struct command command_erase = {
    .name = "erase",
    .summary = "erase a chip, or whole sectors of it",
    .usage = "TARGET (--all | --offset N --length N)",
    .details = "A range that is not whole sectors is refused.\n\n" TARGET_HELP,
    .options = {options, range_options, unprotect_options, password_options, target_options,
                record_options},
    .run = run};
