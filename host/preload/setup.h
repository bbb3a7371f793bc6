/* What `norkit exec` and the processes under it share: a private folder, named in the environment,
 * with a file that each of them maps. */
#ifndef HOST_PRELOAD_SETUP_H
#define HOST_PRELOAD_SETUP_H

#include <limits.h>
#include <semaphore.h>

#include "host/preload/spidev.h"

#define SETUP_VARIABLE "NORKIT_EXEC"
#define DEVICE_PATH "/dev/spidev0.0"
/* Files in the folder. */
#define SETUP_FILE "setup"
#define SCRATCH_CHIP_FILE "chip.bin"
#define BUFFER_SIZE_FILE "bufsiz"

enum { MAX_SETUP_PATHS = 3 };

struct setup {
    struct session_config config;          /* with no pointers */
    char paths[MAX_SETUP_PATHS][PATH_MAX]; /* those of `config`, made absolute */
    char part[64];
    char variants[256];
    struct spidev_settings settings;
    uint32_t power_ups;   /* of the chip: one for each process that has taken it */
    uint64_t turn;        /* counts uses of the chip, so that a fork's copy can tell it is old */
    _Atomic pid_t holder; /* the process that has the chip; 0 for none */
    sem_t knock;          /* asks the holder to give it up */
    int status;           /* what the chip's side wants norkit to exit with */
};

/* Shared with every process that maps it. NULL, with errno, on failure. */
struct setup *setup_map(const char *folder, bool create);
bool setup_store(struct setup *setup, const struct session_config *config, struct error *error);
/* The configuration of the next power-up, which points into `paths`. From the second on, the names
 * of its recordings are numbered: boot.nor, boot.2.nor. */
void setup_load(const struct setup *setup, struct session_config *config,
                char paths[MAX_SETUP_PATHS][PATH_MAX]);

#endif
