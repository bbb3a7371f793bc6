/* In a file of its own, so that the compiler has to make the call. */
#ifndef BENCH_PARALLEL_BASELINE_H
#define BENCH_PARALLEL_BASELINE_H

#include <stdint.h>

uint16_t plain_read(const uint16_t *words, uint32_t address);

#endif
