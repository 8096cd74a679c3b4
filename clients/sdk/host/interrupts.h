/* Interrupts, and the alarms that raise them. */
#ifndef LEDTWIN_HOST_INTERRUPTS_H
#define LEDTWIN_HOST_INTERRUPTS_H

#include "host/widths.h"

/* What belongs to the code that is cut into, and not to that which cuts in. */
struct cut {
    int masked, depth, at_once, syncing;
    const void *actor;
    struct code_aside code;
};

/* It `is_busy` unless it is about to block. */
struct cut ledtwin_cut_in(int is_busy);
void ledtwin_go_on(struct cut cut);
/* Let in the handlers and the tasks that may run now. */
void ledtwin_let_in(void);
/* The one that would be taken if the mask were off. */
struct ledtwin_irq *ledtwin_most_urgent_irq(void);
void ledtwin_make_pending(struct ledtwin_irq *irq);

void ledtwin_arm_silently(struct ledtwin_alarm *alarm, void (*fire)(void *), void *argument, uint64_t due);
void ledtwin_disarm(struct ledtwin_alarm *alarm);
void ledtwin_fire_alarms(void);
/* For a fresh board. Sleeps and system ticks go on. */
void ledtwin_reset_interrupts(void);

#endif
