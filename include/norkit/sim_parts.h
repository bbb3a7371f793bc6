/* The catalogue of parts that libnorsim models. Included by <norkit/sim.h>.
 * Everything here is constant and lives as long as the program. Each list is read by index, from 0
 * until it gives NULL. */
#ifndef NORKIT_SIM_PARTS_H
#define NORKIT_SIM_PARTS_H

#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(NORSIM_BUILDING_DLL)
#define NORSIM_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define NORSIM_API __attribute__((visibility("default")))
#else
#define NORSIM_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

enum norsim_bus { NORSIM_BUS_SPI, NORSIM_BUS_PARALLEL };

/* How a serial phase uses the wires: a lane count, ORed with NORSIM_DDR for both clock edges. */
enum { NORSIM_X1 = 1, NORSIM_X2 = 2, NORSIM_X4 = 4, NORSIM_DDR = 8 };

struct norsim_part {
    const char *name;   /* "S25FL128L" */
    const char *family; /* "FL-L" */
    enum norsim_bus bus;
    uint32_t size;         /* bytes */
    uint32_t page_size;    /* the page or write buffer as delivered, in bytes */
    uint32_t max_clock_hz; /* 0 on the parallel parts */
    uint32_t endurance;    /* rated erases of a sector */
};

/* A run of equal sectors, the smallest that can be erased there, as delivered. */
struct norsim_region {
    uint32_t offset;
    uint32_t sector_size;
    uint32_t sector_count;
};

/* A row of the datasheet's command table. */
struct norsim_command {
    uint8_t opcode;      /* on a parallel part, the code that sets the sequence apart */
    const char *name;    /* "PP" */
    const char *summary; /* "page program" */
    const char *section; /* of the datasheet */
    /* Serial parts, outside QPI mode; else 0. */
    uint8_t address_io;
    uint8_t data_io;
    uint8_t address_bytes; /* as delivered */
};

struct norsim_duration {
    const char *name; /* "tPP" */
    const char *summary;
    uint64_t typical_ns;
    uint64_t max_ns;
};

/* A factory option. */
struct norsim_variant {
    const char *name; /* "high-security" */
    const char *summary;
};

/* Non-volatile state outside the array: a register, the OTP area, the PPBs. */
struct norsim_field {
    const char *name; /* "sr1" */
    uint32_t size;    /* bytes */
};

NORSIM_API const struct norsim_part *norsim_part_at(size_t index);
/* By name or ordering code, in any case; NULL if there is none. */
NORSIM_API const struct norsim_part *norsim_part_find(const char *name);

NORSIM_API const struct norsim_region *norsim_part_region(const struct norsim_part *part,
                                                          size_t index);
NORSIM_API const struct norsim_command *norsim_part_command(const struct norsim_part *part,
                                                            size_t index);
NORSIM_API const struct norsim_duration *norsim_part_duration(const struct norsim_part *part,
                                                              size_t index);
NORSIM_API const struct norsim_variant *norsim_part_variant(const struct norsim_part *part,
                                                            size_t index);
NORSIM_API const struct norsim_field *norsim_part_field(const struct norsim_part *part,
                                                        size_t index);

#ifdef __cplusplus
}
#endif

#endif
