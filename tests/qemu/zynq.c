#include "firmware.h"

struct nordrv_port board_port(void)
{
    return mapped_port((void *)0xE2000000, 0);
}
