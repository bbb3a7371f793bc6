/* A board with libnordrv in its globals, and a sweep that logs its results. */
#ifndef TESTS_SWEEP_BOARD_H
#define TESTS_SWEEP_BOARD_H

#include <norkit/driver.h>
#include <norkit/sweep.h>

enum { SECTOR = 4096, MOST_LOGGED = 1024 };

extern struct nordrv flash;

int boot(struct norsim *chip);
int fill(uint32_t offset, uint8_t byte, size_t length);
/* Through the bus, so that weak bits flicker. */
bool reads_as(uint32_t offset, uint8_t byte, size_t length);

struct entry {
    uint64_t number, second, operation, commits;
    enum norsim_tear tear;
    int result;
    char failure[96];
};

struct log {
    int variant; /* for the callbacks, whose `user` is the log */
    enum norsweep_outcome outcome;
    struct norsweep_totals totals;
    unsigned failed_tears; /* a bit for each */
    size_t count;          /* of results; the first MOST_LOGGED are kept */
    struct entry entries[MOST_LOGGED];
};

/* On a fresh S25FL128L unless the config has a chip, which is freed. Free the log. */
struct log *sweep_and_log(struct norsweep_config config, int variant);

#endif
