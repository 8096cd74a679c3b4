/* How time passes. It goes in steps, from one event to the next: an alarm, or a change of a watched pin. */

/* One step, which ends by `deadline`. Only the hardware runs. */
LEDTWIN_UNWATCHED static void step(uint64_t deadline) {
    struct ledtwin_irq *pending = core.pending;
    if (core.watched) sense_lines(); /* a reading may have brought news */
    if (core.alarms) deadline = least_of(deadline, core.alarms->due);
    if (deadline > uptime() && core.pending == pending) ledtwin_core_advance(sum_of(host.now, deadline - uptime()));
    if (core.watched) sense_lines();
    if (core.alarms && core.alarms->due <= uptime()) fire_alarms();
}

static void hold(uint64_t span) {
    for (uint64_t deadline = sum_of(uptime(), span); uptime() < deadline;) step(deadline);
}

LEDTWIN_UNWATCHED static void work(uint64_t span) {
    if (host.in_hardware && span) ledtwin_fail("a silent alarm or a timer's event tried to take time");
    if (!core.alarms && !core.watched && !core.pending && !core.reschedule) {
        ledtwin_core_advance(sum_of(host.now, span));
        return;
    }
    for (let_in(); span; let_in()) {
        uint64_t began = host.now;
        step(sum_of(uptime(), span));
        span -= host.now - began;
    }
}

/* A wait that the program asked for ends a stretch of its own code, as any call that takes time does. */
static void begin_wait(void) {
    ledtwin_core_enter();
    ledtwin_core_end_own_code();
    let_in();
}

void ledtwin_nop(uint64_t span) {
    ledtwin_core_enter();
    work(span);
    ledtwin_core_leave();
}

/* Until a pin is driven, a reading costs the board no time and moves only this clock. */
uint64_t ledtwin_library_clock(void) {
    static uint64_t lead;
    if (host.connected && !host.exiting && ledtwin_has_driven()) return lead + ledtwin_clock();
    lead += 100;
    return lead + uptime();
}

void ledtwin_spin_until(uint64_t deadline) {
    for (begin_wait(); uptime() < deadline; let_in()) step(deadline);
    ledtwin_core_leave();
}

void ledtwin_await_interrupt(uint64_t deadline) {
    uint64_t handled = core.handled;
    for (begin_wait(); uptime() < deadline && handled == core.handled && !most_urgent(); let_in()) {
        if (deadline != LEDTWIN_FOREVER)
            step(deadline);
        else if (!idle())
            finish();
    }
    ledtwin_core_leave();
}

uint64_t ledtwin_after(uint64_t span) { return sum_of(ledtwin_uptime(), span); }

/* These take the place of the C library's, whose time the board would not see. A HAL may have its own. */

LEDTWIN_C_BEGIN

__attribute__((weak, visibility("default"))) unsigned sleep(unsigned seconds) {
    ledtwin_delay(seconds * LEDTWIN_S);
    return 0;
}

__attribute__((weak, visibility("default"))) int usleep(useconds_t microseconds) {
    ledtwin_delay(microseconds * LEDTWIN_US);
    return 0;
}

__attribute__((weak, visibility("default"))) int nanosleep(const struct timespec *span, struct timespec *left) {
    (void)left;
    ledtwin_delay(ledtwin_scale((uint64_t)span->tv_sec, LEDTWIN_S, 1));
    ledtwin_delay((uint64_t)span->tv_nsec);
    return 0;
}

LEDTWIN_C_END
