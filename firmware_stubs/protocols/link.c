#include "link.h"

#include "drivers/latches.h"
#include "drivers/switches.h"
#include "drivers/tick.h"

#define CONTROLLER_TIMEOUT BEATS(40)
#define BSL_TIMEOUT BEATS(65)
#define TRIES 2
#define SYNC_TIMEOUT BEATS(70)
#define FOLLOW_TIME BEATS(300)
#define LOST_AFTER BEATS(1000)
#define MASTER_RETRY BEATS(2000)

/* Between reports that have nothing new to say. */
#define CONTROL_PERIOD BEATS(120)
#define CONTROLLER_PERIOD BEATS(600)
#define BSL_PERIOD BEATS(2000)

/* A control channel in failsoft. */
#define PROBE_PERIOD BEATS(320)
#define BSL_DEAD_AFTER BEATS(400)

__data uint8_t board_state;
__xdata call_t board_call;
__xdata uint8_t site_id = SITE_ID_UNKNOWN, link_order, control_silence;
__bit link_is_served, link_is_alone, link_is_lost, bsl_is_alive, sync_is_heard, in_failsoft;

/* Each counts beats down to 0. */
static __xdata uint8_t until_timeout, sync_life, following, until_probe, bsl_life;
static __xdata uint16_t until_report, until_master;
static __xdata uint8_t misses, failed_links, unserved;
static __bit has_news, probes_backup;

static uint8_t full_state(void)
{
    return board_state | (sync_is_heard ? 0 : STATE_NO_SYNC) | (serial_path == PATH_BACKUP ? STATE_ON_BACKUP : 0);
}

static void report(void)
{
    saying.channel = channel_number;
    saying.state = full_state();
    copy_call(&saying.call, &board_call);
    if (board_state == STATE_IDLE)
        saying.call.caller = site_id; /* for a control channel that has restarted in failsoft */
    serial_say(MESSAGE_STATUS);
    has_news = false;
    until_timeout = serial_path == PATH_BSL ? BSL_TIMEOUT : CONTROLLER_TIMEOUT;
}

static void try_link(uint8_t path)
{
    serial_select(path);
    misses = until_timeout = 0;
    bsl_was_alive = false;
    has_news = true;
}

static void enter_failsoft(void)
{
    in_failsoft = true;
    link_is_served = false;
    until_probe = PROBE_PERIOD;
    until_report = CONTROL_PERIOD;
    bsl_life = BSL_DEAD_AFTER;
    bsl_is_alive = true;
    try_link(PATH_BSL);
}

void link_start(uint8_t state)
{
    board_state = state;
    link_is_served = link_is_alone = sync_is_heard = in_failsoft = serial_has_priority = false;
    link_order = failed_links = sync_life = following = control_silence = 0;
    uart_start();
    try_link(forced_failsoft ? PATH_BSL : PATH_MASTER);
}

void link_report(uint8_t state)
{
    bool was_control = board_state == STATE_CONTROL;
    board_state = state;
    has_news = true;
    serial_has_priority = state == STATE_CONTROL;
    if (state == STATE_CONTROL && !link_is_served) {
        enter_failsoft();
    } else if (was_control) {
        in_failsoft = link_is_alone = false;
        control_silence = failed_links = 0;
    }
}

/* The control channel is in failsoft, so it is to be found on the backup serial link. */
static void follow_control(void)
{
    following = FOLLOW_TIME;
    control_silence = failed_links = 0;
    link_is_alone = false;
    if (serial_path != PATH_BSL && board_state != STATE_CONTROL)
        try_link(PATH_BSL);
}

static void watch_sync(void)
{
    uint8_t width = sync_width;
    if (width) {
        sync_width = 0;
        sync_life = SYNC_TIMEOUT;
        control_silence = 0;
        if (width >= FAILSOFT_SYNC_TICKS) {
            follow_control();
        } else if (board_state != STATE_CONTROL) {
            following = 0;
            if (serial_path == PATH_BSL && !forced_failsoft)
                try_link(PATH_MASTER);
        }
    } else if (sync_life) {
        sync_life--;
    }
    if (!following) {
        if (control_silence != 0xFF)
            control_silence++;
    } else if (!--following) {
        /* The control channel has gone. Find out now whether the wire went too, not at the next report. */
        bsl_was_alive = false;
        has_news = true;
    }
    if (sync_is_heard != (sync_life != 0)) {
        sync_is_heard = sync_life;
        has_news |= serial_path != PATH_BSL;
    }
}

static void go_to_next_link(void)
{
    if (serial_path == PATH_BSL)
        bsl_is_alive = bsl_was_alive;
    if (failed_links != 0xFF)
        failed_links++;
    if (failed_links >= 2 || serial_path == PATH_BSL)
        link_is_served = false;
    link_is_alone = failed_links >= 3 || forced_failsoft;
    if (board_state == STATE_CONTROL && failed_links >= 2)
        enter_failsoft();
    else if (forced_failsoft)
        try_link(PATH_BSL);
    else if (serial_path == PATH_MASTER)
        try_link(PATH_BACKUP);
    else
        try_link(serial_path == PATH_BACKUP && !sync_is_heard && board_state != STATE_CONTROL ? PATH_BSL : PATH_MASTER);
}

static void miss(void)
{
    has_news = true;
    if (misses != 0xFF)
        misses++;
    if (serial_path == PATH_BSL && following) {
        /* The wire is shared, so silence here more likely means a collision than a fault. */
        if (misses > 8 * TRIES)
            link_is_served = false;
    } else if (misses >= TRIES) {
        go_to_next_link();
    }
}

/* It announces itself on the backup serial link, and leaves a gap now and then to ask for a controller. */
static void beat_in_failsoft(void)
{
    if (serial_path != PATH_BSL) {
        if (!--until_timeout)
            serial_select(PATH_BSL);
        return;
    }
    if (bsl_was_alive)
        bsl_life = BSL_DEAD_AFTER;
    else if (!--bsl_life)
        bsl_is_alive = false;
    bsl_was_alive = false;
    if (until_probe) {
        until_probe--;
    } else if (!uart_sending && !forced_failsoft) {
        until_probe = PROBE_PERIOD;
        probes_backup = !probes_backup;
        serial_select(probes_backup ? PATH_BACKUP : PATH_MASTER);
        report();
        return;
    }
    if (has_news || !--until_report) {
        report();
        until_report = CONTROL_PERIOD - (random_byte() >> 6);
    }
}

void link_beat(void)
{
    watch_sync();
    if (link_is_served || !sync_is_heard)
        unserved = 0;
    else if (unserved != LOST_AFTER)
        unserved++;
    link_is_lost = unserved == LOST_AFTER;
    if (in_failsoft) {
        beat_in_failsoft();
        return;
    }
    /* While a control channel is there, waiting for a turn on the wire is not its silence. */
    if (until_timeout && !(uart_sending && following) && !--until_timeout)
        miss();
    if (serial_path != PATH_BACKUP) {
        until_master = MASTER_RETRY;
    } else if (!until_timeout && !has_news && !--until_master) {
        try_link(PATH_MASTER);
        misses = TRIES - 1;
    }
    if (!until_timeout && !--until_report)
        has_news = true;
    if (has_news && !uart_sending)
        report();
}

void learn_site_id(void)
{
    if (heard.call.caller != SITE_ID_UNKNOWN)
        site_id = heard.call.caller;
}

static void take_direction(void)
{
    learn_site_id();
    link_order = heard.call.flags;
    link_is_served = true;
    link_is_alone = in_failsoft = false;
    misses = failed_links = 0;
    if (heard.state != full_state())
        return;
    until_timeout = 0;
    if (board_state == STATE_CONTROL)
        until_report = CONTROL_PERIOD;
    else
        until_report = serial_path == PATH_BSL ? BSL_PERIOD + (random_byte() >> 2) : CONTROLLER_PERIOD;
}

bool link_hear(void)
{
    while (serial_hear()) {
        bool is_direct = heard.type == MESSAGE_DIRECT;
        if (serial_path == PATH_BSL && (is_direct || (heard.type == MESSAGE_STATUS && (heard.state & STATE_MASK) == STATE_CONTROL))) {
            follow_control();
            if (board_state == STATE_CONTROL) {
                if (heard.sender < channel_number)
                    link_order = ORDER_WORKING; /* of two control channels, the lower stays */
                continue;
            }
        }
        if (!is_direct)
            return true;
        if (heard.channel == channel_number)
            take_direction();
    }
    return false;
}
