/* What the catalogue asks of a serial family. */
#include "spi.h"

#include <string.h>

const struct norsim_command *nk_spi_command_at(const struct part *part, size_t index)
{
    const struct spi_command *commands = ((const struct spi_family *)part->family)->commands;
    for (size_t opcode = 0; opcode <= UINT8_MAX; opcode++) {
        if (commands[opcode].info.name && index-- == 0) {
            return &commands[opcode].info;
        }
    }
    return NULL;
}

bool nk_spi_code_matches(const char *text, const char *pattern)
{
    for (;;) {
        const size_t length = strcspn(pattern, "| ");
        if (strncmp(text, pattern, length) == 0) {
            text += length;
            pattern += strcspn(pattern, " ");
            if (!*pattern++) {
                return !*text;
            }
        } else if (pattern[length] == '|') {
            pattern += length + 1;
        } else {
            return false;
        }
    }
}
