/* For LD_PRELOAD: makes allocation number FAIL_AT, from 1, fail. Without FAIL_AT it prints how many
 * there were. Those before main() are the loader's and a sanitizer's, and those in destructors are
 * gcov's. Neither are counted. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool counting;
static long count, fail_at;

__attribute__((constructor)) static void start(void)
{
    const char *number = getenv("FAIL_AT");
    fail_at = number ? strtol(number, NULL, 10) : 0;
    unsetenv("LD_PRELOAD"); /* what norkit runs is not on trial */
    counting = true;
}

__attribute__((destructor)) static void finish(void)
{
    if (!fail_at) {
        fprintf(stderr, "allocations: %ld\n", count);
    }
}

static void stop_counting(void)
{
    counting = false;
}

static bool next_one_fails(void)
{
    if (!counting) {
        return false;
    }
    /* Registered in start(), the handler would run after the program's destructors. */
    if (++count == 1) {
        atexit(stop_counting);
    }
    return count == fail_at;
}

#define FAILING(name, arguments, ...)                                                              \
    void *name(__VA_ARGS__)                                                                        \
    {                                                                                              \
        static void *(*next)(__VA_ARGS__);                                                         \
        if (!next) {                                                                               \
            void *symbol = dlsym(RTLD_NEXT, #name);                                                \
            memcpy(&next, &symbol, sizeof next);                                                   \
        }                                                                                          \
        if (next_one_fails()) {                                                                    \
            errno = ENOMEM;                                                                        \
            return NULL;                                                                           \
        }                                                                                          \
        return next arguments;                                                                     \
    }

FAILING(malloc, (size), size_t size)
FAILING(calloc, (nmemb, size), size_t nmemb, size_t size)
FAILING(realloc, (ptr, size), void *ptr, size_t size)
