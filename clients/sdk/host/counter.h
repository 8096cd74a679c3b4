/* A timer's counter. It jumps from one count at which something happens to the next, and knows nothing of pins. */
#ifndef LEDTWIN_HOST_COUNTER_H
#define LEDTWIN_HOST_COUNTER_H

#include "host/core.h"

int ledtwin_is_counting(const struct ledtwin_timer *timer);
/* Whether every period from now on is like the last. */
int ledtwin_counter_is_steady(const struct ledtwin_timer *timer);
uint64_t ledtwin_most_count(const struct ledtwin_timer_settings *settings);
uint64_t ledtwin_counts_in_period(const struct ledtwin_timer_settings *live);
/* The uptime of the next wrap, turn or match. */
uint64_t ledtwin_next_count_event(const struct ledtwin_timer *timer);
/* Returns the events on the way. */
unsigned ledtwin_count_to_now(struct ledtwin_timer *timer);
/* Work out each channel's output. `events` are those of this count. */
void ledtwin_compare_channels(struct ledtwin_timer *timer, unsigned events);
/* Put the applied settings in force: all at an update event, and otherwise those with no preload. */
void ledtwin_load_settings(struct ledtwin_timer *timer, int is_update);

#endif
