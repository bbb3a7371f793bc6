/* How host code fails: a function returns false or NULL, and leaves the cause in a struct error. */
#ifndef HOST_BASE_ERROR_H
#define HOST_BASE_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum exit_status {
    EXIT_OK = 0,
    EXIT_SAID_NO = 1,  /* the chip, the data or a check said no */
    EXIT_BAD_INPUT = 2 /* a wrong call, or a file that cannot be read or written */
};

struct error {
    int status;      /* what the program should exit with */
    char text[2048]; /* lower case, no final stop; empty if the user has been told already */
};

void error_set(struct error *error, int status, const char *format, ...) PRINTF_LIKE(3);
/* EXIT_BAD_INPUT, with ": " and the text of errno after the message. */
void error_set_errno(struct error *error, const char *format, ...) PRINTF_LIKE(2);
void error_prepend(struct error *error, const char *format, ...) PRINTF_LIKE(2);
void error_append(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* Each is false, for `return FAIL(error, ...)`. They are macros so that analysers can see that. */
#define FAIL(error, ...) (error_set(error, EXIT_BAD_INPUT, __VA_ARGS__), false)
#define FAIL_ERRNO(error, ...) (error_set_errno(error, __VA_ARGS__), false)
#define FAIL_MEMORY(error) FAIL(error, "out of memory")
#define FAIL_QUIETLY(error, status) (error_set(error, status, "%s", ""), false)
#define SAY_NO(error, ...) (error_set(error, EXIT_SAID_NO, __VA_ARGS__), false)
/* Passes on an error that is already set, with its place in front. */
#define FAIL_WITHIN(error, ...) (error_prepend(error, __VA_ARGS__), false)

#endif
