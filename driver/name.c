/* The parts' names, which a program that never asks for them does not link. */
#include <norkit/driver.h>

const char *nordrv_get_name(const struct nordrv *flash)
{
    static const struct {
        uint8_t family;
        uint8_t size_log2; /* 0 for any */
        char name[10];
    } names[] = {
        {NORDRV_FAMILY_FL_D, 17, "S25FL001D"}, {NORDRV_FAMILY_FL_D, 18, "S25FL002D"},
        {NORDRV_FAMILY_FL_A, 21, "S25FL016A"}, {NORDRV_FAMILY_FL_S, 24, "S25FL127S"},
        {NORDRV_FAMILY_FL_L, 24, "S25FL128L"}, {NORDRV_FAMILY_FL_L, 25, "S25FL256L"},
        {NORDRV_FAMILY_GL_P, 24, "S29GL128P"}, {NORDRV_FAMILY_GL_P, 25, "S29GL256P"},
        {NORDRV_FAMILY_GL_P, 26, "S29GL512P"}, {NORDRV_FAMILY_GL_P, 27, "S29GL01GP"},
        {NORDRV_FAMILY_SFDP, 0, "SFDP"},       {NORDRV_FAMILY_CFI, 0, "CFI"},
    };
    const struct nordrv_info *info = nordrv_get_info(flash);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (names[i].family == info->family &&
            (names[i].size_log2 == 0 || info->size == UINT32_C(1) << names[i].size_log2)) {
            return names[i].name;
        }
    }
    return "";
}
