#include "host/clock.h"

#include "client/senses.h"
#include "client/timeline.h"
#include "host/interrupts.h"
#include "host/life.h"
#include "host/lines.h"
#include "host/pins.h"
#include "host/ranges.h"

/* To this time of the board's, or to an earlier change of a watched pin. */
static void advance(uint64_t time) {
    int is_over = client.until && client.now >= client.until;
    if (core.watched && client.sensed && !core.deaf && time > client.now && !is_over) time = ledtwin_first_change(time);
    if (client.until && time > client.until) ledtwin_stop();
    if (time > LAST_NS) ledtwin_fail("a delay would take time past its limit of 146 years");
    ledtwin_move_to(time);
}

void ledtwin_step(uint64_t deadline) {
    struct ledtwin_irq *pending = core.pending;
    if (core.watched) ledtwin_sense_lines(); /* a reading may have brought news */
    if (core.alarms) deadline = least_of(deadline, core.alarms->due);
    if (deadline > uptime() && core.pending == pending) advance(sum_of(client.now, deadline - uptime()));
    if (core.watched) ledtwin_sense_lines();
    if (core.alarms && core.alarms->due <= uptime()) ledtwin_fire_alarms();
}

void ledtwin_hold(uint64_t span) {
    for (uint64_t deadline = sum_of(uptime(), span); uptime() < deadline;) ledtwin_step(deadline);
}

void ledtwin_be_busy(uint64_t span) {
    if (client.in_hardware && span) ledtwin_fail("a silent alarm or a timer's event tried to take time");
    core.widths.own.timed_calls++;
    if (!core.alarms && !core.watched && !core.pending && !core.reschedule) {
        advance(sum_of(client.now, span));
        return;
    }
    for (ledtwin_let_in(); span; ledtwin_let_in()) {
        uint64_t began = client.now;
        ledtwin_step(sum_of(uptime(), span));
        span -= client.now - began;
    }
}

void ledtwin_delay(uint64_t span) {
    ledtwin_enter();
    struct leeway leeway = ledtwin_claim_range(sum_of(uptime(), span));
    ledtwin_be_busy(span);
    ledtwin_add_leeway(leeway);
    ledtwin_leave();
}

void ledtwin_nop(uint64_t span) { ledtwin_delay(span); }

void ledtwin_spin_until(uint64_t deadline) {
    ledtwin_enter();
    struct leeway leeway = ledtwin_claim_range(deadline);
    ledtwin_will_wait_until(deadline);
    core.widths.own.timed_calls++;
    for (ledtwin_let_in(); uptime() < deadline; ledtwin_let_in()) ledtwin_step(deadline);
    ledtwin_add_leeway(leeway);
    ledtwin_leave();
}

void ledtwin_await_interrupt(uint64_t deadline) {
    uint64_t handled = core.handled, began = uptime();
    ledtwin_enter();
    ledtwin_notice_time();
    for (ledtwin_let_in(); uptime() < deadline && handled == core.handled && !ledtwin_most_urgent_irq(); ledtwin_let_in()) {
        if (deadline != LEDTWIN_FOREVER)
            ledtwin_step(deadline);
        else if (!ledtwin_idle())
            ledtwin_finish();
    }
    ledtwin_waited_for_event(uptime() - began);
    ledtwin_leave();
}

uint64_t ledtwin_after(uint64_t span) {
    ledtwin_enter();
    no_skipping();
    return core.widths.relative_deadline = sum_of(uptime(), span);
}

uint64_t ledtwin_timestamp(void) {
    ledtwin_enter();
    return uptime();
}

uint64_t ledtwin_uptime(void) {
    ledtwin_enter();
    ledtwin_notice_time();
    return uptime();
}

int ledtwin_is_past(uint64_t deadline) {
    ledtwin_enter();
    if (deadline != core.widths.relative_deadline) ledtwin_depends_on_time();
    if (uptime() < deadline) may_change_at(sum_of(client.origin, deadline));
    return uptime() >= deadline;
}

uint64_t ledtwin_clock_in(uint64_t step) {
    ledtwin_look_at(NULL);
    uint64_t time = uptime() / step * step;
    ledtwin_depends_on_time();
    may_change_at(client.origin + time + step);
    return time;
}

uint64_t ledtwin_clock(void) { return ledtwin_clock_in(1); }

uint64_t ledtwin_counter(uint64_t hertz) {
    ledtwin_look_at(NULL);
    ledtwin_offer_lead(uptime(), hertz);
    uint64_t now = uptime() + ledtwin_clock_lead(), count = ledtwin_scale(now, hertz, LEDTWIN_S);
    ledtwin_depends_on_time();
    may_change_at(client.now + ledtwin_scale_up(count + 1, LEDTWIN_S, hertz) - now);
    return count;
}
