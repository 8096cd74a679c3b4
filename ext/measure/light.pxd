from libc.math cimport round

from ledtwin.ext.figures cimport ns
from ledtwin.ext.model cimport Chip, total_at
from ledtwin.ext.state cimport KNOTS, Beat, Knot


cdef enum:
    GRAIN = 1000000  # ns: knots are about this far apart, and the light is looked at this often


cdef void light_start(Chip* c) noexcept nogil
cdef void light_knots(Chip* c, double charge_before) noexcept nogil
cdef void light_period(Chip* c, Beat* beat) noexcept nogil
cdef void end_overdue(Chip* c, Beat* beat) noexcept nogil
cdef void forget_before(Chip* c, ns time) noexcept nogil
cdef Beat* dimming(Chip* c, ns time) noexcept nogil
cdef double light_at(Chip* c, ns time) noexcept nogil


# The knots at each end of the span that a mean is over, kept so that moving it on needs no search.
cdef struct Cursor:
    int back, front


cdef inline double carried_by(Chip* c, ns time) noexcept nogil:
    """The charge of the present piece up to `time`."""
    cdef double amps = c.piece.a.total
    if c.piece.b.total != amps:
        amps = (amps + total_at(c, time)) / 2
    return amps * <double>(time - c.s.anchor)


cdef inline void put_knot(Chip* c, Knot knot) noexcept nogil:
    c.knot_count = min(c.knot_count + 1, <int>KNOTS)
    c.knots[c.knot_count - 1] = knot
    c.s.eye.knotted = knot.time


cdef inline void knot_piece(Chip* c, Knot start, Knot end) noexcept nogil:
    """A long piece gets a knot at each end, so that changes which are a grain apart are kept exactly."""
    if start.time > c.s.eye.knotted and end.time - start.time >= GRAIN // 4:
        put_knot(c, start)
    put_knot(c, end)


cdef inline void light_close(Chip* c) noexcept nogil:
    """Add the piece that ends now."""
    cdef double before = c.s.eye.charge
    c.s.eye.charge += carried_by(c, c.board.now)
    if c.board.now - c.s.eye.knotted >= GRAIN:
        light_knots(c, before)


cdef inline void light_beat(Chip* c, int kind) noexcept nogil:
    """Call between two pieces."""
    cdef Beat* beat = &c.s.eye.beats[kind]
    cdef ns now = c.board.now
    if now - beat.last != beat.period or not beat.regular or c.s.eye.knotted > beat.last:
        light_period(c, beat)
    beat.charge_before = beat.charge
    beat.charge = c.s.eye.charge
    beat.last = now
    if not beat.count:
        beat.first = now
    beat.count += 1


cdef inline ns overdue_after(Beat* beat) noexcept nogil:
    return beat.period + beat.period // 2


cdef inline double charge_at(Chip* c, ns time, int* at) noexcept nogil:
    """`at` is a knot at or before `time`, or the first. It moves on to the last such."""
    cdef Knot a, b
    while at[0] + 1 < c.knot_count and c.knots[at[0] + 1].time <= time:
        at[0] += 1
    a = c.knots[at[0]]
    if at[0] + 1 < c.knot_count:
        b = c.knots[at[0] + 1]
    elif time >= c.s.anchor:
        return c.s.eye.charge + carried_by(c, time)
    else:
        b = Knot(c.s.anchor, c.s.eye.charge)
    if time <= a.time:
        return a.charge
    return a.charge + (b.charge - a.charge) * <double>(time - a.time) / <double>(b.time - a.time)


cdef inline double mean_before(Chip* c, ns time, Cursor* cursor) noexcept nogil:
    """The history's mean over the eye's span up to `time`."""
    cdef double charge = charge_at(c, time, &cursor.front) - charge_at(c, time - c.f.t_light, &cursor.back)
    return max(0.0, charge / <double>c.f.t_light)


cdef inline ns next_look(Chip* c, ns time, Cursor* cursor, ns until) noexcept nogil:
    """When to take the mean next: a grain on, or later while the history is one straight line."""
    cdef ns end = time
    if cursor.back == cursor.front and time - c.f.t_light >= c.knots[cursor.back].time:
        if cursor.front + 1 < c.knot_count:
            end = c.knots[cursor.front + 1].time
        elif time - c.f.t_light >= c.s.anchor:
            end = until
    end = max(min(end, until), time + GRAIN)
    return end - end % GRAIN


cdef inline double rounded(double amps) noexcept nogil:
    """To 0.1 nA, or the rounding in a difference of two long sums would read as a change of the light."""
    return round(amps * 1e10) / 1e10
