#include "host/capture/pins.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORDS = 8, MAX_WORD = 15, STRANGE_WORD = 100 };

static const struct pin serial_pins[] = {
    {"cs", "cs csn csb ncs ss ssn nss ssel cs0 ce cen nce sel enable", LINE_CS, 1, 1, false},
    {"sck", "sck sclk scl clk clock", LINE_SCK, 1, 1, false},
    {"io", "io sio dq qio qd sd dat data d", LINE_IO, 4, 1, false},
    {"si", "si mosi copi pico sdi di din", LINE_IO, 1, 0, true},
    {"so", "so miso cipo poci sdo do dout", LINE_IO + 1, 1, 0, true},
    {"wp", "wp wpn nwp w#", LINE_IO + 2, 1, 0, true},
    {"hold", "hold holdn nhold", LINE_IO + 3, 1, 0, true},
    {"reset", "reset# resetn nreset", LINE_RESET, 1, 0, false},
    {"vcc", "vcc", LINE_VCC, 1, 0, false},
    {0}};

static const struct pin parallel_pins[] = {
    {"ce", "ce cen ceb nce cs csn ncs", LINE_CE, 1, 1, false},
    {"oe", "oe oen oeb noe rd rdn nrd", LINE_OE, 1, 1, false},
    {"we", "we wen web nwe wr wrn nwr", LINE_WE, 1, 1, false},
    {"a", "a addr adr address", LINE_A, ADDRESS_LINES, 11, false},
    {"dq", "dq d data io", LINE_DQ, 16, 8, false},
    {"byte", "byte# byten nbyte", LINE_BYTE, 1, 0, false},
    {"reset", "reset# resetn nreset", LINE_RESET, 1, 0, false},
    {"wp", "wp wpn nwp", LINE_WP, 1, 0, false},
    {"ryby", "ryby rybyn ry", LINE_READY, 1, 0, false},
    {"vcc", "vcc", LINE_VCC, 1, 0, false},
    {0}};

const struct pin *pins_of(enum norsim_bus bus)
{
    return bus == NORSIM_BUS_SPI ? serial_pins : parallel_pins;
}

/* A name in lower case, cut at all but letters and digits. */
struct words {
    char text[MAX_WORDS][MAX_WORD + 2];
    size_t count;
    bool active_low;
};

/* The place of a word in a list between spaces, or NO_MATCH. */
static int place_in(const char *list, const char *word)
{
    for (int place = 0; *list; place++) {
        const size_t length = strcspn(list, " ");
        if (length == strlen(word) && strncmp(list, word, length) == 0) {
            return place;
        }
        list += length + (list[length] == ' ');
    }
    return NO_MATCH;
}

static bool cut_words(struct words *words, const char *name)
{
    *words = (struct words){.active_low = strpbrk(name, "#~!") || *name == '/'};
    while (*name) {
        char word[MAX_WORD + 1] = "";
        size_t length = 0;
        for (; isalnum((unsigned char)*name); name++) {
            word[length] = (char)(length < MAX_WORD ? tolower((unsigned char)*name) : 0);
            length += length < MAX_WORD;
        }
        name += *name != '\0';
        char *last = words->text[words->count ? words->count - 1 : 0];
        if (place_in("n b l bar", word) != NO_MATCH) {
            words->active_low = true;
        } else if (isdigit((unsigned char)*word) && words->count) {
            snprintf(last + strlen(last), MAX_WORD + 1 - strlen(last), "%s", word);
        } else if (length && place_in("spi qspi flash nor pad pin by o i", word) == NO_MATCH) {
            if (words->count == MAX_WORDS) {
                return false;
            }
            memcpy(words->text[words->count++], word, sizeof word);
        }
    }
    return words->count > 0;
}

static int match_word(const struct pin *pin, const char *word, bool active_low, int *number)
{
    char stem[MAX_WORD + 2];
    const size_t letters = pin->count > 1 ? strcspn(word, "0123456789") : strlen(word);
    char *end = NULL;
    const long value = strtol(word + letters, &end, 10);
    *number = word[letters] && !*end && value < (long)pin->count ? (int)value : NO_NUMBER;
    if (word[letters] && *number == NO_NUMBER) {
        return NO_MATCH;
    }
    snprintf(stem, sizeof stem, "%.*s#", (int)letters, word);
    const int marked = active_low ? place_in(pin->names, stem) : NO_MATCH;
    stem[letters] = '\0';
    return marked != NO_MATCH ? marked : place_in(pin->names, stem);
}

/* The last word decides, so that "cs_enable" and "io0_oe" are not the pins themselves. The words
 * before it may be a board's prefix, or the pin's other name, as in "SI/IO0". */
int pin_match(const struct pin *pin, const char *name, int *number)
{
    struct words words;
    if (!cut_words(&words, name)) {
        return NO_MATCH;
    }
    const int place = match_word(pin, words.text[words.count - 1], words.active_low, number);
    return place == NO_MATCH ? NO_MATCH : place + (int)(words.count - 1) * STRANGE_WORD;
}
