#include "burst.h"

#include "codeword.h"
#include "drivers/rf.h"

/* In the last four bits of each word. */
#define FIRST_WORD 0xA0
#define SECOND_WORD 0xB0

__xdata call_t burst_call;

static void send_word(uint8_t byte, __xdata uint16_t id, __xdata uint8_t mark)
{
    codeword[0] = byte;
    codeword[1] = id >> 8;
    codeword[2] = id;
    codeword[3] = mark;
    codeword_send();
}

void burst_send(uint8_t type, const __xdata call_t *__xdata call)
{
    rf_put(DOTTING);
    rf_put(DOTTING);
    rf_put(MODEM_SYNC_WORD >> 8);
    rf_put(MODEM_SYNC_WORD & 0xFF);
    send_word(type, call->caller, FIRST_WORD);
    send_word(call->flags, call->callee, SECOND_WORD);
    rf_put(DOTTING); /* the modem is still sending its last byte when the path changes to voice */
}

#define received_id() ((uint16_t)codeword[1] << 8 | codeword[2])

uint8_t burst_receive(void)
{
    const __xdata uint8_t *copies = rf_burst();
    uint8_t type;
    if (!copies || !codeword_receive(copies) || (codeword[3] & 0xF0) != FIRST_WORD)
        return BURST_NONE;
    type = codeword[0];
    burst_call.caller = received_id();
    if (!codeword_receive(copies + 3 * CODEWORD_BYTES) || (codeword[3] & 0xF0) != SECOND_WORD)
        return BURST_NONE;
    burst_call.flags = codeword[0];
    burst_call.callee = received_id();
    return type;
}
