#include "host/base/markup.h"

#include <stdbool.h>
#include <string.h>

#include "host/base/utf8.h"

static bool is_allowed(uint32_t character)
{
    return character == '\t' || character == '\n' || (character >= ' ' && character < 0xD800) ||
           (character >= 0xE000 && character < 0xFFFE) ||
           (character >= 0x10000 && character <= 0x10FFFF);
}

void print_markup_text(FILE *out, const char *text)
{
    while (*text) {
        uint32_t character = 0;
        text += utf8_decode(text, &character);
        if (character < 0x80 && strchr("<>&\"'\r", (int)character)) {
            fprintf(out, "&#%u;", (unsigned)character);
        } else {
            char bytes[4] = {0};
            fwrite(bytes, 1, utf8_encode(is_allowed(character) ? character : 0xFFFD, bytes), out);
        }
    }
}
