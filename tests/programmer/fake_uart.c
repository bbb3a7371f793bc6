/* Preloaded, this makes a pseudo-terminal pass libserialport's tests for a real port: an entry in
 * /sys/class/tty, and modem lines. It prints what is done to DTR. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int fake_lstat(const char *path, struct stat *out) __asm__("lstat");
int fake_lxstat(int version, const char *path, struct stat *out) __asm__("__lxstat");
ssize_t fake_readlink(const char *path, char *out, size_t size) __asm__("readlink");
int fake_ioctl(int fd, unsigned long request, int *argument) __asm__("ioctl");

/* Any symbolic link will do for an entry. */
static const char *stand_in(const char *path)
{
    return strncmp(path, "/sys/class/tty/pts/", 19) == 0 ? "/proc/self" : path;
}

int fake_lstat(const char *path, struct stat *out)
{
    return fstatat(AT_FDCWD, stand_in(path), out, AT_SYMLINK_NOFOLLOW);
}

int fake_lxstat(int version, const char *path, struct stat *out)
{
    (void)version;
    return fake_lstat(path, out);
}

ssize_t fake_readlink(const char *path, char *out, size_t size)
{
    return readlinkat(AT_FDCWD, stand_in(path), out, size);
}

int fake_ioctl(int fd, unsigned long request, int *argument)
{
    if (request == TIOCMGET) {
        *argument = 0;
    } else if (request != TIOCMBIS && request != TIOCMBIC) {
        return (int)syscall(SYS_ioctl, fd, request, argument);
    } else if (*argument & TIOCM_DTR) {
        fputs(request == TIOCMBIS ? "DTR on\n" : "DTR off\n", stderr);
    }
    return 0;
}
