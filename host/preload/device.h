/* This process's /dev/spidev0.0. Calls return -1 and set errno on failure, and any thread may make
 * them. */
#ifndef HOST_PRELOAD_DEVICE_H
#define HOST_PRELOAD_DEVICE_H

#include <stdbool.h>
#include <sys/types.h>

/* The private folder of `norkit exec`; NULL if this process is not under it. */
const char *device_folder(void);

/* The descriptor is an empty, sealed memory file: read() gives 0 on it, and write() and ioctl()
 * fail. So other files cost nothing, and device_owns() is needed only after one of those results.
 */
int device_open(int flags);
/* True for duplicated and inherited descriptors too. Keeps errno. */
bool device_owns(int fd);
/* A quicker test, with no system call, for those that device_open() gave. */
bool device_gave(int fd);
void device_forget(int fd);

/* Lets the chip finish what it is doing, and saves it. It runs by itself at exit(). */
void device_finish(void);

int device_ioctl(unsigned long request, void *argument);
ssize_t device_transfer(int fd, bool sends, const void *tx, void *rx, size_t length);

#endif
