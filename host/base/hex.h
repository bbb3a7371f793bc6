/* Bytes as hexadecimal digits, and back. */
#ifndef HOST_BASE_HEX_H
#define HOST_BASE_HEX_H

#include <stdint.h>

#include "host/base/buffer.h"

/* 0 to 15, or -1. */
int hex_digit(char character);
/* Turns 2 * `count` digits into `count` bytes; false if one is no digit. */
bool hex_decode(const char *digits, size_t count, uint8_t *bytes);
/* Two upper-case digits for each byte, and no NUL. Returns their end. */
char *hex_put(char *out, const uint8_t *bytes, size_t count);
/* Adds the same. */
void hex_encode(struct buffer *text, const uint8_t *bytes, size_t count);
/* Adds the bytes of a word of digits. */
bool parse_bytes(const char *word, struct buffer *bytes, struct error *error);
/* Steps over a leading "0x". */
const char *hex_skip_prefix(const char *text);

#endif
