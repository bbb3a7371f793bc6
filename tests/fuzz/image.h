/* An image is refused with a cause, or is printed and read back the same. */
#ifndef TESTS_FUZZ_IMAGE_H
#define TESTS_FUZZ_IMAGE_H

#include "fuzz.h"
#include "host/image/image.h"

static inline int try_image(const uint8_t *data, size_t size, enum image_format format)
{
    struct error error = {0};
    struct image image = {0};
    struct image again = {0};
    const bool ok = image_parse(&image, data, size, "input", format, &error) &&
                    image_place(&image, &(struct placement){.crop = true}, 1U << 31, "it", &error);
    REQUIRE(ok || error.text[0]);
    if (ok && image_size(&image)) {
        char *text = NULL;
        size_t length = 0;
        FILE *out = open_memstream(&text, &length);
        image_print(&image, format, out);
        REQUIRE(fclose(out) == 0 && image_parse(&again, text, length, "again", format, &error));
        REQUIRE(image_size(&again) == image_size(&image));
        free(text);
    }
    image_free(&image);
    image_free(&again);
    return 0;
}

#endif
