"""Cuts a chip's analog future into straight pieces.

A power stage gives its operating point at any time. A piece runs from now to the last nanosecond with the
same shape and alarms, so every corner of a curve and every threshold falls on its exact nanosecond.
Where several things move at once the values curve, and a grid counted from each one's start keeps the
pieces short.
"""

from libc.math cimport fabs

from ledtwin.ext.codes cimport BOOST, IDEAL
from ledtwin.ext.figures cimport SINKS, VOUT
from ledtwin.ext.measure.window cimport bin_of
from ledtwin.ext.model cimport moves
from ledtwin.ext.power.boost cimport TRACK, Course, boost_course, boost_keeps_up, boost_point
from ledtwin.ext.power.pump cimport pump_point
from ledtwin.ext.state cimport NetState, Point


cdef enum:
    RAMP_PIECES = 128
    SOFT_PIECES = 40
    LIMIT_PIECES = 16  # for each time constant of the rising current limit
    LIMIT_LAGS = 40  # after which it differs from its final value by less than a double can hold

cdef double SMALL_RAMP = 0.15  # V


cdef inline ns grid(ns now, ns began, ns length, ns pieces, ns horizon) noexcept nogil:
    cdef ns step = max(1, length // pieces)
    return min(horizon, began + length - now, step - (now - began) % step)


cdef inline ns net_grid(Chip* c, int net, ns horizon) noexcept nogil:
    cdef NetState* n
    if not moves(c, net):
        return horizon
    n = &c.board.nets[net].s
    return grid(c.board.now, n.t0, n.t1 - n.t0, RAMP_PIECES, horizon)


cdef inline ns supply_grid(Chip* c, int net, ns horizon) noexcept nogil:
    """A scope's noise is a small ramp for each sample. Over so little, the values hardly curve.

    That hides no threshold: `extend` still cuts the piece at one, and the comparators have their own timer.
    """
    cdef NetState* n
    if not moves(c, net):
        return horizon
    n = &c.board.nets[net].s
    if n.passing and fabs(n.v1 - n.v0) <= SMALL_RAMP:
        return min(horizon, n.t1 - c.board.now)
    return net_grid(c, net, horizon)


cdef ns ramp_horizon(Chip* c) noexcept nogil:
    """How long a piece may be for the sake of the nets that move, and of the rising current limit."""
    cdef ns span = NEVER
    if c.board.ramps_until > c.board.now:
        span = supply_grid(c, c.f.supply_net, supply_grid(c, c.f.aux_net, span))
        span = net_grid(c, c.f.dac_net, net_grid(c, c.f.ambient_net, span))
    if c.f.t_limit and c.s.on and c.board.now - c.s.enabled_at < LIMIT_LAGS * c.f.t_limit:
        span = grid(c.board.now, c.s.enabled_at, LIMIT_LAGS * c.f.t_limit, LIMIT_LAGS * LIMIT_PIECES, span)
    return span


cdef inline void point(Chip* c, Course* course, ns offset, Point* p) noexcept nogil:
    if c.f.converter == BOOST:
        boost_point(c, course, c.board.now + offset, p)
    else:
        pump_point(c, c.board.now + offset, p)


cdef inline bint alike(Point* a, Point* b) noexcept nogil:
    return a.shape == b.shape and a.alarms == b.alarms


cdef void extend(Chip* c, Course* course, ns horizon, Piece* piece) noexcept nogil:
    """From the piece's first point, find its length and its last point."""
    cdef ns same = 1, changed = horizon, middle
    cdef Point probe
    piece.length = horizon
    if horizon == NEVER:
        piece.b = piece.a
        return
    point(c, course, horizon, &piece.b)
    if alike(&piece.a, &piece.b):
        return
    point(c, course, 1, &piece.b)
    if alike(&piece.a, &piece.b):
        while changed - same > 1:
            middle = same + (changed - same) // 2
            point(c, course, middle, &probe)
            if alike(&piece.a, &probe):
                same = middle
                piece.b = probe
            else:
                changed = middle
    piece.length = same


cdef void plan_boost(Chip* c, ns horizon, Piece* piece) noexcept nogil:
    cdef Course course
    if c.s.soft == RUNNING:
        horizon = grid(c.board.now, c.s.soft_began, c.f.t_soft, SOFT_PIECES, horizon)
    boost_course(c, &course, horizon != NEVER)
    point(c, &course, 0, &piece.a)
    extend(c, &course, min(horizon, course.length), piece)
    if course.motion == TRACK and horizon != NEVER:
        # Only now is the slope known, and with it the current into `cout`.
        if not boost_keeps_up(c, &course, piece.b.channel[VOUT], piece.length):
            point(c, &course, 0, &piece.a)
            extend(c, &course, min(horizon, course.length), piece)
        elif course.slope != 0:
            point(c, &course, 0, &piece.a)
            point(c, &course, piece.length, &piece.b)
    piece.settled = course.motion == TRACK and course.regulating and c.s.soft != RUNNING


cdef void plan_pump(Chip* c, ns horizon, Piece* piece) noexcept nogil:
    cdef int i
    cdef bint straight = c.f.converter != IDEAL  # whose VOUT and current both rise
    point(c, NULL, 0, &piece.a)
    if c.s.soft == RUNNING:
        # With the control voltage to spare, a sink follows soft start in one straight line.
        for i in range(c.f.sink_count):
            straight = straight and (c.f.owner[i] < 0 or piece.a.pin[i] >= c.f.v_control)
        horizon = grid(c.board.now, c.s.soft_began, c.f.t_soft, 1 if straight else SOFT_PIECES, horizon)
    extend(c, NULL, horizon, piece)
    piece.settled = False


cdef void plan(Chip* c, Piece* piece) noexcept nogil:
    cdef int i
    if c.f.converter == BOOST:
        plan_boost(c, ramp_horizon(c), piece)
    else:
        plan_pump(c, ramp_horizon(c), piece)
    piece.hottest = max(piece.a.heat, piece.b.heat)
    piece.bin = bin_of(piece.a.total)
    piece.dark = 0
    for i in range(SINKS):
        piece.dark |= (piece.a.channel[i] == 0 and piece.b.channel[i] == 0) << i
