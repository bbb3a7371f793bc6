#include "host/programmer/link.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "host/base/units.h"
#include "host/programmer/serial_port.h"

enum { PATIENCE_MS = 5000, DEFAULT_BAUD = 115200, MAX_BAUD = 100 * 1000 * 1000 };

struct link {
    const char *name;
    int fd; /* does not block */
    bool is_socket;
    struct serial_port serial;
    size_t start, end; /* of what is unread in `received` */
    uint8_t received[16 * 1024];
};

/* As poll() for one file. */
static int await(int fd, short events, unsigned ms)
{
    int ready = 0;
    while ((ready = poll(&(struct pollfd){fd, events, 0}, 1, (int)ms)) < 0 && errno == EINTR) {
    }
    return ready;
}

/* -1 with errno on failure. */
static int connect_to(const struct addrinfo *peer)
{
    int fd = socket(peer->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0) {
        return -1;
    }
    int cause = connect(fd, peer->ai_addr, peer->ai_addrlen) == 0 ? 0 : errno;
    if (cause == EINPROGRESS) {
        cause = ETIMEDOUT;
        if (await(fd, POLLOUT, PATIENCE_MS) > 0) {
            getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof cause});
        }
    }
    if (cause != 0) {
        close(fd);
        errno = cause;
        return -1;
    }
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return fd;
}

static struct link *open_tcp(const char *address, struct error *error)
{
    const char *colon = strrchr(address, ':');
    uint64_t port = 0;
    if (!colon || colon == address || !parse_decimal(colon + 1, 65535, &port, error)) {
        error_set(error, EXIT_BAD_INPUT,
                  "'%.80s' is neither HOST:PORT nor the path of a serial port", address);
        return NULL;
    }
    int bracket = address[0] == '[' && colon[-1] == ']';
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * bracket, address + bracket);
    struct addrinfo *peers = NULL;
    int status =
        getaddrinfo(host, colon + 1, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &peers);
    if (status != 0) {
        error_set(error, EXIT_BAD_INPUT, "cannot find %s: %s", host, gai_strerror(status));
        return NULL;
    }
    int fd = -1;
    for (const struct addrinfo *peer = peers; peer && fd < 0; peer = peer->ai_next) {
        fd = connect_to(peer);
    }
    if (fd < 0) {
        error_set_errno(error, "cannot connect to %s", address);
    }
    freeaddrinfo(peers);
    return fd < 0 ? NULL : link_open_socket(fd, address, error);
}

struct link *link_open_socket(int fd, const char *name, struct error *error)
{
    struct link *link = calloc(1, sizeof *link);
    if (!link) {
        close(fd);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    fcntl(fd, F_SETFL, O_NONBLOCK);
    link->name = name;
    link->fd = fd;
    link->is_socket = true;
    return link;
}

static bool open_serial(struct link *link, struct error *error)
{
    /* The names under /dev/serial/by-path have colons of their own. */
    const char *address = link->name;
    const char *colon = access(address, F_OK) == 0 ? NULL : strrchr(address, ':');
    uint64_t baud = DEFAULT_BAUD;
    if (colon && !parse_decimal(colon + 1, MAX_BAUD, &baud, error)) {
        return FAIL_WITHIN(error, "the baud rate in %s: ", address);
    }
    if (baud == 0) {
        return FAIL(error, "the baud rate in %s cannot be 0", address);
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s", colon ? (int)(colon - address) : PATH_MAX - 1, address);
    bool ok = serial_port_open(&link->serial, path, (int)baud, error);
    link->fd = link->serial.fd;
    return ok;
}

struct link *link_open(const char *address, struct error *error)
{
    if (!strchr(address, '/')) {
        return open_tcp(address, error);
    }
    struct link *link = calloc(1, sizeof *link);
    if (!link) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    link->name = address;
    if (!open_serial(link, error)) {
        link_close(link);
        return NULL;
    }
    return link;
}

void link_close(struct link *link)
{
    if (link->is_socket) {
        close(link->fd);
    } else if (link->serial.is_open) {
        serial_port_close(&link->serial);
    }
    free(link);
}

const char *link_name(const struct link *link)
{
    return link->name;
}

static bool lost(const struct link *link, const char *cause, struct error *error)
{
    return SAY_NO(error, "lost the link to the programmer at %s: %s", link->name, cause);
}

bool link_send(struct link *link, const void *data, size_t length, struct error *error)
{
    for (size_t done = 0; done < length;) {
        const char *next = (const char *)data + done;
        ssize_t count = link->is_socket ? send(link->fd, next, length - done, MSG_NOSIGNAL)
                                        : write(link->fd, next, length - done);
        if (count >= 0) {
            done += (size_t)count;
        } else if (errno != EAGAIN && errno != EINTR) {
            return lost(link, strerror(errno), error);
        } else if (await(link->fd, POLLOUT, PATIENCE_MS) <= 0) {
            return lost(link, "it takes no more bytes", error);
        }
    }
    return true;
}

int link_wait(struct link *link, unsigned ms, struct error *error)
{
    while (link->start == link->end) {
        int ready = await(link->fd, POLLIN, ms);
        if (ready == 0) {
            return 0;
        }
        ssize_t count = ready > 0 ? read(link->fd, link->received, sizeof link->received) : -1;
        if (count > 0) {
            link->start = 0;
            link->end = (size_t)count;
        } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
            lost(link, count == 0 ? "it closed the connection" : strerror(errno), error);
            return -1;
        }
    }
    return 1;
}

bool link_receive(struct link *link, void *out, size_t length, unsigned extra_ms,
                  struct error *error)
{
    for (size_t done = 0; done < length;) {
        int ready = link_wait(link, PATIENCE_MS + extra_ms, error);
        if (ready <= 0) {
            return ready == 0 && lost(link, "it stopped answering", error);
        }
        size_t count = link->end - link->start;
        count = count < length - done ? count : length - done;
        memcpy((char *)out + done, link->received + link->start, count);
        link->start += count;
        done += count;
    }
    return true;
}
