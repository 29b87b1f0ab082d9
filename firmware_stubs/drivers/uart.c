#include "uart.h"

#include "latches.h"

#define BAUD_RELOAD 0xFD /* with SMOD */

__xdata uint8_t uart_received[256];
volatile __data uint8_t uart_received_head, uart_turn;
__data uint8_t uart_received_tail;
volatile __bit uart_sending, uart_heard_now, uart_heard_before;

static __xdata uint8_t to_send[UART_TX_SIZE];
static volatile __data uint8_t send_head, send_tail;
static __xdata uint8_t put_head; /* ahead of `send_head` until the message is whole */

void uart_start(void)
{
    TMOD = (TMOD & 0x0F) | T1_M1;
    TH1 = TL1 = BAUD_RELOAD;
    PCON |= SMOD;
    SCON = 0x50;
    TR1 = 1;
    ES = 1;
}

void uart_select(uint8_t path)
{
    output_set(OUT_MASTER_OFF, path != PATH_MASTER);
    output_set(OUT_BACKUP_OFF, path != PATH_BACKUP);
    output_set(OUT_BSL_SELECT, path == PATH_BSL);
    __critical {
        if (uart_turn)
            uart_sending = false;
        uart_turn = 0;
        send_tail = send_head;
    }
    uart_received_tail = uart_received_head;
}

uint8_t uart_room(void)
{
    return (uint8_t)(send_tail - put_head - 1) % UART_TX_SIZE;
}

void uart_put(uint8_t byte)
{
    to_send[put_head] = byte;
    put_head = (uint8_t)(put_head + 1) % UART_TX_SIZE;
}

void uart_send(uint8_t ticks)
{
    __critical {
        send_head = put_head;
        if (!uart_sending) {
            uart_sending = uart_heard_before = true;
            uart_turn = ticks;
            if (!ticks)
                TI = 1;
        }
    }
}

void uart_interrupt(void) __interrupt(SI0_VECTOR) __using(1)
{
    if (RI) {
        RI = 0;
        uart_received[uart_received_head] = SBUF;
        uart_received_head++;
        uart_heard_now = true;
    }
    if (TI) {
        TI = 0;
        if (send_tail == send_head) {
            uart_sending = false;
        } else {
            SBUF = to_send[send_tail];
            send_tail = (uint8_t)(send_tail + 1) % UART_TX_SIZE;
        }
    }
}
