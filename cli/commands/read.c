#include "cli/programmer.h"

static const struct option options[] = {
    {"format", "NAME", "raw, hex or srec (default: by OUT's name, else raw)", 0}, {0}};

static bool save(struct task *task, struct error *error)
{
    struct nordrv_range range;
    return range_from_args(task->args, task->target.info->size, task->target.title, &range,
                           error) &&
           save_range(task, range, target_read, task->args->operands[0], error);
}

static bool run(const struct args *args, struct error *error)
{
    return check_output(args, args->operands[0], error) &&
           run_on_target(args, ONLY_READS, NULL, save, error);
}

const struct command command_read = {
    .name = "read",
    .summary = "copy a chip, or a range of it, to a file",
    .usage = "OUT TARGET [--offset N] [--length N]",
    .details =
        "OUT is replaced only once all has been read; \"-\" is standard output.\n\n" TARGET_HELP,
    .options = {range_options, options, target_options, record_options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run};
