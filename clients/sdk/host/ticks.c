/* Tick counters. A driver cannot know where in a tick its caller left it, so each chain of calls meets the worst phase
 * once. After that it keeps step with the ticks, as a loop does on the board.
 *
 * A phase is changed by shifting the ticks against the uptime. That happens only after an edge: two shifts within one
 * width would take two ticks off it, where the board can take only one.
 */
#include "client/places.h"
#include "client/wire.h"
#include "host/interrupts.h"
#include "host/pins.h"
#include "host/ranges.h"

#define ticks core.ticks
#define LAST_OF_A_TICK LEDTWIN_US /* what is left of one that is nearly over: about the time to block and wake */

enum { PHASE_RUNS = 16 };

struct rate {
    uint64_t count, span; /* so many ticks in so many ns */
};

static uint64_t tick_time(void) { return (ticks.paused ? ticks.paused_at : uptime()) + ticks.shift; }

static uint64_t tick_at(struct rate rate, uint64_t time) { return ledtwin_scale(time, rate.count, rate.span); }

static uint64_t start_of(struct rate rate, uint64_t tick) { return ledtwin_scale_up(tick, rate.span, rate.count); }

static uint64_t gone_of_tick(struct rate rate) { return tick_time() - start_of(rate, tick_at(rate, tick_time())); }

static uint64_t left_of_tick(struct rate rate) { return start_of(rate, tick_at(rate, tick_time()) + 1) - tick_time(); }

static int phase_is_free(void) {
    int is_free = !ticks.used || ticks.changes != core.changes;
    ticks.used = 1;
    ticks.changes = core.changes;
    return is_free && ledtwin_is_new(ledtwin_call_chain());
}

/* Make the tick nearly over. Forward, that would cut a wait which is counted from a later phase by more than a tick,
 * so the shift is then backward, to the end of the tick before. */
static void cut_tick_short(struct rate rate) {
    uint64_t gone = gone_of_tick(rate), left = left_of_tick(rate);
    if (left <= LAST_OF_A_TICK) return;
    if (ticks.gone > gone && uptime() - ticks.used_at > gone + LAST_OF_A_TICK)
        ticks.shift -= gone + LAST_OF_A_TICK; /* modulo 2^64 */
    else
        ticks.shift += left - LAST_OF_A_TICK;
}

/* Which reading a driver counts from is not known, so each gets a run of its own in which its tick is nearly over. */
static void choose_phase(struct rate rate) {
    int site = ticks.sites++, wanted = ledtwin_phase_to_try();
    uint64_t before = ticks.shift;
    enum end end = ledtwin_end_at(ledtwin_range_site());
    client.journal->flags |= HAS_SHORT_END | HAS_LONG_END;
    if (site < PHASE_RUNS && client.journal->tick_sites <= (uint64_t)site) client.journal->tick_sites = (uint64_t)site + 1;
    if (wanted >= 0 ? site % PHASE_RUNS == wanted : end == SHORT && !ticks.has_cut++) cut_tick_short(rate);
    if (end == LONG && (!site || uptime() - ticks.used_at > start_of(rate, 1))) ticks.shift -= gone_of_tick(rate);
    if (ticks.shift != before) ledtwin_tell("range", "the tick counter");
}

static uint64_t read_ticks(struct rate rate) {
    ledtwin_look_at(NULL);
    if (core.masked) {
        if (!ticks.frozen_at) ticks.frozen_at = uptime();
        ledtwin_notice_time();
        return tick_at(rate, ticks.frozen_at + ticks.shift);
    }
    if (phase_is_free()) choose_phase(rate);
    uint64_t tick = tick_at(rate, tick_time());
    ticks.used_at = uptime();
    ticks.gone = tick_time() - start_of(rate, tick);
    ledtwin_depends_on_time();
    may_change_at(client.now + start_of(rate, tick + 1) - tick_time());
    return tick;
}

uint64_t ledtwin_ticks(uint64_t hertz) { return read_ticks((struct rate){hertz, LEDTWIN_S}); }

uint64_t ledtwin_ticks_every(uint64_t period) { return read_ticks((struct rate){1, period}); }

uint64_t ledtwin_tick_clock(void) {
    ledtwin_enter();
    ledtwin_notice_time();
    return tick_time();
}

static uint64_t deadline_of(struct rate rate, uint64_t tick) {
    uint64_t time = start_of(rate, tick);
    return time == UINT64_MAX ? LEDTWIN_FOREVER : sum_of(uptime(), excess(time, tick_time()));
}

uint64_t ledtwin_at_tick(uint64_t tick, uint64_t hertz) {
    ledtwin_enter();
    uint64_t deadline = deadline_of((struct rate){hertz, LEDTWIN_S}, tick);
    ledtwin_notice_time();
    ledtwin_waited_for_event(deadline - uptime());
    return deadline;
}

uint64_t ledtwin_after_ticks(const char *call, uint64_t count, uint64_t hertz) {
    struct rate rate = {hertz, LEDTWIN_S};
    struct leeway leeway = {0, 0};
    if (!count) return LEDTWIN_NO_WAIT;
    ledtwin_enter();
    uint64_t left = left_of_tick(rate);
    if (phase_is_free()) {
        ticks.shift += left - ledtwin_choose(call, least_of(left, LAST_OF_A_TICK), left, left + gone_of_tick(rate), &leeway);
    } else { /* in step with the ticks, which make up for what came before */
        ledtwin_depends_on_time();
        ledtwin_waited_for_event(left);
    }
    ticks.used_at = uptime();
    ticks.gone = 0;
    ledtwin_keeps_time();
    no_skipping();
    uint64_t deadline = deadline_of(rate, sum_of(tick_at(rate, tick_time()), count));
    ledtwin_offer_range(call, deadline, leeway);
    return core.widths.relative_deadline = deadline;
}

void ledtwin_sleep_ticks(uint64_t count, uint64_t hertz) {
    ledtwin_sleep_until(ledtwin_after_ticks("a sleep in ticks", count, hertz));
}

/* In a pause, a time-out is off the list of alarms, and its `period` has what was left of it. */
void ledtwin_pause_ticks(int paused) {
    ledtwin_enter();
    ledtwin_notice_time();
    if (!paused == !ticks.paused) return;
    ticks.paused = paused;
    if (paused)
        ticks.paused_at = uptime();
    else
        ticks.shift -= uptime() - ticks.paused_at;
    for (struct ledtwin_task *task = core.tasks; task; task = task->next) {
        struct ledtwin_alarm *timeout = &task->timeout;
        if (paused && timeout->armed) {
            ledtwin_disarm(timeout);
            timeout->period = excess(timeout->due, uptime()) + 1;
        } else if (!paused && timeout->period && task->state == LEDTWIN_BLOCKED) {
            ledtwin_arm_silently(timeout, timeout->irq.handler, task, uptime() + timeout->period - 1);
        }
    }
}
