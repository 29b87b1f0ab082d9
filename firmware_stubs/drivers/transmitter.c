#include "transmitter.h"

#include "latches.h"
#include "rf.h"
#include "switches.h"
#include "synth.h"
#include "timer.h"
#include "watchdog.h"

static __xdata uint8_t modulation;

static void tune(void)
{
    for (;;) {
        watchdog_service();
        synth_load(frequency_code);
        if (synth_locked())
            break;
        output_on(OUT_L2);
    }
    output_off(OUT_L2);
}

void transmitter_start(void)
{
    do {
        output_off(OUT_PTT);
        tune();
        transmitter_key();
        timer_start(MS(10));
        while (!timer_expired() && synth_locked())
            ;
    } while (!synth_locked());
}

void transmitter_key(void)
{
    output_on(OUT_PTT);
}

void transmitter_modulate(uint8_t what)
{
    if (what == modulation)
        return;
    modulation = what;
    output_set(OUT_RUS_OUT, what != MODULATE_VOICE);
    output_set(OUT_HSD_SELECT, what >= MODULATE_DATA);
    output_set(OUT_L6, what != MODULATE_NOTHING && what != MODULATE_DATA);
    output_set(OUT_L7, what >= MODULATE_DATA);
}

void transmitter_stop(void)
{
    rf_stop();
    while ((MODEM_STATUS(RF_MODEM) & (MODEM_TX_READY | MODEM_TX_BUSY)) != MODEM_TX_READY)
        ;
    transmitter_cut();
}

void transmitter_cut(void)
{
    output_off(OUT_PTT);
    rf_stop();
    low_speed_stop();
    transmitter_modulate(MODULATE_NOTHING);
    output_off(OUT_HIGH_ACQUISITION);
    output_off(OUT_LSD_FAST);
}
