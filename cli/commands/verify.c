#include "cli/programmer.h"
#include "host/base/units.h"

static bool compare(struct task *task, struct error *error)
{
    struct target *target = &task->target;
    if (!place_image(task, target->info->size, target->title, error)) {
        return false;
    }
    uint64_t size = image_size(&task->image);
    snprintf(task->summary, sizeof task->summary, "%s holds %s (%s): verified\n", target->title,
             task->image.name, format_size(size).text);
    progress_begin(&target->progress, "verifying", size);
    return target_verify(target, &task->image, error);
}

static bool run(const struct args *args, struct error *error)
{
    return run_on_target(args, ONLY_READS, args->operands[0], compare, error);
}

const struct command command_verify = {
    .name = "verify",
    .summary = "compare a chip with an image",
    .usage = "IMAGE TARGET [--offset N]",
    .details = "IMAGE is raw, Intel HEX, S-records or ELF. Its gaps are not compared. A\n"
               "difference is exit status 1.\n\n" TARGET_HELP,
    .options = {image_options, target_options, record_options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run};
