/* The points at which an interrupt could hold the program up. */
#ifndef LEDTWIN_HOST_STALLS_H
#define LEDTWIN_HOST_STALLS_H

#include "host/core.h"

void ledtwin_before_write(void);
void ledtwin_before_look(void);
/* Interrupts are about to be masked, or a critical section is about to begin. */
void ledtwin_before_mask(void);

/* Something has happened that a stall would not have put off with the rest: a clock was read, or a timer fired. */
static inline void ledtwin_keeps_time(void) { core.stalls.keeps_time_until = client.now + 1; }
/* At the end of a run: tell from when on a stall only puts off what follows. */
void ledtwin_review_stalls(void);

#endif
