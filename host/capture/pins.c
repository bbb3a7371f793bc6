#include "host/capture/pins.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORDS = 8, MAX_WORD = 15 };

static const struct pin serial_pins[] = {
    {"cs", "cs csn csb ncs ss ssn nss ssel cs0 ce cen nce sel select enable", LINE_CS, 1, 1, false},
    {"sck", "sck sclk scl clk clock", LINE_SCK, 1, 1, false},
    {"io", "io sio dq qio qd sd dat data d", LINE_IO, 4, 1, false},
    {"si", "si mosi copi pico sdi di din spid", LINE_IO, 1, 0, true},
    {"so", "so miso cipo poci sdo do dout spiq", LINE_IO + 1, 1, 0, true},
    {"wp", "wp wpn nwp w#", LINE_IO + 2, 1, 0, true},
    {"hold", "hold holdn nhold hd", LINE_IO + 3, 1, 0, true},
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

/* A name in lower case, cut into words. */
struct words {
    char text[MAX_WORDS][MAX_WORD + 2];
    size_t count;
    bool active_low;
};

static const char bus_words[] = "spi qspi quadspi flash nor";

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

/* `word` must be zeros. A word ends at all but letters and digits, and before the capital in
 * "spiClk". */
static const char *take_word(const char *name, char word[MAX_WORD + 1])
{
    size_t length = 0;
    for (bool ends = false; !ends && isalnum((unsigned char)*name); name++) {
        word[length] = (char)(length < MAX_WORD ? tolower((unsigned char)*name) : 0);
        length += length < MAX_WORD;
        ends = islower((unsigned char)name[0]) && isupper((unsigned char)name[1]);
    }
    return name + (*name && !isalnum((unsigned char)*name));
}

static bool add_word(struct words *words, const char *word, size_t length)
{
    if (words->count == MAX_WORDS) {
        return false;
    }
    snprintf(words->text[words->count++], MAX_WORD + 1, "%.*s", (int)length, word);
    return true;
}

/* "SPICLK" is two words, and the "CSNeg" of vendors' models is "cs" with a mark. */
static bool add_joined_word(struct words *words, const char *word)
{
    size_t length = strlen(word);
    if (length > 3 && strcmp(word + length - 3, "neg") == 0) {
        words->active_low = true;
        length -= 3;
    }
    const size_t lead =
        length > 4 && strncmp(word, "spi", 3) == 0 && isalpha((unsigned char)word[3]) ? 3 : 0;
    return (!lead || add_word(words, word, lead)) && add_word(words, word + lead, length - lead);
}

static bool cut_words(struct words *words, const char *name)
{
    *words = (struct words){.active_low = strpbrk(name, "#~!") || *name == '/'};
    while (*name) {
        char word[MAX_WORD + 1] = "";
        name = take_word(name, word);
        char *last = words->text[words->count ? words->count - 1 : 0];
        if (place_in("n b l bar neg", word) != NO_MATCH) {
            words->active_low = true;
        } else if (isdigit((unsigned char)*word) && words->count) {
            snprintf(last + strlen(last), MAX_WORD + 1 - strlen(last), "%s", word);
        } else if (*word && place_in("pad pin by o i", word) == NO_MATCH &&
                   !add_joined_word(words, word)) {
            return false;
        }
    }
    /* "cs_flash" is "flash_cs". */
    if (words->count > 1 && place_in(bus_words, words->text[words->count - 1]) != NO_MATCH) {
        char bus[sizeof words->text[0]];
        memcpy(bus, words->text[words->count - 1], sizeof bus);
        memmove(words->text[1], words->text[0], (words->count - 1) * sizeof bus);
        memcpy(words->text[0], bus, sizeof bus);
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

/* The words before the last of `words` that `other` lacks, but for those in the list `free`. */
static int count_strangers(const struct words *words, const struct words *other, const char *free)
{
    int count = 0;
    for (size_t i = 0; i + 1 < words->count; i++) {
        bool is_known = place_in(free, words->text[i]) != NO_MATCH;
        for (size_t j = 0; j + 1 < other->count; j++) {
            is_known = is_known || strcmp(words->text[i], other->text[j]) == 0;
        }
        count += !is_known;
    }
    return count;
}

/* The last word decides, so that "cs_enable" and "io0_oe" are not the pins themselves. The words
 * before it may be a board's prefix, or the pin's other name, as in "SI/IO0". */
int pin_match(const struct pin *pin, const char *name, const char *select, int *number)
{
    struct words words;
    struct words kin;
    if (!cut_words(&words, name)) {
        return NO_MATCH;
    }
    const int place = match_word(pin, words.text[words.count - 1], words.active_low, number);
    if (place == NO_MATCH) {
        return NO_MATCH;
    }
    cut_words(&kin, select);
    /* Of "clk" and "spi_clk" beside a plain "cs", the first is the system's. */
    return 2 * place + (words.count == 1) +
           STRANGE_WORD *
               (count_strangers(&words, &kin, bus_words) + count_strangers(&kin, &words, ""));
}
