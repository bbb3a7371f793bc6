/* The chip that a programmer command works on, probed and ready for the driver. */
#ifndef HOST_PROGRAMMER_TARGET_H
#define HOST_PROGRAMMER_TARGET_H

#include "host/image/image.h"
#include "host/programmer/backend.h"
#include "host/programmer/progress.h"

/* With neither `serprog` nor `spidev`, the session's chip. Else its part, if any, must be found. */
struct target_config {
    struct session_config session;
    const char *serprog;
    const char *spidev;
    uint32_t speed_hz; /* 0 for the default */
    unsigned lanes;
};

struct target {
    struct nordrv flash;
    const struct nordrv_info *info;
    struct backend *backend;
    const char *chip_path;    /* NULL unless it is a chip file */
    bool keep_volatile;       /* do not reset the chip at the end */
    char title[48];           /* "the S25FL016A" */
    struct progress progress; /* target_read(), target_program() and target_erase() move it */
};

/* Call target_close() only after success. */
bool target_open(struct target *target, const struct target_config *config, struct error *error);
/* Leaves `error` alone on success. */
bool target_close(struct target *target, struct error *error);
/* Returns once all that was done so far is in the chip, or in its file. */
bool target_sync(struct target *target, struct error *error);

/* Whether the driver's `status` is NORDRV_OK. If not, the error is "cannot ...: " and the cause. */
bool target_did(struct target *target, int status, struct error *error, const char *format, ...)
    PRINTF_LIKE(4);

/* A read that is no progress. */
bool target_peek(struct target *target, uint32_t offset, void *out, uint32_t length,
                 struct error *error);
bool target_read(struct target *target, uint32_t offset, void *out, uint32_t length,
                 struct error *error);
bool target_program(struct target *target, uint32_t offset, const uint8_t *data, uint32_t length,
                    struct error *error);
bool target_erase(struct target *target, uint32_t offset, uint32_t length, struct error *error);
/* Fails unless the chip holds a placed image. The message has the first difference and a count. */
bool target_verify(struct target *target, const struct image *image, struct error *error);

/* Whether the range is known to have cells that a power cut tore. */
bool target_is_torn(const struct target *target, uint64_t start, uint64_t end);
/* The sector that holds `offset`, which must be inside the chip. */
struct nordrv_range target_sector(const struct target *target, uint64_t offset);
/* Fails unless both ends are sector boundaries, and names the nearest range that is aligned. */
bool target_check_aligned(const struct target *target, struct nordrv_range range,
                          struct error *error);
/* In hexadecimal; empty if the chip has none. */
bool target_unique_id(struct target *target, char text[2 * NORDRV_UNIQUE_ID_MAX + 1],
                      struct error *error);

struct range_text {
    char text[32];
};

/* "0x001000-0x001FFF". */
struct range_text format_range(struct nordrv_range range);

/* Long work goes in steps of about this size, so that it shows progress and can be stopped. */
enum { TARGET_STEP = 64 * 1024 };

#endif
