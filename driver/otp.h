/* Each family's one-time programmable area. otp.c checks the arguments and the results. */
#ifndef DRIVER_OTP_H
#define DRIVER_OTP_H

#include "device.h"

struct otp_area {
    uint16_t size;
    uint16_t region_size;
    uint16_t user_offset;
    /* Bit N: region N is locked for ever, or with `for_now` also until a reset. */
    uint32_t (*locked)(struct device *dev, bool for_now);
    void (*read)(struct device *dev, uint32_t offset, uint8_t *out, size_t length);
    int (*program)(struct device *dev, uint32_t offset, const uint8_t *data, uint32_t length);
    int (*erase)(struct device *dev, unsigned region); /* or NULL */
    int (*lock)(struct nordrv *flash, unsigned region);
    /* Its length, or 0 if this chip has none. */
    size_t (*unique_id)(struct device *dev, uint8_t *id);
};

extern const struct otp_area nordrv_fl_s_otp, nordrv_fl_l_otp, nordrv_gl_p_otp;

#endif
