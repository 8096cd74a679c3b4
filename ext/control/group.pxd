from libc.stdint cimport uint64_t

from ledtwin.ext.codes cimport T_FIRST_MIN, T_HI_MIN, T_LO_MAX, T_LO_MIN
from ledtwin.ext.figures cimport NEVER, ns
from ledtwin.ext.model cimport Chip, net_at
from ledtwin.ext.state cimport Group, Wake


cdef void group_reset(Group* g) noexcept nogil
cdef void group_long_low(Chip* c, Group* g, ns shortest) noexcept nogil
cdef void group_burst_high(Chip* c, Group* g, ns shortest, ns until, bint runt) noexcept nogil
cdef void group_brown_out(Chip* c, Group* g, bint may_start) noexcept nogil
cdef void group_merge(Chip* c, Group* into, Group* other) noexcept nogil


cdef inline void begin_level(Group* g, int level, ns first, ns last, bint after_runt) noexcept nogil:
    """To a chip that does not see a runt, the levels on either side of it are one."""
    g.run, g.run_before = g.run_before if after_runt else first, g.run
    g.level = level
    g.first = first
    g.last = last


cdef inline void count_pulse(Chip* c, Wake* w, bint sure) noexcept nogil:
    cdef int top = 1 << c.f.steps
    cdef int counts = ((w.counts & ~top) << 1) | (w.counts & top) | (2 if w.idle else 0)
    w.busy |= w.idle
    if sure:
        w.idle = 0
        w.counts = counts
    else:
        w.counts |= counts


cdef inline bint is_powered(Chip* c) noexcept nogil:
    return c.ready != NEVER or net_at(c, c.f.supply_net, c.board.now) > c.f.v_absent


cdef inline void group_rise(Chip* c, Group* g, ns first, ns last, bint cut) noexcept nogil:
    """Each chip of the group sees a rise at some time from `first` to `last`."""
    cdef ns shortest = first - g.last
    cdef bint runt = shortest < c.f.limit[T_LO_MIN] and not cut, early = first < c.ready, was_dark = g.dark
    cdef uint64_t top = <uint64_t>1 << (c.f.steps - 1)
    cdef uint64_t counted
    if last - g.run > c.f.limit[T_LO_MAX]:
        group_long_low(c, g, shortest)
    begin_level(g, 1, first, last, runt)
    if c.f.latches_bursts:  # whether a rise counts depends on the high after it, so the fall does the work
        g.pending = is_powered(c)
        g.may_miss = runt or early
        return
    g.steps_before = g.steps
    g.dark_before = g.dark
    counted = ((g.steps & ~top) << 1) | <uint64_t>((g.steps & top) != 0) | <uint64_t>g.dark
    if not (runt or early):
        g.steps = counted
        g.dark = False
    elif is_powered(c):
        g.steps |= counted
        g.dark = was_dark or (early and g.dark)  # one that was dark may have missed the rise


cdef inline void group_fall(Chip* c, Group* g, ns first, ns last, bint cut) noexcept nogil:
    cdef ns shortest = first - g.last
    cdef bint runt = shortest < c.f.limit[T_HI_MIN] and not cut
    cdef bint too_short_to_wake = shortest < c.f.limit[T_FIRST_MIN] and not cut
    if c.f.latches_bursts:
        group_burst_high(c, g, shortest, last, runt or (too_short_to_wake and g.dark))
    elif runt or (too_short_to_wake and g.dark_before):
        g.steps |= g.steps_before
        g.dark |= g.dark_before
    begin_level(g, 0, first, last, runt)
