#include "board.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "norsim_port.h"

struct nordrv flash;
static struct nordrv_port port;

int boot(struct norsim *chip)
{
    port = norsim_port(chip, norsim_part_of(chip)->bus == NORSIM_BUS_SPI ? 0 : NORDRV_PORT_X16);
    return nordrv_probe(&flash, &port);
}

int fill(uint32_t offset, uint8_t byte, size_t length)
{
    uint8_t bytes[SECTOR];
    memset(bytes, byte, length);
    return nordrv_program(&flash, offset, bytes, length);
}

bool reads_as(uint32_t offset, uint8_t byte, size_t length)
{
    uint8_t bytes[SECTOR];
    return nordrv_read(&flash, offset, bytes, length) == NORDRV_OK && bytes[0] == byte &&
           memcmp(bytes, bytes + 1, length - 1) == 0;
}

static int add_entry(struct norsim *chip, const struct norsweep_cut *cut, void *user)
{
    struct log *log = user;
    struct entry entry = {.number = cut->first ? cut->first->number : cut->number,
                          .second = cut->first ? cut->number : 0,
                          .operation = cut->operation,
                          .commits = cut->commits,
                          .tear = cut->tear,
                          .result = cut->result};
    if ((chip != NULL) != (cut->failure && !cut->first)) {
        abort();
    }
    if (cut->failure) {
        snprintf(entry.failure, sizeof entry.failure, "%s", cut->failure);
        log->failed_tears |= 1U << cut->tear;
    }
    if (log->count < MOST_LOGGED) {
        log->entries[log->count] = entry;
    }
    log->count++;
    return 0;
}

struct log *sweep_and_log(struct norsweep_config config, int variant)
{
    struct log *log = calloc(1, sizeof *log);
    if (!log) {
        abort();
    }
    log->variant = variant;
    config.chip = config.chip ? config.chip : norsim_new("S25FL128L");
    config.user = log;
    config.on_result = add_entry;
    config.flags |= NORSWEEP_QUIET;
    log->outcome = norsweep_run(&config, &log->totals);
    norsim_free(config.chip);
    return log;
}
