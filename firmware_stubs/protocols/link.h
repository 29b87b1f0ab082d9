/* Keeps a board in touch with whoever assigns channels: the master site controller, the backup, or
 * in failsoft the control channel. The board reports its state until that is acknowledged, and
 * tries the next link when it is not. */
#ifndef LINK_H
#define LINK_H

#include "serial.h"

/* What the board reports. A change made through link_report is reported at once. */
extern __data uint8_t board_state;
extern __xdata call_t board_call;

/* No switch sets it: it comes from a site controller, and in failsoft boards pass it on. */
#define SITE_ID_UNKNOWN 0xFF
extern __xdata uint8_t site_id;
extern __xdata uint8_t link_order; /* the last ORDER_ received; clear it after reading */

extern __bit link_is_served;   /* its reports are being answered */
extern __bit link_is_alone;    /* every link has been tried in vain */
extern __bit link_is_lost;     /* a control channel is heard, yet nobody has answered for a second */
extern __bit bsl_is_alive;     /* as last found */
extern __bit sync_is_heard;
extern __bit in_failsoft;      /* as a control channel: it has no site controller */

/* Beats for which nothing has been heard of a control channel. It stops at its highest value. */
extern __xdata uint8_t control_silence;

void link_start(uint8_t state);
void link_report(uint8_t state);
void link_beat(void);
/* From the caller field of `heard`. */
void learn_site_id(void);
/* Like serial_hear, without the messages that are the link's own business. */
bool link_hear(void);

#endif
