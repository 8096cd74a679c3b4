/* Listening to the board: the level of a pin, and the nanosecond at which it changes. */
#ifndef LEDTWIN_CLIENT_SENSES_H
#define LEDTWIN_CLIENT_SENSES_H

#include "client/client.h"

/* The index of a chip's output that the pin is known to be wired to, or -1. */
static inline int output_on(const ledtwin_pin *pin) {
    for (uint64_t nets = pin->nets; nets; nets &= nets - 1)
        if (client.nets[__builtin_ctzll(nets)].is_output) return __builtin_ctzll(nets);
    return -1;
}

/* As above, but a daemon is asked. */
int ledtwin_is_on_output(ledtwin_pin *pin);
/* Whether only the board knows the pin's level. */
int ledtwin_must_sense(const ledtwin_pin *pin);
/* With `cached`, a sensed net has the level that was last heard of. */
int ledtwin_sense(ledtwin_pin *pin, int cached);
/* That time, or the earlier one at which a sensed net changes. */
uint64_t ledtwin_first_change(uint64_t time);
/* The program has done something that may change what the board's outputs will do. */
void ledtwin_forget_quiet(void);

#endif
