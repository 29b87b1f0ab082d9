/* A modem chip, U4 or U19: bytes on the CPU's side, bits at 9600 Hz on the other.
 * No data sheet is known, so its registers are our design; docs/assumptions.md describes them. */
#pragma once
#include "../emu/queue.h"

/* From the board profile. The registers are offsets, and the rest are masks. */
typedef struct {
    uint32_t bit_cycles;
    uint32_t sync_word, sync_mask;
    uint8_t data_register, status_register, control_register, watchdog_register;
    uint8_t tx_ready, rx_ready, sync_found, overrun, underrun, tx_busy; /* status */
    uint8_t tx_interrupt, rx_interrupt, rx_enable, hunt;                /* control */
    bool lsb_first;
} modem_design_t;

typedef struct {
    uint64_t next_tick;
    uint32_t window; /* the latest bits received, newest in bit 0 */
    uint8_t control;
    uint8_t tx_holding, tx_shift, tx_left;
    uint8_t rx_holding, rx_count;
    bool tx_full, sending, underrun;
    bool rx_full, hunting, sync_found, overrun;
    bool tx_level, rx_level;
} modem_t;

void modem_reset(modem_t *modem);
/* One period of the bit clock. Returns whether it sent a bit, which is then `tx_level`. */
bool modem_tick(modem_t *modem, const modem_design_t *design, bool received);
/* Ticks until one that the CPU could notice, or 0 if none will be. `quiet`: only 1s will arrive. */
unsigned modem_ticks_to_change(const modem_t *modem, const modem_design_t *design, bool quiet);
/* Whether quiet ticks change nothing at all. */
bool modem_is_idle(const modem_t *modem, const modem_design_t *design);

uint8_t modem_status(const modem_t *modem, const modem_design_t *design);
bool modem_interrupts(const modem_t *modem, const modem_design_t *design);
uint8_t modem_read_data(modem_t *modem, const modem_design_t *design);
void modem_write_data(modem_t *modem, const modem_design_t *design, uint8_t value);
void modem_write_control(modem_t *modem, const modem_design_t *design, uint8_t value);
