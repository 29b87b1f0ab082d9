/* Channels 1 to 20: the failure ladder, which makes the board a control, working or conventional channel. */
#include "drivers/latches.h"
#include "drivers/rf.h"
#include "drivers/switches.h"
#include "drivers/synth.h"
#include "drivers/transmitter.h"
#include "protocols/link.h"
#include "roles.h"

/* With no controller to choose, the lowest channel speaks up first, and the rest hear its sync. */
#define CLAIM_AFTER BEATS(380)
#define CLAIM_SPACING BEATS(20)

static void review_control(uint8_t order)
{
    if (order == ORDER_WORKING || (in_failsoft && sync_is_heard))
        working_start();
    else if (in_failsoft && !bsl_is_alive)
        conventional_start();
}

static void review_others(uint8_t order)
{
    if (board_state != STATE_IDLE && board_state != STATE_STARTING && board_state != STATE_CONVENTIONAL)
        return; /* a call goes on whatever fails round it */
    if (order == ORDER_CONTROL && !sync_is_heard) {
        control_start();
    } else if (sync_is_heard || order == ORDER_WORKING) {
        if (board_state != STATE_IDLE)
            working_start();
    } else if (link_is_alone && !bsl_is_alive) {
        control_silence = 0;
        if (board_state != STATE_CONVENTIONAL)
            conventional_start();
    } else if (link_is_alone && control_silence >= (uint8_t)(CLAIM_AFTER + CLAIM_SPACING * channel_number)) {
        control_start();
    }
}

static void station_beat(void)
{
    uint8_t order;
    /* One a beat is more than the link can bring, and leaves time for the frames. */
    if (link_hear()) {
        if (board_state == STATE_CONTROL)
            control_hear();
        else
            working_hear();
    }
    order = link_order;
    link_order = ORDER_NONE;
    if (board_state == STATE_CONTROL)
        review_control(order);
    else
        review_others(order);

    if (board_state == STATE_CONTROL)
        control_beat();
    else if (board_state == STATE_CONVENTIONAL)
        conventional_beat();
    else if (board_state != STATE_STARTING && board_state != STATE_IDLE)
        working_beat();
    link_beat();

    output_set(OUT_L1, forced_failsoft || in_failsoft || link_is_alone || (link_is_served && serial_path == PATH_BSL));
    output_set(OUT_L2, board_state == STATE_CONVENTIONAL || (link_is_lost && board_state != STATE_CONTROL));
}

void run_station(void)
{
    output_set(OUT_L1, forced_failsoft);
    for (;;) {
        transmitter_start();
        transmitter_modulate(MODULATE_DATA);
        rf_fill(DOTTING); /* until it knows its role */
        while (synth_locked() && test_more_ram())
            ;
        if (synth_locked()) {
            link_start(STATE_STARTING);
            tick_start();
        }
        while (synth_locked()) {
            if (beat())
                station_beat();
        }
        transmitter_cut();
        tick_stop();
    }
}
