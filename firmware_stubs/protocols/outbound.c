#include "outbound.h"

#include "codeword.h"
#include "drivers/rf.h"
#include "drivers/switches.h"

/* The type bits of each message. */
#define GROUP_ASSIGNMENT 0x0000000UL
#define DATA_ASSIGNMENT 0xA000000UL
#define TELEPHONE_ASSIGNMENT 0xE400000UL
#define CHANNEL_UPDATE 0xEC00000UL
#define PATCH 0xF000000UL
#define INDIVIDUAL_ASSIGNMENT 0xF400000UL
#define SITE_OPTIONS 0xFC40000UL
#define SITE_ID 0xFD00000UL

#define BIT(number) (1UL << (number))

static __xdata uint32_t word;
static __xdata call_t call;

static void add(uint16_t field, uint8_t lowest_bit)
{
    word |= (uint32_t)field << lowest_bit;
}

static void send(void)
{
    const __xdata uint8_t *bytes = (__xdata uint8_t *)&word;
    uint8_t i;
    codeword[3] = bytes[0] << 4;
    for (i = 0; i < 3; i++)
        codeword[i] = bytes[3 - i] << 4 | bytes[2 - i] >> 4;
    codeword_send();
}

void outbound_open_frame(void)
{
    static const __code uint8_t sync[] = {0x55, 0x55, 0x57, 0x12, 0x55, 0x55};
    uint8_t i;
    for (i = 0; i < sizeof sync; i++)
        rf_put(sync[i]);
}

void outbound_filler(void)
{
    word = SITE_OPTIONS;
    send();
}

void outbound_site_id(uint8_t site, __xdata bool failsoft)
{
    word = SITE_ID | (site & 0x1F) | (failsoft ? 0x40 : 0);
    add(channel_number, 12);
    send();
}

void outbound_patch(uint16_t patch, __xdata uint16_t group)
{
    word = PATCH | (group & 0x7FF);
    add(patch & 0x7FF, 11);
    send();
}

#define goes_to(where) ((call.flags & CALL_TO) == (where))
#define is_digital() ((call.flags & CALL_SERVICE) != SERVICE_VOICE)
#define is_emergency() (call.flags & CALL_EMERGENCY)
#define is_transmission_trunked() (call.flags & CALL_TRANSMISSION_TRUNKED)

static void take(const __xdata call_t *source)
{
    copy_call(&call, source);
    call.caller &= 0x3FFF;
    call.callee &= goes_to(TO_GROUP) ? 0x07FF : 0x3FFF;
}

/* Where a word has room for one ID only: the group, the radio called, or the radio that is on the line. */
static void add_party(void)
{
    word |= goes_to(TO_GROUP) ? call.callee : (uint16_t)BIT(14) | (goes_to(TO_RADIO) ? call.callee : call.caller);
}

void outbound_update(uint8_t channel, const __xdata call_t *__xdata source)
{
    take(source);
    word = CHANNEL_UPDATE;
    add(channel, 15);
    add_party();
    if (is_digital())
        word |= BIT(20);
    if (!is_emergency())
        word |= BIT(21);
    else if (goes_to(TO_GROUP))
        word |= BIT(13);
    send();
}

static void assign_group(uint8_t channel)
{
    word = GROUP_ASSIGNMENT | call.callee;
    add(channel, 12);
    if (is_digital())
        word |= BIT(26);
    if (is_emergency())
        word |= BIT(25);
    if (is_transmission_trunked())
        word |= BIT(11);
    add(call.caller >> 6, 17);
    send();
    word &= ~(0xFFUL << 17);
    add(call.caller & 0xFF, 17);
    send();
}

static void assign_individual(uint8_t channel)
{
    word = INDIVIDUAL_ASSIGNMENT | call.callee;
    add(channel, 15);
    if (is_digital())
        word |= BIT(14);
    if (is_transmission_trunked())
        word |= BIT(21);
    send();
    word = (word & ~0x3FFFUL) | call.caller;
    send();
}

void outbound_assignment(uint8_t channel, const __xdata call_t *__xdata source)
{
    take(source);
    if ((call.flags & CALL_SERVICE) == SERVICE_DATA) {
        word = goes_to(TO_GROUP) ? DATA_ASSIGNMENT : DATA_ASSIGNMENT | BIT(24);
    } else if (goes_to(TO_TELEPHONE)) {
        word = is_digital() ? TELEPHONE_ASSIGNMENT | BIT(21) : TELEPHONE_ASSIGNMENT;
    } else {
        if (goes_to(TO_GROUP))
            assign_group(channel);
        else
            assign_individual(channel);
        return;
    }
    add(channel, 15);
    add_party();
    send();
    send(); /* a telephone assignment is one word, so its second is a repeat */
}
