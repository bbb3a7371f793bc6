/* What a user would write in place of a simulator. A file of their own keeps them behind a call. */
#ifndef BENCH_SIM_BASELINES_H
#define BENCH_SIM_BASELINES_H

#include <stddef.h>
#include <stdint.h>

struct plain_chip {
    uint8_t *array;
    uint32_t address;
    uint32_t pins, outputs;
    uint8_t shift, bits;
};

void plain_copy(void *to, const void *from, size_t length);
void plain_fill(void *to, int byte, size_t length);
uint8_t plain_next_byte(struct plain_chip *chip);
/* A bare shift register: it puts out a nibble at each falling edge of `sck`. */
uint32_t plain_edge(struct plain_chip *chip, uint32_t sck);

#endif
