/* Which timers' outputs a pin with an alternate function can show. */
#ifndef LEDTWIN_STM32_LIB_FUNCTIONS_H
#define LEDTWIN_STM32_LIB_FUNCTIONS_H

enum { OUTPUTS = 7 }; /* four channels, and the complements of the first three */

/* Calls `found` for each output that the pin may be showing now, and returns how many those are. */
int ledtwin_find_outputs(int port, int pin, void (*found)(int number, int output, int port, int pin));
/* Whether that finds every pin of this timer, on the program's family. */
int ledtwin_pins_are_known(int number);
#endif
