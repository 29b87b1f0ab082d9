/* Recursion, jump tables, function pointers and bit variables. */
#include "results.h"

static __bit is_odd;

static uint16_t fibonacci(uint8_t n) __reentrant { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
static uint16_t square(uint8_t n) __reentrant { return n * n; }

static uint16_t (*const functions[])(uint8_t) __reentrant = {fibonacci, square};

static uint8_t interpret(uint8_t operation, uint8_t value)
{
    switch (operation) {
    case 0: return value + 17;
    case 1: return value << 4 | value >> 4;
    case 2: return ~value;
    case 3: return value * 5;
    case 4: return value >> 1 | value << 7;
    case 5: is_odd = !is_odd; return value ^ is_odd;
    case 6: return value / 3 + 1;
    case 7: return functions[is_odd](value % 9);
    case 8: return value & 0x80 ? value - 100 : value + 100;
    default: return value;
    }
}

void main(void)
{
    uint8_t value = 1;
    for (uint8_t i = 0; i < 120; i++) keep(value = interpret(i % 10, value + i));
    keep(fibonacci(11));
    done();
}
