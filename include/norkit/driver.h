/* libnordrv: a driver for serial and parallel NOR flash. Freestanding C99, no heap, no static RAM.
 *
 * Errors.  A function returns NORDRV_OK or a negative enum nordrv_status. NORDRV_ERR_TIMEOUT,
 *          NO_CHIP, BUS and RESTARTED leave the chip in an unknown state, so every later call
 *          repeats them until a probe or nordrv_reset() succeeds. So does any error of a probe.
 * Units.   Offsets and lengths are bytes on every bus. Times are microseconds.
 * Growth.  Enums gain values, and structs gain members at the end; struct nordrv keeps its size.
 * Threads. Use one struct nordrv from one thread at a time. */
#ifndef NORKIT_DRIVER_H
#define NORKIT_DRIVER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "driver_port.h"

#if defined(_WIN32) && defined(NORDRV_BUILDING_DLL)
#define NORDRV_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define NORDRV_API __attribute__((visibility("default")))
#else
#define NORDRV_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

enum nordrv_status {
    NORDRV_OK = 0,
    NORDRV_ERR_ARGUMENT = -1,      /* a value that the function does not take */
    NORDRV_ERR_RANGE = -2,         /* outside the array or the OTP area */
    NORDRV_ERR_ALIGN = -3,         /* the chip cannot erase or protect exactly this range */
    NORDRV_ERR_UNSUPPORTED = -4,   /* the chip has no such feature */
    NORDRV_ERR_BUSY = -5,          /* a job is running or suspended, or the chip is asleep */
    NORDRV_ERR_PROTECTED = -6,     /* the range is write-protected */
    NORDRV_ERR_LOCKED = -7,        /* the protection settings themselves are locked */
    NORDRV_ERR_FAILED = -8,        /* the chip reported a failure, or did not do the write */
    NORDRV_ERR_ABORTED = -9,       /* a parallel chip rejected a write-buffer sequence */
    NORDRV_ERR_TIMEOUT = -10,      /* still busy after the datasheet's maximum time */
    NORDRV_ERR_NO_CHIP = -11,      /* nothing answers */
    NORDRV_ERR_UNKNOWN_CHIP = -12, /* a chip answers, with no known ID and no usable table */
    NORDRV_ERR_BUS = -13,          /* the port's bus function failed */
    NORDRV_ERR_RESTARTED = -14     /* the chip has lost power or been reset since the probe */
};

NORDRV_API const char *nordrv_strerror(int status);

/* One chip. The caller provides the memory, and a probe fills it in. */
struct nordrv {
    union {
        unsigned char bytes[224 + 8 * sizeof(void *)];
        void *pointer;
        uint32_t word;
    } opaque;
};

/* ---- Finding the chip ---- */

/* Brings the chip back from whatever a restart of the host left it doing, identifies it, and picks
 * the fastest commands that the port allows. It lets an operation under way finish, and writes no
 * non-volatile register. `port` must outlive `flash`. */
NORDRV_API int nordrv_probe(struct nordrv *flash, const struct nordrv_port *port);
/* The same for one kind of port, so that the linker can drop the code for the others: serial on one
 * lane; serial on any lanes; parallel. Any other port is NORDRV_ERR_ARGUMENT. */
NORDRV_API int nordrv_probe_serial(struct nordrv *flash, const struct nordrv_port *port);
NORDRV_API int nordrv_probe_multi_io(struct nordrv *flash, const struct nordrv_port *port);
NORDRV_API int nordrv_probe_parallel(struct nordrv *flash, const struct nordrv_port *port);

enum nordrv_family {
    NORDRV_FAMILY_NONE,
    NORDRV_FAMILY_FL_D, /* S25FL001D, S25FL002D */
    NORDRV_FAMILY_FL_A, /* S25FL016A */
    NORDRV_FAMILY_SFDP, /* any other serial chip, by its SFDP table */
    NORDRV_FAMILY_FL_S, /* S25FL127S */
    NORDRV_FAMILY_FL_L, /* S25FL128L, S25FL256L */
    NORDRV_FAMILY_GL_P, /* S29GL128P to S29GL01GP */
    NORDRV_FAMILY_CFI   /* any other parallel chip with the AMD command set, by its CFI table */
};

/* A run of equal sectors, the smallest that can be erased there. */
struct nordrv_region {
    uint32_t offset;
    uint32_t sector_size;
    uint32_t sector_count;
};

struct nordrv_info {
    uint8_t family; /* enum nordrv_family */
    uint8_t region_count;
    /* Serial: the JEDEC ID, or on FL-D the one-byte signature. Parallel: the low bytes of the
     * manufacturer and device codes. It is there after NORDRV_ERR_UNKNOWN_CHIP too. */
    uint8_t id_length;
    uint8_t id[9];
    uint32_t size;                   /* of the array */
    uint32_t page_size;              /* the page or write buffer: what one power cut can tear */
    struct nordrv_region regions[4]; /* in order of offset */
};

NORDRV_API const struct nordrv_info *nordrv_get_info(const struct nordrv *flash);
/* "S25FL128L"; "SFDP" or "CFI" for a chip known only by its table; "" if none has been found. */
NORDRV_API const char *nordrv_get_name(const struct nordrv *flash);

struct nordrv_range {
    uint32_t offset;
    uint32_t length;
};

/* The sector that holds `offset`. */
NORDRV_API int nordrv_sector_at(const struct nordrv *flash, uint32_t offset,
                                struct nordrv_range *sector);

/* ---- The array ---- */

NORDRV_API int nordrv_read(struct nordrv *flash, uint32_t offset, void *out, size_t length);
/* Clears the bits that are 0 in `data`, in any range. If any of the range is protected, this and
 * nordrv_erase() change nothing. */
NORDRV_API int nordrv_program(struct nordrv *flash, uint32_t offset, const void *data,
                              size_t length);
/* Both ends must be sector boundaries. */
NORDRV_API int nordrv_erase(struct nordrv *flash, uint32_t offset, size_t length);

/* The same as a job, which nordrv_poll() carries on. `data` must stay until the job ends. */
NORDRV_API int nordrv_program_start(struct nordrv *flash, uint32_t offset, const void *data,
                                    size_t length);
NORDRV_API int nordrv_erase_start(struct nordrv *flash, uint32_t offset, size_t length);
/* Does not wait for the job. `elapsed_us` is the time since the start or the last poll returned,
 * rounded down. While the job runs the result is positive: a good time to wait before the next
 * poll. Then it is the job's status, once, and after that NORDRV_OK. */
NORDRV_API int32_t nordrv_poll(struct nordrv *flash, uint32_t elapsed_us);
/* Polls and delays until the job ends. */
NORDRV_API int nordrv_wait(struct nordrv *flash);

/* Pauses the job, so that nordrv_read() works outside the sectors that the chip is changing. A chip
 * with no suspend command first finishes its page or sector. If the job turns out to have failed,
 * it ends and this returns its status. With no job, both do nothing. */
NORDRV_API int nordrv_suspend(struct nordrv *flash);
NORDRV_API int nordrv_resume(struct nordrv *flash);

/* ---- Protection ---- */

enum nordrv_lifetime {
    NORDRV_VOLATILE,  /* until the chip is reset or loses power */
    NORDRV_PERSISTENT /* until it is changed again; never for ever */
};

/* The first run of protected bytes at or after `offset`; length 0 if there is none. It cannot see
 * a parallel chip's WP# pin. NORDRV_ERR_UNSUPPORTED if an SFDP chip has BP bits set. */
NORDRV_API int nordrv_find_protected(struct nordrv *flash, uint32_t offset,
                                     struct nordrv_range *found);
/* Each changes exactly this range and leaves the rest as it is, or returns NORDRV_ERR_ALIGN. A
 * persistent unprotect lifts volatile protection too. A volatile one returns NORDRV_ERR_PROTECTED
 * where only a persistent one would do. On FL-L a persistent change resets the chip first. */
NORDRV_API int nordrv_protect(struct nordrv *flash, uint32_t offset, size_t length,
                              enum nordrv_lifetime lifetime);
NORDRV_API int nordrv_unprotect(struct nordrv *flash, uint32_t offset, size_t length,
                                enum nordrv_lifetime lifetime);
/* Locks the persistent protection settings until a hardware reset or a power cycle. */
NORDRV_API int nordrv_freeze_protection(struct nordrv *flash);
/* Stores whether a low WP# pin locks a serial chip's BP bits, and this choice with them.
 * NORDRV_ERR_UNSUPPORTED where a stored quad mode has taken the pin. On FL-L it resets the chip. */
NORDRV_API int nordrv_set_wp_lock(struct nordrv *flash, bool on);

/* What cannot be undone takes this as its `confirm`; any other value is NORDRV_ERR_ARGUMENT. */
#define NORDRV_IRREVERSIBLE UINT32_C(0x4F4E4345)

#define NORDRV_PASSWORD_LENGTH 8
/* Chooses password mode for ever: from the next power-up on, persistent protection changes only
 * after nordrv_give_password(). NORDRV_ERR_LOCKED if the chip's mode has been chosen already. */
NORDRV_API int nordrv_set_password(struct nordrv *flash,
                                   const uint8_t password[NORDRV_PASSWORD_LENGTH],
                                   uint32_t confirm);
/* NORDRV_ERR_LOCKED if the lock stays shut. */
NORDRV_API int nordrv_give_password(struct nordrv *flash,
                                    const uint8_t password[NORDRV_PASSWORD_LENGTH]);

/* ---- The one-time programmable area and the unique ID ---- */

struct nordrv_otp_info {
    uint32_t size;
    uint32_t region_size; /* each region has its own lock */
    uint32_t user_offset; /* the bytes below belong to the chip, and can only be read */
    uint32_t locked;      /* bit N: region N is locked for ever */
    bool erasable;        /* until it is locked */
    uint8_t reserved[15];
};

NORDRV_API int nordrv_otp_get_info(struct nordrv *flash, struct nordrv_otp_info *info);
NORDRV_API int nordrv_otp_read(struct nordrv *flash, uint32_t offset, void *out, size_t length);
NORDRV_API int nordrv_otp_program(struct nordrv *flash, uint32_t offset, const void *data,
                                  size_t length, uint32_t confirm);
NORDRV_API int nordrv_otp_erase(struct nordrv *flash, unsigned region);
/* On FL-L this resets the chip first. */
NORDRV_API int nordrv_otp_lock(struct nordrv *flash, unsigned region, uint32_t confirm);

#define NORDRV_UNIQUE_ID_MAX 16
/* Sets `*length` to 8 or 16. */
NORDRV_API int nordrv_unique_id(struct nordrv *flash, uint8_t id[NORDRV_UNIQUE_ID_MAX],
                                size_t *length);

/* ---- Power, reset and set-up ---- */

/* Deep power-down. Until nordrv_wake(), other calls return NORDRV_ERR_BUSY. */
NORDRV_API int nordrv_sleep(struct nordrv *flash);
NORDRV_API int nordrv_wake(struct nordrv *flash);
/* Drops any job, sends the chip's software reset if it has one, and probes again. Cells that were
 * changing must be erased before they are used. */
NORDRV_API int nordrv_reset(struct nordrv *flash);
/* Drops the driver's volatile set-up (QPI, latency) by the same reset, and does not probe again:
 * the chip is then as a boot ROM expects it. Calls return NORDRV_ERR_NO_CHIP until a probe. */
NORDRV_API int nordrv_release(struct nordrv *flash);
/* The S25FL127S keeps its quad and latency settings in non-volatile bits only. This stores the
 * fastest for the port, if they differ. It is for production, on a steady supply: a power cut in
 * this write can spoil one-time bits. Other chips need nothing, and return NORDRV_OK. */
NORDRV_API int nordrv_store_read_mode(struct nordrv *flash);

#ifdef __cplusplus
}
#endif

#endif
