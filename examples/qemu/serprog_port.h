/* A port for QEMU's mps2-an386 board, whose UART1 leads to a serprog server. */
#ifndef SERPROG_PORT_H
#define SERPROG_PORT_H

#include <norkit/driver.h>

struct nordrv_port serprog_port(void);

#endif
