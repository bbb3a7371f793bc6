/* Numbers as the page shows them. */
#ifndef HOST_REPORT_FIGURES_H
#define HOST_REPORT_FIGURES_H

#include <norkit/sim.h>

#include "host/base/units.h"

/* "100,000" */
struct quantity format_count(uint64_t count);
/* "0.25", "41.3", "1,234", "4.5 million". */
struct quantity format_roughly(double value);
/* "0%", "&lt; 0.1%", "37.5%". */
struct quantity format_share(uint64_t part, uint64_t whole);
/* "512 bytes", "1.25 MiB". */
struct quantity format_bytes(uint64_t bytes);
/* "3.1 years" */
struct quantity format_span(double seconds);
/* With as many digits as the part's last address. */
struct quantity format_address(const struct norsim *chip, uint32_t offset);

#endif
