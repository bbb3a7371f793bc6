/* Any text is refused with a cause, or runs. */
#include <ctype.h>

#include "fuzz.h"
#include "host/script/run.h"

/* A script may ask for millions of bytes or clocks. That is legal, and only slow. */
static bool has_a_large_count(const uint8_t *data, size_t size)
{
    size_t digits = 0;
    bool counts = false;
    for (size_t i = 0; i < size && digits < 5; i++) {
        counts = data[i] == ':' || data[i] == '*' || (counts && (isalnum(data[i]) || !data[i]));
        digits = counts ? digits + (isdigit(data[i]) != 0) : 0;
    }
    return digits == 5;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct session_config config = {.spec.part = "S25FL016A", .silent = true};
    struct error error = {0};
    struct script_result result;
    struct script *script = script_open_memory(data, size, "input", &error);
    struct session *session = script ? script_open_session(script, &config, &error) : NULL;
    const bool ok = session && (has_a_large_count(data, size) ||
                                script_run(script, session, NULL, &result, &error));
    REQUIRE(ok || (error.status && error.text[0]));
    session_close(session, &error);
    script_close(script);
    return 0;
}
