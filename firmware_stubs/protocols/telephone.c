#include "telephone.h"

#include "drivers/line.h"
#include "drivers/rf.h"
#include "drivers/tick.h"

#define WINDOW 32
#define RESEND_AFTER BEATS(200)
#define DOWN_AFTER BEATS(500)
#define ENOUGH_WAITING 8 /* bytes: more than a beat's worth */

/* Numbers wrap at 256. A packet with nothing to say has MESSAGE_NONE. */
typedef struct {
    uint8_t number;
    uint8_t expected;     /* acknowledges all before it */
    uint8_t oldest, next; /* the sender's unacknowledged messages, so that a restart is survived */
    message_t message;
} packet_t;

__bit telephone_is_up, telephone_is_down;

static __xdata message_t unacknowledged[WINDOW];
static __xdata packet_t incoming, outgoing;
static __xdata uint8_t oldest, next, to_send, expected, until_resend, silence;

/* Whether `number` is from `first` to `last`, going round. */
#define is_within(number, first, last) ((uint8_t)((number) - (first)) <= (uint8_t)((last) - (first)))

void telephone_pass_on(void)
{
    if ((uint8_t)(next - oldest) == WINDOW - 1)
        return;
    copy_message(&unacknowledged[next % WINDOW], &heard);
    next++;
}

static void send_packet(void)
{
    uint8_t i;
    outgoing.number = to_send;
    outgoing.expected = expected;
    outgoing.oldest = oldest;
    outgoing.next = next;
    outgoing.message.type = MESSAGE_NONE;
    if (to_send != next)
        copy_message(&outgoing.message, &unacknowledged[to_send++ % WINDOW]);
    line_put(DOTTING);
    line_put(MODEM_SYNC_WORD >> 8);
    line_put(MODEM_SYNC_WORD & 0xFF);
    crc_begin();
    for (i = 0; i < sizeof outgoing; i++)
        line_put(crc_add(((__xdata uint8_t *)&outgoing)[i]));
    line_put(crc_high);
    line_put(crc_low);
}

void telephone_beat(void)
{
    telephone_is_down = silence == DOWN_AFTER;
    if (telephone_is_down)
        telephone_is_up = false;
    else
        silence++;
    if (oldest == to_send) {
        until_resend = RESEND_AFTER;
    } else if (!--until_resend) {
        to_send = oldest;
        until_resend = RESEND_AFTER;
    }
    if (line_ready() && line_waiting() < ENOUGH_WAITING)
        send_packet();
}

bool telephone_overhear(void)
{
    const __xdata uint8_t *bytes = line_packet();
    uint8_t i;
    if (!bytes)
        return false;
    crc_begin();
    for (i = 0; i < LINE_PACKET_BYTES; i++)
        crc_add(bytes[i]);
    if (crc_high | crc_low)
        return false;
    copy_bytes(&incoming, bytes, sizeof incoming);
    copy_message(&heard, &incoming.message);
    return true;
}

bool telephone_hear(void)
{
    if (!telephone_overhear())
        return false;
    silence = 0;
    telephone_is_up = true;
    if (incoming.expected != oldest && is_within(incoming.expected, oldest, next)) {
        if (is_within(to_send, oldest, incoming.expected))
            to_send = incoming.expected;
        oldest = incoming.expected;
        until_resend = RESEND_AFTER;
    }
    if (!is_within(expected, incoming.oldest, incoming.next))
        expected = incoming.oldest;
    if (heard.type == MESSAGE_NONE || incoming.number != expected)
        return false;
    expected++;
    return true;
}
