/* Bursts: all that goes over the air at 9600 bit/s, other than the control channel's frames. Ours. */
#ifndef BURST_H
#define BURST_H

#include "messages.h"

enum {
    BURST_NONE,
    BURST_REQUEST, /* from a radio */
    BURST_KEY,
    BURST_UNKEY,
    BURST_PAYLOAD, /* either way; it carries data or Voice Guard in place of the call */
    BURST_CONFIRM, /* from a working channel */
    BURST_GO,
    BURST_HANG,
    BURST_DROP
};

extern __xdata call_t burst_call;

void burst_send(uint8_t type, const __xdata call_t *__xdata call);
/* The type of a burst that has come in, with its call in `burst_call`. */
uint8_t burst_receive(void);

#endif
