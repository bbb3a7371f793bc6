/* Whatever a client sends, each frame is answered or awaited, and the chip stays usable. */
#include "fuzz.h"
#include "host/serve/responder.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const parts[] = {"S25FL001D", "S25FL127S", "S25FL256L", "S29GL128P"};
    struct input input = {data, size};
    struct error error;
    struct responder responder;
    const struct session_config config = {.spec.part = parts[take(&input, 1) % 4], .silent = true};
    struct session *session = session_open(&config, &error);
    REQUIRE(session);
    responder_begin(&responder, session);
    size_t answered = 0;
    for (size_t used; answered < (1 << 20) &&
                      (used = responder_answer(&responder, input.data, input.size)) != 0;) {
        REQUIRE(used <= input.size && responder.answers.length > 0);
        input = (struct input){input.data + used, input.size - used};
        answered += responder.answers.length;
        buffer_truncate(&responder.answers, 0);
    }
    responder_end(&responder);
    REQUIRE(session_close(session, &error));
    return 0;
}
