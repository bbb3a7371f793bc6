#include "firmware.h"

struct nordrv_port board_port(void)
{
    return mapped_port((void *)0xFE000000, NORDRV_PORT_X16);
}
