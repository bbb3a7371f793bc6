#include "host/base/json.h"

#include <inttypes.h>

#include "host/base/utf8.h"

static void write_string(FILE *out, const char *text)
{
    putc('"', out);
    while (*text) {
        uint32_t character = 0;
        text += utf8_decode(text, &character);
        if (character == '"' || character == '\\') {
            fprintf(out, "\\%c", (char)character);
        } else if (character < ' ' || character == '<') { /* so that it can stand in a web page */
            fprintf(out, "\\u%04" PRIx32, character);
        } else {
            char bytes[4];
            size_t length = utf8_encode(character, bytes);
            fwrite(bytes, 1, length, out);
        }
    }
    putc('"', out);
}

static void new_line(const struct json *json)
{
    fprintf(json->out, "\n%*s", (int)(2 * json->depth), "");
}

static void begin_member(struct json *json, const char *key)
{
    if (json->has_members) {
        fputs(json->one_line_depth ? ", " : ",", json->out);
    }
    if (json->depth > 0 && !json->one_line_depth) {
        new_line(json);
    }
    if (key) {
        write_string(json->out, key);
        fputs(": ", json->out);
    }
    json->has_members = true;
}

static void begin(struct json *json, const char *key, char bracket)
{
    begin_member(json, key);
    putc(bracket, json->out);
    json->depth++;
    json->has_members = false;
}

static void end(struct json *json, char bracket)
{
    json->depth--;
    if (json->has_members && !json->one_line_depth) {
        new_line(json);
    }
    if (json->depth < json->one_line_depth) {
        json->one_line_depth = 0;
    }
    putc(bracket, json->out);
    json->has_members = json->depth > 0;
    if (json->depth == 0) {
        putc('\n', json->out);
    }
}

void json_begin_object(struct json *json, const char *key)
{
    begin(json, key, '{');
}

void json_begin_row(struct json *json, const char *key)
{
    begin(json, key, '{');
    if (!json->one_line_depth) {
        json->one_line_depth = json->depth;
    }
}

void json_end_object(struct json *json)
{
    end(json, '}');
}

void json_begin_array(struct json *json, const char *key)
{
    begin(json, key, '[');
}

void json_end_array(struct json *json)
{
    end(json, ']');
}

void json_string(struct json *json, const char *key, const char *value)
{
    begin_member(json, key);
    if (value) {
        write_string(json->out, value);
    } else {
        fputs("null", json->out);
    }
}

void json_int(struct json *json, const char *key, int64_t value)
{
    begin_member(json, key);
    fprintf(json->out, "%" PRId64, value);
}

void json_uint(struct json *json, const char *key, uint64_t value)
{
    begin_member(json, key);
    fprintf(json->out, "%" PRIu64, value);
}

void json_bool(struct json *json, const char *key, bool value)
{
    begin_member(json, key);
    fputs(value ? "true" : "false", json->out);
}
