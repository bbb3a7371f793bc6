/* Whatever a client sends, each frame is answered or awaited, and the chip stays usable. */
#include "fuzz.h"
#include "host/serve/responder.h"

/* A read of up to 16 MiB is legal, and only slow. Its length is in bytes 4 to 6; 0 is the most. */
static bool asks_for_a_long_read(struct input frame)
{
    enum { READ_BYTES = 0x0A, SPI_COMMAND = 0x13 };
    if (frame.size < 7 || (frame.data[0] != READ_BYTES && frame.data[0] != SPI_COMMAND)) {
        return false;
    }
    return frame.data[6] || frame.data[5] > 4 || (frame.data[0] == READ_BYTES && !frame.data[4]);
}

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
    for (size_t used; !asks_for_a_long_read(input) &&
                      (used = responder_answer(&responder, input.data, input.size)) != 0;) {
        REQUIRE(used <= input.size && responder.answers.length > 0);
        input = (struct input){input.data + used, input.size - used};
        buffer_truncate(&responder.answers, 0);
    }
    responder_end(&responder);
    REQUIRE(session_close(session, &error));
    return 0;
}
