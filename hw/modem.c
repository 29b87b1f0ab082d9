#include "modem.h"

void modem_reset(modem_t *modem)
{
    /* The bit clock runs on: it also drives the board's 12 V converter. */
    *modem = (modem_t){.next_tick = modem->next_tick, .window = UINT32_MAX, .tx_level = true, .rx_level = modem->rx_level};
}

/* The shift registers work from bit 7, so the other order is a mirror image at the registers. */
static uint8_t in_bit_order(const modem_design_t *design, uint8_t value)
{
    if (!design->lsb_first) return value;
    unsigned mirrored = 0;
    for (int bit = 0; bit < 8; bit++) mirrored = mirrored << 1 | (value >> bit & 1);
    return (uint8_t)mirrored;
}

static inline bool transmit(modem_t *modem)
{
    if (!modem->tx_left && modem->tx_full) {
        modem->tx_shift = modem->tx_holding;
        modem->tx_left = 8;
        modem->tx_full = false;
    }
    if (!modem->tx_left) {
        modem->underrun |= modem->sending;
        modem->tx_level = true;
        return modem->sending = false;
    }
    modem->tx_level = modem->tx_shift >> 7;
    modem->tx_shift = (uint8_t)(modem->tx_shift << 1);
    modem->tx_left--;
    return modem->sending = true;
}

static inline bool sees_sync(uint32_t window, const modem_design_t *design)
{
    return (window & design->sync_mask) == design->sync_word;
}

static inline void receive(modem_t *modem, const modem_design_t *design, bool bit)
{
    modem->rx_level = bit;
    if (!(modem->control & design->rx_enable)) return;
    modem->window = modem->window << 1 | bit;
    if (modem->hunting) {
        modem->sync_found = sees_sync(modem->window, design);
        modem->hunting = !modem->sync_found;
    } else if (++modem->rx_count >= 8) {
        modem->overrun |= modem->rx_full;
        modem->rx_holding = (uint8_t)modem->window;
        modem->rx_full = true;
        modem->rx_count = 0;
    }
}

bool modem_tick(modem_t *modem, const modem_design_t *design, bool received)
{
    receive(modem, design, received);
    return transmit(modem);
}

static inline bool hunts_in_vain(const modem_t *modem, const modem_design_t *design)
{
    return modem->hunting && modem->window == UINT32_MAX && !sees_sync(UINT32_MAX, design);
}

unsigned modem_ticks_to_change(const modem_t *modem, const modem_design_t *design, bool quiet)
{
    unsigned to_send = modem->tx_full || modem->sending ? modem->tx_left + 1u : 0;
    if (!(modem->control & design->rx_enable) || (quiet && hunts_in_vain(modem, design))) return to_send;
    unsigned to_receive = modem->hunting || modem->rx_count >= 8 ? 1 : 8u - modem->rx_count;
    return to_send && to_send < to_receive ? to_send : to_receive;
}

bool modem_is_idle(const modem_t *modem, const modem_design_t *design)
{
    return modem->rx_level && !modem_ticks_to_change(modem, design, true);
}

uint8_t modem_status(const modem_t *modem, const modem_design_t *design)
{
    return (uint8_t)((modem->tx_full ? 0 : design->tx_ready) | (modem->rx_full ? design->rx_ready : 0) |
                     (modem->sync_found ? design->sync_found : 0) | (modem->overrun ? design->overrun : 0) |
                     (modem->underrun ? design->underrun : 0) | (modem->sending ? design->tx_busy : 0));
}

bool modem_interrupts(const modem_t *modem, const modem_design_t *design)
{
    return (modem->control & design->tx_interrupt && !modem->tx_full) ||
           (modem->control & design->rx_interrupt && modem->rx_full);
}

uint8_t modem_read_data(modem_t *modem, const modem_design_t *design)
{
    if (modem->rx_full) modem->rx_full = modem->sync_found = modem->overrun = false;
    return in_bit_order(design, modem->rx_holding);
}

void modem_write_data(modem_t *modem, const modem_design_t *design, uint8_t value)
{
    modem->tx_holding = in_bit_order(design, value);
    modem->tx_full = true;
    modem->underrun = false;
}

void modem_write_control(modem_t *modem, const modem_design_t *design, uint8_t value)
{
    modem->control = value;
    if (value & design->hunt || !(value & design->rx_enable)) {
        modem->hunting = value & design->hunt;
        modem->rx_full = modem->sync_found = modem->overrun = false;
        modem->rx_count = 0;
    }
}
