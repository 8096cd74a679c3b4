/* The parts of a GPIO call. */
#ifndef LEDTWIN_HOST_PINS_H
#define LEDTWIN_HOST_PINS_H

#include "host/core.h"

/* The time of one that leaves the pin at `level`, and the point to stall at if that is a change. */
void ledtwin_pay_for_write(ledtwin_pin *pin, int level);
/* The time of one that reads the pin, or with NULL a clock. */
void ledtwin_look_at(ledtwin_pin *pin);
/* These take no time. */
void ledtwin_set_pin(ledtwin_pin *pin, int level);
int ledtwin_level_of(ledtwin_pin *pin);
/* The program has seen the pin low, which for FAILFLAG is what a sweep of faults asks. */
void ledtwin_hear_low(const ledtwin_pin *pin);

#endif
