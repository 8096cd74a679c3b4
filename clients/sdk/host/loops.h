/* Finds the loops that only wait, and lets their time pass at once. */
#ifndef LEDTWIN_HOST_LOOPS_H
#define LEDTWIN_HOST_LOOPS_H

#include "host/core.h"

void ledtwin_watch_loops(void);
/* In a new copy of the process, which has no timer signal. */
void ledtwin_start_sampling(void);
/* The program has done something, so the next loop is worth a look soon. */
void ledtwin_expect_new_loop(void);

#endif
