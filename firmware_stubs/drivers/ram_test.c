#include "ram_test.h"

__bit ram_test_done, ram_test_failed;

static __data uint16_t next_address;

/* A function of its own, because SDCC 4.2 drops a read that follows a write through a local pointer. */
static uint8_t read_back(void)
{
    return DEVICE(next_address);
}

static void try_value(uint8_t value)
{
    DEVICE(next_address) = value;
    if (read_back() != value)
        ram_test_failed = true;
}

void ram_test_step(void)
{
    __critical {
        uint8_t kept = read_back();
        try_value(~kept);
        try_value(kept);
    }
    ram_test_done = ++next_address == RAM_SIZE;
}
