"""All of a board's state that can still change what its chips do or which rules they report.

Two boards of one design with equal fingerprints act alike from then on, whatever their clocks say. Times go
in as ages, and an age that no rule or timer can tell from a greater one is cut off there. What is only
measured stays out: the ledger, the window and the light's history. So does the die's temperature, until it
heads for a limit.
"""

from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from ledtwin.ext.codes cimport (DIM, DRV_AFTER_POW, DRV_AFTER_SUPPLY, ENABLE, EN_PERIOD_MAX, EN_PWM, RESET,
                                SOFT_START_SKIPPED, SUPPLY_RISE, T_ACC, T_FIRST_MIN, T_HI_MAX, T_VINON)
from ledtwin.ext.figures cimport NEVER, PINS, SINKS, ns
from ledtwin.ext.model cimport Chip
from ledtwin.ext.power.thermal cimport die_at
from ledtwin.ext.state cimport (COUNTS, LIGHT_TIMER, PULSING, RUNNING, TIMERS, Band, Group, NetState,
                                PinState, RuleState)


cdef enum:
    WORDS_OF_A_CHIP = 1024  # more than any needs
    WORDS_OF_A_NET = 16

cdef struct Writer:
    int64_t* at
    ns now


cdef inline void put(Writer* w, int64_t value) noexcept:
    w.at[0] = value
    w.at += 1


cdef inline void put_real(Writer* w, double value) noexcept:
    memcpy(w.at, &value, sizeof(double))
    w.at += 1


cdef inline void put_age(Writer* w, ns time, ns oldest) noexcept:
    put(w, min(w.now - time, oldest + 1))


cdef inline void put_due(Writer* w, ns time) noexcept:
    put(w, NEVER if time == NEVER else time - w.now)


cdef void put_net(Writer* w, NetState* n) noexcept:
    put(w, n.level + 1 | n.motion << 2 | n.floating << 4 | n.passing << 5)
    put_due(w, n.due)
    put_real(w, n.v1)
    put(w, (n.turned[0] == w.now) | (n.turned[1] == w.now) << 1)
    put(w, max(0, n.t1 - w.now))
    if n.t1 > w.now:
        put(w, w.now - n.t0)
        put_real(w, n.v0)
    if n.motion == PULSING:
        put(w, n.high)
        put(w, n.low)


cdef void put_group(Writer* w, Chip* c, Group* g, ns oldest) noexcept:
    cdef int i
    put_real(w, g.floor)
    put(w, g.level | g.dark << 1 | g.dark_before << 2 | g.pending << 3 | g.may_miss << 4)
    put(w, <int64_t>g.steps)
    put(w, <int64_t>g.steps_before)
    put_age(w, g.first, oldest)
    put_age(w, g.last, oldest)
    put_age(w, g.run, oldest)
    put_age(w, g.run_before, 2 * oldest)
    put(w, g.joined)
    for i in range(COUNTS):
        if g.joined & (1 << i):
            put_age(w, g.joined_since[i], oldest)
    put(w, g.wake_count)
    for i in range(g.wake_count):
        put_age(w, g.wakes[i].time, 2 * oldest)
        put(w, <int64_t>g.wakes[i].idle << 32 | g.wakes[i].busy)
        put(w, g.wakes[i].counts)


cdef void put_counting(Writer* w, Chip* c, ns oldest, bint with_runs) noexcept:
    cdef RuleState* r = &c.s.rules
    cdef Band* band = &c.s.possible.band
    cdef int i
    put(w, c.s.count | c.s.step_before << 8 | c.s.count_before << 16 | c.s.on_before << 24)
    put(w, min(r.last_high, oldest + 1))
    put(w, min(r.last_high_longest, oldest + 1))
    put(w, min(r.last_low, oldest + 1))
    put(w, r.edge_time)
    put(w, r.edge_time_before)
    if with_runs:  # a level that is already held ends the run at the next edge
        put(w, r.run if w.now - c.s.pins[ENABLE].since < c.f.limit[EN_PWM] else 0)
        put_age(w, c.s.pins[ENABLE].rose, c.f.t_steady_max)
        put(w, r.steady_run)
        put(w, r.steady_period if r.steady_run else 0)
    put(w, c.s.possible.count | band.inside << 8)
    if band.inside:
        put_real(w, band.volts)
        put(w, band.heading)
        put(w, w.now - band.arrived)
        put_due(w, band.entered)
    for i in range(c.s.possible.count):
        put_group(w, c, &c.s.possible.groups[i], oldest)


cdef void put_dimming(Writer* w, Chip* c) noexcept:
    cdef RuleState* r = &c.s.rules
    cdef PinState* p
    cdef int pin
    put(w, c.s.past_cold_start | c.s.masked << 1 | c.s.latched << 2 | c.s.stuck << 3 | c.s.never_fed << 8
        | c.s.dropped_late << 16 | c.s.starved_out << 24)
    put(w, <int64_t>c.s.starts << 32 | c.s.dim_rises)
    put(w, r.past_cold_start | r.started << 1 | r.soft_spent << 2 | r.lit << 3 | r.told_dimming << 4
        | r.told_cocp << 5 | (r.dim_rises != 0) << 6 | <int64_t>r.start_rises << 8)
    put(w, r.starts)
    put(w, r.run)
    put_age(w, r.cold_start, c.f.limit[DRV_AFTER_POW])
    put_age(w, r.on_since, c.f.t_soft)
    put_age(w, c.s.enabled_at, 64 * c.f.t_limit)
    put(w, r.dark_since < 0)
    put_age(w, r.dark_since, -1 if r.lit else c.f.limit[SOFT_START_SKIPPED])
    for pin in (ENABLE, DIM, RESET):
        p = &c.s.pins[pin]
        put_age(w, p.rose, max(c.f.t_blink, c.f.limit[EN_PERIOD_MAX]))
        put(w, min(p.period, c.f.t_blink + 1))


cdef void put_stage(Writer* w, Chip* c) noexcept:
    cdef int i
    put(w, c.s.mode | c.s.lines << 8 | c.s.die.forced << 16 | c.s.die.over << 17 | c.s.die.hot << 18
        | c.s.die.watched << 19)
    put(w, <int64_t>c.s.alarms << 32 | c.s.causes)
    put(w, c.s.tripped)
    put_real(w, c.s.vout)
    put(w, 0 if c.piece.length == NEVER else w.now - c.s.anchor)
    put_real(w, die_at(c, w.now) if c.s.die.watched or c.s.die.forced else 0)
    put(w, c.s.starving.now | c.s.starving.live << 8 | c.s.starving.told << 16)
    for i in range(SINKS):
        if (c.s.starving.live & ~c.s.starving.told) & (1 << i):
            put(w, c.s.starving.total[i] + (w.now - c.s.starving.since) * (c.s.starving.now >> i & 1))


cdef void put_chip(Writer* w, Chip* c, bint with_runs) noexcept:
    cdef RuleState* r = &c.s.rules
    cdef PinState* p
    cdef ns oldest = max(c.f.t_off_sure, c.f.t_latch_sure, c.f.t_long_off, c.f.limit[T_ACC],
                         c.f.limit[T_HI_MAX], c.f.limit[T_FIRST_MIN], c.f.limit[EN_PWM])
    cdef int i
    if not c.f.counts_pulses:
        oldest = max(oldest, c.f.t_blink)
    for i in range(TIMERS):
        if i != LIGHT_TIMER:
            put_due(w, c.s.timers[i])
    put(w, c.s.alive | c.s.on << 1 | c.s.soft << 2 | c.s.step << 8)
    put_real(w, c.s.share)
    put(w, w.now - c.s.soft_began if c.s.soft == RUNNING else 0)
    put_age(w, c.s.woke, max(c.f.t_access + oldest if c.f.latches_bursts else 0, c.f.limit[DRV_AFTER_POW]))
    put(w, r.woke < 0)
    put_age(w, r.woke, 2 * oldest if c.f.has[T_ACC] or c.f.has[T_FIRST_MIN] else -1)
    put_age(w, r.supply_up, max(c.f.limit[T_VINON], c.f.limit[DRV_AFTER_SUPPLY], c.f.limit[SUPPLY_RISE],
                                0 if c.f.counts_pulses else c.f.t_off_least))
    put_age(w, r.supply_left_zero, c.f.limit[SUPPLY_RISE])
    put_age(w, r.capture_began, oldest if r.history_unknown else -1)
    put(w, r.in_range | r.rising << 1 | r.had_fault << 2 | r.die_was_forced << 3 | r.history_unknown << 4
        | <int64_t>r.conditions << 8)
    for i in range(PINS):
        p = &c.s.pins[i]
        put(w, p.level | p.cut << 1 | p.pulled_up << 2 | p.restarted << 3 | p.captured << 4 | p.between << 5
            | p.resolution << 8)
        put_age(w, p.since, oldest if c.f.pins[i].net >= 0 else -1)
        put(w, w.now - p.entered if p.between else 0)
    put_stage(w, c)
    if c.f.counts_pulses:
        put_counting(w, c, oldest, with_runs)
    else:
        put_dimming(w, c)


cdef bytes fingerprint(Board* b, bint with_runs):
    """Without `with_runs`, what only `en.pwm` needs is left out."""
    cdef int64_t* words = <int64_t*>malloc(
        (b.chip_count * WORDS_OF_A_CHIP + b.net_count * WORDS_OF_A_NET) * sizeof(int64_t))
    cdef Writer w = Writer(words, b.now)
    cdef int i
    if words == NULL:
        raise MemoryError
    try:
        for i in range(b.net_count):
            put_net(&w, &b.nets[i].s)
        for i in range(b.chip_count):
            put_chip(&w, &b.chips[i], with_runs)
        return (<char*>words)[:(w.at - words) * sizeof(int64_t)]
    finally:
        free(words)
