#include "host/programmer/write.h"
#include "cli/programmer.h"
#include "host/base/units.h"

static const struct option options[] = {
    {"erase-first", NULL, "erase each sector of the image, even if it matches", 0}, {0}};

static bool write_chip(struct task *task, struct error *error)
{
    struct target *target = &task->target;
    struct write_job job = {.unprotect = args_has(task->args, "unprotect"),
                            .erase_all = args_has(task->args, "erase-first")};
    if (!place_image(task, target->info->size, target->title, error) ||
        !write_image(target, &task->image, &job, error)) {
        return false;
    }
    snprintf(task->summary, sizeof task->summary,
             "%s holds %s (%s): erased %s, programmed %s, verified\n", target->title,
             task->image.name, format_size(image_size(&task->image)).text,
             format_size(job.erased).text, format_size(job.programmed).text);
    return true;
}

static bool run(const struct args *args, struct error *error)
{
    return run_on_target(args, CHANGES, args->operands[0], write_chip, error);
}

const struct command command_write = {
    .name = "write",
    .summary = "put an image into a chip, and verify it",
    .usage = "IMAGE TARGET [--offset N]",
    .details = "IMAGE is raw, Intel HEX, S-records or ELF. Only what differs is erased and\n"
               "programmed, and the bytes around the image are kept. If a write is stopped, run\n"
               "it again.\n\n" TARGET_HELP,
    .options = {image_options, unprotect_options, password_options, options, target_options,
                record_options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run};
