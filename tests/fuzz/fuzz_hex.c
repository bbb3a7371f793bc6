#include "image.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return try_image(data, size, IMAGE_HEX);
}
