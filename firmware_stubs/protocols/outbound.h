/* The words of the control channel's frames, in the format of later EDACS sites. */
#ifndef OUTBOUND_H
#define OUTBOUND_H

#include "messages.h"

/* A frame is its opening, and then two words. */
void outbound_open_frame(void);

void outbound_filler(void);
void outbound_site_id(uint8_t site, __xdata bool failsoft);
void outbound_patch(uint16_t patch, __xdata uint16_t group);
void outbound_update(uint8_t channel, const __xdata call_t *__xdata call);
/* Two words. */
void outbound_assignment(uint8_t channel, const __xdata call_t *__xdata call);

#endif
