/* Waits whose length has a range, and ticks, whose phase makes one. LEDTWIN_WAITS names the end to take. */

enum end { USUAL, SHORT, LONG };

#define LAST_OF_A_TICK LEDTWIN_US /* what is left of one that is nearly over: about the time to block and wake */

static struct {
    uint64_t used_at, edges; /* the last use of the ticks: its time, and the edges made until then */
    int used;
} phase;

static enum end end_to_take(void) {
    static int end = -1;
    if (end < 0) {
        const char *name = getenv("LEDTWIN_WAITS");
        end = !name ? USUAL : !strcmp(name, "short") ? SHORT : !strcmp(name, "long") ? LONG : USUAL;
    }
    return (enum end)end;
}

uint64_t ledtwin_range(const char *call, uint64_t least, uint64_t usual, uint64_t most) {
    ledtwin_core_enter();
    if (least < usual) host.journal->flags |= HAS_SHORT_END;
    if (most > usual) host.journal->flags |= HAS_LONG_END;
    uint64_t span = end_to_take() == SHORT ? least : end_to_take() == LONG ? most : usual;
    if (span != usual) ledtwin_core_tell("range", call);
    return span;
}

uint64_t ledtwin_tick_clock(void) { return ledtwin_uptime() + core.tick_shift; }

static int is_new_call_chain(void) {
    struct stack stack;
    ledtwin_core_stack(&stack);
    return ledtwin_core_is_new(ledtwin_core_hash(1, stack.frames, stack.frames + stack.depth));
}

/* A driver cannot know where in a tick its caller left it. So each chain of calls meets the worst phase once, and
 * after that keeps step with the ticks, as a loop does on the board. Between two edges no tick is cut twice. */
static void shift_phase(const char *call, uint64_t hertz, int may_shift) {
    uint64_t now = uptime() + core.tick_shift, tick = ledtwin_scale(now, hertz, LEDTWIN_S);
    may_shift = !phase.used || (may_shift && phase.edges != host.edges);
    phase.used = 1;
    phase.used_at = uptime();
    phase.edges = host.edges;
    if (!may_shift) return;
    uint64_t gone = now - ledtwin_scale_up(tick, LEDTWIN_S, hertz);
    uint64_t left = ledtwin_scale_up(tick + 1, LEDTWIN_S, hertz) - now;
    if (end_to_take() != USUAL && !is_new_call_chain()) return;
    core.tick_shift += left - ledtwin_range(call, least_of(left, LAST_OF_A_TICK), left, left + gone); /* modulo 2^64 */
}

uint64_t ledtwin_ticks(uint64_t hertz) {
    uint64_t now = ledtwin_clock();
    if (core.masked && !core.frozen_at) core.frozen_at = now;
    if (!core.masked) shift_phase("the tick counter", hertz, now - phase.used_at > LEDTWIN_S / hertz);
    return ledtwin_scale((core.masked ? core.frozen_at : now) + core.tick_shift, hertz, LEDTWIN_S);
}

uint64_t ledtwin_at_tick(uint64_t tick, uint64_t hertz) {
    uint64_t time = ledtwin_scale_up(tick, LEDTWIN_S, hertz), now = ledtwin_tick_clock();
    return time == UINT64_MAX ? LEDTWIN_FOREVER : sum_of(uptime(), time > now ? time - now : 0);
}

uint64_t ledtwin_after_ticks(const char *call, uint64_t ticks, uint64_t hertz) {
    if (!ticks) return LEDTWIN_NO_WAIT;
    ledtwin_core_enter();
    shift_phase(call, hertz, 1);
    return ledtwin_at_tick(sum_of(ledtwin_scale(ledtwin_tick_clock(), hertz, LEDTWIN_S), ticks), hertz);
}

void ledtwin_sleep_ticks(uint64_t ticks, uint64_t hertz) {
    ledtwin_sleep_until(ledtwin_after_ticks("a sleep in ticks", ticks, hertz));
}

void ledtwin_run_turn(void (*turn)(void)) {
    uint64_t began = ledtwin_uptime();
    turn();
    if (ledtwin_uptime() == began) ledtwin_charge();
}

uint64_t ledtwin_clock_in(uint64_t step) { return ledtwin_clock() / step * step; }

uint64_t ledtwin_ticks_every(uint64_t period) {
    ledtwin_ticks(LEDTWIN_S / period);
    return ((core.masked ? core.frozen_at : uptime()) + core.tick_shift) / period;
}
