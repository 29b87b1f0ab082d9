/* The control channel: unbroken frames out, requests in, and the sync line. */
#include "control.h"

#include "drivers/latches.h"
#include "drivers/rf.h"
#include "drivers/transmitter.h"
#include "protocols/burst.h"
#include "protocols/outbound.h"
#include "roles.h"

#define ANNOUNCEMENTS 8
#define DEFAULT_SITE_ID 1
#define PATCHES 8
#define MOST_FRAMES_BETWEEN_SITE_IDS 3
#define ENOUGH_WAITING 30 /* bytes: 25 ms, longer than any beat takes */

/* One channel and one patch grow older at each beat, so these are in tenths of a second. */
#define CHANNEL_LIFE 50
#define PATCH_LIFE 50

__xdata channel_t channels[HIGHEST_SITE_CHANNEL + 1];

static __xdata struct {
    uint8_t channel;
    call_t call;
} announcements[ANNOUNCEMENTS];
static __xdata uint8_t first_announcement, announcement_count;

static __xdata struct {
    uint8_t life;
    uint16_t patch, group;
} patches[PATCHES];

static __xdata uint8_t until_on_air, frames_since_site_id, last_update, last_patch, ageing;
static __bit was_failsoft;

/* The first frame is 10 ms away, and the next board in line must not take over as well. */
static void claim_sync_line(void)
{
    uint8_t ticks;
    drives_sync = true;
    output_on(OUT_SYNC_OUT);
    for (ticks = FAILSOFT_SYNC_TICKS + 2; ticks; ticks--) {
        while (TH0 != 0xFF)
            ;
        while (TH0 == 0xFF)
            ;
    }
    output_off(OUT_SYNC_OUT);
    drives_sync = false;
}

void control_start(void)
{
    bool is_on_air = board_state == STATE_STARTING;
    uint8_t i;
    link_report(STATE_CONTROL);
    if (!is_on_air) {
        transmitter_stop();
        transmitter_key();
        if (in_failsoft)
            claim_sync_line();
    }
    until_on_air = is_on_air ? 0 : TRANSMITTER_BEATS + 1;
    transmitter_modulate(MODULATE_CONTROL);
    output_on(OUT_HIGH_ACQUISITION);
    for (i = 0; i <= HIGHEST_SITE_CHANNEL; i++)
        channels[i].state = STATE_STARTING;
    announcement_count = 0;
    frames_since_site_id = MOST_FRAMES_BETWEEN_SITE_IDS;
    was_failsoft = false;
}

void control_announce(uint8_t channel, const __xdata call_t *__xdata call)
{
    uint8_t place = (uint8_t)(first_announcement + announcement_count) % ANNOUNCEMENTS;
    if (announcement_count == ANNOUNCEMENTS)
        return; /* the radio will ask again */
    announcement_count++;
    announcements[place].channel = channel;
    copy_call(&announcements[place].call, call);
}

static void send_update(void)
{
    __xdata channel_t *channel = &channels[last_update];
    uint8_t left = HIGHEST_SITE_CHANNEL;
    do {
        channel++;
        if (++last_update > HIGHEST_SITE_CHANNEL) {
            last_update = 1;
            channel = &channels[1];
        }
        if (has_call(channel->state)) {
            outbound_update(last_update, &channel->call);
            return;
        }
    } while (--left);
    outbound_filler();
}

static void send_patch_or_update(void)
{
    last_patch = (uint8_t)(last_patch + 1) % PATCHES;
    if (patches[last_patch].life)
        outbound_patch(patches[last_patch].patch, patches[last_patch].group);
    else
        send_update();
}

/* Monitoring programs read only the first word, so all that matters gets a turn there. */
static void send_frame(void)
{
    rf_frames(in_failsoft ? SYNC_FAILSOFT : SYNC_NORMAL);
    outbound_open_frame();
    if (announcement_count && frames_since_site_id++ < MOST_FRAMES_BETWEEN_SITE_IDS) {
        outbound_assignment(announcements[first_announcement].channel, &announcements[first_announcement].call);
        first_announcement = (uint8_t)(first_announcement + 1) % ANNOUNCEMENTS;
        announcement_count--;
        return;
    }
    if (frames_since_site_id) {
        frames_since_site_id = 0;
        outbound_site_id(site_id == SITE_ID_UNKNOWN ? DEFAULT_SITE_ID : site_id, in_failsoft);
    } else {
        frames_since_site_id = 1;
        send_patch_or_update();
    }
    send_update();
}

static void grow_older(void)
{
    if (++ageing > HIGHEST_SITE_CHANNEL)
        ageing = 1;
    if (channels[ageing].life && !--channels[ageing].life)
        channels[ageing].state = STATE_STARTING;
    if (ageing <= PATCHES && patches[ageing - 1].life)
        patches[ageing - 1].life--;
}

void control_beat(void)
{
    if (in_failsoft && !was_failsoft)
        assigner_start();
    was_failsoft = in_failsoft;
    if (until_on_air)
        until_on_air--;
    else if (rf_waiting() < ENOUGH_WAITING)
        send_frame();
    if (burst_receive() == BURST_REQUEST && !(burst_call.flags & CALL_FROM_CONSOLE)) {
        if (in_failsoft) {
            assigner_request(&burst_call);
        } else {
            copy_call(&saying.call, &burst_call);
            serial_say(MESSAGE_REQUEST);
        }
    }
    grow_older();
    if (in_failsoft)
        assigner_beat();
}

static void take_patch(void)
{
    uint8_t i, place = PATCHES;
    for (i = 0; i < PATCHES; i++) {
        if (patches[i].life ? patches[i].group == heard.call.callee : place == PATCHES)
            place = i;
    }
    if (place == PATCHES)
        return;
    patches[place].life = PATCH_LIFE;
    patches[place].patch = heard.call.caller;
    patches[place].group = heard.call.callee;
    copy_call(&saying.call, &heard.call);
    serial_say(MESSAGE_PATCH_DONE);
}

void control_hear(void)
{
    if (heard.type == MESSAGE_STATUS && (uint8_t)(heard.channel - 1) < HIGHEST_SITE_CHANNEL) {
        __xdata channel_t *channel = &channels[heard.channel];
        channel->state = heard.state & STATE_MASK;
        channel->life = CHANNEL_LIFE;
        copy_call(&channel->call, &heard.call);
    } else if (heard.type == MESSAGE_ANSWER) {
        control_announce(heard.channel, &heard.call);
    } else if (heard.type == MESSAGE_PATCH) {
        take_patch();
    }
    if (serial_path == PATH_BSL)
        assigner_hear();
}
