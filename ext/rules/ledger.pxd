from libc.math cimport fabs
from libc.string cimport memset

from ledtwin.ext.codes cimport ENABLE
from ledtwin.ext.figures cimport LONG_AGO, NEVER, ns
from ledtwin.ext.model cimport Chip
from ledtwin.ext.rules.leeway cimport Leeway
from ledtwin.ext.state cimport Record


cdef struct Interval:
    ns least, most


cdef void event(Chip* c, int code, int place, double value) noexcept nogil
cdef void violation(Chip* c, int rule, int place, double measured, double limit) noexcept nogil
cdef void enter(Chip* c, Record* r) noexcept nogil
cdef void close_call(Chip* c, int rule, int place, ns span, ns bound, ns slack) noexcept nogil
cdef void judge_width(Chip* c, int rule, int place, Interval width, Interval forbidden, int began,
                      int ended) noexcept nogil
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


# These take a width that a host may have made. `began` and `ended` are among the instants of model.pxd. Once
# the host's time is a range, the guards let every width through to `judge_width`.

cdef inline void at_least(Chip* c, int rule, int place, ns span, int began, int ended) noexcept nogil:
    if span - c.f.limit[rule] < c.guard[rule]:
        judge_width(c, rule, place, Interval(span, span), Interval(LONG_AGO, c.f.limit[rule]), began, ended)


cdef inline void at_most(Chip* c, int rule, int place, ns span, int began, int ended) noexcept nogil:
    if c.f.limit[rule] - span < c.guard[rule]:
        judge_width(c, rule, place, Interval(span, span), Interval(c.f.limit[rule], NEVER), began, ended)


cdef inline void outside(Chip* c, int rule, Interval width, ns upper, int began, int ended) noexcept nogil:
    """No reading of a width of EN may lie between the rule's limit and `upper`."""
    if max(c.f.limit[rule] - width.most, width.least - upper) < c.guard[rule]:
        judge_width(c, rule, ENABLE, width, Interval(c.f.limit[rule], upper), began, ended)
