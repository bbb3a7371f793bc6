#ifndef HOST_BASE_ERASED_H
#define HOST_BASE_ERASED_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Whether all the bytes are FFh. */
static inline bool is_erased(const uint8_t *bytes, size_t length)
{
    return length == 0 || (bytes[0] == 0xFF && memcmp(bytes, bytes + 1, length - 1) == 0);
}

#endif
