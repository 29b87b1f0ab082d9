/* What boards, site controllers and the console say to each other. All of it is our design, and
 * docs/formats.md describes it. */
#ifndef MESSAGES_H
#define MESSAGES_H

#include "board.h"

/* call_t.flags */
#define CALL_SERVICE 0x03
enum { SERVICE_VOICE, SERVICE_DATA, SERVICE_VOICE_GUARD };
#define CALL_TO 0x0C
enum { TO_GROUP = 0x00, TO_RADIO = 0x04, TO_TELEPHONE = 0x08, TO_CONSOLE = 0x0C };
#define CALL_EMERGENCY 0x10
#define CALL_TRANSMISSION_TRUNKED 0x20
#define CALL_FROM_CONSOLE 0x40

/* SDCC gives each parameter after the first a fixed place, and in internal RAM that is taken from the
 * stack. So where time allows, such parameters are __xdata. */
typedef struct {
    uint8_t flags;
    uint16_t caller, callee;
} call_t;

enum {
    MESSAGE_NONE,
    MESSAGE_STATUS,
    MESSAGE_DIRECT,
    MESSAGE_ASSIGN,
    MESSAGE_REQUEST,
    MESSAGE_ANSWER,
    MESSAGE_CONSOLE_KEY,
    MESSAGE_CONSOLE_UNKEY,
    MESSAGE_PATCH,
    MESSAGE_PATCH_DONE,
    MESSAGE_ASK_SITE,
    MESSAGE_SITE_REPORT,
    MESSAGE_IDENTIFY,
    MESSAGE_REMOTE_KEY
};

/* message_t.state */
#define STATE_MASK 0x0F
enum {
    STATE_STARTING,
    STATE_IDLE,
    STATE_ASSIGNED,
    STATE_TALKING,
    STATE_HANG,
    STATE_DROPPING,
    STATE_IDENTIFYING,
    STATE_CONTROL,
    STATE_CONVENTIONAL,
    STATE_DOWNLINK
};
#define STATE_NO_SYNC 0x10
#define STATE_ON_BACKUP 0x20
#define has_call(state) ((uint8_t)((state) - STATE_ASSIGNED) <= STATE_HANG - STATE_ASSIGNED)

/* In the flags of a DIRECT. */
enum { ORDER_NONE, ORDER_CONTROL, ORDER_WORKING };

/* In place of a channel, in an ANSWER as on the air. */
enum { CHANNEL_QUEUED = 29, CHANNEL_BUSY = 30 };

typedef struct {
    uint8_t type, sender, channel, state;
    call_t call;
} message_t;

/* The message just received, and the one being put together. */
extern __xdata message_t heard, saying;

void copy_bytes(__xdata void *to, const __xdata void *from, uint8_t count);
#define copy_call(to, from) copy_bytes(to, from, sizeof(call_t))
#define copy_message(to, from) copy_bytes(to, from, sizeof(message_t))

/* Both ignore the kind of trunking, which is the site's choice. */
bool same_call(const __xdata call_t *one, const __xdata call_t *other);
bool same_target(const __xdata call_t *one, const __xdata call_t *other);

/* CRC-16/CCITT. Over a message and its check, it comes to 0. */
extern __data uint8_t crc_high, crc_low;
#define crc_begin() (crc_high = crc_low = 0xFF)
/* Returns `byte`. */
uint8_t crc_add(uint8_t byte);

#endif
