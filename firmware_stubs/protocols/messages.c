#include "messages.h"

#include "tables.h"

__xdata message_t heard, saying;
__data uint8_t crc_high, crc_low;

static const __code uint8_t high_table[] = CRC_HIGH, low_table[] = CRC_LOW;

void copy_bytes(__xdata void *to, const __xdata void *from, uint8_t count)
{
    __xdata uint8_t *target = to;
    const __xdata uint8_t *source = from;
    do
        *target++ = *source++;
    while (--count);
}

bool same_call(const __xdata call_t *one, const __xdata call_t *other)
{
    if (one->caller != other->caller || one->callee != other->callee)
        return false;
    return !((one->flags ^ other->flags) & (uint8_t)~CALL_TRANSMISSION_TRUNKED);
}

/* Any number of calls can go to the telephone or the console at once. */
bool same_target(const __xdata call_t *one, const __xdata call_t *other)
{
    uint8_t to = one->flags & CALL_TO;
    return one->callee == other->callee && to == (other->flags & CALL_TO) && to <= TO_RADIO;
}

uint8_t crc_add(uint8_t byte)
{
    uint8_t index = crc_high ^ byte;
    crc_high = crc_low ^ high_table[index];
    crc_low = low_table[index];
    return byte;
}
