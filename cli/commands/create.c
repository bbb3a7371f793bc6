#include "cli/options.h"
#include "host/base/units.h"
#include "host/chipfile/chipfile.h"

static bool run(const struct args *args, struct error *error)
{
    const char *path = args->operands[0];
    const char *image = args_text(args, "from");
    struct session_config config;
    enum image_format format;
    if (!args_has(args, "part")) {
        return FAIL(error, "create needs --part NAME; `norkit parts` lists the parts");
    }
    if (!session_config_from_args(&config, args, error) ||
        !args_image_format(args, &format, error) ||
        (image && !chipfile_would_spare(path, image, error))) {
        return false;
    }
    struct norsim *chip = chip_from_spec(&config.spec, error);
    bool ok = chip && (!image || chip_load_image(chip, image, format, error)) &&
              chipfile_create(path, chip, args_has(args, "force"), error);
    if (ok) {
        const struct norsim_part *part = norsim_part_of(chip);
        printf("%s: %s, %s, %s%s\n", path, part->name, format_size(part->size).text,
               image ? "from " : "erased", image ? image : "");
    }
    norsim_free(chip);
    return ok;
}

static const struct option options[] = {
    {"from", "IMAGE", "what it holds: raw, .hex, .srec or .elf; the rest is FFh", 0},
    IMAGE_FORMAT_OPTION,
    {"force", NULL, "replace FILE if it exists", 0},
    {0}};

const struct command command_create = {
    .name = "create",
    .summary = "make a chip file",
    .usage = "FILE --part NAME [--from IMAGE] [OPTION...]",
    .details =
        "FILE is a raw image of the array. FILE" SIDECAR_SUFFIX " holds the rest of the chip: its\n"
        "part, registers, OTP, wear and flaws. Keep the two together.",
    .options = {part_options, options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
