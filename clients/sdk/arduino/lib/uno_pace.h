/* The time of the AVR core's own code. The usual run charges each call 3 us. The run with waits at their long end
 * charges the most that it took in a real binary, as measured on the emulated Uno with arduino-core-avr 1.8 and -Os. */
#ifndef LEDTWIN_ARDUINO_UNO_PACE_H
#define LEDTWIN_ARDUINO_UNO_PACE_H

#include "core.h"

#define COUNT_TIME (4 * LEDTWIN_US)      /* of each timer */
#define OVERFLOW_TIME (256 * COUNT_TIME) /* of timer 0, whose interrupt keeps millis() and micros() */

/* Nanoseconds on top of the usual charge. */
enum {
    WRITE_EXTRA = 1400,
    PWM_PIN_EXTRA = 1200, /* to turn its timer's output off */
    CALL_EXTRA = 500,
    ANALOG_WRITE_EXTRA = 1600,
    FIRST_CONVERSION_EXTRA = 96000,
    DELAY_EXTRA = 10000,
    TIMER0_HANDLER = 6000,
};

/* Whether this is the run at the long end. */
bool ledtwin_uno_is_slow(void);
/* In that run, spend `extra`, and the time of timer 0's handler if it has fallen due. */
void ledtwin_uno_work(uint64_t extra);
/* A counted loop, which each run of that handler lengthens. */
void ledtwin_uno_count(uint64_t span);
/* After a wait that watches the clock, which that handler does not lengthen. */
void ledtwin_uno_forget_overflows(void);
#endif
