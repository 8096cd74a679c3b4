/* The family, and the clocks. A unit is a port or a timer, as a bit: see ledtwin_stm32/rcc.h. */
#ifndef LEDTWIN_STM32_LIB_CLOCKS_H
#define LEDTWIN_STM32_LIB_CLOCKS_H

#include "bits.h"

int ledtwin_family_is_known(void);
/* Whether its clock is on, and it is not held in reset. */
int ledtwin_unit_works(uint32_t unit);
/* Whether the program has switched its clock off. */
int ledtwin_unit_is_stopped(uint32_t unit);
/* Reports the use of one that does not work. */
void ledtwin_report_clock(uint32_t unit, const char *name);
void ledtwin_reset_clocks(void);
#endif
