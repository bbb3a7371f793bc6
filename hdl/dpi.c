/* The functions that norkit_flash.vh imports under Verilator. DPI passes these types as plain C, so
 * no header of the simulator's is needed. */
#include <string.h>

#include "hdl/flash.h"

#define EXPORT __attribute__((visibility("default")))

/* A step's result: levels, enables, and then these. */
enum { DRIVEN_SHIFT = 16, BUSY_SHIFT = 32, ALARM_SHIFT = 33, NEWS_SHIFT = 34 };

EXPORT struct flash *norkit_hdl_open(const char *instance, int precision, int bus, const char *part,
                                     const char *variants, uint64_t seed, const char *timing,
                                     double time_scale, const char *image, uint32_t image_offset,
                                     const char *chip_file, const char *rules, unsigned switches);
EXPORT uint64_t norkit_hdl_serial(struct flash *flash, uint64_t now, uint64_t pins);
EXPORT uint64_t norkit_hdl_parallel(struct flash *flash, uint64_t now, uint64_t pins);
EXPORT uint64_t norkit_hdl_wake_at(const struct flash *flash);
/* Gives the counts of reports, and 1 if the simulation must stop. */
EXPORT int norkit_hdl_news(struct flash *flash, uint32_t *errors, uint32_t *warnings);
EXPORT int norkit_hdl_close(struct flash *flash);

struct flash *norkit_hdl_open(const char *instance, int precision, int bus, const char *part,
                              const char *variants, uint64_t seed, const char *timing,
                              double time_scale, const char *image, uint32_t image_offset,
                              const char *chip_file, const char *rules, unsigned switches)
{
    static const char wrapper[] = "TOP."; /* which Verilator puts round the user's design */
    const size_t skip = strncmp(instance, wrapper, strlen(wrapper)) == 0 ? strlen(wrapper) : 0;
    return flash_open(&(struct flash_settings){.instance = instance + skip,
                                               .log = stdout,
                                               .precision = precision,
                                               .bus = (enum norsim_bus)bus,
                                               .part = part,
                                               .variants = variants,
                                               .timing = timing,
                                               .image = image,
                                               .chip_file = chip_file,
                                               .rules = rules,
                                               .seed = seed,
                                               .image_offset = image_offset,
                                               .time_scale = time_scale,
                                               .switches = switches});
}

static uint64_t result_of(struct flash *flash)
{
    return flash->drive.level | (uint64_t)flash->drive.driven << DRIVEN_SHIFT |
           (uint64_t)flash->drive.busy << BUSY_SHIFT |
           (uint64_t)flash_needs_alarm(flash) << ALARM_SHIFT |
           (uint64_t)flash->has_news << NEWS_SHIFT;
}

uint64_t norkit_hdl_serial(struct flash *flash, uint64_t now, uint64_t pins)
{
    if (!flash) {
        return 0;
    }
    serial_step(flash, now, (struct wires){.level = pins});
    return result_of(flash);
}

uint64_t norkit_hdl_parallel(struct flash *flash, uint64_t now, uint64_t pins)
{
    if (!flash) {
        return 0;
    }
    parallel_step(flash, now, (struct wires){.level = pins});
    return result_of(flash);
}

uint64_t norkit_hdl_wake_at(const struct flash *flash)
{
    return flash ? flash->wake_at : NO_WAKE;
}

int norkit_hdl_news(struct flash *flash, uint32_t *errors, uint32_t *warnings)
{
    flash->has_news = false;
    *errors = flash->errors;
    *warnings = flash->warnings;
    return flash->must_stop;
}

int norkit_hdl_close(struct flash *flash)
{
    return flash_close(flash);
}
