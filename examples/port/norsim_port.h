/* A port that puts libnordrv on a libnorsim chip. */
#ifndef NORSIM_PORT_H
#define NORSIM_PORT_H

#include <norkit/driver.h>
#include <norkit/sim.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A port for `chip`, with `flags` from enum nordrv_port_flag. A serial one runs at the part's top
 * clock until you lower clock_hz. For a parallel one this sets BYTE# by NORDRV_PORT_X16. The port's
 * `user` is the chip: to move the port to a clone, change that alone. */
struct nordrv_port norsim_port(struct norsim *chip, uint32_t flags);

#ifdef __cplusplus
}
#endif

#endif
