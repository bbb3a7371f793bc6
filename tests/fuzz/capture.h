/* A capture is checked, or refused with a cause. */
#ifndef TESTS_FUZZ_CAPTURE_H
#define TESTS_FUZZ_CAPTURE_H

#include "fuzz.h"
#include "host/capture/check.h"

static inline int try_capture(const void *data, size_t size, size_t choice)
{
    static const char *const parts[] = {NULL, "generic", "S25FL127S", "S25FL256L", "S25FL016A"};
    const struct check_config config = {
        .session = {.spec.part = parts[choice % (sizeof parts / sizeof *parts)], .silent = true},
        .json = choice % 2,
        .out = fopen("/dev/null", "w")};
    struct error error = {0};
    REQUIRE(config.out);
    struct capture *capture = capture_open_memory(data, size, "input", 0, &error);
    const bool ok = capture && check_capture(capture, &config, &error);
    REQUIRE(ok || error.status == EXIT_SAID_NO || error.text[0]);
    capture_close(capture);
    REQUIRE(fclose(config.out) == 0);
    return 0;
}

#endif
