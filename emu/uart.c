/* The serial port. A "tick" is one sixteenth of a bit time. */
#include "chip.h"

enum { OUT_RXD = 1, OUT_TXD = 2 };
enum { FIRST_SAMPLE = 7, LAST_SAMPLE = 9 }; /* phases of the receiver's divide-by-16 */
enum { START_BIT = 1, NINTH_BIT = 10 };     /* values of rx_bit */
enum { SHIFT_CYCLES = 10 };                 /* mode 0: one to start, eight bits, one to finish */

static inline unsigned mode_of(const mcs51_t *m) { return m->state.cell[SCON] >> 6; }
static inline bool rxd_of(const mcs51_t *m) { return m->state.sampled & PIN_RXD; }

static inline void set_output(mcs51_uart_t *uart, unsigned output, bool level)
{
    uart->outputs = (uint8_t)(level ? uart->outputs | output : uart->outputs & ~output);
}

void uart_write_sbuf(mcs51_t *m, uint8_t value)
{
    mcs51_uart_t *uart = &m->state.uart;
    if (mode_of(m) == 0) {
        uart->tx_shift = 0x100 | value;
        uart->tx_left = SHIFT_CYCLES;
    } else if (mode_of(m) == 1) {
        uart->tx_shift = (uint16_t)(0x200 | value << 1);
        uart->tx_left = 10;
    } else {
        uart->tx_shift = (uint16_t)(0x400 | (m->state.cell[SCON] & TB8 ? 0x200 : 0) | value << 1);
        uart->tx_left = 11;
    }
}

void uart_write_scon(mcs51_t *m, uint8_t value)
{
    mcs51_uart_t *uart = &m->state.uart;
    if ((mode_of(m) == 0) != (value >> 6 == 0)) {
        uart->tx_left = uart->rx_bit = 0;
        uart->outputs = OUT_RXD | OUT_TXD;
    }
    m->state.cell[SCON] = value;
}

/* ---- mode 0: a shift register, one cycle at a time ---- */

static bool shift_is_active(const mcs51_t *m)
{
    return m->state.uart.tx_left || m->state.uart.rx_bit || (m->state.cell[SCON] & (REN | RI)) == REN;
}

static void shift_cycle(mcs51_t *m)
{
    mcs51_uart_t *uart = &m->state.uart;
    uint8_t *cell = m->state.cell;
    if (uart->rx_bit || (cell[SCON] & (REN | RI)) == REN) uart->rx_bit++;
    bool takes_bit = uart->rx_bit > 1 && uart->rx_bit < SHIFT_CYCLES;
    if (takes_bit || (uart->tx_left > 1 && uart->tx_left < SHIFT_CYCLES)) {
        set_output(uart, OUT_TXD, false);
        chip_drive(m, m->serial.counted);
        set_output(uart, OUT_TXD, true);
        chip_drive(m, m->serial.counted);
    }
    if (takes_bit) uart->rx_shift = (uint8_t)(uart->rx_shift >> 1 | rxd_of(m) << 7);
    if (uart->rx_bit >= SHIFT_CYCLES) {
        cell[SBUF] = uart->rx_shift;
        cell[SCON] |= RI;
        uart->rx_bit = 0;
    }
    if (uart->tx_left > 1) {
        set_output(uart, OUT_RXD, uart->tx_shift & 1);
        uart->tx_shift >>= 1;
    }
    if (uart->tx_left && --uart->tx_left == 0) cell[SCON] |= TI;
}

/* ---- modes 1 to 3 ---- */

static inline void transmit(mcs51_t *m, uint64_t ticks)
{
    mcs51_uart_t *uart = &m->state.uart;
    ticks += uart->tx_phase;
    uart->tx_phase = ticks & 15;
    for (uint64_t bits = ticks >> 4; bits && uart->tx_left; bits--) {
        set_output(uart, OUT_TXD, uart->tx_shift & 1);
        uart->tx_shift >>= 1;
        if (--uart->tx_left == 0) m->state.cell[SCON] |= TI;
    }
}

static void take_bit(mcs51_t *m, bool bit)
{
    mcs51_uart_t *uart = &m->state.uart;
    uint8_t *cell = m->state.cell;
    bool finished = uart->rx_bit > NINTH_BIT;
    if (uart->rx_bit == START_BIT) {
        finished = bit;
    } else if (uart->rx_bit < NINTH_BIT) {
        uart->rx_shift = (uint8_t)(uart->rx_shift >> 1 | bit << 7);
    } else if (uart->rx_bit == NINTH_BIT) {
        if (!(cell[SCON] & RI) && (bit || !(cell[SCON] & SM2))) {
            cell[SBUF] = uart->rx_shift;
            cell[SCON] = (uint8_t)((cell[SCON] & ~RB8) | (bit ? RB8 : 0) | RI);
        }
        finished = mode_of(m) == 1;
    }
    uart->rx_bit = finished ? 0 : (uint8_t)(uart->rx_bit + 1);
}

static inline bool sees_start(const mcs51_t *m)
{
    return m->state.uart.rx_last && !rxd_of(m) && m->state.cell[SCON] & REN;
}

/* From `phase` to the next decision on a bit: 1 to 16. */
static inline unsigned ticks_to_decision(unsigned phase) { return ((LAST_SAMPLE - 1 - phase) & 15) + 1; }

/* RXD is steady throughout, so there can be a start bit only at the first tick. */
static inline void receive(mcs51_t *m, uint64_t ticks)
{
    enum { SAMPLES = LAST_SAMPLE - FIRST_SAMPLE + 1 };
    mcs51_uart_t *uart = &m->state.uart;
    if (!ticks) return;
    if (!uart->rx_bit && sees_start(m)) {
        uart->rx_bit = START_BIT;
        uart->rx_phase = uart->rx_votes = 0;
        ticks--;
    }
    uart->rx_last = rxd_of(m);
    while (ticks && uart->rx_bit) {
        unsigned before = ticks_to_decision(uart->rx_phase), taken = (unsigned)earlier(ticks, before);
        unsigned after = before - taken;
        if (uart->rx_last && after < SAMPLES) uart->rx_votes += (uint8_t)(earlier(before, SAMPLES) - after);
        uart->rx_phase = (uart->rx_phase + taken) & 15;
        ticks -= taken;
        if (after == 0) {
            take_bit(m, uart->rx_votes >= 2);
            uart->rx_votes = 0;
        }
    }
}

static inline bool doubled(const mcs51_t *m) { return m->state.cell[PCON] & PCON_SMOD; }
static inline unsigned mode2_ticks_per_cycle(const mcs51_t *m) { return doubled(m) ? 6 : 3; }

/* `direction` is TCLK or RCLK. */
static inline bool uses_timer2(const mcs51_t *m, unsigned direction)
{
    return m->is_8032 && m->state.cell[T2CON] & direction;
}

void uart_count(mcs51_t *m, uint64_t cycles, overflows_t overflows)
{
    mcs51_uart_t *uart = &m->state.uart;
    uint64_t ticks = doubled(m) ? overflows.timer1 : (uart->half + overflows.timer1) >> 1;
    uart->half = (uart->half + overflows.timer1) & 1;
    if (mode_of(m) == 0) {
        if (shift_is_active(m)) shift_cycle(m); /* every such cycle is an event, so `cycles` is 1 */
        return;
    }
    if (mode_of(m) == 2) ticks = overflows.timer2 = cycles * mode2_ticks_per_cycle(m);
    transmit(m, uses_timer2(m, TCLK) ? overflows.timer2 : ticks);
    receive(m, uses_timer2(m, RCLK) ? overflows.timer2 : ticks);
}

static uint64_t cycles_to_tick(const mcs51_t *m, unsigned direction, unsigned nth)
{
    if (mode_of(m) == 2) return (nth + mode2_ticks_per_cycle(m) - 1) / mode2_ticks_per_cycle(m);
    if (uses_timer2(m, direction)) return timer2_cycles_to_overflow(m, nth);
    return timer1_cycles_to_overflow(m, doubled(m) ? nth : 2 * nth - m->state.uart.half);
}

/* The next edge on TXD, TI, or the earliest that RI could come. */
uint64_t uart_cycles_to_event(const mcs51_t *m)
{
    const mcs51_uart_t *uart = &m->state.uart;
    uint64_t cycles = NEVER;
    if (mode_of(m) == 0) return shift_is_active(m) ? 1 : NEVER;
    if (uart->tx_left) {
        unsigned differs = uart->outputs & OUT_TXD ? ~(unsigned)uart->tx_shift : uart->tx_shift, bits = 1;
        for (; bits < uart->tx_left && !(differs & 1); differs >>= 1) bits++;
        cycles = cycles_to_tick(m, TCLK, 16 * bits - uart->tx_phase);
    }
    if (uart->rx_bit) {
        unsigned bits = uart->rx_bit < NINTH_BIT ? NINTH_BIT - uart->rx_bit : 0;
        cycles = earlier(cycles, cycles_to_tick(m, RCLK, 16 * bits + ticks_to_decision(uart->rx_phase)));
    } else if (sees_start(m)) {
        cycles = earlier(cycles, cycles_to_tick(m, RCLK, 1 + 16 * (NINTH_BIT - START_BIT) + LAST_SAMPLE));
    }
    return cycles;
}
