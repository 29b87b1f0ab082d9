/* What the control channel shares with its failsoft assigner. */
#ifndef CONTROL_H
#define CONTROL_H

#include "drivers/switches.h"
#include "protocols/link.h"

/* What it knows of each working channel. STATE_STARTING stands for nothing. */
typedef struct {
    uint8_t state;
    uint8_t life;
    call_t call;
} channel_t;

extern __xdata channel_t channels[HIGHEST_SITE_CHANNEL + 1];

/* Puts an assignment, or CHANNEL_QUEUED or CHANNEL_BUSY, on the air. */
void control_announce(uint8_t channel, const __xdata call_t *__xdata call);

void assigner_start(void);
void assigner_beat(void);
void assigner_request(const __xdata call_t *call);
/* For the messages in `heard` that would otherwise be the site controller's. */
void assigner_hear(void);

#endif
