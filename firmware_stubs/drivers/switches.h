/* DIP switches S1 to S3: LBI-31858, "Switch Settings". */
#ifndef SWITCHES_H
#define SWITCHES_H

#include "board.h"

#define HIGHEST_FREQUENCY_CODE 1600 /* 870 MHz */
#define HIGHEST_SITE_CHANNEL 20
#define DOWNLINK_CHANNEL 26
#define CONSOLE_END_CHANNEL 28 /* our choice; the manual gives none */
#define TEST_MODE_CHANNEL 31

extern __data uint16_t frequency_code; /* 12.5 kHz steps above 850 MHz */
extern __data uint8_t channel_number;
extern __data uint8_t data_inversion; /* FF or 00, to XOR with what goes to the transmitter */
extern __bit forced_failsoft;

void switches_read(void);

#endif
