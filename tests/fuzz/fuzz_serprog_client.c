/* Whatever a programmer answers after its greeting, the client ends with a result or a cause. */
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

#include "fuzz.h"
#include "host/programmer/backend.h"
#include "host/programmer/link.h"

struct programmer {
    int fd;
    struct input answers;
};

static void *answer(void *user)
{
    const struct programmer *programmer = user;
    uint8_t heard[4096];
    if (read(programmer->fd, heard, 1) == 1 && send(programmer->fd, "\x15\x06", 2, 0) == 2 &&
        read(programmer->fd, heard, 1) == 1) {
        (void)send(programmer->fd, programmer->answers.data, programmer->answers.size,
                   MSG_NOSIGNAL);
    }
    shutdown(programmer->fd, SHUT_WR);
    while (read(programmer->fd, heard, sizeof heard) > 0) {
    }
    return NULL;
}

static void skip_delay(void *user, uint32_t us)
{
    (void)user;
    (void)us;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int fds[2];
    pthread_t thread;
    struct error error = {0};
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, fds) == 0);
    struct programmer programmer = {fds[1], {data, size}};
    REQUIRE(pthread_create(&thread, NULL, answer, &programmer) == 0);
    struct backend *backend =
        serprog_backend_open(link_open_socket(fds[0], "it", &error), 0, &error);
    REQUIRE(backend || error.text[0]);
    if (backend) {
        struct nordrv flash;
        uint8_t bytes[40];
        backend->port.delay_us = skip_delay;
        if (nordrv_probe(&flash, &backend->port) == 0) {
            nordrv_read(&flash, 0, bytes, sizeof bytes);
            nordrv_program(&flash, 0, "hello", 5);
        }
        backend->close(backend, &error);
    }
    pthread_join(thread, NULL);
    close(fds[1]);
    return 0;
}
