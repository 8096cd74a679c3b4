/* Where the timers' outputs go. */
#ifndef LEDTWIN_STM32_LIB_ROUTES_H
#define LEDTWIN_STM32_LIB_ROUTES_H

#include "bits.h"

/* Whether one of its outputs has been on a pin or a channel that --pin wires to the board. */
int ledtwin_timer_is_mapped(int number);
/* After a change of the timer's enable bits, and of the pin's settings. */
void ledtwin_route_timer(int number);
void ledtwin_route_pin(int port, int pin);
/* After any write to the timer. */
void ledtwin_check_for_pins(int number);
void ledtwin_forget_routes(void);
#endif
