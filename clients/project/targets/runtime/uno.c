/* Starts a driver on the Uno. A read that gives LEDTWIN_IDLE puts the CPU to sleep by itself. */
#include <avr/interrupt.h>

#define LEDTWIN_ENTRY_TYPE uint8_t
#define LEDTWIN_SLEEP() (void)0
#include "calls.h"

void init(void);

int main(void) {
#if LEDTWIN_ARDUINO
    init(); /* the core's timers and ADC, as before setup() */
#endif
    sei();
    ledtwin_make_calls(0xf0);
}
