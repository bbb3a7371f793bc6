/* A stream of bytes to a serprog programmer: TCP, or a serial port. */
#ifndef HOST_PROGRAMMER_LINK_H
#define HOST_PROGRAMMER_LINK_H

#include <stddef.h>
#include <stdint.h>

#include "host/base/error.h"

struct link;

/* HOST:PORT, [IPV6]:PORT, or a path with an optional :BAUD. `address` must outlive the link. */
struct link *link_open(const char *address, struct error *error);
/* The same on a connected socket, which link_close() will close. */
struct link *link_open_socket(int fd, const char *name, struct error *error);
void link_close(struct link *link);
const char *link_name(const struct link *link);

bool link_send(struct link *link, const void *data, size_t length, struct error *error);
/* 1 if a byte has come within this time, 0 if not, -1 for an error. */
int link_wait(struct link *link, unsigned ms, struct error *error);
/* Fails after a silence of some seconds more than `extra_ms`. */
bool link_receive(struct link *link, void *out, size_t length, unsigned extra_ms,
                  struct error *error);

#endif
