/* Everything that an MCS-51 remembers from one machine cycle to the next.
 *
 * There are no pointers and no deadlines here, so a copy is a snapshot. Between runs every field
 * is up to date, which lets the C and Python cores take turns on the same state.
 * docs/accuracy.md gives the rules by which the fields change. */
#pragma once
#include <stdint.h>

/* Every byte operand is a cell, so Rn, direct and #data operands can share one implementation. */
enum {
    MCS51_CELL_IRAM = 0,       /* 256 bytes; on an 8031 the upper half stays FF */
    MCS51_CELL_SFR = 256,      /* addresses 80-FF: port latches, not pins; SBUF as received */
    MCS51_CELLS_KEPT = 384,    /* the cells from here on are derived */
    MCS51_CELL_CONSTANT = 384, /* the values 0-255 */
    MCS51_CELL_PINS = 640,     /* P0-P3 as an instruction would read them */
    MCS51_CELL_TEMP = 644,
    MCS51_CELLS = 648
};

typedef struct {
    uint16_t tx_shift; /* the bits still to send, next in bit 0 */
    uint8_t tx_left;   /* bit times (machine cycles in mode 0) until TI; 0 when idle */
    uint8_t tx_phase;  /* the transmitter's free-running divide-by-16 */
    uint8_t rx_bit;    /* 0 when idle, else 1 + the bit (the cycle in mode 0) being received */
    uint8_t rx_phase;  /* the receiver's divide-by-16, restarted by a start bit */
    uint8_t rx_votes;  /* how many samples of this bit were 1 */
    uint8_t rx_shift;
    uint8_t rx_last;   /* RXD at the previous tick */
    uint8_t half;      /* the divide-by-2 after timer 1 */
    uint8_t outputs;   /* alternate outputs: bit 0 RXD, bit 1 TXD */
} mcs51_uart_t;

/* A word of pins has P0 in its low byte and P3 in its high byte. */
typedef struct {
    uint8_t cell[648];
    uint64_t cycles;    /* machine cycles completed */
    uint32_t sampled;   /* RXD, INT0, INT1, T0, T1 (8032: T2, T2EX) as sampled in the last cycle */
    uint32_t fell;      /* those of T0, T1, T2 and T2EX that fell then; they act in the next cycle */
    uint16_t pc;
    uint8_t in_service; /* bit 0: a low-priority handler is running; bit 1: a high-priority one */
    uint8_t entering;   /* 0, or 1 + the interrupt source that the last poll accepted */
    mcs51_uart_t uart;
} mcs51_state_t;
