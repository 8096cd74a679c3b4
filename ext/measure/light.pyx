"""The light as the eye takes it.

The eye's history is the sinks' charge against time, as straight lines between knots, so a mean is the slope
between two points of it. A beat begins each period of a modulation. Once two periods in a row are alike, that
is dimming: each period becomes one straight line, and the history holds no trace of the pulses.
"""

from libc.string cimport memmove

from ledtwin.ext.figures cimport LONG_AGO, NEVER
from ledtwin.ext.model cimport arm
from ledtwin.ext.state cimport BEATS, BY_DIMMING, BY_SWITCHING, LIGHT_TIMER


cdef void light_start(Chip* c) noexcept nogil:
    """The board has long been dark."""
    cdef int i
    put_knot(c, Knot(0, 0))
    for i in range(BEATS):
        c.s.eye.beats[i].last = LONG_AGO
    c.s.eye.claimed[0] = c.s.eye.claimed[1] = LONG_AGO
    c.s.eye.watch.held = True
    c.s.eye.watch.count = 1
    arm(c, LIGHT_TIMER, c.f.t_light)


cdef void light_knots(Chip* c, double charge_before) noexcept nogil:
    """A piece ends, a grain or more after the last knot."""
    cdef ns now = c.board.now, recent = now - c.f.t_light
    cdef Knot start = Knot(c.s.anchor, charge_before)
    if c.piece.a.total != c.piece.b.total and recent > max(c.s.anchor, c.s.eye.knotted):
        knot_piece(c, start, Knot(recent, charge_before + carried_by(c, recent)))
    knot_piece(c, start, Knot(now, c.s.eye.charge))
    if c.s.timers[LIGHT_TIMER] == NEVER:
        arm(c, LIGHT_TIMER, now + c.f.t_light)


cdef void forget_before(Chip* c, ns time) noexcept nogil:
    cdef int first = 0
    charge_at(c, time, &first)
    c.knot_count -= first
    memmove(c.knots, &c.knots[first], c.knot_count * sizeof(Knot))


cdef inline int knots_before(Chip* c, ns time) noexcept nogil:
    cdef int count = c.knot_count
    while count and c.knots[count - 1].time >= time:
        count -= 1
    return count


cdef Knot knot_at(Chip* c, ns time) noexcept nogil:
    cdef int at = max(0, knots_before(c, time) - 1)
    return Knot(time, charge_at(c, time, &at))


cdef void smooth(Chip* c, Knot start, Knot end) noexcept nogil:
    """Make the history one straight line between two points."""
    cdef int head = knots_before(c, start.time), tail = knots_before(c, end.time + 1)
    cdef int later = c.knot_count - tail
    if start.time >= end.time or head + 2 + later > KNOTS:
        return
    if later:
        memmove(&c.knots[head + 2], &c.knots[tail], later * sizeof(Knot))
    c.knots[head] = start
    c.knots[head + 1] = end
    c.knot_count = head + 2 + later
    c.s.eye.knotted = c.knots[c.knot_count - 1].time


cdef void end_overdue(Chip* c, Beat* beat) noexcept nogil:
    """If the next beat is overdue, the dimming ended one period after the last."""
    if beat.regular and c.board.now - beat.last > overdue_after(beat):
        beat.regular = False
        if beat.period >= GRAIN:
            smooth(c, Knot(beat.last, beat.charge), knot_at(c, beat.last + beat.period))


cdef void begin_dimming(Chip* c, Beat* beat) noexcept nogil:
    """Smooth its first period, and the one before: dimming that follows steady light begins with a fall."""
    cdef Knot first = Knot(beat.last - beat.period, beat.charge_before)
    smooth(c, knot_at(c, max(first.time - beat.period, c.s.eye.watch.seen)), first)
    smooth(c, first, Knot(beat.last, beat.charge))


cdef void cut_short(Chip* c, Beat* beat, ns period) noexcept nogil:
    """Dimming has started anew within a period. Of its last pulse, only that share of a period counts."""
    cdef double pulse = min(c.s.eye.charge - beat.charge, beat.charge - beat.charge_before)
    c.s.eye.charge -= max(0.0, pulse) * (1 - <double>period / <double>beat.period)
    smooth(c, Knot(beat.last, beat.charge), Knot(c.board.now, c.s.eye.charge))


cdef void light_period(Chip* c, Beat* beat) noexcept nogil:
    """A beat ends a period."""
    cdef ns period = c.board.now - beat.last
    cdef bint alike
    end_overdue(c, beat)
    if period > c.f.t_dimming:
        period = 0
    alike = period and period <= overdue_after(beat) and beat.period <= period + period // 2
    if alike and not beat.regular and period >= GRAIN:
        begin_dimming(c, beat)
    if alike and c.s.eye.knotted > beat.last:
        smooth(c, Knot(beat.last, beat.charge), Knot(c.board.now, c.s.eye.charge))
    elif not alike and beat.regular and beat.period >= GRAIN and 0 < period < beat.period:
        if not (c.s.eye.beats[BY_SWITCHING].regular and c.s.eye.beats[BY_DIMMING].regular):
            cut_short(c, beat, period)
    beat.regular = alike
    beat.period = period


cdef Beat* dimming(Chip* c, ns time) noexcept nogil:
    """The slowest dimming that is going on, or NULL."""
    cdef Beat* slowest = NULL
    cdef Beat* beat
    cdef int i
    for i in range(BEATS):
        beat = &c.s.eye.beats[i]
        if beat.regular and time - beat.last <= overdue_after(beat):
            if slowest == NULL or beat.period > slowest.period:
                slowest = beat
    return slowest


cdef double light_at(Chip* c, ns time) noexcept nogil:
    cdef Beat* beat = dimming(c, time)
    cdef Cursor cursor = Cursor(0, 0)
    if beat != NULL:
        return rounded(max(0.0, beat.charge - beat.charge_before) / <double>beat.period)
    if time - c.f.t_light >= c.s.anchor:
        return rounded((total_at(c, time - c.f.t_light) + total_at(c, time)) / 2)
    return rounded(mean_before(c, time, &cursor))
