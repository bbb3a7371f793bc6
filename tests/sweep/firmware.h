#ifndef TESTS_SWEEP_FIRMWARE_H
#define TESTS_SWEEP_FIRMWARE_H

/* 1 at the first call after a reset, then 2, and so on. */
int firmware_count_call(void);

#endif
