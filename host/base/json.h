/* Writes indented JSON to a stream. Start from {.out = stream}. `key` is NULL inside an array and
 * at the top. Strings come out as valid UTF-8, whatever goes in. */
#ifndef HOST_BASE_JSON_H
#define HOST_BASE_JSON_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct json {
    FILE *out;
    unsigned depth;
    unsigned one_line_depth; /* where the open json_begin_row() began; 0 for none */
    bool has_members;
};

void json_begin_object(struct json *json, const char *key);
/* An object that stays on one line, for long lists. */
void json_begin_row(struct json *json, const char *key);
void json_end_object(struct json *json);
void json_begin_array(struct json *json, const char *key);
void json_end_array(struct json *json);

/* A NULL string is written as null. */
void json_string(struct json *json, const char *key, const char *value);
void json_int(struct json *json, const char *key, int64_t value);
void json_uint(struct json *json, const char *key, uint64_t value);
void json_bool(struct json *json, const char *key, bool value);

#endif
