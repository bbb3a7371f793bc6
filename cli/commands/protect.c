#include "cli/programmer.h"

static const struct option options[] = {
    {"all", NULL, "the whole chip", 0},
    {"clear", NULL, "lift protection instead; by default all of it", 0},
    {"volatile", NULL, "only until the chip is reset or loses power", 0},
    {"freeze", NULL, "lock the settings until a power cycle or RESET#", 0},
    {0}};

static bool names_range(const struct args *args)
{
    return args_has(args, "all") || args_has(args, "offset") || args_has(args, "length");
}

static bool change(struct target *target, const struct args *args, struct error *error)
{
    bool clear = args_has(args, "clear");
    struct nordrv_range range;
    if (!range_from_args(args, target->info->size, target->title, &range, error) ||
        !target_check_aligned(target, range, error)) {
        return false;
    }
    int status = (clear ? nordrv_unprotect : nordrv_protect)(
        &target->flash, range.offset, range.length,
        args_has(args, "volatile") ? NORDRV_VOLATILE : NORDRV_PERSISTENT);
    if (status == NORDRV_ERR_ALIGN) {
        return SAY_NO(error,
                      "%s has no setting that %s exactly %s and leaves the rest as it is; its "
                      "protected ranges grow from the ends of the chip",
                      target->title, clear ? "unprotects" : "protects", format_range(range).text);
    }
    return target_did(target, status, error, "%s %s", clear ? "unprotect" : "protect",
                      format_range(range).text);
}

static bool protect(struct task *task, struct error *error)
{
    const struct args *args = task->args;
    struct target *target = &task->target;
    target->keep_volatile = args_has(args, "volatile") || args_has(args, "freeze");
    if ((names_range(args) || args_has(args, "clear")) && !change(target, args, error)) {
        return false;
    }
    if (args_has(args, "freeze") && !target_did(target, nordrv_freeze_protection(&target->flash),
                                                error, "freeze the protection")) {
        return false;
    }
    if (!target_sync(target, error)) {
        return false;
    }
    if (!args_has(args, "json")) {
        return print_protection(target, NULL, error);
    }
    struct json json = {.out = stdout};
    json_begin_object(&json, NULL);
    bool ok = print_protection(target, &json, error);
    json_end_object(&json);
    return ok;
}

static bool run(const struct args *args, struct error *error)
{
    bool changes = names_range(args) || args_has(args, "clear");
    if (args_has(args, "chip") && (args_has(args, "volatile") || args_has(args, "freeze"))) {
        return FAIL(error, "--volatile and --freeze would not last: a chip file loses power when "
                           "this command ends");
    }
    if (args_has(args, "volatile") && !changes) {
        return FAIL(error, "--volatile needs a range, --all or --clear");
    }
    return (!names_range(args) || check_all_or_range(args, error)) &&
           run_on_target(args, changes ? CHANGES : ONLY_READS, NULL, protect, error);
}

const struct command command_protect = {
    .name = "protect",
    .summary = "show, set or clear a chip's write protection",
    .usage = "TARGET [--json]\n"
             "TARGET (--all | --offset N --length N) [--volatile] [--freeze]\n"
             "TARGET --clear [--offset N --length N] [--volatile]",
    .details = "Each form ends by listing what is protected. Nothing here is "
               "irreversible.\n\n" TARGET_HELP,
    .options = {range_options, options, json_options, target_options, record_options},
    .run = run};
