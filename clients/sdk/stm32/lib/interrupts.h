/* The NVIC. */
#ifndef LEDTWIN_STM32_LIB_INTERRUPTS_H
#define LEDTWIN_STM32_LIB_INTERRUPTS_H

#include "bits.h"

void SysTick_Handler(void) __attribute__((weak));
/* It is armed only if the program has a SysTick_Handler. */
extern struct ledtwin_alarm ledtwin_systick_alarm;
void ledtwin_run_systick_handler(void);
/* Whether a handler is running that SysTick does not outrank, and the tick clock when that began. */
int ledtwin_tick_is_held_back(void);
uint64_t ledtwin_tick_held_since(void);

/* `events` are bits of the timer's SR. */
void ledtwin_raise_for_timer(int number, unsigned events);
/* A handler that is entered again and again is stuck only if no flag is cleared meanwhile. */
void ledtwin_count_cleared_flag(void);

/* Sets of handlers, with a bit for each: the one that is running, and those that could cut in now. */
uint64_t ledtwin_running_handler(void);
uint64_t ledtwin_handlers_that_may_come(void);
void ledtwin_reset_nvic(void);
#endif
