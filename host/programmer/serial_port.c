#include "host/programmer/serial_port.h"

#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

static bool lock(const struct serial_port *serial, const char *path, struct error *error)
{
    return flock(serial->fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
           FAIL(error, "%s is locked: it is in use by another program", path);
}

static bool open_hardware(struct serial_port *serial, const char *path, int baud,
                          struct error *error)
{
    struct sp_port *port = serial->port;
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK) {
        error_set_errno(error, "cannot open the serial port %s", path);
        sp_free_port(port);
        return false;
    }
    serial->is_open = true;
    sp_get_port_handle(port, &serial->fd);
    if (!lock(serial, path, error)) {
        return false;
    }
    if (sp_set_baudrate(port, baud) != SP_OK) {
        return FAIL(error, "%s cannot run at %d baud", path, baud);
    }
    if (sp_set_bits(port, 8) != SP_OK || sp_set_parity(port, SP_PARITY_NONE) != SP_OK ||
        sp_set_stopbits(port, 1) != SP_OK ||
        sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) != SP_OK) {
        return FAIL_ERRNO(error, "cannot set up the serial port %s", path);
    }
    /* Many USB programmers stay silent until DTR is on. A port may have no such line. */
    sp_set_dtr(port, SP_DTR_ON);
    sp_flush(port, SP_BUF_BOTH);
    return true;
}

/* libserialport knows only the ports in /sys/class/tty. Those of QEMU and socat are not there. */
static bool open_pseudo_terminal(struct serial_port *serial, const char *path, struct error *error)
{
    serial->fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (serial->fd < 0) {
        return FAIL_ERRNO(error, "cannot open the serial port %s", path);
    }
    serial->is_open = true;
    struct termios settings;
    if (tcgetattr(serial->fd, &settings) != 0) {
        return FAIL(error, "%s is not a serial port", path);
    }
    cfmakeraw(&settings);
    return lock(serial, path, error) && (tcsetattr(serial->fd, TCSAFLUSH, &settings) == 0 ||
                                         FAIL_ERRNO(error, "cannot set up %s", path));
}

bool serial_port_open(struct serial_port *serial, const char *path, int baud, struct error *error)
{
    *serial = (struct serial_port){0};
    char device[PATH_MAX];
    if (!realpath(path, device)) {
        return FAIL_ERRNO(error, "cannot open the serial port %s", path);
    }
    if (sp_get_port_by_name(device, &serial->port) == SP_OK) {
        return open_hardware(serial, path, baud, error);
    }
    serial->port = NULL;
    return open_pseudo_terminal(serial, path, error);
}

void serial_port_close(struct serial_port *serial)
{
    if (serial->port) {
        sp_close(serial->port);
        sp_free_port(serial->port);
    } else {
        close(serial->fd);
    }
}
