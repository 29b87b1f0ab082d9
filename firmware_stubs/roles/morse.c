/* The station's call sign in Morse: 20 words a minute, as a 1200 Hz tone from the RF modem. */
#include "drivers/latches.h"
#include "drivers/rf.h"
#include "drivers/transmitter.h"
#include "protocols/messages.h"
#include "roles.h"

#define DOT BEATS(60)
#define TONE 0xF0
#define NO_TONE 0xFF
#define CALL_SIGN_LENGTH 7

/* From bit 0: 0 is a dot and 1 a dash, up to a final 1 that is neither. */
static const __code uint8_t letters[] = {
    0x06, 0x11, 0x15, 0x09, 0x02, 0x14, 0x0B, 0x10, 0x04, 0x1E, 0x0D, 0x12, 0x07,
    0x05, 0x0F, 0x16, 0x1B, 0x0A, 0x08, 0x03, 0x0C, 0x18, 0x0E, 0x19, 0x1D, 0x13,
};
static const __code uint8_t digits[] = {0x3F, 0x3E, 0x3C, 0x38, 0x30, 0x20, 0x21, 0x23, 0x27, 0x2F};

static __xdata uint8_t call_sign[CALL_SIGN_LENGTH], next_character, elements, beats_left;
static __bit is_sounding;

void morse_start(void)
{
    copy_bytes(call_sign, &heard.channel, CALL_SIGN_LENGTH);
    next_character = 0;
    elements = beats_left = 1;
    is_sounding = true;
}

static void sound(bool on, __xdata uint8_t beats)
{
    is_sounding = on;
    beats_left = beats;
    transmitter_modulate(MODULATE_DATA);
    output_set(OUT_HSD_SELECT, on); /* steady data would hold the carrier off frequency */
    rf_fill(on ? TONE : NO_TONE);
}

/* 0 at the end. */
static uint8_t next_elements(void)
{
    uint8_t character = next_character < CALL_SIGN_LENGTH ? call_sign[next_character++] : 0;
    if (character >= 'A' && character <= 'Z')
        return letters[character - 'A'];
    return character >= '0' && character <= '9' ? digits[character - '0'] : 0;
}

bool morse_beat(void)
{
    if (!beats_left)
        return rf_sending;
    if (--beats_left)
        return true;
    if (is_sounding) {
        sound(false, elements == 1 ? 3 * DOT : DOT);
        return true;
    }
    if (elements == 1)
        elements = next_elements();
    if (elements) {
        sound(true, elements & 1 ? 3 * DOT : DOT);
        elements >>= 1;
    } else {
        rf_finish();
    }
    return true;
}
