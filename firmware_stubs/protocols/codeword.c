#include "codeword.h"

#include "drivers/rf.h"
#include "tables.h"

__xdata uint8_t codeword[CODEWORD_BYTES];

static const __code uint8_t top_table[] = BCH_TOP_EIGHT, low_table[] = BCH_LOW_FOUR, error_places[] = BCH_ERROR_PLACES;

/* Of `codeword` divided by the generator, a byte at a time. */
static uint16_t remainder(void)
{
    uint8_t top = 0, low = 0, i;
    for (i = 0; i < CODEWORD_BYTES; i++) {
        uint8_t byte = codeword[i], leaving = top;
        top = (uint8_t)(low << 4 | byte >> 4) ^ top_table[leaving];
        low = (byte & 15) ^ low_table[leaving];
    }
    return (uint16_t)top << 4 | low;
}

static void send_copy(uint8_t inversion)
{
    uint8_t i;
    for (i = 0; i < CODEWORD_BYTES; i++)
        rf_put(codeword[i] ^ inversion);
}

void codeword_send(void)
{
    uint16_t check;
    codeword[3] &= 0xF0;
    codeword[4] = 0;
    check = remainder();
    codeword[3] |= check >> 8;
    codeword[4] = check;
    send_copy(0x00);
    send_copy(0xFF);
    send_copy(0x00);
}

static void vote(const __xdata uint8_t *copies)
{
    uint8_t i;
    for (i = 0; i < CODEWORD_BYTES; i++, copies++) {
        uint8_t first = copies[0], second = ~copies[CODEWORD_BYTES], third = copies[2 * CODEWORD_BYTES];
        codeword[i] = (first & second) | ((first | second) & third);
    }
}

bool codeword_receive(const __xdata uint8_t *copies)
{
    uint16_t syndrome;
    vote(copies);
    /* The table gives one wrong bit of two; with that put right, it gives the other. */
    while ((syndrome = remainder()) != 0) {
        uint8_t place = error_places[syndrome];
        if (!place--)
            return false;
        codeword[place >> 3] ^= 0x80 >> (place & 7);
    }
    return true;
}
