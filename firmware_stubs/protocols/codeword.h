/* Codewords of the air interface: 28 bits and a BCH check of 12, sent plain, inverted and plain. */
#ifndef CODEWORD_H
#define CODEWORD_H

#include "board.h"

#define CODEWORD_BYTES 5

/* Most significant bit first. The message ends in the top half of byte 3. */
extern __xdata uint8_t codeword[CODEWORD_BYTES];

/* Adds the check to `codeword`, and sends its three copies. */
void codeword_send(void);
/* Votes on three copies and corrects up to two bits, into `codeword`. False if there are more. */
bool codeword_receive(const __xdata uint8_t *copies);

#endif
