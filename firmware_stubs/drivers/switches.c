#include "switches.h"

#define S2_INVERT 0x80
#define S3_CHANNEL 0x1F
#define S3_FAILSOFT 0x80

__data uint16_t frequency_code;
__data uint8_t channel_number;
__data uint8_t data_inversion;
__bit forced_failsoft;

void switches_read(void)
{
    uint8_t s1 = SWITCH_S1, s2 = SWITCH_S2, s3 = SWITCH_S3;
    frequency_code = FREQUENCY_CODE(s1, s2);
    data_inversion = s2 & S2_INVERT ? 0xFF : 0x00;
    channel_number = s3 & S3_CHANNEL;
    forced_failsoft = s3 & S3_FAILSOFT;
}
