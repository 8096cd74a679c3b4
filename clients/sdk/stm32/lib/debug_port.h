/* The pins that belong to the debug port from reset on. */
#ifndef LEDTWIN_STM32_LIB_DEBUG_PORT_H
#define LEDTWIN_STM32_LIB_DEBUG_PORT_H

#include "bits.h"

/* Whether the family has a debug signal on this pin, and that signal's pull. */
int ledtwin_is_debug_pin(int port, int pin);
uint32_t ledtwin_debug_pull(int port, int pin);
/* Whether the debug port has it now. */
int ledtwin_debug_port_holds(int port, int pin);
/* Once at the start of a run. */
void ledtwin_pull_debug_pins(void);
/* Acts on a write to an F1's AFIO->MAPR, if there was one. */
void ledtwin_commit_afio(void);
void ledtwin_reset_debug_port(void);
#endif
