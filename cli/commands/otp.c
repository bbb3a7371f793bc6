#include "host/programmer/otp.h"
#include "cli/programmer.h"

static const struct option options[] = {
    {"read", "OUT", "copy the area, or a range of it, to a file", 0},
    {"length", "N", "how much to read (default: the rest)", 0},
    {"write", "IMAGE", "program an image into the area", 0},
    {"erase", "REGION", "erase a region that is not locked (FL-L only)", 0},
    {"lock", "REGION", "lock a region for ever", 0},
    {"irreversible", NULL, "confirm --write or --lock", 0},
    {0}};

static const char area[] = "the OTP area";

static bool change_region(struct task *task, const struct nordrv_otp_info *info, bool lock,
                          struct error *error)
{
    struct target *target = &task->target;
    const char *verb = lock ? "lock" : "erase";
    uint64_t number = 0;
    if (!args_number(task->args, verb, info->size / info->region_size - 1, &number, error)) {
        return false;
    }
    unsigned region = (unsigned)number;
    snprintf(task->summary, sizeof task->summary, "%s OTP region %u\n", lock ? "locked" : "erased",
             region);
    int status = lock ? nordrv_otp_lock(&target->flash, region, NORDRV_IRREVERSIBLE)
                      : nordrv_otp_erase(&target->flash, region);
    return target_did(target, status, error, "%s OTP region %u", verb, region);
}

static bool act(struct task *task, struct error *error)
{
    const struct args *args = task->args;
    struct target *target = &task->target;
    struct nordrv_otp_info info;
    int status = nordrv_otp_get_info(&target->flash, &info);
    if (status == NORDRV_ERR_UNSUPPORTED) {
        return SAY_NO(error, "%s has no OTP area that norkit knows", target->title);
    }
    if (!target_did(target, status, error, "read the OTP locks")) {
        return false;
    }
    if (args_has(args, "read")) {
        struct nordrv_range range;
        return range_from_args(args, info.size, area, &range, error) &&
               save_range(task, range, otp_read, args_text(args, "read"), error);
    }
    if (args_has(args, "write")) {
        snprintf(task->summary, sizeof task->summary, "%s holds %s: verified\n", area,
                 task->image.name);
        return place_image(task, info.size, area, error) &&
               otp_write(target, &info, &task->image, error);
    }
    if (args_has(args, "lock") || args_has(args, "erase")) {
        return change_region(task, &info, args_has(args, "lock"), error);
    }
    return otp_print(target, &info, args_has(args, "json"), error);
}

static bool run(const struct args *args, struct error *error)
{
    int lasting = args_has(args, "write") + args_has(args, "lock");
    int changes = lasting + args_has(args, "erase");
    if (changes + args_has(args, "read") + args_has(args, "json") > 1) {
        return FAIL(error, "give only one of --json, --read, --write, --erase and --lock");
    }
    if (args_has(args, "length") && !args_has(args, "read")) {
        return FAIL(error, "--length goes only with --read");
    }
    if (args_has(args, "offset") && !args_has(args, "read") && !args_has(args, "write")) {
        return FAIL(error, "--offset goes only with --read or --write");
    }
    if (lasting && !args_has(args, "irreversible")) {
        return FAIL(error, "this may never be undone; add --irreversible to do it");
    }
    return (!args_has(args, "read") || check_output(args, args_text(args, "read"), error)) &&
           run_on_target(args, changes ? CHANGES : ONLY_READS, args_text(args, "write"), act,
                         error);
}

const struct command command_otp = {
    .name = "otp",
    .summary = "show, program or lock a chip's one-time programmable area",
    .usage = "TARGET [--json]\n"
             "TARGET --read OUT [--offset N] [--length N]\n"
             "TARGET --write IMAGE [--offset N] --irreversible\n"
             "TARGET --erase REGION\n"
             "TARGET --lock REGION --irreversible",
    .details = "Offsets count from the start of the area. The first form lists its "
               "regions.\n\n" TARGET_HELP,
    .options = {options, image_options, json_options, target_options, record_options},
    .run = run};
