/* With no site controller and no backup serial link: a plain repeater. A radio keys it with a fixed
 * low-speed word, as it would with digital Channel Guard, and the console by the telephone line. */
#include "drivers/line.h"
#include "drivers/transmitter.h"
#include "protocols/link.h"
#include "protocols/telephone.h"
#include "roles.h"

#define REPEATER_CODE 0x1555
#define HOLD_TIME BEATS(500)

static __xdata uint8_t time_left;

void conventional_start(void)
{
    transmitter_stop();
    link_report(STATE_CONVENTIONAL);
    low_speed_listen(REPEATER_CODE);
    line_listen();
    time_left = 0;
}

void conventional_beat(void)
{
    bool is_keyed = telephone_overhear() && heard.type == MESSAGE_REMOTE_KEY;
    if (low_speed_heard) {
        low_speed_heard = false;
        is_keyed = true;
    }
    if (is_keyed) {
        if (!time_left) {
            transmitter_key();
            transmitter_modulate(MODULATE_VOICE);
            low_speed_send(REPEATER_CODE);
        }
        time_left = HOLD_TIME;
    } else if (time_left && !--time_left) {
        transmitter_stop();
        low_speed_listen(REPEATER_CODE);
    }
}
