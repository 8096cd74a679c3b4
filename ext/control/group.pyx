"""The steps that one group of conforming chips could be on.

It needs no timer: what a long level does is worked out at the edge that ends it, or on reading.
"""

from ledtwin.ext.codes cimport T_ACC, T_HI_MAX
from ledtwin.ext.figures cimport LONG_AGO
from ledtwin.ext.state cimport WAKES


cdef inline void all_off(Group* g) noexcept nogil:
    g.steps = 0
    g.dark = True
    g.wake_count = 1
    g.wakes[0] = Wake(LONG_AGO, 0, 0, 0)


cdef void group_reset(Group* g) noexcept nogil:
    all_off(g)
    g.steps_before = 0
    g.dark_before = True
    g.pending = False
    g.joined = 0


cdef void group_long_low(Chip* c, Group* g, ns shortest) noexcept nogil:
    """The low is too long for a pulse, to some chip."""
    g.dark = True
    if shortest >= c.f.t_off_sure:
        all_off(g)
        g.sure_at = g.last + c.f.t_off_sure


cdef inline void merge_wakes(Wake* into, Wake* other) noexcept nogil:
    into.idle |= other.idle
    into.busy |= other.busy
    into.counts |= other.counts


cdef inline Wake woken(Chip* c, ns time) noexcept nogil:
    """The burst chips that a rise at this time wakes. To some kinds that rise is the first pulse."""
    if c.f.counts_waking:
        return Wake(time, 0, 1 << c.f.wake_step, 1 << 1)
    return Wake(time, 1 << c.f.wake_step, 0, 0)


cdef inline void add_wake(Group* g, Wake wake) noexcept nogil:
    if g.wake_count == WAKES:  # a later waking can only widen the set
        g.wake_count -= 1
        wake.time = max(wake.time, g.wakes[g.wake_count].time)
        merge_wakes(&wake, &g.wakes[g.wake_count])
    g.wakes[g.wake_count] = wake
    g.wake_count += 1


cdef inline void count_pending(Chip* c, Group* g, bint runt) noexcept nogil:
    """Wake 0 holds every chip whose access time is surely over; the others join it as theirs ends."""
    cdef bint may_miss = g.may_miss or runt
    cdef int i, young = 1
    g.pending = False
    for i in range(1, g.wake_count):
        if g.run_before - g.wakes[i].time >= c.f.limit[T_ACC]:
            merge_wakes(&g.wakes[0], &g.wakes[i])
        else:
            count_pulse(c, &g.wakes[i], False)
            g.wakes[young] = g.wakes[i]
            young += 1
    g.wake_count = young
    count_pulse(c, &g.wakes[0], not may_miss)
    if g.dark:
        add_wake(g, woken(c, g.last))
        g.dark = may_miss


cdef void count_early(Chip* c, Group* g) noexcept nogil:
    """Count a pending rise before its high has ended."""
    if g.pending:
        count_pending(c, g, c.board.now - g.last < c.f.limit[T_HI_MIN])


cdef void note_joined(Chip* c, Group* g, ns began) noexcept nogil:
    cdef int i, counts = 1
    for i in range(g.wake_count):
        counts |= g.wakes[i].counts
    for i in range(c.f.steps + 1):
        if counts & ~g.joined & (1 << i):
            g.joined_since[i] = began
    g.joined |= counts


cdef void join_highs(Chip* c, Group* g, ns until, bint runt) noexcept nogil:
    """This high follows a runt. A chip that sees none has one long high, and may latch its count."""
    cdef int count
    if not g.joined:
        note_joined(c, g, g.run)
    if g.pending:
        count_pending(c, g, runt)
    for count in range(1, c.f.steps + 1):
        if g.joined & (1 << count) and until - g.joined_since[count] > c.f.limit[T_HI_MAX]:
            g.wakes[g.wake_count - 1].idle |= 1 << count
    note_joined(c, g, g.first)


cdef void group_burst_high(Chip* c, Group* g, ns shortest, ns until, bint runt) noexcept nogil:
    """A burst chip's high has lasted for at least `shortest`, and at most up to `until`."""
    cdef int i, steps = 0, counts = 0
    cdef Wake* w
    if g.run < g.first:
        join_highs(c, g, until, runt)
    else:
        g.joined = 0
        if g.pending:
            count_pending(c, g, runt)
    if until - g.first <= c.f.limit[T_HI_MAX]:
        return
    for i in range(g.wake_count):
        w = &g.wakes[i]
        w.idle |= w.counts
        steps |= w.idle
        counts |= w.counts
        if shortest >= c.f.t_latch_sure:
            w.busy = w.counts = 0
    if shortest >= c.f.t_latch_sure and counts and not g.dark and steps & (steps - 1) == 0:
        g.sure_at = g.last + c.f.t_latch_sure


cdef void group_brown_out(Chip* c, Group* g, bint may_start) noexcept nogil:
    """Under its operating range a chip may keep its step, be dark, or start afresh on a high."""
    count_early(c, g)
    g.dark = g.dark_before = True
    if g.level and may_start and c.f.latches_bursts:
        add_wake(g, woken(c, c.board.now))
    elif g.level and may_start:
        g.steps |= 1


cdef void group_merge(Chip* c, Group* into, Group* other) noexcept nogil:
    """Two groups at one level become one. That can only widen the set."""
    cdef int i
    if into.pending != other.pending:
        count_early(c, into)
        count_early(c, other)
    into.first = min(into.first, other.first)
    into.last = max(into.last, other.last)
    into.run = min(into.run, other.run)
    into.run_before = min(into.run_before, other.run_before)
    into.sure_at = min(into.sure_at, other.sure_at)
    into.steps |= other.steps
    into.steps_before |= other.steps_before
    into.dark |= other.dark
    into.dark_before |= other.dark_before
    into.may_miss |= other.may_miss
    into.joined = 0  # every count is then taken to date from the run's start
    merge_wakes(&into.wakes[0], &other.wakes[0])
    for i in range(1, other.wake_count):
        add_wake(into, other.wakes[i])
