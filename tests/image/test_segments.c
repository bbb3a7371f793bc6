/* Segments added in any order, against a plain array. */
#include <string.h>

#include "host/image/image.h"
#include "unit.h"

enum { SPACE = 2000 };

static uint32_t below(uint32_t *seed, uint32_t limit)
{
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 8) % limit;
}

/* -1 stands for a gap. */
static void assert_holds(const struct image *image, const int *expected, size_t size)
{
    int seen[SPACE];
    memset(seen, -1, sizeof seen);
    for (struct piece piece = {0};
         image_piece(image, piece.address + piece.length, UINT64_MAX, &piece);) {
        assert_in_range(piece.address + piece.length, 1, size);
        for (size_t i = 0; i < piece.length; i++) {
            seen[piece.address + i] = piece.data[i];
        }
    }
    assert_memory_equal(seen, expected, size * sizeof *seen);
}

TEST(sealing_and_cropping_keep_every_byte_in_its_place)
{
    for (uint32_t round = 0; round < 300; round++) {
        uint32_t seed = round;
        uint8_t bytes[SPACE];
        int expected[SPACE];
        for (size_t i = 0; i < SPACE; i++) {
            bytes[i] = (uint8_t)below(&seed, 256);
            expected[i] = -1;
        }
        struct image image = {.name = "test"};
        struct error error;
        for (int runs = 0; runs < 40; runs++) {
            uint32_t start = below(&seed, SPACE - 100);
            uint32_t length = 1 + below(&seed, 99);
            assert_true(image_add(&image, start, bytes + start, length, &error));
            for (uint32_t i = start; i < start + length; i++) {
                expected[i] = bytes[i];
            }
        }
        assert_true(image_seal(&image, &error));
        assert_holds(&image, expected, SPACE);

        struct placement placement = {.base = below(&seed, 1000), .crop = true};
        assert_true(image_place(&image, &placement, 900, "it", &error));
        assert_holds(&image, expected + placement.base, 900);
        image_free(&image);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sealing_and_cropping_keep_every_byte_in_its_place)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
