/* A working channel: it confirms a call, repeats it, and drops it. The channel alone says what call
 * it has, and takes a new one only when idle, so no fault elsewhere can give it two. */
#include "drivers/latches.h"
#include "drivers/rf.h"
#include "drivers/switches.h"
#include "drivers/transmitter.h"
#include "protocols/burst.h"
#include "protocols/link.h"
#include "roles.h"

#define CONFIRM_TIME BEATS(800)
#define FADE_TIME BEATS(1000)    /* without a sign that the radio is still keyed */
#define CONSOLE_TIME BEATS(2500) /* the same for the console */
#define HANG_TIME BEATS(1500)
#define DROP_DOTTING 30          /* bytes */
#define ENOUGH_WAITING 10        /* bytes: more than a beat's worth */
#define ROOM_FOR_A_BURST 50

static __xdata uint16_t time_left;
static __xdata uint8_t until_on_air;

#define is_voice() ((board_call.flags & CALL_SERVICE) == SERVICE_VOICE)
#define is_from_console() (board_call.flags & CALL_FROM_CONSOLE)

void working_start(void)
{
    transmitter_stop();
    link_report(STATE_IDLE);
}

static void send(uint8_t type)
{
    transmitter_modulate(MODULATE_DATA);
    if (rf_waiting() < ROOM_FOR_A_BURST)
        burst_send(type, type == BURST_PAYLOAD ? &burst_call : &board_call);
}

static void key_up(uint8_t state)
{
    transmitter_key();
    until_on_air = TRANSMITTER_BEATS;
    link_report(state);
}

static void keep_alive(void)
{
    time_left = is_from_console() ? CONSOLE_TIME : FADE_TIME;
}

/* Each radio is off frequency by its own amount, which both detectors must learn from its first burst. */
static void look_for_a_radio(void)
{
    output_on(OUT_HIGH_ACQUISITION);
    output_on(OUT_LSD_FAST);
}

static void start_talking(void)
{
    /* The backup serial link is shared by all, so there it is news only if the console is called. */
    if (serial_path == PATH_BSL && (board_call.flags & CALL_TO) != TO_CONSOLE)
        board_state = STATE_TALKING;
    else
        link_report(STATE_TALKING);
    output_off(OUT_HIGH_ACQUISITION);
    output_off(OUT_LSD_FAST);
    if (is_voice()) {
        rf_finish();
        low_speed_listen(board_call.caller);
        low_speed_send(board_call.callee | (board_call.flags & CALL_EMERGENCY ? 0x8000 : 0));
    } else {
        rf_fill(DOTTING);
    }
}

static void drop(void)
{
    uint8_t i;
    board_state = STATE_DROPPING; /* too brief to be worth a report */
    low_speed_stop();
    rf_finish();
    send(BURST_DROP);
    for (i = 0; i < DROP_DOTTING; i++)
        rf_put(DOTTING);
    time_left = 2; /* counted from when the last byte is written */
}

static void unkey(void)
{
    if (board_call.flags & CALL_TRANSMISSION_TRUNKED) {
        drop();
        return;
    }
    link_report(STATE_HANG);
    look_for_a_radio();
    send(BURST_HANG);
    time_left = HANG_TIME;
}

/* In hang time anyone in the conversation may answer: a member of the group, or either radio. */
static bool continues_the_call(void)
{
    if (board_state != STATE_HANG || burst_call.flags & CALL_FROM_CONSOLE)
        return false;
    if ((burst_call.flags ^ board_call.flags) & (CALL_SERVICE | CALL_TO))
        return false;
    if ((board_call.flags & CALL_TO) == TO_GROUP)
        return burst_call.callee == board_call.callee;
    return (burst_call.caller == board_call.caller && burst_call.callee == board_call.callee) ||
           (burst_call.caller == board_call.callee && burst_call.callee == board_call.caller);
}

static void hear_radio(void)
{
    uint8_t type = burst_receive();
    if (type == BURST_NONE)
        return;
    if (type == BURST_KEY && continues_the_call())
        copy_call(&board_call, &burst_call);
    if (type == BURST_PAYLOAD) {
        if (board_state == STATE_TALKING && !is_voice()) {
            send(BURST_PAYLOAD);
            keep_alive();
        }
    } else if (!same_call(&burst_call, &board_call)) {
        return;
    } else if (type == BURST_KEY) {
        if (board_state != STATE_TALKING)
            start_talking();
        send(BURST_GO); /* again, if the radio missed it */
        keep_alive();
    } else if (type == BURST_UNKEY && board_state == STATE_TALKING) {
        unkey();
    }
}

static void beat_in_call(void)
{
    hear_radio();
    if (board_state == STATE_ASSIGNED && rf_waiting() < ENOUGH_WAITING) {
        send(BURST_CONFIRM);
        if (is_from_console()) {
            start_talking();
            send(BURST_GO);
            keep_alive();
        }
    }
    if (low_speed_heard) {
        low_speed_heard = false;
        if (board_state == STATE_TALKING)
            keep_alive();
    }
    if (board_state == STATE_DROPPING)
        return;
    if (!--time_left)
        drop();
    else if (is_voice() && !rf_sending)
        transmitter_modulate(board_state == STATE_TALKING ? MODULATE_VOICE : MODULATE_LOW_SPEED);
}

void working_beat(void)
{
    if (until_on_air) {
        until_on_air--;
    } else if (board_state == STATE_IDENTIFYING) {
        if (!morse_beat())
            working_start();
    } else if (board_state != STATE_DROPPING) {
        beat_in_call();
    } else if (!rf_sending && !--time_left) {
        working_start();
    }
}

static void take_assignment(void)
{
    if (board_state != STATE_IDLE) {
        link_report(board_state); /* the assigner is out of date */
        return;
    }
    copy_call(&board_call, &heard.call);
    if (board_call.flags & CALL_EMERGENCY)
        board_call.flags &= ~CALL_TRANSMISSION_TRUNKED;
    key_up(STATE_ASSIGNED);
    look_for_a_radio();
    rf_listen();
    time_left = CONFIRM_TIME;
}

void working_hear(void)
{
    if (heard.type == MESSAGE_IDENTIFY && board_state == STATE_IDLE) {
        morse_start();
        key_up(STATE_IDENTIFYING);
    }
    if (heard.channel != channel_number)
        return;
    if (heard.type == MESSAGE_ASSIGN) {
        take_assignment();
    } else if (board_state == STATE_TALKING && is_from_console() && same_call(&heard.call, &board_call)) {
        if (heard.type == MESSAGE_CONSOLE_KEY)
            keep_alive();
        else if (heard.type == MESSAGE_CONSOLE_UNKEY)
            unkey();
    }
}
