/* Bytes, text or records that grow. Start from {0}. After a failed allocation `failed` stays set
 * and additions are dropped, so one check at the end is enough. */
#ifndef HOST_BASE_BUFFER_H
#define HOST_BASE_BUFFER_H

#include <stddef.h>

#include "host/base/error.h"

struct buffer {
    char *data; /* NULL until the first addition; from then on data[length] is 0 */
    size_t length;
    size_t capacity;
    bool failed;
};

/* Adds `length` bytes for the caller to fill; NULL if there is no memory. */
void *buffer_extend(struct buffer *buffer, size_t length);
void buffer_add(struct buffer *buffer, const void *data, size_t length);
void buffer_add_text(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
/* The contents as a string; never NULL. */
const char *buffer_text(const struct buffer *buffer);
void buffer_truncate(struct buffer *buffer, size_t length);
void buffer_free(struct buffer *buffer);

#endif
