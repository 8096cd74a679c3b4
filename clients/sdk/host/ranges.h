/* Waits whose length has a range, and which of its lengths this run takes. */
#ifndef LEDTWIN_HOST_RANGES_H
#define LEDTWIN_HOST_RANGES_H

#include "host/stalls.h"

enum end { USUAL, SHORT, LONG };

/* The end that this run takes at the site of that number; USUAL also for a length in between. */
enum end ledtwin_end_at(uint64_t site);
/* The number of the present chain of calls, among those that have had a range. */
uint64_t ledtwin_range_site(void);
/* In a run that gives the worst phase to one reading of the ticks, its number; otherwise -1. */
int ledtwin_phase_to_try(void);
/* A free-running clock reads this time. If that is the first time since an edge, it asks for a run in which the clock is
 * about to step here: to its next count, or if it is a fine one, to its next millisecond. */
void ledtwin_offer_lead(uint64_t time, uint64_t hertz);
/* That site's length, which goes with the next wait for `deadline`: see ledtwin_offer_range. */
uint64_t ledtwin_choose(const char *call, uint64_t least, uint64_t usual, uint64_t most, struct leeway *leeway);
/* A HAL asks for a span and then waits, or starts an alarm. A wait for this very deadline claims the range. */
void ledtwin_offer_range(const char *call, uint64_t deadline, struct leeway leeway);
struct leeway ledtwin_claim_range(uint64_t deadline);
void ledtwin_review_ranges(void);

/* The program could now tell how long its waits took, so their ranges must be tried by real runs. */
static inline void ledtwin_depends_on_time(void) {
    if (client.journal->flags & (HAS_SHORT_END | HAS_LONG_END)) client.journal->flags |= RANGES_LOST;
    ledtwin_keeps_time();
}

/* The same, for what may be another on the very next nanosecond. */
static inline void ledtwin_notice_time(void) {
    ledtwin_depends_on_time();
    no_skipping();
}

/* A handler or another task is about to run. */
static inline void ledtwin_others_run(void) {
    core.others++;
    ledtwin_depends_on_time();
}

#endif
