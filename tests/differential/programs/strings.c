/* Generic pointers into code, internal and external memory. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "results.h"

static __xdata char line[96];
static __idata char word[8];
static uint8_t length;

int putchar(int character) { return line[length++] = character; }

void main(void)
{
    printf_tiny("%s %d %x", "channel", -851, 0x5712);
    strcat(line, " is the control channel");
    memcpy(word, strchr(line, '-'), 5);
    keep(atoi(word));
    memmove(line + 3, line, strlen(line) + 1);
    keep(strstr(line, "control") - line);
    keep(strcmp(line, "chachannel"));
    keep(atol("851012500"));
    done();
}
