/* Opens a serial port raw, with 8 bits, no parity and no flow control, and locks it. */
#ifndef HOST_PROGRAMMER_SERIAL_PORT_H
#define HOST_PROGRAMMER_SERIAL_PORT_H

#include "host/base/error.h"

struct serial_port {
    bool is_open;         /* if so, close it, even after a failure */
    int fd;               /* does not block */
    struct sp_port *port; /* NULL for a pseudo-terminal */
};

bool serial_port_open(struct serial_port *serial, const char *path, int baud, struct error *error);
void serial_port_close(struct serial_port *serial);

#endif
