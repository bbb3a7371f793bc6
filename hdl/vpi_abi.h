/* The part of VPI that vpi.c uses. IEEE 1364 fixes these layouts and numbers, so the module can be
 * built, and packaged, on a machine that has no simulator. */
#ifndef HDL_VPI_ABI_H
#define HDL_VPI_ABI_H

#include <stdint.h>

typedef struct vpi_object *vpi_handle_t;

enum { VPI_FULL_NAME = 3, VPI_SIZE = 4, VPI_TIME_PRECISION = 12 }; /* properties */
enum { VPI_SCOPE = 84, VPI_THIS_CALL = 85, VPI_ARGUMENT = 89 };    /* relations */
enum { VPI_INT = 6, VPI_REAL = 7, VPI_STRING = 8, VPI_VECTOR = 9 };
enum { VPI_TICKS = 2, VPI_NO_TIME = 3 };
enum { VPI_ON_CHANGE = 1, VPI_ON_SETTLED = 6, VPI_AFTER_DELAY = 9, VPI_ON_END = 12 };
enum { VPI_TASK = 1, VPI_AT_ONCE = 1 };

struct vpi_time {
    int32_t type;
    uint32_t high, low;
    double real;
};

struct vpi_bits {
    uint32_t level, unknown;
};

struct vpi_value {
    int32_t format;
    union {
        const char *string;
        int32_t integer;
        double real;
        struct vpi_bits *vector;
    };
};

struct vpi_callback {
    int32_t reason;
    int32_t (*run)(struct vpi_callback *callback);
    vpi_handle_t object;
    struct vpi_time *time;
    struct vpi_value *value;
    int32_t index;
    void *user;
};

struct vpi_task {
    int32_t type, result_type;
    const char *name;
    int32_t (*call)(void *user);
    int32_t (*compile)(void *user);
    int32_t (*size)(void *user);
    void *user;
};

vpi_handle_t vpi_register_systf(const struct vpi_task *task);
vpi_handle_t vpi_register_cb(struct vpi_callback *callback);
vpi_handle_t vpi_handle(int32_t relation, vpi_handle_t object);
vpi_handle_t vpi_iterate(int32_t relation, vpi_handle_t object);
vpi_handle_t vpi_scan(vpi_handle_t iterator);
int32_t vpi_get(int32_t property, vpi_handle_t object);
char *vpi_get_str(int32_t property, vpi_handle_t object);
void vpi_get_time(vpi_handle_t object, struct vpi_time *time);
void vpi_get_value(vpi_handle_t object, struct vpi_value *value);
vpi_handle_t vpi_put_value(vpi_handle_t object, struct vpi_value *value, struct vpi_time *time,
                           int32_t flags);
int32_t vpi_printf(const char *format, ...);
int32_t vpi_flush(void);

/* Icarus's own: the exit status of vvp. */
void vpip_set_return_value(int value);

#endif
