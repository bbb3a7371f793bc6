/* Stands in for libFuzzer where there is none: runs a harness on each file that it is given, and on
 * seeded mutations of it. */
#include <string.h>

#include "fuzz.h"

enum { MOST_BYTES = 8192, ROUNDS = 120 };

static uint32_t below(uint64_t *seed, size_t limit)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((*seed >> 33) % limit);
}

static size_t mutate(uint8_t *bytes, size_t size, uint64_t *seed)
{
    for (unsigned changes = 1 + below(seed, 4); changes && size > 1; changes--) {
        const size_t at = below(seed, size);
        const size_t from = below(seed, size);
        const size_t later = at > from ? at : from;
        switch (below(seed, 8)) {
        case 0:
            size = at + 1;
            break;
        case 1:
        case 2:
            memmove(bytes + at, bytes + from, 1 + below(seed, size - later));
            break;
        case 3:
        case 4:
            bytes[at] = (uint8_t)below(seed, 256);
            break;
        default:
            bytes[at] ^= (uint8_t)(1U << below(seed, 8));
        }
    }
    return size;
}

/* From a copy of the exact size, so that a sanitizer sees any read past its end. */
static void run(const uint8_t *bytes, size_t size)
{
    uint8_t *copy = malloc(size);
    REQUIRE(copy);
    LLVMFuzzerTestOneInput(memcpy(copy, bytes, size), size);
    free(copy);
}

int main(int argc, char **argv)
{
    static uint8_t original[MOST_BYTES];
    static uint8_t bytes[MOST_BYTES];
    uint64_t seed = 1;
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        REQUIRE(file);
        const size_t size = fread(original, 1, sizeof original, file);
        REQUIRE(size > 0 && fclose(file) == 0);
        run(original, size);
        for (unsigned round = 0; round < ROUNDS; round++) {
            run(bytes, mutate(memcpy(bytes, original, size), size, &seed));
        }
    }
    return argc < 2;
}
