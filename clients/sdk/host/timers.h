/* A timer's pins. */
#ifndef LEDTWIN_HOST_TIMERS_H
#define LEDTWIN_HOST_TIMERS_H

#include "host/core.h"

int ledtwin_routed_level(struct ledtwin_line *line);
/* The line's mode or interrupt has changed. */
void ledtwin_reroute(struct ledtwin_line *line);
/* Whether a timer has edges to make that the board cannot make by itself. */
int ledtwin_timers_unsettled(void);
void ledtwin_reset_timers(void);

#endif
