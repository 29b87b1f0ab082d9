/* The words of the control channel's frames, in the format of later EDACS sites. */
#ifndef OUTBOUND_H
#define OUTBOUND_H

#include "messages.h"

/* A frame is its opening, and then two words. */
void outbound_open_frame(void);

void outbound_filler(void);
void outbound_site_id(uint8_t site, bool failsoft);
void outbound_patch(uint16_t patch, uint16_t group);
void outbound_update(uint8_t channel, const __xdata call_t *call);
/* Two words. */
void outbound_assignment(uint8_t channel, const __xdata call_t *call);

#endif
