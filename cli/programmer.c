#include "cli/programmer.h"

#include <inttypes.h>
#include <string.h>

#include "host/base/hex.h"
#include "host/base/output.h"
#include "host/base/units.h"
#include "host/chipfile/disk.h"
#include "host/programmer/heap.h"
#include "host/programmer/protection.h"
#include "host/programmer/rescue.h"
#include "host/programmer/stop.h"

const struct option target_options[] = {
    {"chip", "FILE", "a chip file, or a bare image with --part", 0},
    {"serprog", "ADDRESS", "a serprog programmer: HOST:PORT or DEVICE[:BAUD]", 0},
    {"spidev", "DEVICE", "a Linux spidev device", 0},
    {"part", "NAME", "the part that the chip must be", 0},
    {"variant", "A[,B]", "the factory options of a bare image", 0},
    {"speed", "FREQUENCY", "the fastest SPI clock to use (default: 10MHz)", 0},
    {"lanes", "1|2|4", "the data lines that spidev has wired (default: 1)", 0},
    {0}};
const struct option image_options[] = {
    {"offset", "N", "where the image goes (default: 0)", 0},
    {"base", "ADDRESS", "the image's address that goes there (default: 0)", 0},
    {"crop", NULL, "leave out what does not fit", 0},
    IMAGE_FORMAT_OPTION,
    {0}};
const struct option range_options[] = {{"offset", "N", "where the range begins (default: 0)", 0},
                                       {"length", "N", "how long it is", 0},
                                       {0}};
const struct option unprotect_options[] = {
    {"unprotect", NULL, "lift protection that is in the way, then put it back", 0}, {0}};
const struct option password_options[] = {
    {"password", "HEX", "the 16 digits that a chip in password mode needs", 0}, {0}};

static bool check_belongs(const struct args *args, const char *name, bool allowed,
                          const char *target, struct error *error)
{
    return allowed || !args_has(args, name) || FAIL(error, "--%s goes only with %s", name, target);
}

static bool read_target_config(struct target_config *config, const struct args *args,
                               struct error *error)
{
    static const char *const lane_counts[] = {"1", "2", "4", NULL};
    config->serprog = args_text(args, "serprog");
    config->spidev = args_text(args, "spidev");
    bool is_file = args_has(args, "chip");
    if (is_file + (config->serprog != NULL) + (config->spidev != NULL) != 1) {
        return FAIL(error, "name one target: --chip FILE, --serprog ADDRESS or --spidev DEVICE");
    }
    uint64_t hz = 0;
    int lanes_log2 = 0;
    bool ok = check_belongs(args, "trace", is_file, "--chip", error) &&
              check_belongs(args, "vcd", is_file, "--chip", error) &&
              check_belongs(args, "variant", is_file, "--chip", error) &&
              check_belongs(args, "speed", !is_file, "--serprog or --spidev", error) &&
              check_belongs(args, "lanes", config->spidev != NULL, "--spidev", error) &&
              args_frequency(args, "speed", &hz, error) &&
              args_choice(args, "lanes", lane_counts, &lanes_log2, error) &&
              session_config_from_args(&config->session, args, error);

    config->speed_hz = (uint32_t)hz;
    config->lanes = 1U << lanes_log2;
    return ok;
}

bool args_password(const struct args *args, const char *name,
                   uint8_t password[NORDRV_PASSWORD_LENGTH], struct error *error)
{
    const char *digits = hex_skip_prefix(args_text(args, name));
    return (strlen(digits) == 2 * NORDRV_PASSWORD_LENGTH &&
            hex_decode(digits, NORDRV_PASSWORD_LENGTH, password)) ||
           FAIL(error, "--%s takes 16 hexadecimal digits", name);
}

static bool give_password(struct task *task, struct error *error)
{
    uint8_t password[NORDRV_PASSWORD_LENGTH];
    if (!args_password(task->args, "password", password, error)) {
        return false;
    }
    int status = nordrv_give_password(&task->target.flash, password);
    return status == NORDRV_ERR_LOCKED
               ? SAY_NO(error, "%s did not take the password", task->target.title)
               : target_did(&task->target, status, error, "give the password");
}

/* Fails if `path` is the target's image or its sidecar. */
static bool check_apart(const struct args *args, const char *path, struct error *error)
{
    const char *chip = args_text(args, "chip");
    struct chip_paths paths;
    return !chip || (chip_paths_init(&paths, chip, error) && chip_paths_spare(&paths, path, error));
}

bool run_on_target(const struct args *args, enum target_use use, const char *image_path,
                   bool (*work)(struct task *task, struct error *error), struct error *error)
{
    heap_expect_bulk();
    struct task task = {.args = args};
    struct target_config config = {0};
    enum image_format format = IMAGE_AUTO;
    bool ok = read_target_config(&config, args, error) && args_image_format(args, &format, error) &&
              (!image_path || use == ONLY_READS || check_apart(args, image_path, error)) &&
              (!image_path || image_read(&task.image, image_path, format, error));
    const char *inputs[] = {image_path, NULL};
    config.session.inputs = inputs;
    config.session.read_only = use == ONLY_READS;
    if (ok && target_open(&task.target, &config, error)) {
        stop_catch_signals();
        ok = (use == CHANGES || rescue_recover(&task.target, NULL, NULL, NULL, error)) &&
             (!args_has(args, "password") || give_password(&task, error)) && work(&task, error);
        ok = target_close(&task.target, ok ? error : &(struct error){0}) && ok;
    } else {
        ok = false;
    }
    if (ok) {
        fputs(task.summary, session_records_to_stdout(&config.session) ? stderr : stdout);
    } else {
        print_error(error);
        error->text[0] = '\0';
    }

    image_free(&task.image);
    stop_now_if_asked();
    return ok;
}

bool place_image(struct task *task, uint32_t size, const char *what, struct error *error)
{
    struct placement placement = {.crop = args_has(task->args, "crop")};
    return args_size(task->args, "offset", &placement.offset, error) &&
           args_size(task->args, "base", &placement.base, error) &&
           image_place(&task->image, &placement, size, what, error);
}

bool range_from_args(const struct args *args, uint32_t size, const char *what,
                     struct nordrv_range *range, struct error *error)
{
    uint64_t offset = 0;
    if (!args_size(args, "offset", &offset, error)) {
        return false;
    }
    uint64_t length = offset < size ? size - offset : 1;
    if (!args_size(args, "length", &length, error)) {
        return false;
    }
    if (length == 0) {
        return FAIL(error, "--length cannot be 0");
    }
    if (offset >= size || length > size - offset) {
        return FAIL(error,
                    "the range from 0x%06" PRIX64 " goes past 0x%06" PRIX32 ", the end of %s (%s)",
                    offset, size, what, format_size(size).text);
    }
    *range = (struct nordrv_range){(uint32_t)offset, (uint32_t)length};
    return true;
}

bool check_all_or_range(const struct args *args, struct error *error)
{
    bool has_length = args_has(args, "length");
    return (args_has(args, "all") ? !has_length && !args_has(args, "offset") : has_length) ||
           FAIL(error, "give either --all, or --offset N and --length N");
}

static bool fetch_range(struct target *target, struct nordrv_range range, read_fn *read,
                        struct image *image, struct error *error)
{
    uint8_t block[TARGET_STEP];
    bool ok = true;
    progress_begin(&target->progress, "reading", range.length);
    for (uint32_t done = 0; ok && done < range.length; done += TARGET_STEP) {
        uint32_t count = range.length - done < TARGET_STEP ? range.length - done : TARGET_STEP;
        ok = stop_check(error) && read(target, range.offset + done, block, count, error) &&
             image_add(image, range.offset + done, block, count, error);
    }
    progress_end(&target->progress);
    return ok;
}

static bool output_format(const struct args *args, const char *path, enum image_format *format,
                          struct error *error)
{
    if (!args_image_format(args, format, error)) {
        return false;
    }
    *format = *format == IMAGE_AUTO ? image_format_of_name(path) : *format;
    return *format != IMAGE_ELF ||
           FAIL(error, "cannot write %s as ELF: use raw, hex or srec", path);
}

bool check_output(const struct args *args, const char *path, struct error *error)
{
    enum image_format format;
    return output_format(args, path, &format, error) &&
           outputs_differ(args_text(args, "trace"), path, error) &&
           outputs_differ(args_text(args, "vcd"), path, error) && check_apart(args, path, error);
}

bool save_range(struct task *task, struct nordrv_range range, read_fn *read, const char *path,
                struct error *error)
{
    struct image image = {.name = "the range"};
    struct output output;
    if (!output_format(task->args, path, &image.format, error) ||
        !output_open(&output, path, NULL, error)) {
        return false;
    }
    bool ok = fetch_range(&task->target, range, read, &image, error);
    if (ok) {
        image_print(&image, image.format, output.stream);
        ok = output_commit(&output, error);
    }
    output_abandon(&output);
    image_free(&image);
    return ok;
}

static void print_ranges(const struct buffer *ranges, struct json *json)
{
    json_begin_array(json, "protected");
    for (size_t i = 0; i < range_count(ranges); i++) {
        json_begin_row(json, NULL);
        json_uint(json, "offset", range_at(ranges, i)->offset);
        json_uint(json, "length", range_at(ranges, i)->length);
        json_end_object(json);
    }
    json_end_array(json);
}

bool print_protection(struct target *target, struct json *json, struct error *error)
{
    struct buffer ranges = {0};
    bool known = true;
    bool ok = protection_list(target, &ranges, &known, error);
    if (ok && json && known) {
        print_ranges(&ranges, json);
    } else if (ok && json) {
        json_string(json, "protected", NULL);
    } else if (ok && ranges.length == 0) {
        printf("protected  %s\n", known ? "nothing" : "unknown: some BP bits are set");
    }
    for (size_t i = 0; ok && !json && i < range_count(&ranges); i++) {
        struct nordrv_range range = *range_at(&ranges, i);
        printf("protected  %s (%s)\n", format_range(range).text, format_size(range.length).text);
    }
    buffer_free(&ranges);
    return ok;
}
