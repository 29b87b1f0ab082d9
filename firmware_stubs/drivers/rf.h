/* RF modem U4. What it sends follows the data inversion switch. */
#ifndef RF_H
#define RF_H

#include "board.h"

#define DOTTING 0x55
#define FRAME_BYTES 36
#define BURST_BYTES 30 /* after the sync word */

/* How many bytes the sync line is held low at the start of each frame; 0 for no frames. */
enum { SYNC_NONE, SYNC_NORMAL = 1, SYNC_FAILSOFT = 3 };

extern volatile __bit rf_sending;

void rf_put(uint8_t byte);
uint8_t rf_waiting(void);
/* Sends `filler` whenever nothing waits, until rf_finish. */
void rf_fill(uint8_t filler);
void rf_finish(void);
/* Ends all sending and receiving at once. */
void rf_stop(void);

/* From the next byte put, which must be the first, treats what is sent as control-channel frames:
 * it pulses the sync line, and listens for a burst at the start of each. Call it again to change. */
void rf_frames(uint8_t sync_bytes);
/* Listens for bursts at any time. */
void rf_listen(void);
/* A burst that has come in, good for 25 ms, or NULL. */
__xdata uint8_t *rf_burst(void);

void rf_interrupt(void) __interrupt(IE0_VECTOR) __using(2);

#endif
