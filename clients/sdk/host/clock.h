/* How time passes. It goes in steps, from one event to the next: an alarm, or a change of a watched pin. */
#ifndef LEDTWIN_HOST_CLOCK_H
#define LEDTWIN_HOST_CLOCK_H

#include "host/core.h"

/* One step, which ends by this uptime. Only the hardware runs. It does not return from past --for. */
void ledtwin_step(uint64_t deadline);
/* Steps for so long. */
void ledtwin_hold(uint64_t span);
/* The core is busy for so long, and what cuts in comes on top. */
void ledtwin_be_busy(uint64_t span);

#endif
