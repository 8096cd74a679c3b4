/* The host's start, what it does when no task can run, and its end. */
#ifndef LEDTWIN_HOST_LIFE_H
#define LEDTWIN_HOST_LIFE_H

#include "host/core.h"

/* The core has nothing to do, so go on to the next event. Returns 0 if there will be none. */
int ledtwin_idle(void);
/* And so the program is over. */
void ledtwin_finish(void);
/* At --for. */
void ledtwin_stop(void) __attribute__((noreturn));
/* The run or a unit test is over: warn of what it never did, and make the hardware's last edges. */
void ledtwin_wind_up(void);
/* The run or a unit test has its board. */
void ledtwin_begin_run(void);

void ledtwin_review_expectations(void); /* bench.c */
void ledtwin_plan_inputs(void);         /* inputs.c */
void ledtwin_review_inputs(void);

#endif
