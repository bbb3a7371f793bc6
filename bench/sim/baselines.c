#include "baselines.h"

#include <string.h>

void plain_copy(void *to, const void *from, size_t length)
{
    memcpy(to, from, length);
}

void plain_fill(void *to, int byte, size_t length)
{
    memset(to, byte, length);
}

uint8_t plain_next_byte(struct plain_chip *chip)
{
    return chip->array[chip->address++];
}

uint32_t plain_edge(struct plain_chip *chip, uint32_t sck)
{
    if (chip->pins && !sck) {
        if (!chip->bits) {
            chip->shift = chip->array[chip->address++];
            chip->bits = 8;
        }
        chip->outputs = chip->shift >> 4;
        chip->shift = (uint8_t)(chip->shift << 4);
        chip->bits = (uint8_t)(chip->bits - 4);
    }
    chip->pins = sck;
    return chip->outputs;
}
