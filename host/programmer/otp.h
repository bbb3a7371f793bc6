/* A chip's one-time programmable area. */
#ifndef HOST_PROGRAMMER_OTP_H
#define HOST_PROGRAMMER_OTP_H

#include "host/programmer/target.h"

bool otp_read(struct target *target, uint32_t offset, void *out, uint32_t length,
              struct error *error);
/* Programs a placed image, once it is sure that every byte of it can be. */
bool otp_write(struct target *target, const struct nordrv_otp_info *info, const struct image *image,
               struct error *error);
/* Each region with its lock and its bytes, on standard output. */
bool otp_print(struct target *target, const struct nordrv_otp_info *info, bool as_json,
               struct error *error);

#endif
