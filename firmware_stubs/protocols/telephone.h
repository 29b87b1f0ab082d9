/* Messages on the telephone line: numbered, checked, and sent again until they are acknowledged. */
#ifndef TELEPHONE_H
#define TELEPHONE_H

#include "messages.h"

extern __bit telephone_is_up, telephone_is_down; /* neither, for the first half second */

/* Queues `heard`. It is lost if 31 are already waiting. */
void telephone_pass_on(void);
void telephone_beat(void);
/* True if it has put the next message in `heard`. */
bool telephone_hear(void);
/* The same for a line that only listens, and so takes any good packet. */
bool telephone_overhear(void);

#endif
