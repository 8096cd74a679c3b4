"""The steps that any chip within the datasheet could be on.

A chip's threshold may be anywhere in the band. While EN only goes right through it, all chips see the same
edges, each between its earliest and its latest time, and one group holds them all. Where EN turns back, the
chips on either side of that voltage have seen different things, so the group splits there. Groups that have
become the same are joined again.
"""

from libc.math cimport ceil, fabs, floor
from libc.string cimport memcmp, memmove

from ledtwin.ext.codes cimport ENABLE, T_LO_MAX
from ledtwin.ext.control.group cimport (group_brown_out, group_burst_high, group_long_low, group_merge,
                                        group_reset, is_powered)
from ledtwin.ext.figures cimport EPSILON, LONG_AGO, PinFigures
from ledtwin.ext.model cimport high, net_at
from ledtwin.ext.state cimport GROUPS, Band, NetState, Possible, Wake


cdef double SAME_VOLTS = 1e-9


cdef void possible_start(Chip* c) noexcept nogil:
    cdef Group* g = &c.s.possible.groups[0]
    c.s.possible.count = 1
    c.ready = ready_time(c)
    g.first = g.last = g.run = g.run_before = LONG_AGO
    group_reset(g)


cdef void possible_reset(Chip* c) noexcept nogil:
    """A protection has reset the simulated chip, and the set follows it."""
    cdef int i
    for i in range(c.s.possible.count):
        group_reset(&c.s.possible.groups[i])


cdef void possible_unknown(Chip* c) noexcept nogil:
    """Nothing is known of what came before now, so a chip may be off, on any step, or within a burst."""
    cdef Group* g = &c.s.possible.groups[0]
    cdef uint64_t every_step = ~<uint64_t>0 >> (64 - c.f.steps)
    cdef int counts = <int>(every_step << 1)
    c.s.possible.count = 1
    g.first = g.last = g.run = g.run_before = c.board.now
    g.steps = g.steps_before = every_step
    g.dark = g.dark_before = True
    if c.f.latches_bursts:
        g.wake_count = 1
        g.wakes[0] = Wake(LONG_AGO, counts | 1, counts | 1, counts)


cdef void possible_supply(Chip* c) noexcept nogil:
    cdef bint was_under = c.ready == NEVER
    cdef int i
    if was_under or not c.s.rules.in_range:
        for i in range(c.s.possible.count):
            group_brown_out(c, &c.s.possible.groups[i], is_powered(c))
    c.ready = ready_time(c)


cdef inline void remove_group(Possible* p, int i) noexcept nogil:
    p.count -= 1
    memmove(&p.groups[i], &p.groups[i + 1], (p.count - i) * sizeof(Group))


cdef bint are_same(Group* a, Group* b) noexcept nogil:
    return (a.level == b.level and a.first == b.first and a.last == b.last and a.run == b.run
            and a.run_before == b.run_before and a.steps == b.steps and a.dark == b.dark
            and a.steps_before == b.steps_before and a.dark_before == b.dark_before
            and a.pending == b.pending and a.may_miss == b.may_miss and a.wake_count == b.wake_count
            and not (a.joined or b.joined) and all_wakes_same(a, b))


cdef inline bint all_wakes_same(Group* a, Group* b) noexcept nogil:
    cdef int i
    for i in range(a.wake_count):
        if memcmp(&a.wakes[i], &b.wakes[i], sizeof(ns) + 3 * sizeof(int)):  # not the padding
            return False
    return True


cdef inline double lower(Chip* c, Possible* p, int i) noexcept nogil:
    """Where group `i` begins, and so where the one before it ends."""
    if i == 0:
        return c.f.pins[ENABLE].vil
    return p.groups[i].floor if i < p.count else c.f.pins[ENABLE].vih


cdef void pass_group(Chip* c, Possible* p, int i, ns last) noexcept nogil:
    """EN has passed the last of a group's thresholds."""
    if p.band.heading > 0:
        group_rise(c, &p.groups[i], p.band.entered, last, c.s.pins[ENABLE].cut)
    else:
        group_fall(c, &p.groups[i], p.band.entered, last, c.s.pins[ENABLE].cut)
    p.band.entered = NEVER


cdef void split(Chip* c, Possible* p) noexcept nogil:
    """Split the group that EN is in, between the chips whose threshold it has passed and the others."""
    cdef int i
    for i in range(p.count):
        if p.band.entered != NEVER and lower(c, p, i) < p.band.volts < lower(c, p, i + 1):
            memmove(&p.groups[i + 1], &p.groups[i], (p.count - i) * sizeof(Group))
            p.count += 1
            p.groups[i + 1].floor = p.band.volts
            pass_group(c, p, i if p.band.heading > 0 else i + 1, p.band.arrived)
            return


cdef void make_room(Chip* c, Possible* p) noexcept nogil:
    """Merge the narrowest two neighbours that are at one level."""
    cdef int i, best = 0
    cdef double width, narrowest = 1e300
    for i in range(p.count - 1):
        width = lower(c, p, i + 2) - lower(c, p, i)
        if p.groups[i].level == p.groups[i + 1].level and width < narrowest:
            best, narrowest = i, width
    group_merge(c, &p.groups[best], &p.groups[best + 1])
    remove_group(p, best + 1)


cdef ns time_of(Chip* c, Band* b, double volts, ns until, bint late) noexcept nogil:
    """When the line met this voltage. A survey falls on the nanosecond at which it meets VIL or VIH."""
    cdef double span
    if b.slope == 0 or not c.f.pins[ENABLE].vil < volts < c.f.pins[ENABLE].vih:
        return until if late else b.line_time
    span = min(max((volts - b.line_volts) / b.slope, 0.0), <double>(until - b.line_time))
    return min(until, b.line_time + <ns>(ceil(span) if late else floor(span)))


cdef inline double in_band(Chip* c, double volts) noexcept nogil:
    if volts - EPSILON <= c.f.pins[ENABLE].vil:
        return c.f.pins[ENABLE].vil
    return c.f.pins[ENABLE].vih if volts + EPSILON >= c.f.pins[ENABLE].vih else volts


cdef Turn move(Chip* c, Possible* p, double volts, ns until) noexcept nogil:
    """EN goes along the band's line to `volts`, where it is at `until`."""
    cdef Band* b = &p.band
    cdef PinFigures* pin = &c.f.pins[ENABLE]
    cdef double noise = max(SAME_VOLTS, c.f.v_noise if c.s.pins[ENABLE].captured else 0), near, far
    cdef int i, k, heading = 1 if volts > b.volts else -1
    cdef Turn turn = Turn(0, 0)
    if pin.vil < volts < pin.vih and fabs(volts - b.volts) <= (SAME_VOLTS if heading == b.heading else noise):
        return turn
    if volts == b.volts:
        return turn
    if heading != b.heading:
        if pin.vil < b.volts < pin.vih:
            turn = Turn(b.heading, b.line_time - b.arrived)
            split(c, p)
            if p.count == GROUPS:
                make_room(c, p)
        b.heading = heading
        b.entered = NEVER
    for k in range(p.count):
        i = k if heading > 0 else p.count - 1 - k
        near, far = lower(c, p, i + (heading < 0)), lower(c, p, i + (heading > 0))
        if p.groups[i].level == (heading > 0) or (volts - near) * heading <= 0:
            continue
        if b.entered == NEVER:
            b.entered = time_of(c, b, near, until, False)
        if (volts - far) * heading >= 0:
            pass_group(c, p, i, time_of(c, b, far, until, True))
    b.volts = volts
    b.arrived = until
    return turn


cdef inline Turn move_on(Chip* c, Possible* p, ns until) noexcept nogil:
    cdef double volts = p.band.line_volts + p.band.slope * <double>(until - p.band.line_time)
    return move(c, p, in_band(c, volts), until)


cdef Turn possible_line(Chip* c) noexcept nogil:
    """Follow EN along the line that it was on at the last survey."""
    cdef Band* b = &c.s.possible.band
    cdef Turn turn = Turn(0, 0)
    if b.inside:
        turn = move_on(c, &c.s.possible, c.board.now)
        b.line_time, b.line_volts, b.slope = c.board.now, b.volts, 0
    return turn


cdef Turn possible_step(Chip* c) noexcept nogil:
    """Follow EN to where it is now, and note its line from here."""
    cdef Possible* p = &c.s.possible
    cdef Band* b = &p.band
    cdef PinFigures* pin = &c.f.pins[ENABLE]
    cdef NetState* n = &c.board.nets[pin.net].s
    cdef ns now = c.board.now
    cdef double volts = in_band(c, net_at(c, pin.net, now))
    cdef bint inside = pin.vil < volts < pin.vih
    cdef Turn turn = Turn(0, 0)
    cdef int i
    if not (b.inside or inside or p.count > 1):
        return turn
    if not b.inside:
        b.volts = pin.vih if high(c, ENABLE) else pin.vil
        b.heading = 1 if high(c, ENABLE) else -1
        b.line_time = now
    turn = move(c, p, volts, now)
    b.inside = inside
    b.line_volts = volts
    b.slope = (n.v1 - n.v0) / <double>(n.t1 - n.t0) if inside and n.t1 > now else 0
    for i in range(0 if inside else p.count - 1, 0, -1):
        if are_same(&p.groups[i - 1], &p.groups[i]):
            p.groups[i - 1].sure_at = min(p.groups[i - 1].sure_at, p.groups[i].sure_at)
            remove_group(p, i)
    return turn


cdef Steps steps_of(Chip* c, Group* g, ns time, bint latched) noexcept nogil:
    """It moves the group on to `time`, so give it a copy."""
    cdef int i, steps = 0
    if not g.level and time - g.run > c.f.limit[T_LO_MAX]:
        group_long_low(c, g, time - g.last)
    if not c.f.latches_bursts:
        return Steps(g.steps, g.dark, g.sure_at)
    if g.level:
        group_burst_high(c, g, time - g.last, time, False)
    for i in range(g.wake_count):
        steps |= g.wakes[i].idle | (g.wakes[i].counts if latched else g.wakes[i].busy)
    return Steps(steps >> 1, g.dark or steps & 1, g.sure_at)


cdef Steps possible_at(Chip* c, ns time, bint latched) noexcept nogil:
    """The set at `time`, if EN stays on its line. With `latched`, as if an unfinished burst had ended."""
    cdef Possible p
    cdef Steps found, more
    cdef int i
    p.band = c.s.possible.band
    p.count = c.s.possible.count
    memmove(p.groups, c.s.possible.groups, p.count * sizeof(Group))
    if p.band.inside:
        move_on(c, &p, time)
        split(c, &p)
    found = steps_of(c, &p.groups[0], time, latched)
    for i in range(1, p.count):
        more = steps_of(c, &p.groups[i], time, latched)
        if more.steps != found.steps or more.dark != found.dark:
            found.sure_at = 0
        found = Steps(found.steps | more.steps, found.dark or more.dark, min(found.sure_at, more.sure_at))
    return found
