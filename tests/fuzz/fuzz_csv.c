#include "capture.h"

/* Whatever is neither a VCD nor an archive is taken for CSV. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return size && data[0] != '$' ? try_capture(data, size, size) : 0;
}
