from libc.math cimport fabs
from libc.string cimport memset

from ledtwin.ext.codes cimport ENABLE
from ledtwin.ext.figures cimport LONG_AGO, NEVER, ns
from ledtwin.ext.model cimport Chip
from ledtwin.ext.rules.leeway cimport Leeway, leeway
from ledtwin.ext.state cimport Record


cdef struct Interval:
    ns least, most

# One length that a width may have, the limit that it is nearest, and how far it keeps within that.
cdef struct Reading:
    ns span, bound, slack


cdef void event(Chip* c, int code, int place, double value) noexcept nogil
cdef void violation(Chip* c, int rule, int place, double measured, double limit) noexcept nogil
cdef void enter(Chip* c, Record* r) noexcept nogil
cdef void close_call(Chip* c, int rule, int place, ns span, ns bound, ns slack) noexcept nogil
cdef void judge_range(Chip* c, int rule, int place, Interval width, Leeway more,
                      Interval forbidden) noexcept nogil
cdef void note_harm(Chip* c, int code) noexcept nogil
cdef void set_guards(Chip* c) noexcept nogil


cdef inline Record new_record(Chip* c, int code, int place) noexcept nogil:
    cdef Record r
    memset(&r, 0, sizeof(Record))
    r.code = r.about = code
    r.chip = c.index
    r.place = place
    r.time = c.board.now
    return r


cdef inline Record beyond(Chip* c, int rule, int place, double measured, double limit) noexcept nogil:
    cdef Record r = new_record(c, rule, place)
    r.measured = measured
    r.limit = limit
    r.excess = fabs(measured - limit)
    return r


cdef inline void exactly_at_least(Chip* c, int rule, int place, ns span) noexcept nogil:
    if span - c.f.limit[rule] < c.guard[rule]:
        close_call(c, rule, place, span, c.f.limit[rule], span - c.f.limit[rule])


cdef inline void exactly_at_most(Chip* c, int rule, int place, ns span) noexcept nogil:
    if c.f.limit[rule] - span < c.guard[rule]:
        close_call(c, rule, place, span, c.f.limit[rule], c.f.limit[rule] - span)


# These take a width that a host may have made. `began` and `ended` are among the instants of model.pxd.

cdef inline void at_least(Chip* c, int rule, int place, ns span, int began, int ended) noexcept nogil:
    if c.board.host.used:
        judge_range(c, rule, place, Interval(span, span), leeway(c, began, ended),
                    Interval(LONG_AGO, c.f.limit[rule]))
    else:
        exactly_at_least(c, rule, place, span)


cdef inline void at_most(Chip* c, int rule, int place, ns span, int began, int ended) noexcept nogil:
    if c.board.host.used:
        judge_range(c, rule, place, Interval(span, span), leeway(c, began, ended),
                    Interval(c.f.limit[rule], NEVER))
    else:
        exactly_at_most(c, rule, place, span)


cdef inline Reading worst_reading(Interval width, Interval forbidden) noexcept nogil:
    """Of a width with two ends, where both ends of the forbidden range are limits, the one nearest midway."""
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


cdef inline void outside(Chip* c, int rule, Interval width, ns upper, int began, int ended) noexcept nogil:
    """No reading of a width of EN may lie between the rule's limit and `upper`."""
    cdef Interval forbidden = Interval(c.f.limit[rule], upper)
    cdef Reading worst
    if c.board.host.used:
        judge_range(c, rule, ENABLE, width, leeway(c, began, ended), forbidden)
    elif forbidden.least - width.most < c.guard[rule]:
        worst = worst_reading(width, forbidden)
        if worst.slack < c.guard[rule]:
            close_call(c, rule, ENABLE, worst.span, worst.bound, worst.slack)
