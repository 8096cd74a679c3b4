"""Finds flashes and dropouts in the eye's history.

A plateau is a level that the light holds for the eye's span. Each new one is held against the recent ones,
with the extremes that came between. The search runs behind the present, because what looks like a flash may
yet turn out to be the first pulse of a dimming.
"""

from libc.math cimport fabs
from libc.string cimport memmove

from ledtwin.ext.codes cimport AT_NOTHING, EVENT_FLASH
from ledtwin.ext.figures cimport Figures
from ledtwin.ext.measure.light cimport (GRAIN, Cursor, end_overdue, forget_before, mean_before, next_look,
                                        overdue_after, rounded)
from ledtwin.ext.model cimport arm
from ledtwin.ext.rules.ledger cimport enter, new_record
from ledtwin.ext.state cimport BEATS, LIGHT_TIMER, PLATEAUS, Beat, Plateau


cdef enum:
    LEAD = 25 * GRAIN  # how far before its first beat a dimming can still be smoothed

cdef double SAME_LEVEL = 0.05  # of the level


cdef void add_find(Chip* c, Finds* finds, int code, Plateau* before, ns span, double amps,
                   double after) noexcept nogil:
    cdef Record* r = &finds.records[finds.count]
    finds.count += 1
    r[0] = new_record(c, code, AT_NOTHING)
    r.time = before.ended
    r.span = max(span, <ns>GRAIN)
    r.measured = rounded(amps)
    r.limit = rounded(before.amps)
    r.after = rounded(after)


cdef void compare(Chip* c, Watch* w, Finds* finds) noexcept nogil:
    """Hold the new plateau against the earlier ones, latest first, until one makes a flash or a dropout."""
    cdef Figures* f = &c.f
    cdef Plateau* before
    cdef double brighter, dimmer
    cdef ns span
    cdef int i
    for i in range(w.count - 1, -1, -1):
        before = &w.plateaus[i]
        span = w.since - before.ended - f.t_light  # the mean draws a change out by its own span
        if span > f.t_visible or finds.count:
            return
        brighter, dimmer = max(before.amps, w.amps), min(before.amps, w.amps)
        if before.peak > f.flash_ratio * max(brighter, f.i_dark) * (1 + 1e-9):
            if brighter > f.i_dark or span <= f.t_flash_dark:
                add_find(c, finds, EVENT_FLASH, before, span, before.peak, w.amps)
        if dimmer > f.i_dark and before.trough < f.dropout_ratio * dimmer * (1 - 1e-9):
            add_find(c, finds, EVENT_DROPOUT, before, span, before.trough, w.amps)


cdef void add_plateau(Chip* c, Watch* w, Finds* finds) noexcept nogil:
    cdef int i
    for i in range(w.count):
        w.plateaus[i].peak = max(w.plateaus[i].peak, w.peak)
        w.plateaus[i].trough = min(w.plateaus[i].trough, w.trough)
    compare(c, w, finds)
    if finds.count:  # the light between two dropouts is no flash
        w.count = 0
    elif w.count == PLATEAUS:
        w.count -= 1
        memmove(w.plateaus, &w.plateaus[1], w.count * sizeof(Plateau))
    w.plateaus[w.count] = Plateau(w.amps, w.seen, w.amps, w.amps)
    w.count += 1
    w.held = True
    w.peak = w.trough = w.amps


cdef inline void see(Chip* c, Watch* w, double amps, Finds* finds) noexcept nogil:
    cdef bint same = fabs(amps - w.amps) <= max(SAME_LEVEL * w.amps, c.f.i_dark / 2)
    if same and w.held:
        w.plateaus[w.count - 1].ended = w.seen
        return
    w.peak = max(w.peak, amps)
    w.trough = min(w.trough, amps)
    if not same:
        w.held = False
        w.amps = amps
        w.since = w.seen
    elif w.seen - w.since >= c.f.t_light:
        w.amps = amps
        add_plateau(c, w, finds)


cdef bint find_next(Chip* c, Watch* w, ns until, Finds* finds) noexcept nogil:
    """Search on, up to `until` or the next find. Returns whether there was one."""
    cdef Cursor cursor = Cursor(0, 0)
    cdef ns time = w.seen + GRAIN
    finds.count = 0
    while time <= until and not finds.count:
        w.seen = time
        see(c, w, mean_before(c, time, &cursor), finds)
        time = next_look(c, time, &cursor, until) if w.held else time + GRAIN
    return finds.count


cdef ns smoothed_until(Chip* c) noexcept nogil:
    """The history up to this time holds no pulse of a known dimming."""
    cdef ns until = c.board.now
    cdef int i
    for i in range(BEATS):
        if c.s.eye.beats[i].regular:
            until = min(until, c.s.eye.beats[i].last)
    return until


cdef ns undecided_from(Chip* c, Beat* beat) noexcept nogil:
    """From this time on, what looks like a flash may still turn out to be part of a dimming."""
    cdef ns waited = c.board.now - beat.last
    if not beat.regular and waited <= min(overdue_after(beat), c.f.t_dimming):
        return beat.last - beat.period
    return beat.last if beat.regular or waited <= c.f.t_dimming else c.board.now


cdef void flashes_timer(Chip* c) noexcept nogil:
    """Record what can no longer change. The timer stops once the search has caught up with steady light."""
    cdef Watch* w = &c.s.eye.watch
    cdef ns until = c.board.now
    cdef Finds finds
    cdef Record* r
    cdef int i
    for i in range(BEATS):
        end_overdue(c, &c.s.eye.beats[i])
        until = min(until, undecided_from(c, &c.s.eye.beats[i]))
    while find_next(c, w, until - LEAD, &finds):
        for i in range(finds.count):
            r = &finds.records[i]
            enter(c, r)
            if r.time <= claimed_until(c, r.code)[0]:
                c.tallies[r.code].claimed = c.tallies[r.code].count
    forget_before(c, w.seen - c.f.t_light)
    if not w.held or w.seen - c.f.t_light < max(c.s.anchor, c.s.eye.knotted) or until < c.board.now:
        arm(c, LIGHT_TIMER, c.board.now + c.f.t_light)
