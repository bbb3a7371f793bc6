#include "capture.h"

/* The format goes by the content, and a VCD begins with a keyword. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return size && data[0] == '$' ? try_capture(data, size, size) : 0;
}
