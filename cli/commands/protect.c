#include "cli/programmer.h"

static const struct option options[] = {
    {"all", NULL, "the whole chip", 0},
    {"clear", NULL, "lift protection instead; by default all of it", 0},
    {"volatile", NULL, "only until the chip is reset or loses power", 0},
    {"freeze", NULL, "lock the settings until a power cycle or RESET#", 0},
    {"wp-lock", "on|off", "whether a low WP# pin locks the settings", 0},
    {"set-password", "HEX", "choose password mode for ever, with these 16 digits", 0},
    {"irreversible", NULL, "confirm --set-password", 0},
    {0}};

static const char *const off_or_on[] = {"off", "on", NULL};

static bool names_range(const struct args *args)
{
    return args_has(args, "all") || args_has(args, "offset") || args_has(args, "length");
}

static bool changes_range(const struct args *args)
{
    return names_range(args) || args_has(args, "clear");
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

static bool set_password(struct target *target, const struct args *args, struct error *error)
{
    uint8_t password[NORDRV_PASSWORD_LENGTH];
    return args_password(args, "set-password", password, error) &&
           target_did(target, nordrv_set_password(&target->flash, password, NORDRV_IRREVERSIBLE),
                      error, "set the password");
}

static bool set_wp_lock(struct target *target, const struct args *args, struct error *error)
{
    int on = 0;
    return args_choice(args, "wp-lock", off_or_on, &on, error) &&
           target_did(target, nordrv_set_wp_lock(&target->flash, on), error, "set the WP# lock");
}

static bool freeze(struct target *target, struct error *error)
{
    return target_did(target, nordrv_freeze_protection(&target->flash), error,
                      "freeze the protection");
}

static bool protect(struct task *task, struct error *error)
{
    const struct args *args = task->args;
    struct target *target = &task->target;
    target->keep_volatile = args_has(args, "volatile") || args_has(args, "freeze");
    if ((args_has(args, "set-password") && !set_password(target, args, error)) ||
        (changes_range(args) && !change(target, args, error)) ||
        (args_has(args, "wp-lock") && !set_wp_lock(target, args, error)) ||
        (args_has(args, "freeze") && !freeze(target, error)) || !target_sync(target, error)) {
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
    bool sets_password = args_has(args, "set-password");
    bool changes = changes_range(args) || args_has(args, "wp-lock");
    if (args_has(args, "chip") && (args_has(args, "volatile") || args_has(args, "freeze"))) {
        return FAIL(error, "--volatile and --freeze would not last: a chip file loses power when "
                           "this command ends");
    }
    if (args_has(args, "volatile") && !changes_range(args)) {
        return FAIL(error, "--volatile needs a range, --all or --clear");
    }
    if (sets_password && !args_has(args, "irreversible")) {
        return FAIL(error, "a password can never be removed; add --irreversible to set one");
    }
    if (sets_password && changes) {
        return FAIL(error, "set the password first, in a command of its own");
    }
    return args_choice(args, "wp-lock", off_or_on, &(int){0}, error) &&
           (!names_range(args) || check_all_or_range(args, error)) &&
           run_on_target(args, changes || sets_password ? CHANGES : ONLY_READS, NULL, protect,
                         error);
}

const struct command command_protect = {
    .name = "protect",
    .summary = "show, set or clear a chip's write protection",
    .usage = "TARGET [--json]\n"
             "TARGET (--all | --offset N --length N) [--volatile] [--freeze]\n"
             "TARGET --clear [--offset N --length N] [--volatile]\n"
             "TARGET --wp-lock on|off\n"
             "TARGET --set-password HEX --irreversible",
    .details = "Each form ends by listing what is protected.\n\n" TARGET_HELP,
    .options = {range_options, options, password_options, json_options, target_options,
                record_options},
    .run = run};
