"""One chip: hands what happens on its pins to its rules, its controller and its power stage."""

from ledtwin.ext.codes cimport AT_SUPPLY, EVENT_LOCKOUT, RULES
from ledtwin.ext.control.counting cimport switch_off
from ledtwin.ext.control.dispatch cimport control_edge, follow_band, follow_supply, level_held
from ledtwin.ext.control.possible cimport possible_start
from ledtwin.ext.control.soft_start cimport soft_end
from ledtwin.ext.core.levels cimport (HOLDS, IS_HIGH, IS_LOW, RELEASES, UP, comparators, next_crossing,
                                      of_pin, of_supply)
from ledtwin.ext.figures cimport LONG_AGO, NEVER, NO_MARGIN, PINS
from ledtwin.ext.measure.flashes cimport flashes_timer
from ledtwin.ext.measure.light cimport light_start
from ledtwin.ext.measure.trace cimport trace_chip, trace_light
from ledtwin.ext.measure.window cimport window_start
from ledtwin.ext.model cimport arm, high, net_at
from ledtwin.ext.power.pump cimport pump_shift
from ledtwin.ext.power.stage cimport settle, stage_close, stage_open
from ledtwin.ext.power.thermal cimport die_crossed, die_watch
from ledtwin.ext.rules.ledger cimport event, set_guards
from ledtwin.ext.rules.leeway cimport remember_edge, stamp_edge
from ledtwin.ext.rules.level_rules cimport (judge_conditions, judge_slew, judge_supply,
                                            logic_levels_are_safe)
from ledtwin.ext.rules.output_rules cimport judge_headroom
from ledtwin.ext.rules.peaks cimport watch_peaks
from ledtwin.ext.state cimport (CROSSING_TIMER, DIE_TIMER, LATCH_TIMER, LIGHT_TIMER, MASK_TIMER, OFF_TIMER,
                                RATIO_TIMER, SOFT_TIMER, SPENT, STARVE_TIMER, TIMERS)


cdef void chip_start(Chip* c) noexcept nogil:
    """Time 0, from zeroed memory: the supplies long settled and the inputs long low."""
    cdef int i, power = of_supply(comparators(c, 0))
    for i in range(TIMERS):
        c.s.timers[i] = NEVER
    for i in range(RULES):
        c.s.margins[i].slack = NO_MARGIN
    for i in range(PINS):
        c.s.pins[i].level = c.f.pins[i].tied_high
        c.s.pins[i].since = 0 if c.f.pins[i].tied_high else LONG_AGO
        c.s.pins[i].rose = LONG_AGO
        c.s.pins[i].period = NEVER
    c.s.rules.woke = c.s.rules.supply_up = c.s.rules.supply_left_zero = c.s.rules.dark_since = LONG_AGO
    c.s.rules.last_low = NEVER
    c.s.rules.last_high = -1
    c.s.rules.in_range = power & UP != 0
    c.s.alive = power & RELEASES != 0
    c.s.lines = c.f.fitted
    c.s.share = 1
    c.s.rules.had_fault = c.f.has_fault
    c.s.piece.length = NEVER
    c.piece = &c.s.piece
    c.cache_version = 1
    set_guards(c)
    possible_start(c)
    window_start(c)
    light_start(c)
    stage_open(c)
    c.s.die.temperature = c.piece.a.heat
    c.s.die.watched = c.s.needs_watching = True
    chip_survey(c, True)


cdef void chip_edge(Chip* c, int pin, int level, ns edge_time) noexcept nogil:
    cdef bint cut = c.s.pins[pin].cut
    c.s.pins[pin].cut = False
    if c.board.host.used:
        stamp_edge(c, pin)
    control_edge(c, pin, level, cut, edge_time)
    c.s.pins[pin].pulled_up = False
    if c.board.host.used:
        remember_edge(c, pin, level)
    if c.board.tracing:
        trace_chip(c)


cdef void follow_lockout(Chip* c) noexcept nogil:
    cdef bint alive = of_supply(c.s.rules.comparators) & (HOLDS if c.s.alive else RELEASES) != 0
    cdef bint changed = alive != c.s.alive
    c.s.alive = alive
    if changed and not alive and c.f.has_lockout:
        event(c, EVENT_LOCKOUT, AT_SUPPLY, net_at(c, c.f.supply_net, c.board.now))
    follow_supply(c, changed)


cdef void chip_survey(Chip* c, bint analog) noexcept nogil:
    """Look at every net. `analog` says that a supply, the ambient or a part has changed."""
    cdef int pin, bits, power = of_supply(c.s.rules.comparators)
    cdef ns edge_time
    follow_band(c)
    c.s.rules.comparators = comparators(c, c.board.now)
    if analog or power != of_supply(c.s.rules.comparators):
        stage_close(c)
        c.cache_version += 1
        judge_supply(c)
        follow_lockout(c)
        stage_open(c)
    for pin in range(PINS):
        if c.f.pins[pin].net >= 0:
            bits = of_pin(c.s.rules.comparators, pin)
            edge_time = c.board.now - c.s.pins[pin].entered if c.s.pins[pin].between else 0
            judge_slew(c, pin)
            if bits & (IS_LOW if high(c, pin) else IS_HIGH):
                chip_edge(c, pin, not high(c, pin), edge_time)
    judge_conditions(c)
    watch_peaks(c)
    c.s.logic_is_safe = (c.s.possible.count == 1 and not c.s.possible.band.inside
                         and logic_levels_are_safe(c))
    arm(c, CROSSING_TIMER, next_crossing(c))
    if c.board.tracing:
        trace_chip(c)


cdef void chip_timer(Chip* c, int slot) noexcept nogil:
    c.s.timers[slot] = NEVER
    if slot == STARVE_TIMER:
        judge_headroom(c)
        return
    if slot == LIGHT_TIMER:
        if c.board.tracing:
            trace_light(c)
        flashes_timer(c)
        return
    if slot == DIE_TIMER and not die_crossed(c):
        die_watch(c)
        return
    if slot == OFF_TIMER:
        switch_off(c)
    elif slot == LATCH_TIMER:
        level_held(c)
    elif slot == SOFT_TIMER:
        soft_end(c, SPENT)
    elif slot == MASK_TIMER:
        c.s.masked = False
    elif slot == RATIO_TIMER:
        pump_shift(c)
    settle(c)
    if c.board.tracing:
        trace_chip(c)


cdef void chip_force_die(Chip* c, bint forced, double temperature) noexcept nogil:
    """Hold the die at a temperature, or let it go on from there."""
    stage_close(c)
    c.s.die.forced = forced
    if forced:
        c.s.die.temperature = temperature
        c.s.rules.die_was_forced = True
    c.s.die.watched = c.s.needs_watching = True
    stage_open(c)
    if c.board.tracing:
        trace_chip(c)
