/* What the programmer commands share: their options, and opening and closing the target. */
#ifndef CLI_PROGRAMMER_H
#define CLI_PROGRAMMER_H

#include "cli/options.h"
#include "host/base/json.h"
#include "host/programmer/target.h"

extern const struct option target_options[];    /* --chip, --serprog, --spidev and their settings */
extern const struct option image_options[];     /* --offset, --base, --crop, --format */
extern const struct option range_options[];     /* --offset, --length */
extern const struct option unprotect_options[]; /* --unprotect */
extern const struct option password_options[];  /* --password */

#define TARGET_HELP                                                                                \
    "TARGET is --chip FILE, --serprog HOST:PORT, --serprog /dev/ttyACM0[:BAUD] or\n"               \
    "--spidev /dev/spidevB.C."

enum target_use { ONLY_READS, CHANGES };

struct task {
    const struct args *args;
    struct target target;
    struct image image;           /* read, and not yet placed */
    char summary[PATH_MAX + 256]; /* printed once the target has closed without an error */
};

/* Reads `image_path` unless it is NULL, opens the target, calls `work`, and closes. */
bool run_on_target(const struct args *args, enum target_use use, const char *image_path,
                   bool (*work)(struct task *task, struct error *error), struct error *error);

/* By --offset, --base and --crop, into `size` bytes of `what`. */
bool place_image(struct task *task, uint32_t size, const char *what, struct error *error);
/* --offset, by default 0, and --length, by default the rest, in `size` bytes of `what`. */
bool range_from_args(const struct args *args, uint32_t size, const char *what,
                     struct nordrv_range *range, struct error *error);
/* Fails unless there is either --all or a range with a length. */
bool check_all_or_range(const struct args *args, struct error *error);

/* The option must have been given. */
bool args_password(const struct args *args, const char *name,
                   uint8_t password[NORDRV_PASSWORD_LENGTH], struct error *error);

typedef bool read_fn(struct target *target, uint32_t offset, void *out, uint32_t length,
                     struct error *error);

/* Call it before the target is opened, on the file that save_range() is to write. */
bool check_output(const struct args *args, const char *path, struct error *error);
/* Saves what `read` gives for a range, in the format that --format or the file's name asks for. */
bool save_range(struct task *task, struct nordrv_range range, read_fn *read, const char *path,
                struct error *error);

/* As lines of text, or if `json` is not NULL as its member "protected". */
bool print_protection(struct target *target, struct json *json, struct error *error);

#endif
