/* What a first look at a capture tells. */
#ifndef HOST_CAPTURE_IDENTIFY_H
#define HOST_CAPTURE_IDENTIFY_H

#include "host/capture/pinout.h"

struct identity {
    const struct norsim_part *part; /* NULL if it is none of ours, or never says */
    uint8_t id[3];                  /* what a serial chip gave for RDID */
    bool has_id;
};

/* Reads until the chip gives its ID. */
bool identify(struct identity *identity, struct capture *capture, const struct pinout *pinout,
              struct error *error);
/* Sets `swapped`, and changes `pinout`, if the commands are on the channel that is called IO1. */
bool correct_data_lines(struct pinout *pinout, struct capture *capture, bool *swapped,
                        struct error *error);

#endif
