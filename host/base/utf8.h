#ifndef HOST_BASE_UTF8_H
#define HOST_BASE_UTF8_H

#include <stddef.h>
#include <stdint.h>

/* Reads one character from a string that ends in NUL, and returns its length in bytes. A byte that
 * is not UTF-8 is read as Latin-1, so that text in a legacy code page passes. */
size_t utf8_decode(const char *text, uint32_t *character);
/* Writes one to four bytes, and returns how many. */
size_t utf8_encode(uint32_t character, char *out);
/* Turns each byte that is not UTF-8 into a question mark. */
void utf8_mend(char *text);

#endif
