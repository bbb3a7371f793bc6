#include <norkit/driver.h>

const char *nordrv_strerror(int status)
{
    switch (status) {
    case NORDRV_OK:
        return "success";
    case NORDRV_ERR_ARGUMENT:
        return "invalid argument";
    case NORDRV_ERR_RANGE:
        return "the range lies outside the chip";
    case NORDRV_ERR_ALIGN:
        return "the chip cannot erase or protect exactly this range";
    case NORDRV_ERR_UNSUPPORTED:
        return "the chip has no such feature";
    case NORDRV_ERR_BUSY:
        return "the chip is busy, suspended or asleep";
    case NORDRV_ERR_PROTECTED:
        return "the range is write-protected";
    case NORDRV_ERR_LOCKED:
        return "the protection settings are locked";
    case NORDRV_ERR_FAILED:
        return "the chip failed to program or erase";
    case NORDRV_ERR_ABORTED:
        return "the chip aborted a buffer write";
    case NORDRV_ERR_TIMEOUT:
        return "the chip stayed busy past its maximum time";
    case NORDRV_ERR_NO_CHIP:
        return "no chip answers";
    case NORDRV_ERR_UNKNOWN_CHIP:
        return "the chip has no known ID and no usable SFDP or CFI table";
    case NORDRV_ERR_BUS:
        return "the bus transfer failed";
    case NORDRV_ERR_RESTARTED:
        return "the chip has lost power or been reset";
    default:
        return "unknown status";
    }
}
