#include "baseline.h"

uint16_t plain_read(const uint16_t *words, uint32_t address)
{
    return words[address];
}
