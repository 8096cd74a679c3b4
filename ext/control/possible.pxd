from libc.stdint cimport uint64_t

from ledtwin.ext.codes cimport T_VINON
from ledtwin.ext.control.group cimport group_fall, group_rise
from ledtwin.ext.figures cimport NEVER, ns
from ledtwin.ext.model cimport Chip
from ledtwin.ext.state cimport Group


# On a counter, bit k of `steps` stands for k + 1 counted rises; on a burst chip, for step k + 1.
cdef struct Steps:
    uint64_t steps
    bint dark
    ns sure_at  # when the set last narrowed to one step

# EN has turned back within the band.
cdef struct Turn:
    int heading  # before the turn; 0 if there was none
    ns held  # how long it stayed where it turned


cdef void possible_start(Chip* c) noexcept nogil
cdef void possible_reset(Chip* c) noexcept nogil
cdef void possible_unknown(Chip* c) noexcept nogil
cdef void possible_supply(Chip* c) noexcept nogil
cdef Turn possible_line(Chip* c) noexcept nogil
cdef Turn possible_step(Chip* c) noexcept nogil
cdef Steps possible_at(Chip* c, ns time, bint latched) noexcept nogil


cdef inline ns ready_time(Chip* c) noexcept nogil:
    if not c.s.rules.in_range:
        return NEVER
    return c.s.rules.supply_up + c.f.limit[T_VINON]


cdef inline void possible_edge(Chip* c, int level, bint cut) noexcept nogil:
    """A sharp edge on one group. A survey has already shown any other edge to the groups."""
    cdef Group* g = &c.s.possible.groups[0]
    if level and not g.level:
        group_rise(c, g, c.board.now, c.board.now, cut)
    elif g.level and not level:
        group_fall(c, g, c.board.now, c.board.now, cut)
