/* Interrupts, their mask, and the alarms that raise them. */
#include <limits.h>

#include "client/places.h"
#include "host/clock.h"
#include "host/interrupts.h"
#include "host/lines.h"
#include "host/ranges.h"
#include "host/stalls.h"
#include "host/tasks.h"

enum { MOST_HANDLERS_AT_ONCE = 1000000 };

static void set_mask(int masked) {
    if (masked && !core.masked) {
        core.depth++;
        ledtwin_begin_holding();
        core.ticks.frozen_at = 0;
    }
    if (!masked && core.masked) {
        core.depth--;
        ledtwin_end_holding();
    }
    core.masked = masked != 0;
}

struct cut ledtwin_cut_in(int is_busy) {
    struct cut cut = {core.masked, core.depth, core.at_once, core.syncing, core.actor, ledtwin_set_code_aside(is_busy)};
    core.masked = core.depth = core.at_once = core.syncing = 0;
    return cut;
}

void ledtwin_go_on(struct cut cut) {
    core.stirs++;
    core.masked = cut.masked;
    core.ticks.frozen_at = 0;
    core.depth = cut.depth;
    core.stalls.owes_point = 1;
    core.at_once = cut.at_once;
    core.syncing = cut.syncing;
    core.actor = cut.actor;
    ledtwin_take_code_up(cut.code);
}

struct ledtwin_irq *ledtwin_most_urgent_irq(void) {
    struct ledtwin_irq *best = NULL;
    for (struct ledtwin_irq *irq = core.pending; irq; irq = irq->next) {
        int outranked = irq->priority < core.floor || (core.handlers && irq->priority <= core.handler_priority);
        if (!irq->disabled && !outranked && (!best || irq->priority > best->priority)) best = irq;
    }
    return best;
}

static void handle(struct ledtwin_irq *irq) {
    struct cut cut = ledtwin_cut_in(1);
    int outer_priority = core.handler_priority;
    ledtwin_irq_clear(irq);
    ledtwin_hear_falls(irq);
    ledtwin_others_run();
    core.actor = irq;
    core.stalls.owes_point = 1;
    core.handlers++;
    core.handler_priority = irq->priority;
    ledtwin_hold(ledtwin_platform.irq_cost);
    ledtwin_begin_holding();
    set_mask(irq->masks);
    if (irq->handler) irq->handler(irq->argument);
    ledtwin_enter(); /* its last write to a register is yet to be noticed */
    ledtwin_end_holding();
    core.handlers--;
    core.handler_priority = outer_priority;
    core.handled++;
    ledtwin_go_on(cut);
    if (core.watched) ledtwin_repeat_levels();
}

void ledtwin_let_in(void) {
    uint64_t began = client.now, count = 0;
    if (!core.pending && !core.reschedule) return;
    if (core.depth || core.at_once || client.in_hardware || core.exiting) return;
    for (struct ledtwin_irq *irq; (irq = ledtwin_most_urgent_irq());) {
        if (++count > MOST_HANDLERS_AT_ONCE && client.now == began)
            ledtwin_fail("an interrupt comes again as soon as its handler returns, so nothing else ever runs");
        handle(irq);
    }
    if (core.reschedule && !core.handlers && !core.idling) ledtwin_preempt();
}

void ledtwin_make_pending(struct ledtwin_irq *irq) {
    struct ledtwin_irq **last = &core.pending;
    while (*last && *last != irq) last = &(*last)->next;
    if (!*last) irq->next = NULL;
    irq->pending = 1;
    *last = irq;
}

void ledtwin_irq_raise(struct ledtwin_irq *irq) {
    ledtwin_enter();
    ledtwin_make_pending(irq);
    ledtwin_let_in();
}

void ledtwin_irq_clear(struct ledtwin_irq *irq) {
    UNLINK(struct ledtwin_irq, core.pending, irq, next)
    irq->pending = 0;
}

void ledtwin_irq_enable(struct ledtwin_irq *irq, int enabled) {
    ledtwin_enter();
    irq->disabled = !enabled;
    ledtwin_let_in();
}

int ledtwin_irq_floor(int priority) {
    ledtwin_enter();
    int before = core.floor;
    core.floor = priority;
    ledtwin_let_in();
    return before;
}

int ledtwin_in_handler(void) { return core.handlers > 0; }

int ledtwin_is_masked(void) {
    ledtwin_enter(); /* runs the HAL's `sync`, which may find a write to a mask register */
    return core.masked;
}

int ledtwin_mask(int masked) {
    int was_masked = ledtwin_is_masked();
    if (masked && !was_masked) ledtwin_before_mask();
    set_mask(masked);
    ledtwin_let_in();
    return was_masked;
}

void ledtwin_disarm(struct ledtwin_alarm *alarm) {
    UNLINK(struct ledtwin_alarm, core.alarms, alarm, next)
    alarm->armed = 0;
}

/* Of those with one time, the first to be armed comes first. */
static void arm(struct ledtwin_alarm *alarm, uint64_t due, uint64_t period) {
    struct ledtwin_alarm **later = &core.alarms;
    ledtwin_disarm(alarm);
    alarm->due = due;
    alarm->period = period;
    if (due > LAST_NS) return;
    while (*later && (*later)->due <= due) later = &(*later)->next;
    alarm->armed = 1;
    alarm->next = *later;
    *later = alarm;
}

void ledtwin_arm_silently(struct ledtwin_alarm *alarm, void (*fire)(void *), void *argument, uint64_t due) {
    alarm->irq.handler = fire;
    alarm->irq.argument = argument;
    alarm->silent = 1;
    arm(alarm, due, 0);
}

void ledtwin_fire_alarms(void) {
    client.in_hardware++;
    for (struct ledtwin_alarm *alarm; (alarm = core.alarms) && alarm->due <= uptime();) {
        arm(alarm, alarm->period ? sum_of(alarm->due, alarm->period) : LEDTWIN_FOREVER, alarm->period);
        core.stirs += alarm->silent && alarm->kind != ALARM_OF_COUNTER;
        if (alarm->kind != ALARM_OF_SLEEP) ledtwin_keeps_time();
        if (alarm->silent)
            alarm->irq.handler(alarm->irq.argument);
        else
            ledtwin_make_pending(&alarm->irq);
    }
    client.in_hardware--;
}

void ledtwin_alarm_start(struct ledtwin_alarm *alarm, uint64_t due, uint64_t period) {
    ledtwin_enter();
    ledtwin_notice_time();
    if (alarm->silent && !client.in_hardware) { /* it may make edges */
        ledtwin_before_change(0);
        ledtwin_note_setter();
    }
    arm(alarm, due, period);
}

int ledtwin_alarm_stop(struct ledtwin_alarm *alarm) {
    int was_due = alarm->armed || alarm->irq.pending;
    if (was_due) ledtwin_notice_time();
    ledtwin_disarm(alarm);
    ledtwin_irq_clear(&alarm->irq);
    return was_due;
}

void ledtwin_reset_interrupts(void) {
    core.masked = 0;
    core.floor = INT_MIN;
    while (core.pending) ledtwin_irq_clear(core.pending);
    for (struct ledtwin_alarm *alarm = core.alarms, *next; alarm; alarm = next) {
        next = alarm->next;
        if (alarm->kind == ALARM_OF_COUNTER || (!alarm->background && alarm->kind != ALARM_OF_SLEEP)) ledtwin_disarm(alarm);
    }
}
