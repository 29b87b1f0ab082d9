#include "serial.h"

#include "drivers/switches.h"

/* TXD reaches all three links at once, so each protocol has a start byte of its own. */
#define CONTROLLER_START 0xAA
#define BSL_START 0xB5
#define FRAME_LENGTH (sizeof(message_t) + 3)

__data uint8_t serial_path;
__bit bsl_was_alive, serial_has_priority;

static __xdata uint8_t noise;

#define start_byte() (serial_path == PATH_BSL ? BSL_START : CONTROLLER_START)

/* Every board steps through all 256 values, each by a stride of its own. */
uint8_t random_byte(void)
{
    noise = noise * 45 + (uint8_t)(channel_number * 2 + 1);
    return noise;
}

void serial_select(uint8_t path)
{
    serial_path = path;
    uart_select(path);
}

bool serial_say(uint8_t type)
{
    uint8_t i;
    if (uart_room() < FRAME_LENGTH)
        return false;
    saying.type = type;
    saying.sender = channel_number;
    crc_begin();
    uart_put(crc_add(start_byte()));
    for (i = 0; i < sizeof saying; i++)
        uart_put(crc_add(((__xdata uint8_t *)&saying)[i]));
    uart_put(crc_high);
    uart_put(crc_low);
    uart_send(serial_path != PATH_BSL ? 0 : serial_has_priority ? 1 : 3 + (random_byte() >> 3));
    return true;
}

static bool frame_is_good(void)
{
    uint8_t place = uart_received_tail, left = FRAME_LENGTH;
    crc_begin();
    do
        crc_add(uart_received[place++]);
    while (--left);
    return !(crc_high | crc_low);
}

bool serial_hear(void)
{
    static __xdata uint8_t known_head;
    uint8_t i;
    if (known_head != uart_received_head) {
        known_head = uart_received_head;
        if (serial_path == PATH_BSL && known_head != uart_received_tail)
            bsl_was_alive = true;
    }
    while ((uint8_t)(uart_received_head - uart_received_tail) >= FRAME_LENGTH) {
        if (uart_received[uart_received_tail] != start_byte() || !frame_is_good()) {
            uart_received_tail++;
            continue;
        }
        for (i = 0; i < sizeof heard; i++)
            ((__xdata uint8_t *)&heard)[i] = uart_received[(uint8_t)(uart_received_tail + 1 + i)];
        uart_received_tail += FRAME_LENGTH;
        if (heard.sender != channel_number)
            return true;
    }
    return false;
}
