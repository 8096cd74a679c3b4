/* The timers. Each goes by its number, from 1. */
#ifndef LEDTWIN_STM32_LIB_TIMERS_H
#define LEDTWIN_STM32_LIB_TIMERS_H

#include "bits.h"

/* The registers as they were last seen. See registers.c. */
extern TIM_TypeDef ledtwin_timers_seen[LEDTWIN_TIMERS];

int ledtwin_timer_number(const TIM_TypeDef *words);
struct ledtwin_timer *ledtwin_counter_of(int number);
int ledtwin_has_main_output(int number);
int ledtwin_channels_of(int number);
/* Whether the program has written to it. */
int ledtwin_timer_is_in_use(int number);
/* As bits of SR: the events whose interrupts are asked for now, and those that may yet be. */
unsigned ledtwin_timer_requests(int number);
unsigned ledtwin_timer_may_request(int number);

/* The time of a write or of a HAL call. The write itself then takes none. */
void ledtwin_pay_for_timer(int number);
void ledtwin_write_timer_register(int number, word_t word, uint32_t value);
/* Bring the registers that change by themselves up to now. */
void ledtwin_sample_timer(int number);
void ledtwin_timer_clock_changed(int number);
void ledtwin_reset_timer(int number);
void ledtwin_forget_timers(void);
#endif
