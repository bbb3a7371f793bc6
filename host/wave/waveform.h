/* Records a session as a VCD. A twin of the chip gets the same traffic at its pins, so the
 * waveform shows what the chip drives even where the host does not look. */
#ifndef HOST_WAVE_WAVEFORM_H
#define HOST_WAVE_WAVEFORM_H

#include "host/session/session.h"

/* `chip` must not have had any traffic yet. The waveform goes to config->vcd_path. */
struct tap *waveform_tap_new(const struct norsim *chip, const struct session_config *config,
                             struct error *error);

#endif
