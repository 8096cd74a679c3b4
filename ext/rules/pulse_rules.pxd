# The timing rules of the chips that count pulses on EN. A slow edge gives a width a shortest and a longest
# reading, and a rule is broken if any reading between them breaks it.

from ledtwin.ext.codes cimport (CAPTURE_RINGING, ENABLE, EN_PWM, STEADY_PERIOD, T_ACC, T_FIRST_MIN, T_HI_MAX,
                                T_HI_MIN, T_LO_MAX, T_LO_MIN, T_VINON)
from ledtwin.ext.control.possible cimport Turn
from ledtwin.ext.figures cimport LONG_AGO, NEVER, ns
from ledtwin.ext.model cimport EN_EDGE_BEFORE, LAST_EDGE, SUPPLY_UP, THIS_EDGE, WAKING, Chip
from ledtwin.ext.rules.ledger cimport (Interval, at_least, at_most, beyond, enter, exactly_at_least, outside,
                                       violation)
from ledtwin.ext.state cimport Record, RuleState


cdef inline ns note_edge_time(Chip* c, ns edge_time) noexcept nogil:
    """Returns how long the edge before took."""
    c.s.rules.edge_time_before = c.s.rules.edge_time
    c.s.rules.edge_time = edge_time
    return c.s.rules.edge_time_before


cdef inline void note_waking(Chip* c, ns low) noexcept nogil:
    """EN rises from off. A capture shows that only if it has all of the guaranteed off time."""
    c.s.rules.woke = c.board.now
    if min(low, c.board.now - c.s.rules.capture_began) >= c.f.t_off_sure:
        c.s.rules.history_unknown = False


cdef inline void count_steady(Chip* c, ns period, bint counts) noexcept nogil:
    """Add a period to the run of those that are alike to within an eighth, or begin another run."""
    cdef RuleState* r = &c.s.rules
    if not counts:
        r.steady_run = 0
        return
    if r.steady_run and -period <= 8 * (period - r.steady_period) <= period:
        r.steady_run += 1
    else:
        r.steady_run = 2
    r.steady_period = period


cdef inline void judge_ready(Chip* c, ns edge_time) noexcept nogil:
    if c.s.rules.supply_up != LONG_AGO and c.f.has[T_VINON]:
        at_least(c, T_VINON, ENABLE, max(0, c.board.now - edge_time - c.s.rules.supply_up), SUPPLY_UP,
                 THIS_EDGE)


cdef inline void judge_high(Chip* c, ns width, ns edge_time) noexcept nogil:
    at_least(c, T_HI_MIN, ENABLE, width - edge_time, LAST_EDGE, THIS_EDGE)
    if c.f.has[T_FIRST_MIN] and c.s.rules.woke == c.board.now - width:
        at_least(c, T_FIRST_MIN, ENABLE, width - edge_time, LAST_EDGE, THIS_EDGE)


cdef inline void judge_low(Chip* c, ns shortest, ns longest, int began) noexcept nogil:
    at_least(c, T_LO_MIN, ENABLE, shortest, began, THIS_EDGE)
    outside(c, T_LO_MAX, Interval(shortest, longest), c.f.t_off_sure, began, THIS_EDGE)


cdef inline void judge_burst_pulse(Chip* c, ns longest_low) noexcept nogil:
    cdef RuleState* r = &c.s.rules
    if r.last_low <= c.f.limit[T_LO_MAX] or (c.f.counts_waking and r.last_high >= 0):
        outside(c, T_HI_MAX, Interval(r.last_high, r.last_high_longest), c.f.t_latch_sure, EN_EDGE_BEFORE,
                LAST_EDGE)
    if r.woke != LONG_AGO:
        if c.f.has[T_ACC]:
            at_least(c, T_ACC, ENABLE, c.board.now - longest_low - r.woke, WAKING, LAST_EDGE)
        r.woke = LONG_AGO


cdef inline void judge_run(Chip* c, ns period) noexcept nogil:
    """`en.pwm`. A period under the rule's limit holds no level for that long, so `run` has it already."""
    cdef RuleState* r = &c.s.rules
    cdef Record record
    r.run += 1
    count_steady(c, period, c.f.limit[EN_PWM] <= period <= c.f.t_steady_max)
    if max(r.run, r.steady_run) == c.f.rises_max + 1:
        record = beyond(c, EN_PWM, ENABLE, c.f.rises_max + 1, c.f.rises_max)
        if r.steady_run > r.run:
            record.cause = STEADY_PERIOD
            record.span = period
        enter(c, &record)


cdef inline void judge_pulse_rise(Chip* c, ns low, ns period, bint cut, ns edge_time) noexcept nogil:
    cdef RuleState* r = &c.s.rules
    cdef ns shortest = low - edge_time, longest = low + note_edge_time(c, edge_time)
    if low >= c.f.limit[EN_PWM]:
        r.run = 0
    if low >= c.f.t_off_sure:
        note_waking(c, low)
    if cut:
        shortest = NEVER
    else:
        judge_low(c, shortest, longest, LAST_EDGE)
    if shortest <= c.f.limit[T_LO_MAX] and low < c.f.t_off_sure:
        if c.f.latches_bursts:
            judge_burst_pulse(c, longest)
        elif c.f.has[T_HI_MAX] and r.last_high >= 0:
            at_most(c, T_HI_MAX, ENABLE, r.last_high_longest, EN_EDGE_BEFORE, LAST_EDGE)
    r.last_low = shortest
    judge_run(c, period)
    judge_ready(c, edge_time)


cdef inline void judge_pulse_fall(Chip* c, ns width, bint cut, ns edge_time) noexcept nogil:
    cdef RuleState* r = &c.s.rules
    r.last_high_longest = width + note_edge_time(c, edge_time)
    if width >= c.f.limit[EN_PWM]:
        r.run = 0
    if cut:
        r.last_high = -1
        r.last_low = NEVER
        r.woke = LONG_AGO
    else:
        r.last_high = width - edge_time
        judge_high(c, width, edge_time)


cdef inline void judge_pulled_fall(Chip* c, ns width) noexcept nogil:
    """EN falls from its pull-up's level. That is too short for no rule, but too long to step on from."""
    cdef RuleState* r = &c.s.rules
    note_edge_time(c, 0)
    r.last_high = r.last_high_longest = max(width, c.f.t_off_sure)
    r.run = 0


cdef inline void judge_turn(Chip* c, Turn turn) noexcept nogil:
    """To a chip whose threshold is just short of where EN turned back, that was a pulse."""
    if not turn.heading:
        return
    if c.s.pins[ENABLE].captured:  # a probe rings too, so a capture proves no such pulse
        violation(c, CAPTURE_RINGING, ENABLE, 0, 0)
    elif turn.heading > 0:
        exactly_at_least(c, T_HI_MIN, ENABLE, turn.held)
    else:
        judge_low(c, turn.held, max(turn.held, c.board.now - c.s.pins[ENABLE].entered), THIS_EDGE)
