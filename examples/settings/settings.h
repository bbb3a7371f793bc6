/* A settings store in the first two sectors of a chip. naive.c and correct.c each implement it. */
#ifndef SETTINGS_H
#define SETTINGS_H

#include <norkit/driver.h>

struct settings {
    uint32_t volume;
    char owner[28];
};

/* Call it once after each reset. An empty store gives zeros. Both return an enum nordrv_status. */
int settings_load(struct nordrv *flash, struct settings *settings);
/* Once this has returned NORDRV_OK, no power cut may lose the settings. */
int settings_save(struct nordrv *flash, const struct settings *settings);

#endif
