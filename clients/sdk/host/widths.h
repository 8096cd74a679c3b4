/* Gives each width between two edges its range: what the waits in it allow, and what the program's own code may add. */
#ifndef LEDTWIN_HOST_WIDTHS_H
#define LEDTWIN_HOST_WIDTHS_H

#include "host/core.h"

struct code_aside {
    struct own_code own;
    uint64_t all_code, others;
    int is_busy;
};

/* The running code is about to change these nets, or to set hardware going. */
void ledtwin_before_change(uint64_t nets);
/* It has waited, and could have waited so much more or less. */
void ledtwin_add_leeway(struct leeway leeway);
/* It has waited so long for something other than a span of time, which takes up whatever came before. */
void ledtwin_waited_for_event(uint64_t span);
/* A deadline that was set before its earlier waits takes up their leeway. */
void ledtwin_will_wait_until(uint64_t deadline);
/* It has read a clock, or else a pin. */
void ledtwin_has_looked(int at_clock);
/* If it has computed with floats since the last time. */
void ledtwin_charge_floats(void);
void ledtwin_forget_code(void);
/* Around code that holds all other code back: that under a mask, or a handler's. */
void ledtwin_begin_holding(void);
void ledtwin_end_holding(void);
/* Around other code that cuts in. */
struct code_aside ledtwin_set_code_aside(int is_busy);
void ledtwin_take_code_up(struct code_aside aside);

#endif
