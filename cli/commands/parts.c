#include "cli/options.h"
#include "cli/part_sheet.h"

static bool run(const struct args *args, struct error *error)
{
    bool json = args_has(args, "json");
    if (args->operand_count == 0) {
        (json ? print_parts_json : print_parts)();
        return true;
    }
    const struct norsim_part *part = find_part(args->operands[0], error);
    if (part) {
        (json ? print_part_json : print_part)(part);
    }
    return part != NULL;
}

const struct command command_parts = {
    .name = "parts",
    .summary = "list the parts, or show one part's geometry, timing and commands",
    .usage = "[NAME] [--json]",
    .options = {json_options},
    .max_operands = 1,
    .run = run,
};
