/* Stands in for the C library's file calls. Each has a name of its own here and the library's name
 * as its symbol, since the headers rename some of them. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "host/preload/device.h"
#include "host/preload/setup.h"

typedef void any_function(void);

static any_function *find_next(any_function *_Atomic *known, const char *name)
{
    any_function *function = atomic_load(known);
    if (!function) {
        int saved = errno;
        void *symbol = dlsym(RTLD_NEXT, name);
        memcpy(&function, &symbol, sizeof function);
        atomic_store(known, function);
        errno = saved;
    }
    return function;
}

/* Begins the definition of the library's `name`. Its own one is NEXT(name). */
#define INTERPOSE(type, name, ...)                                                                 \
    static any_function *_Atomic next_##name;                                                      \
    __attribute__((visibility("default"))) type our_##name(__VA_ARGS__) __asm__(#name);            \
    type our_##name(__VA_ARGS__)
#define NEXT(name) ((__typeof__(&our_##name))find_next(&next_##name, #name))

/* ---- Paths ---- */

static bool is_device(const char *path)
{
    return path && strcmp(path, DEVICE_PATH) == 0 && device_folder();
}

/* The real file that stands for `path`. */
static const char *redirect(const char *path)
{
    static _Thread_local char stand_in[PATH_MAX];
    if (path && strcmp(path, "/sys/module/spidev/parameters/bufsiz") == 0 && device_folder()) {
        snprintf(stand_in, sizeof stand_in, "%s/" BUFFER_SIZE_FILE, device_folder());
        return stand_in;
    }
    return is_device(path) ? "/dev/null" : path; /* a character device that anyone may use */
}

/* `parameters` are those before the flags, and `...` what is passed on for them. */
#define OPEN(name, parameters, ...)                                                                \
    INTERPOSE(int, name, parameters, int flags, ...)                                               \
    {                                                                                              \
        va_list rest;                                                                              \
        va_start(rest, flags);                                                                     \
        bool has_mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;                     \
        mode_t mode = has_mode ? va_arg(rest, mode_t) : 0;                                         \
        va_end(rest);                                                                              \
        return is_device(path) ? device_open(flags) : NEXT(name)(__VA_ARGS__, flags, mode);        \
    }
/* What _FORTIFY_SOURCE makes of some calls. */
#define CHECKED_OPEN(name, parameters, ...)                                                        \
    INTERPOSE(int, name, parameters, int flags)                                                    \
    {                                                                                              \
        return is_device(path) ? device_open(flags) : NEXT(name)(__VA_ARGS__, flags);              \
    }
#define PATH const char *path
#define FOLDER_AND_PATH int folder, const char *path

OPEN(open, PATH, redirect(path))
OPEN(open64, PATH, redirect(path))
OPEN(openat, FOLDER_AND_PATH, folder, redirect(path))
OPEN(openat64, FOLDER_AND_PATH, folder, redirect(path))
CHECKED_OPEN(__open_2, PATH, redirect(path))
CHECKED_OPEN(__open64_2, PATH, redirect(path))
CHECKED_OPEN(__openat_2, FOLDER_AND_PATH, folder, redirect(path))
CHECKED_OPEN(__openat64_2, FOLDER_AND_PATH, folder, redirect(path))

static FILE *open_stream(const char *mode)
{
    int fd = device_open(O_RDWR | (strchr(mode, 'e') ? O_CLOEXEC : 0));
    return fd < 0 ? NULL : fdopen(fd, mode);
}

#define FOPEN(name)                                                                                \
    INTERPOSE(FILE *, name, PATH, const char *mode)                                                \
    {                                                                                              \
        return is_device(path) ? open_stream(mode) : NEXT(name)(redirect(path), mode);             \
    }

FOPEN(fopen)
FOPEN(fopen64)

/* The calls that look at a path. Programs built before glibc 2.33 use the last four. */
#define LOOK(name, arguments, ...)                                                                 \
    INTERPOSE(int, name, __VA_ARGS__)                                                              \
    {                                                                                              \
        path = redirect(path);                                                                     \
        return NEXT(name) arguments;                                                               \
    }

LOOK(access, (path, mode), PATH, int mode)
LOOK(faccessat, (folder, path, mode, flags), FOLDER_AND_PATH, int mode, int flags)
LOOK(stat, (path, out), PATH, void *out)
LOOK(stat64, (path, out), PATH, void *out)
LOOK(lstat, (path, out), PATH, void *out)
LOOK(lstat64, (path, out), PATH, void *out)
LOOK(fstatat, (folder, path, out, flags), FOLDER_AND_PATH, void *out, int flags)
LOOK(fstatat64, (folder, path, out, flags), FOLDER_AND_PATH, void *out, int flags)
LOOK(statx, (folder, path, flags, mask, out), FOLDER_AND_PATH, int flags, unsigned mask, void *out)
LOOK(__xstat, (version, path, out), int version, PATH, void *out)
LOOK(__xstat64, (version, path, out), int version, PATH, void *out)
LOOK(__lxstat, (version, path, out), int version, PATH, void *out)
LOOK(__lxstat64, (version, path, out), int version, PATH, void *out)

/* ---- Descriptors ---- */

INTERPOSE(int, close, int fd)
{
    device_forget(fd);
    return NEXT(close)(fd);
}

INTERPOSE(int, ioctl, int fd, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (_IOC_TYPE(request) == SPI_IOC_MAGIC && (device_gave(fd) || device_owns(fd))) {
        return device_ioctl(request, argument);
    }
    return NEXT(ioctl)(fd, request, argument);
}

static ssize_t after_read(ssize_t result, int fd, void *out, size_t length)
{
    return result == 0 && device_owns(fd) ? device_transfer(fd, false, NULL, out, length) : result;
}

INTERPOSE(ssize_t, read, int fd, void *out, size_t length)
{
    return after_read(NEXT(read)(fd, out, length), fd, out, length);
}

INTERPOSE(ssize_t, __read_chk, int fd, void *out, size_t length, size_t room)
{
    return after_read(NEXT(__read_chk)(fd, out, length, room), fd, out, length);
}

INTERPOSE(ssize_t, write, int fd, const void *data, size_t length)
{
    ssize_t result = NEXT(write)(fd, data, length);
    return result <= 0 && device_owns(fd) ? device_transfer(fd, true, data, NULL, length) : result;
}

/* Shells leave this way, which runs no destructors. */
INTERPOSE(void, _exit, int status)
{
    device_finish();
    NEXT(_exit)(status);
}
