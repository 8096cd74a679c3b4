/* Interrupts, their mask, and the alarms that raise them. */

enum { MOST_HANDLERS_AT_ONCE = 1000000 };

/* What belongs to the code that is cut into, and not to that which cuts in. */
struct cut {
    int masked, depth, at_once, syncing;
};

static void set_mask(int masked) {
    if (masked && !core.masked) {
        if (!host.depth++) host.owes_point = 1;
        core.frozen_at = 0;
    }
    if (!masked && core.masked) host.depth--;
    core.masked = masked != 0;
}

static struct cut cut_in(void) {
    struct cut cut = {core.masked, host.depth, host.at_once, host.syncing};
    core.masked = host.depth = host.at_once = host.syncing = 0;
    FORGET_OWN_CODE(); /* a loop that something cuts into may have been waiting for it */
    return cut;
}

static void go_on(struct cut cut) {
    core.stirs++;
    core.masked = cut.masked;
    core.frozen_at = 0;
    host.depth = cut.depth;
    host.owes_point = 1;
    host.at_once = cut.at_once;
    host.syncing = cut.syncing;
    FORGET_OWN_CODE();
}

/* The one that would be taken if the mask were off. */
static struct ledtwin_irq *most_urgent(void) {
    struct ledtwin_irq *best = NULL;
    for (struct ledtwin_irq *irq = core.pending; irq; irq = irq->next) {
        int outranked = irq->priority < core.floor || (core.handlers && irq->priority <= core.handler_priority);
        if (!irq->disabled && !outranked && (!best || irq->priority > best->priority)) best = irq;
    }
    return best;
}

static void handle(struct ledtwin_irq *irq) {
    struct cut cut = cut_in();
    int outer_priority = core.handler_priority;
    ledtwin_irq_clear(irq);
    core.handlers++;
    core.handler_priority = irq->priority;
    hold(ledtwin_platform.irq_cost);
    set_mask(irq->masks);
    if (irq->handler) irq->handler(irq->argument);
    ledtwin_core_enter(); /* its last write to a register is yet to be noticed */
    core.handlers--;
    core.handler_priority = outer_priority;
    core.handled++;
    go_on(cut);
    if (core.watched) repeat_levels();
}

/* Let in the handlers and the tasks that may run now. */
LEDTWIN_UNWATCHED static void let_in(void) {
    uint64_t began = host.now, count = 0;
    if (!core.pending && !core.reschedule) return;
    if (host.depth || host.at_once || host.in_hardware || host.exiting) return;
    for (struct ledtwin_irq *irq; (irq = most_urgent());) {
        if (++count > MOST_HANDLERS_AT_ONCE && host.now == began)
            ledtwin_fail("an interrupt comes again as soon as its handler returns, so nothing else ever runs");
        handle(irq);
    }
    if (core.reschedule && !core.handlers && !core.idling) preempt();
}

static void make_pending(struct ledtwin_irq *irq) {
    struct ledtwin_irq **last = &core.pending;
    while (*last && *last != irq) last = &(*last)->next;
    if (!*last) irq->next = NULL;
    irq->pending = 1;
    *last = irq;
}

void ledtwin_irq_raise(struct ledtwin_irq *irq) {
    ledtwin_core_enter();
    make_pending(irq);
    let_in();
}

void ledtwin_irq_clear(struct ledtwin_irq *irq) {
    UNLINK(struct ledtwin_irq, core.pending, irq, next)
    irq->pending = 0;
}

void ledtwin_irq_enable(struct ledtwin_irq *irq, int enabled) {
    ledtwin_core_enter();
    irq->disabled = !enabled;
    let_in();
}

int ledtwin_irq_floor(int priority) {
    ledtwin_core_enter();
    int before = core.floor;
    core.floor = priority;
    let_in();
    return before;
}

int ledtwin_in_handler(void) { return core.handlers > 0; }

int ledtwin_is_masked(void) {
    ledtwin_core_enter(); /* runs the HAL's `sync`, which may find a write to a mask register */
    return core.masked;
}

int ledtwin_mask(int masked) {
    int was_masked = ledtwin_is_masked();
    set_mask(masked);
    let_in();
    return was_masked;
}

static void disarm(struct ledtwin_alarm *alarm) {
    UNLINK(struct ledtwin_alarm, core.alarms, alarm, next)
    alarm->armed = 0;
}

/* Of those with one time, the first to be armed comes first. */
static void arm(struct ledtwin_alarm *alarm, uint64_t due, uint64_t period) {
    struct ledtwin_alarm **later = &core.alarms;
    disarm(alarm);
    alarm->due = due;
    alarm->period = period;
    if (due > LAST_NS) return;
    while (*later && (*later)->due <= due) later = &(*later)->next;
    alarm->armed = 1;
    alarm->next = *later;
    *later = alarm;
}

static void arm_silently(struct ledtwin_alarm *alarm, void (*fire)(void *), void *argument, uint64_t due) {
    alarm->irq.handler = fire;
    alarm->irq.argument = argument;
    alarm->silent = 1;
    arm(alarm, due, 0);
}

static void fire_alarms(void) {
    host.in_hardware++;
    for (struct ledtwin_alarm *alarm; (alarm = core.alarms) && alarm->due <= uptime();) {
        arm(alarm, alarm->period ? sum_of(alarm->due, alarm->period) : LEDTWIN_FOREVER, alarm->period);
        core.stirs += alarm->silent && alarm->irq.handler != serve_timer;
        if (alarm->silent)
            alarm->irq.handler(alarm->irq.argument);
        else
            make_pending(&alarm->irq);
    }
    host.in_hardware--;
}

void ledtwin_alarm_start(struct ledtwin_alarm *alarm, uint64_t due, uint64_t period) {
    ledtwin_core_enter();
    if (alarm->silent && host.places && !host.in_hardware) ledtwin_core_stack(&host.setter);
    arm(alarm, due, period);
}

int ledtwin_alarm_stop(struct ledtwin_alarm *alarm) {
    int was_due = alarm->armed || alarm->irq.pending;
    disarm(alarm);
    ledtwin_irq_clear(&alarm->irq);
    return was_due;
}
