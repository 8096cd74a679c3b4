/* A general-purpose timer: a counter with one alarm, which may reload it. */
#ifndef LEDTWIN_ESP_GPTIMER_STATE_H
#define LEDTWIN_ESP_GPTIMER_STATE_H

#include <driver/gptimer.h>

#include "hal.h"

enum gptimer_state { GPTIMER_FREE, GPTIMER_INIT, GPTIMER_ENABLED, GPTIMER_RUNNING };

struct gptimer_t {
    enum gptimer_state state;
    uint64_t source_hertz, divider;
    bool counts_up, has_interrupt;
    bool wants_alarm; /* the driver's flag, which each start copies to `has_alarm` */
    bool has_alarm;   /* the hardware's, which the alarm clears */
    uint64_t count, since; /* it read `count` at the time `since` */
    gptimer_alarm_config_t action;
    gptimer_alarm_cb_t callback;
    void *argument;
    struct ledtwin_alarm match;
    struct ledtwin_irq irq;
};

/* Light sleep stops their clock. */
void ledtwin_gptimers_pause(bool paused);
#endif
