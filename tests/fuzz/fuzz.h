/* What the harnesses share. A harness aborts where a promise is broken. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : ((void)fprintf(stderr, "broken: %s\n", #condition), abort()))

/* The input as a stream of choices, which are 0 once it has run out. */
struct input {
    const uint8_t *data;
    size_t size;
};

static inline uint32_t take(struct input *input, unsigned bytes)
{
    uint32_t value = 0;
    for (; bytes && input->size; bytes--, input->size--) {
        value = value << 8 | *input->data++;
    }
    return value;
}

#endif
