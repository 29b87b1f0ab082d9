/* What a GETC can be. The switches choose one of the run_ functions, which lasts until the next reset. */
#ifndef ROLES_H
#define ROLES_H

#include "board.h"

void run_station(void);
void run_downlink(void);
void run_console_end(void);
void run_test_mode(void);
void run_failed(void);

/* Tests the next page of RAM, and does not return if that fails. False once all have passed. */
bool test_more_ram(void);

/* A station is one of these at a time. Each _hear is given the message in `heard`. */
void control_start(void);
void control_beat(void);
void control_hear(void);

void working_start(void);
void working_beat(void);
void working_hear(void);

void conventional_start(void);
void conventional_beat(void);

/* The working channel's call sign, from `heard`. morse_beat is false once it has been sent. */
void morse_start(void);
bool morse_beat(void);

#endif
