/* Failsoft: the control channel does the site controller's work, over the backup serial link.
 * A channel is offered one request at a time, and is announced only once it has reported that call. */
#include "control.h"
#include "drivers/tick.h"

#define QUEUE_LENGTH 8
#define OFFER_TIMEOUT BEATS(80)
#define OFFER_TRIES 4
#define ROLL_CALL BEATS(1000) /* for the working channels to report, before "none" means busy */
#define REQUEST_LIFE 100      /* one request grows older at each beat, so 4 s */

static __xdata struct {
    uint8_t life;
    call_t call;
} queue[QUEUE_LENGTH];
static __xdata uint8_t queue_count, ageing, roll_call;

static __xdata call_t offered_call;
static __xdata uint8_t offered_channel, last_offered, until_retry, tries; /* channel 0: no offer */
static __xdata uint8_t idle_count, working_count;
static __bit has_changed; /* so that it may now be able to serve a request */

void assigner_start(void)
{
    queue_count = offered_channel = 0;
    roll_call = ROLL_CALL;
}

static void answer(uint8_t channel, const __xdata call_t *__xdata call)
{
    control_announce(channel, call);
    if (call->flags & CALL_FROM_CONSOLE && serial_path == PATH_BSL) {
        saying.channel = channel;
        copy_call(&saying.call, call);
        serial_say(MESSAGE_ANSWER);
    }
}

static void count_channels(void)
{
    uint8_t i;
    idle_count = working_count = 0;
    for (i = 1; i <= HIGHEST_SITE_CHANNEL; i++) {
        uint8_t state = channels[i].state;
        if (state == STATE_IDLE)
            idle_count++;
        if (state >= STATE_IDLE && state <= STATE_IDENTIFYING)
            working_count++;
    }
}

/* The channel that has this call or another to its target, or 0. */
static uint8_t channel_in_the_way(const __xdata call_t *call)
{
    __xdata channel_t *channel = channels + 1;
    uint8_t i;
    for (i = 1; i <= HIGHEST_SITE_CHANNEL; i++, channel++) {
        if (has_call(channel->state) && (same_target(&channel->call, call) || same_call(&channel->call, call)))
            return i;
    }
    return 0;
}

static uint8_t place_in_queue(const __xdata call_t *call)
{
    uint8_t place = 0;
    while (place < queue_count && !same_call(&queue[place].call, call))
        place++;
    return place;
}

static void leave_queue(uint8_t place)
{
    if (place >= queue_count)
        return;
    if (place < --queue_count)
        copy_bytes(&queue[place], &queue[place + 1], (uint8_t)(queue_count - place) * (uint8_t)sizeof *queue);
}

/* An emergency goes to the front, at the cost of the last request if need be. Returns the place. */
static uint8_t join_queue(const __xdata call_t *call)
{
    uint8_t place;
    if (queue_count < QUEUE_LENGTH)
        queue_count++;
    place = queue_count - 1;
    for (; place && call->flags & ~queue[place - 1].call.flags & CALL_EMERGENCY; place--)
        copy_bytes(&queue[place], &queue[place - 1], sizeof *queue);
    copy_call(&queue[place].call, call);
    return place;
}

void assigner_request(const __xdata call_t *call)
{
    uint8_t channel = channel_in_the_way(call), place = place_in_queue(call);
    if (channel && channels[channel].state != STATE_HANG && same_call(&channels[channel].call, call)) {
        answer(channel, &channels[channel].call); /* it missed its assignment */
        return;
    }
    count_channels();
    if (place == queue_count) {
        bool is_full = queue_count == QUEUE_LENGTH && !(call->flags & ~queue[QUEUE_LENGTH - 1].call.flags & CALL_EMERGENCY);
        if (is_full || (!working_count && !roll_call)) {
            answer(CHANNEL_BUSY, call);
            return;
        }
        place = join_queue(call);
    }
    queue[place].life = REQUEST_LIFE;
    has_changed = true;
    if (channel || !idle_count)
        answer(CHANNEL_QUEUED, call);
}

static void send_offer(void)
{
    saying.channel = offered_channel;
    copy_call(&saying.call, &offered_call);
    serial_say(MESSAGE_ASSIGN);
    until_retry = OFFER_TIMEOUT;
}

static void make_offer(void)
{
    uint8_t place = 0;
    count_channels();
    if (!idle_count)
        return;
    while (place < queue_count && channel_in_the_way(&queue[place].call))
        place++;
    if (place == queue_count)
        return;
    do {
        if (++last_offered > HIGHEST_SITE_CHANNEL)
            last_offered = 1;
    } while (channels[last_offered].state != STATE_IDLE);
    offered_channel = last_offered;
    copy_call(&offered_call, &queue[place].call);
    /* Failsoft has no traffic figures to choose by, so it frees channels as soon as it can. */
    if (!(offered_call.flags & CALL_EMERGENCY))
        offered_call.flags |= CALL_TRANSMISSION_TRUNKED;
    tries = OFFER_TRIES;
    send_offer();
}

void assigner_beat(void)
{
    if (roll_call)
        roll_call--;
    ageing = (uint8_t)(ageing + 1) % QUEUE_LENGTH;
    if (ageing < queue_count && !--queue[ageing].life)
        leave_queue(ageing);
    if (serial_path != PATH_BSL)
        return; /* it is listening for a site controller */
    if (offered_channel && !--until_retry) {
        if (--tries) {
            send_offer();
        } else {
            channels[offered_channel].state = STATE_STARTING;
            offered_channel = 0;
            has_changed = true;
        }
    }
    if (!offered_channel && queue_count && has_changed) {
        has_changed = false;
        make_offer();
    }
}

static void hear_status(void)
{
    uint8_t state = heard.state & STATE_MASK;
    if (state == STATE_IDLE && site_id == SITE_ID_UNKNOWN)
        learn_site_id();
    saying.channel = heard.channel;
    saying.state = heard.state;
    saying.call.flags = ORDER_WORKING;
    saying.call.caller = site_id;
    serial_say(MESSAGE_DIRECT);
    has_changed = true;
    if (heard.channel != offered_channel || state == STATE_IDLE)
        return;
    if (has_call(state) && same_call(&heard.call, &offered_call)) {
        leave_queue(place_in_queue(&offered_call));
        answer(offered_channel, &heard.call);
    }
    offered_channel = 0;
}

void assigner_hear(void)
{
    if (heard.type == MESSAGE_STATUS) {
        hear_status();
    } else if (heard.type == MESSAGE_REQUEST) {
        assigner_request(&heard.call);
    } else if (heard.type == MESSAGE_ASK_SITE) {
        count_channels();
        saying.channel = channel_number;
        saying.state = true; /* failsoft */
        saying.call.caller = working_count;
        saying.call.callee = idle_count;
        serial_say(MESSAGE_SITE_REPORT);
    }
}
