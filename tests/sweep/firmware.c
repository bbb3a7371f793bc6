#include "firmware.h"

int firmware_count_call(void)
{
    static int calls;
    return ++calls;
}
