/* SysTick, and the waits that count its ticks. */
#ifndef LEDTWIN_STM32_LIB_TICK_H
#define LEDTWIN_STM32_LIB_TICK_H

#include "bits.h"

void ledtwin_reset_tick(void);
#endif
