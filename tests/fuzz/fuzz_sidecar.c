/* A sidecar is refused with a cause, or gives a chip that is saved and read back the same. */
#include <string.h>

#include "fuzz.h"
#include "host/chipfile/sidecar.h"

static struct norsim *parse(const void *data, size_t size)
{
    struct error error = {0};
    struct lines *lines = lines_open_memory(data, size, "input", SIDECAR_MAX_LINE, &error);
    struct norsim *chip = lines ? sidecar_parse(lines, &error) : NULL;
    lines_close(lines);
    REQUIRE(chip || error.text[0]);
    return chip;
}

static void try(const void *data, size_t size)
{
    struct buffer texts[2] = {{0}};
    struct norsim *chip = parse(data, size);
    if (chip) {
        sidecar_format(&texts[0], chip);
        struct norsim *again = parse(texts[0].data, texts[0].length);
        REQUIRE(again);
        sidecar_format(&texts[1], again);
        REQUIRE(strcmp(buffer_text(&texts[0]), buffer_text(&texts[1])) == 0);
        norsim_free(again);
    }
    norsim_free(chip);
    buffer_free(&texts[0]);
    buffer_free(&texts[1]);
}

/* Again with a right checksum, which a fuzzer would never find. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer sealed = {0};
    try(data, size);
    buffer_add(&sealed, data, size);
    sidecar_seal(&sealed);
    try(sealed.data, sealed.length);
    buffer_free(&sealed);
    return 0;
}
