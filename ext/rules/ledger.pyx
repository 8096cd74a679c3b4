"""Violations, events and margins, in bounded memory."""

from ledtwin.ext.codes cimport (AT_SUPPLY, CAPTURE_HISTORY, CAPTURE_RESOLUTION, CLOCK_REALTIME,
                                CODE_NOT_COUNTED, DRV_AFTER_POW, DRV_AFTER_SUPPLY, NO_CAUSE, OWN_CODE,
                                RANGE_OF_WAITS, RULES, SLOW_EDGE, SOFT_START_SKIPPED, T_ACC, T_FIRST_MIN,
                                T_VINON)
from ledtwin.ext.control.possible cimport Steps, possible_at
from ledtwin.ext.figures cimport KEPT, NO_MARGIN, PINS
from ledtwin.ext.model cimport Board
from ledtwin.ext.rules.leeway cimport leeway
from ledtwin.ext.rules.recovery cimport begin_unsure, is_recoverable
from ledtwin.ext.state cimport Margin, Tally


# One length that a width may have, the limit that it is nearest, and how far it keeps within that.
cdef struct Reading:
    ns span, bound, slack


cdef inline void count_last(Chip* c, Tally* tally) noexcept nogil:
    cdef Board* b = c.board
    cdef Record* r = &tally.last
    if tally.count < KEPT:
        b.records[b.record_count] = r[0]
        b.record_count += 1
    if tally.count == tally.claimed:
        tally.first_unclaimed = r[0]
    if tally.count == 0 or r.excess > tally.worst.excess:
        tally.worst = r[0]
    tally.count += 1
    b.total += 1


cdef void enter(Chip* c, Record* r) noexcept nogil:
    c.tallies[r.code].last = r[0]
    count_last(c, &c.tallies[r.code])


cdef void event(Chip* c, int code, int place, double value) noexcept nogil:
    cdef Tally* tally = &c.tallies[code]
    if tally.count == 0:
        tally.last = new_record(c, code, place)
    tally.last.place = place  # nothing else differs between two events of a kind
    tally.last.time = c.board.now
    tally.last.measured = value
    count_last(c, tally)


cdef void violation(Chip* c, int rule, int place, double measured, double limit) noexcept nogil:
    cdef Record r = beyond(c, rule, place, measured, limit)
    enter(c, &r)


cdef void note_harm(Chip* c, int code) noexcept nogil:
    """The latest event of this protection has cut or dimmed a fitted string.

    That is the board's own failing, unless a test brought it about or the supply is out of range.
    """
    cdef Tally* tally = &c.tallies[code]
    if c.s.rules.had_fault or c.s.rules.die_was_forced or not c.s.rules.in_range:
        return
    if tally.count > max(tally.claimed, tally.harmed_at):
        if not tally.harms:
            tally.first_harm = tally.last
        tally.harms += 1
        tally.harmed_at = tally.count


cdef bint rests_on_arrival(Chip* c, int rule, int place, ns span) noexcept nogil:
    """Under the wall clock: whether the two ends of this span came from different commands."""
    cdef Board* b = c.board
    cdef int net = c.f.supply_net if place == AT_SUPPLY else c.f.pins[place].net
    if b.arrival == LONG_AGO:
        return False
    if rule in (T_VINON, DRV_AFTER_SUPPLY, DRV_AFTER_POW, SOFT_START_SKIPPED):
        return True
    return b.now - span < b.nets[net].s.arrival or (rule == T_ACC and c.s.rules.woke < b.nets[net].s.arrival)


cdef ns least_guard(Chip* c) noexcept nogil:
    """A width within a capture's sample period of its limit needs a look, as does any with a range."""
    cdef ns coarsest = NO_MARGIN if c.board.host.used else 0
    cdef int pin
    for pin in range(PINS):
        coarsest = max(coarsest, c.s.pins[pin].resolution)
    return coarsest


cdef void set_guards(Chip* c) noexcept nogil:
    cdef ns floor = least_guard(c)
    cdef int rule
    for rule in range(RULES):
        c.guard[rule] = max(c.s.margins[rule].slack, floor)


cdef inline Record width_record(Chip* c, int code, int rule, int place, Reading width) noexcept nogil:
    cdef Record r = new_record(c, code, place)
    r.about = rule
    r.span = width.span
    r.bound = c.f.limit[rule]
    r.excess = <double>-width.slack
    return r


cdef void judge_close(Chip* c, int rule, int place, Reading width, int cause, ns detail) noexcept nogil:
    """`detail` is a time that the words for `cause` name."""
    cdef ns sample = c.s.pins[place].resolution if place < PINS else 0
    cdef int code = rule
    cdef Record r
    cdef Steps steps
    if rests_on_arrival(c, rule, place, width.span):
        code = CLOCK_REALTIME
    elif c.s.rules.history_unknown and rule in (T_ACC, T_FIRST_MIN, DRV_AFTER_POW):
        code = CAPTURE_HISTORY
    elif width.slack < c.s.margins[rule].slack:
        c.s.margins[rule] = Margin(width.slack, width.span, width.bound, c.board.now, place)
        c.guard[rule] = max(width.slack, least_guard(c))
    if -sample < width.slack < sample:
        code = CAPTURE_RESOLUTION
    elif width.slack >= 0:
        return
    r = width_record(c, code, rule, place, width)
    if code == CAPTURE_RESOLUTION:
        r.bound = width.bound
        r.measured = <double>sample
    elif code == rule:
        r.cause = cause
        r.measured = <double>detail
    if code != CAPTURE_RESOLUTION and c.f.counts_pulses:
        steps = possible_at(c, c.board.now, True)
        r.steps = steps.steps
        r.dark = steps.dark
        if is_recoverable(rule) and not cause and (
                c.s.rules.edge_time or c.s.rules.edge_time_before or c.s.pins[ENABLE].between):
            r.cause = SLOW_EDGE
        if is_recoverable(code):
            begin_unsure(c, code, steps.sure_at)
    enter(c, &r)


cdef void close_call(Chip* c, int rule, int place, ns span, ns bound, ns slack) noexcept nogil:
    """A width that breaks its rule, or comes closer to it than any before."""
    judge_close(c, rule, place, Reading(span, bound, slack), NO_CAUSE, 0)


cdef inline Reading worst_reading(Interval width, Interval forbidden) noexcept nogil:
    """The length that comes nearest to the forbidden range, or goes furthest into it."""
    cdef ns span = width.least
    if forbidden.least == LONG_AGO:
        return Reading(span, forbidden.most, span - forbidden.most)
    if forbidden.most == NEVER:
        return Reading(width.most, forbidden.least, forbidden.least - width.most)
    if width.most != span:
        span = max(span, min(width.most, (forbidden.least + forbidden.most) // 2))
    if span - forbidden.least < forbidden.most - span:
        return Reading(span, forbidden.least, forbidden.least - span)
    return Reading(span, forbidden.most, span - forbidden.most)


cdef inline Interval widened(Interval width, ns shorter, ns longer) noexcept nogil:
    return Interval(max(0, width.least - shorter), width.most + longer)


cdef void judge_range(Chip* c, int rule, int place, Interval width, Leeway more,
                      Interval forbidden) noexcept nogil:
    """A width whose length on the real board is not known exactly.

    A length that the host's waits allow will come about some day, so one that is forbidden is a violation.
    What its own code adds is only a bound, so a forbidden length within that is a doubt.
    """
    cdef Reading here, waits, code
    cdef Record r
    here = worst_reading(width, forbidden)
    if here.slack < 0:
        if forbidden.least == LONG_AGO and more.code_longer >= -here.slack:
            judge_close(c, rule, place, here, CODE_NOT_COUNTED, more.code_longer)
        else:
            judge_close(c, rule, place, here, NO_CAUSE, 0)
        return
    width = widened(width, more.shorter, more.longer)
    waits = worst_reading(width, forbidden)
    code = worst_reading(widened(width, more.code_shorter, more.code_longer), forbidden)
    if code.slack >= 0:
        waits = code
    elif waits.slack >= 0 and not c.f.only_warns[rule]:
        r = width_record(c, OWN_CODE, rule, place, code)
        r.measured = <double>here.span
        r.limit = <double>max(more.code_shorter, more.code_longer)
        r.bound = waits.bound
        enter(c, &r)
    if waits.slack < max(c.s.margins[rule].slack, c.s.pins[place].resolution):
        judge_close(c, rule, place, waits, RANGE_OF_WAITS, here.span)


cdef void judge_width(Chip* c, int rule, int place, Interval width, Interval forbidden, int began,
                      int ended) noexcept nogil:
    if c.board.host.used:
        judge_range(c, rule, place, width, leeway(c, began, ended), forbidden)
    else:
        judge_close(c, rule, place, worst_reading(width, forbidden), NO_CAUSE, 0)
