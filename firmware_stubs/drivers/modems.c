#include "modems.h"

#include "latches.h"
#include "switches.h"

static __data uint8_t rf_pattern, line_pattern;
static __bit line_requested, line_sending;

void modems_init(void)
{
    MODEM_CONTROL(RF_MODEM) = 0;
    MODEM_CONTROL(LINE_MODEM) = 0;
    MODEM_BOARD = MODEM_BOARD_EXTERNAL_CLOCK;
    EX0 = 1;
    EX1 = 1;
}

void rf_repeat(uint8_t pattern)
{
    rf_pattern = pattern ^ data_inversion;
    MODEM_CONTROL(RF_MODEM) = MODEM_TX_INTERRUPT;
}

void rf_stop(void)
{
    MODEM_CONTROL(RF_MODEM) = 0;
    while ((MODEM_STATUS(RF_MODEM) & (MODEM_TX_READY | MODEM_TX_BUSY)) != MODEM_TX_READY)
        ;
}

void line_repeat(uint8_t pattern)
{
    line_pattern = pattern;
    if (!line_requested) {
        line_requested = true;
        output_off(OUT_RTS_N);
    }
    if (line_sending == PIN_CTS) {
        line_sending = !line_sending;
        MODEM_CONTROL(LINE_MODEM) = line_sending ? MODEM_TX_INTERRUPT : 0;
    }
}

void line_stop(void)
{
    MODEM_CONTROL(LINE_MODEM) = 0;
    line_requested = line_sending = false;
    output_on(OUT_RTS_N);
}

void rf_interrupt(void) __interrupt(IE0_VECTOR)
{
    MODEM_DATA(RF_MODEM) = rf_pattern;
}

void line_interrupt(void) __interrupt(IE1_VECTOR)
{
    MODEM_DATA(LINE_MODEM) = line_pattern;
}
