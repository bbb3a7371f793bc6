/* The input is a session's metadata, a 0 and its samples, which are put in an archive here. */
#include <string.h>
#include <zip.h>

#include "capture.h"

static void add_member(zip_t *archive, const char *name, const uint8_t *data, size_t size)
{
    zip_source_t *source = zip_source_buffer(archive, data, size, 0);
    REQUIRE(source && zip_file_add(archive, name, source, 0) >= 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t packed[1 << 16];
    const uint8_t *zero = size ? memchr(data, 0, size) : NULL;
    const size_t metadata = zero ? (size_t)(zero - data) : size;
    const size_t half = (size - metadata) / 2;

    zip_source_t *file = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = zip_open_from_source(file, ZIP_TRUNCATE, NULL);
    REQUIRE(archive);
    zip_source_keep(file);
    add_member(archive, "metadata", data, metadata);
    add_member(archive, "logic-1-1", data + metadata, half);
    add_member(archive, "logic-1-2", data + metadata + half, size - metadata - half);
    REQUIRE(zip_close(archive) == 0 && zip_source_open(file) == 0);
    const zip_int64_t length = zip_source_read(file, packed, sizeof packed);
    REQUIRE(length > 0 && zip_source_close(file) == 0);
    zip_source_free(file);
    return try_capture(packed, (size_t)length, size);
}
