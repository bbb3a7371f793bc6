/* $norkit_flash, which norkit_flash.vh calls once under Icarus. From then on callbacks do the work.
 * The chip sees the wires only when an instant has settled, so it meets no glitch and no race. */
#include <stdlib.h>
#include <string.h>

#include "hdl/flash.h"
#include "hdl/vpi_abi.h"

/* The arguments of the call. The module's pins follow them, the highest bit first. */
enum {
    DRIVE,
    ERRORS,
    WARNINGS,
    STOP,
    BUS,
    PART,
    VARIANTS,
    SEED,
    TIMING,
    TIME_SCALE,
    IMAGE,
    IMAGE_OFFSET,
    CHIP_FILE,
    RULES,
    SWITCHES,
    ARGUMENT_COUNT
};
enum { MOST_PORTS = 12 };

/* Watching each port by itself is quicker than having Icarus join them. */
struct port {
    struct instance *instance;
    uint64_t mask;
    unsigned shift;
};

struct instance {
    struct flash *flash;
    vpi_handle_t arguments[ARGUMENT_COUNT + MOST_PORTS];
    struct port ports[MOST_PORTS];
    struct wires wires;
    struct drive shown;
    FILE *log;
    bool is_serial, is_due;
};

static struct vpi_value get_value(vpi_handle_t object, int32_t format)
{
    struct vpi_value value = {.format = format};
    vpi_get_value(object, &value);
    return value;
}

static void put_integer(vpi_handle_t object, uint32_t integer)
{
    struct vpi_value value = {.format = VPI_INT, .integer = (int32_t)integer};
    vpi_put_value(object, &value, NULL, VPI_AT_ONCE);
}

/* The serial module's `drive` is its four lines. The parallel one's is DQ where it is valid, DQ
 * where it is not, and RY/BY#. */
static void put_drive(const struct instance *instance)
{
    const struct drive *drive = &instance->shown;
    const uint32_t valid = drive->driven & ~drive->unsure;
    const uint32_t at_x = drive->unsure << (instance->is_serial ? 0 : 16);
    struct vpi_bits bits[] = {{(drive->level & valid) | at_x, ~valid}, {0, !drive->busy}};
    struct vpi_value value = {.format = VPI_VECTOR, .vector = bits};
    vpi_put_value(instance->arguments[DRIVE], &value, NULL, VPI_AT_ONCE);
}

static void call_back(struct instance *instance, int32_t reason, uint64_t delay,
                      int32_t (*run)(struct vpi_callback *))
{
    struct vpi_time time = {VPI_TICKS, (uint32_t)(delay >> 32), (uint32_t)delay, 0};
    vpi_register_cb(
        &(struct vpi_callback){.reason = reason, .run = run, .time = &time, .user = instance});
}

static int32_t on_settled(struct vpi_callback *callback);
static int32_t on_alarm(struct vpi_callback *callback);

static void look_when_settled(struct instance *instance)
{
    if (!instance->is_due) {
        instance->is_due = true;
        call_back(instance, VPI_ON_SETTLED, 0, on_settled);
    }
}

static void step(struct instance *instance)
{
    struct flash *flash = instance->flash;
    if (flash->must_stop) {
        return;
    }
    struct vpi_time time = {.type = VPI_TICKS};
    vpi_get_time(NULL, &time);
    const uint64_t now = (uint64_t)time.high << 32 | time.low;
    (instance->is_serial ? serial_step : parallel_step)(flash, now, instance->wires);

    const struct drive *drive = &flash->drive;
    const struct drive *shown = &instance->shown;
    if (drive->level != shown->level || drive->driven != shown->driven ||
        drive->unsure != shown->unsure || drive->busy != shown->busy) {
        if (!instance->is_serial || drive->driven != shown->driven) {
            look_when_settled(instance); /* If the host drives them too, no wire need change. */
        }
        instance->shown = *drive;
        put_drive(instance);
    }
    if (flash_needs_alarm(flash)) {
        call_back(instance, VPI_AFTER_DELAY, flash->wake_at - now, on_alarm);
    }
    if (flash->has_news) {
        flash->has_news = false;
        put_integer(instance->arguments[ERRORS], flash->errors);
        put_integer(instance->arguments[WARNINGS], flash->warnings);
        put_integer(instance->arguments[STOP], flash->must_stop);
    }
}

static int32_t on_settled(struct vpi_callback *callback)
{
    struct instance *instance = callback->user;
    instance->is_due = false;
    step(instance);
    return 0;
}

static int32_t on_alarm(struct vpi_callback *callback)
{
    struct instance *instance = callback->user;
    if (!instance->is_due) {
        step(instance);
    }
    return 0;
}

static void note_port(const struct port *port, struct vpi_bits bits)
{
    struct wires *wires = &port->instance->wires;
    wires->level ^= (wires->level ^ (uint64_t)bits.level << port->shift) & port->mask;
    wires->unknown ^= (wires->unknown ^ (uint64_t)bits.unknown << port->shift) & port->mask;
}

/* The chip need not hear of the changes that it makes itself. */
static int32_t on_change(struct vpi_callback *callback)
{
    const struct port *port = callback->user;
    struct instance *instance = port->instance;
    note_port(port, *callback->value->vector);
    if (port->mask &
        (~(uint64_t)instance->shown.driven | fought_lines(instance->flash, instance->wires))) {
        look_when_settled(instance);
    }
    return 0;
}

static void watch_ports(struct instance *instance, size_t count)
{
    unsigned shift = 0;
    for (size_t i = count; i-- > 0;) {
        vpi_handle_t object = instance->arguments[ARGUMENT_COUNT + i];
        const unsigned width = (unsigned)vpi_get(VPI_SIZE, object);
        struct port *port = &instance->ports[i];
        *port = (struct port){instance, ((UINT64_C(1) << width) - 1) << shift, shift};
        shift += width;
        note_port(port, *get_value(object, VPI_VECTOR).vector);
        vpi_register_cb(&(struct vpi_callback){.reason = VPI_ON_CHANGE,
                                               .run = on_change,
                                               .object = object,
                                               .time = &(struct vpi_time){.type = VPI_NO_TIME},
                                               .value = &(struct vpi_value){.format = VPI_VECTOR},
                                               .user = port});
    }
    look_when_settled(instance);
}

static int32_t on_end(struct vpi_callback *callback)
{
    struct instance *instance = callback->user;
    const bool stopped = !instance->flash || instance->flash->must_stop;
    if (!flash_close(instance->flash) || stopped) {
        vpip_set_return_value(1);
    }
    fclose(instance->log);
    free(instance);
    return 0;
}

static ssize_t write_log(void *cookie, const char *text, size_t length)
{
    (void)cookie;
    vpi_printf("%.*s", (int)length, text);
    vpi_flush();
    return (ssize_t)length;
}

static struct flash *open_flash(const struct instance *instance, vpi_handle_t scope)
{
    const vpi_handle_t *arguments = instance->arguments;
    /* Each string that VPI gives is overwritten by the next. */
    static const int string_arguments[] = {PART, VARIANTS, TIMING, IMAGE, CHIP_FILE, RULES};
    char *strings[ARGUMENT_COUNT] = {0};
    char *name = strdup(vpi_get_str(VPI_FULL_NAME, scope));
    bool ok = name != NULL;
    for (size_t i = 0; i < COUNT_OF(string_arguments); i++) {
        const int at = string_arguments[i];
        strings[at] = strdup(get_value(arguments[at], VPI_STRING).string);
        ok = ok && strings[at];
    }
    const struct vpi_bits *halves = get_value(arguments[SEED], VPI_VECTOR).vector;
    const uint64_t seed = (uint64_t)halves[1].level << 32 | halves[0].level;
    const struct flash_settings settings = {
        .instance = name,
        .log = instance->log,
        .precision = vpi_get(VPI_TIME_PRECISION, NULL),
        .four_state = true,
        .bus = instance->is_serial ? NORSIM_BUS_SPI : NORSIM_BUS_PARALLEL,
        .part = strings[PART],
        .variants = strings[VARIANTS],
        .timing = strings[TIMING],
        .image = strings[IMAGE],
        .chip_file = strings[CHIP_FILE],
        .rules = strings[RULES],
        .seed = seed,
        .image_offset = (uint32_t)get_value(arguments[IMAGE_OFFSET], VPI_INT).integer,
        .time_scale = get_value(arguments[TIME_SCALE], VPI_REAL).real,
        .switches = (unsigned)get_value(arguments[SWITCHES], VPI_INT).integer};
    struct flash *flash = ok ? flash_open(&settings) : NULL;
    for (size_t i = 0; i < ARGUMENT_COUNT; i++) {
        free(strings[i]);
    }
    free(name);
    return flash;
}

static int32_t start(void *user)
{
    (void)user;
    vpi_handle_t call = vpi_handle(VPI_THIS_CALL, NULL);
    struct instance *instance = calloc(1, sizeof *instance);
    FILE *log = fopencookie(NULL, "w", (cookie_io_functions_t){.write = write_log});
    vpi_handle_t list = vpi_iterate(VPI_ARGUMENT, call);
    size_t count = 0;
    for (vpi_handle_t next; instance && list && (next = vpi_scan(list)); count++) {
        instance->arguments[count % COUNT_OF(instance->arguments)] = next;
    }
    if (!log || count <= ARGUMENT_COUNT || count > COUNT_OF(instance->arguments)) {
        vpi_printf("norkit: %s\n", instance && log
                                       ? "norkit.vpi and the Verilog modules do not match"
                                       : "out of memory");
        exit(EXIT_FAILURE);
    }
    instance->log = log;
    instance->is_serial = get_value(instance->arguments[BUS], VPI_INT).integer == NORSIM_BUS_SPI;
    instance->flash = open_flash(instance, vpi_handle(VPI_SCOPE, call));
    call_back(instance, VPI_ON_END, 0, on_end);
    if (instance->flash) {
        watch_ports(instance, count - ARGUMENT_COUNT);
    } else {
        put_integer(instance->arguments[STOP], 1);
    }
    return 0;
}

static void register_task(void)
{
    vpi_register_systf(
        &(struct vpi_task){.type = VPI_TASK, .name = "$norkit_flash", .call = start});
}

__attribute__((visibility("default"))) void (*vlog_startup_routines[])(void) = {register_task,
                                                                                NULL};
