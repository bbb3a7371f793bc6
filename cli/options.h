/* Options that several commands share. A command lists the groups that it takes, and
 * session_config_from_args() reads whichever of them were given. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/args.h"
#include "host/image/image.h"
#include "host/session/session.h"

extern const struct option part_options[];    /* --part, --variant, --seed */
extern const struct option chip_options[];    /* --chip, --timing */
extern const struct option checker_options[]; /* --check, --rule */
extern const struct option record_options[];  /* --trace, --vcd */
extern const struct option live_options[];    /* --fast-forward */
extern const struct option json_options[];    /* --json */

#define IMAGE_FORMAT_OPTION                                                                        \
    {                                                                                              \
        "format", "NAME", "raw, hex, srec or elf (default: by name and content)", 0                \
    }

/* --format; IMAGE_AUTO without it. */
bool args_image_format(const struct args *args, enum image_format *format, struct error *error);

/* Fills all of `config`; the operands become its inputs. */
bool session_config_from_args(struct session_config *config, const struct args *args,
                              struct error *error);

#endif
