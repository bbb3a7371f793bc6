#include "host/base/suggest.h"

#include <ctype.h>
#include <string.h>

enum { MAX_NAME = 40 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[MAX_NAME + 1][MAX_NAME + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1])) {
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a_length][b_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *candidate)
{
    const char *typed = suggestion->typed;
    size_t typed_length = strnlen(typed, MAX_NAME);
    size_t length = strnlen(candidate, MAX_NAME);
    size_t allowed = (length + 2) / 3;
    size_t distance = edit_distance(typed, typed_length, candidate, length);

    /* A name with something after it, or a piece of a name, is near too. */
    if (typed_length > length && length >= 5) {
        distance = least(distance, edit_distance(typed, length, candidate, length) + 1);
    } else if (typed_length >= 3 && strcasestr(candidate, typed)) {
        distance = least(distance, allowed);
    }
    if (distance <= allowed && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

void suggestion_append(const struct suggestion *suggestion, const char *prefix,
                       const char *otherwise, struct error *error)
{
    if (suggestion->best) {
        error_append(error, "; did you mean %s%s?", prefix, suggestion->best);
    } else if (otherwise) {
        error_append(error, "; %s", otherwise);
    }
}
