"""A counting chip under ordinary pulses, many at a time.

It takes only pulses that break no rule, set no margin and meet no timer. For those it does what `enable_rise`
and `enable_fall` do, to the last bit. A rule on EN therefore needs a bound here too, and
tests/properties/test_sprint.py fails until it has one.
"""

from libc.stdint cimport uint64_t

from ledtwin.ext.codes cimport BOOST, ENABLE, EN_PWM, T_HI_MAX, T_HI_MIN, T_LO_MAX, T_LO_MIN, T_VINON
from ledtwin.ext.control.counter cimport direction
from ledtwin.ext.control.group cimport count_pulse
from ledtwin.ext.core.player cimport WIDTHS32, width_in
from ledtwin.ext.figures cimport CHANNELS, LONG_AGO, NEVER, ns
from ledtwin.ext.measure.light cimport GRAIN, knot_piece
from ledtwin.ext.measure.window cimport add_to_bin
from ledtwin.ext.model cimport Cached, Track
from ledtwin.ext.power.stage cimport KEY_PER_STEP, cache_slot, is_uneventful
from ledtwin.ext.power.thermal cimport SHORT_LAGS, short_lag_covered
from ledtwin.ext.state cimport LIGHT_TIMER, OFF_TIMER, TIMERS, Group, Knot, PinState


cdef extern from *:
    int trailing_zeros "__builtin_ctzll" (uint64_t) noexcept nogil

# The widths that a sprint may take, and the time at which something else is due.
cdef struct Bounds:
    ns low_min, low_max, high_min, high_max, until

# The pulses that a sprint takes. Each is a high and then a low.
cdef struct Stretch:
    int pulses
    ns high_time
    ns low_before, high, low  # the last three widths
    ns end


cdef inline Bounds bounds(Chip* c) noexcept nogil:
    cdef Bounds q
    cdef ns half_gap = (c.f.limit[EN_PWM] - 1) // 2  # so that no period is one of `en.pwm`'s slow ones
    cdef int i
    q.low_min = c.f.limit[T_LO_MIN] + c.guard[T_LO_MIN]
    q.low_max = min(c.f.limit[T_LO_MAX] - c.guard[T_LO_MAX], c.f.t_off - 1, half_gap)
    if c.f.t_off_sure <= c.f.limit[T_LO_MAX]:
        q.low_max = -1
    q.high_min = c.f.limit[T_HI_MIN] + c.guard[T_HI_MIN]
    q.high_max = half_gap
    if c.f.has[T_HI_MAX]:
        q.high_max = min(q.high_max, c.f.limit[T_HI_MAX] - c.guard[T_HI_MAX])
    q.until = NEVER
    for i in range(TIMERS):
        if i != OFF_TIMER:
            q.until = min(q.until, c.s.timers[i])
    for i in range(c.board.net_count):
        q.until = min(q.until, c.board.nets[i].s.due)
    return q


cdef inline bint within(ns width, ns least, ns most) noexcept nogil:
    """In one comparison, given that `least` is no more than `most`."""
    return <uint64_t>(width - least) <= <uint64_t>(most - least)


cdef inline Stretch stretch(Chip* c, Bounds* q, Job* job, int kind, int64_t index, int most) noexcept nogil:
    """As many of the next pulses as are within the bounds, up to `most`."""
    cdef Stretch s = Stretch(0, 0, 0, c.s.rules.last_high, c.board.now - c.s.pins[ENABLE].since, c.board.now)
    cdef ns high, low
    if not q.low_min <= s.low <= q.low_max or s.high > q.high_max or q.high_min > q.high_max:
        return s
    while s.pulses < most:
        high = width_in(job, kind, index + 2 * <int64_t>s.pulses)
        low = width_in(job, kind, index + 2 * <int64_t>s.pulses + 1)
        if not (within(high, q.high_min, q.high_max) and within(low, q.low_min, q.low_max)
                and s.end + high + low < q.until):
            break
        s.high_time += high
        s.end += high + low
        s.pulses += 1
    if s.pulses:
        index += 2 * s.pulses
        s.low_before = width_in(job, kind, index - 3) if s.pulses > 1 else s.low
        s.high, s.low = width_in(job, kind, index - 2), width_in(job, kind, index - 1)
    return s


cdef inline void catch_up(Chip* c, Stretch* s, ns until) noexcept nogil:
    """The pin, the rules and the clock, as the last of these pulses leaves them."""
    cdef PinState* pin = &c.s.pins[ENABLE]
    cdef Group* g = &c.s.possible.groups[0]
    if pin.rises == pin.false_rise:
        pin.first_rise = c.board.now
    pin.rises += s.pulses
    pin.high_time += s.high_time
    pin.since = g.first = g.last = g.run = s.end - s.low
    pin.rose = g.run_before = pin.since - s.high
    c.s.rules.run += s.pulses
    c.s.rules.steady_run = 0
    c.s.rules.last_low = s.low_before
    c.s.rules.last_high = c.s.rules.last_high_longest = s.high
    c.s.on_before = True
    c.s.timers[OFF_TIMER] = pin.since + c.f.t_off
    # Nothing else was due meanwhile, so the deadline that the old off time set can move on.
    c.board.next = c.board.next_timer = min(c.s.timers[OFF_TIMER], until)
    c.board.now = s.end


# A burst chip only counts.

cdef inline int sprint_burst(Chip* c, Job* job, int kind, int64_t index, int most) noexcept nogil:
    cdef Group* g = &c.s.possible.groups[0]
    cdef Bounds q
    cdef Stretch s
    if g.wake_count > 1 or c.s.rules.woke != LONG_AGO or c.s.pins[ENABLE].since - c.s.woke < c.f.t_access:
        return 0
    q = bounds(c)
    q.high_max = min(q.high_max, c.f.t_latch - 1, c.f.t_latch_sure - 1)
    s = stretch(c, &q, job, kind, index, most)
    if s.pulses:
        c.s.step_before = c.s.step
        c.s.count_before = min(c.s.count + s.pulses - 1, c.f.steps)
        c.s.count = min(c.s.count + s.pulses, c.f.steps)
        for _ in range(min(s.pulses, c.f.steps)):
            count_pulse(c, &g.wakes[0], True)
        g.may_miss = False
        g.joined = 0
        catch_up(c, &s, q.until)
    return s.pulses


# A counter also moves its power stage on at each rise, from one uneventful piece to the next.

cdef inline bint seen(Chip* c, Cached* slot) noexcept nogil:
    return slot.window == c.board.window and slot.piece.dark == c.s.window.dark


cdef inline int clear_steps(Chip* c, int key, int most) noexcept nogil:
    """How many of the next steps, up to `most` and the last, have an uneventful piece that the window has."""
    cdef Track* t = &c.tracks[c.s.mode]
    cdef Track present = Track(0, c.cache_version, c.board.window, key - c.s.step * KEY_PER_STEP,
                               c.s.window.dark)
    cdef int rises = c.f.steps + 1 - c.s.step if c.f.counts_down else c.s.step, count, ahead
    if rises == c.f.steps:
        return 0
    if (t.cache_version != present.cache_version or t.window != present.window or t.key != present.key
            or t.dark != present.dark):
        t[0] = present
    most = min(most, c.f.steps - rises)
    count = trailing_zeros(~(t.steps >> rises))
    while count < most:
        ahead = direction(c) * (count + 1)
        if not (is_uneventful(c, c.slot + ahead, key + ahead * KEY_PER_STEP) and seen(c, c.slot + ahead)):
            break
        t.steps |= <uint64_t>1 << (rises + count)
        count += 1
    return min(count, most)


cdef inline void close_pieces(Chip* c, Job* job, int kind, int64_t index, int pulses) noexcept nogil:
    """What `settle` does at each rise, with the sums in registers."""
    cdef ns now = c.board.now, anchor = c.s.anchor, knot_due = c.s.eye.knotted + GRAIN
    cdef int64_t way = direction(c), end = index + 2 * pulses
    cdef int i
    cdef double area[CHANNELS]
    cdef double span, carried, charge = c.s.eye.charge, temperature = c.s.die.temperature, rate = c.f.lag_rate
    cdef Cached* slot = c.slot
    area = c.s.window.area
    while index < end:
        span = <double>(now - anchor)
        for i in range(CHANNELS):
            area[i] += slot.piece.a.channel[i] * span
        temperature += (slot.piece.a.heat - temperature) * short_lag_covered(span * rate)
        carried = slot.piece.a.total * span
        add_to_bin(&c.bins[slot.piece.bin], span, carried)
        if now >= knot_due:
            knot_piece(c, Knot(anchor, charge), Knot(now, charge + carried))
            knot_due = now + GRAIN
        charge += carried
        slot += way
        anchor = now
        now += width_in(job, kind, index) + width_in(job, kind, index + 1)
        index += 2
    c.s.window.area = area
    c.s.die.temperature = temperature
    c.s.eye.charge = charge
    c.s.anchor = anchor
    c.slot = slot
    c.piece = &slot.piece


cdef inline uint64_t counted(Chip* c, uint64_t steps, int rises) noexcept nogil:
    if rises == 0:
        return steps
    return (steps << rises | steps >> (c.f.steps - rises)) & (~<uint64_t>0 >> (64 - c.f.steps))


cdef inline int sprint_counter(Chip* c, Job* job, int kind, int64_t index, int most) noexcept nogil:
    cdef Group* g = &c.s.possible.groups[0]
    cdef ns brief = c.f.t_lag // SHORT_LAGS // 2 - 1  # so that `short_lag_covered` is exact for a whole pulse
    cdef Bounds q
    cdef Stretch s
    cdef int key
    if c.slot == NULL or c.s.needs_watching or c.s.die.forced or c.s.timers[LIGHT_TIMER] == NEVER:
        return 0
    if c.f.converter == BOOST:  # its pieces depend on VOUT too, so they are not kept in the order of steps
        return 0
    if c.piece.length != NEVER or not seen(c, c.slot) or cache_slot(c, &key) != c.slot:
        return 0
    most = clear_steps(c, key, most)
    if most == 0 or c.board.now - c.s.anchor > 2 * brief:
        return 0
    q = bounds(c)
    q.high_max, q.low_max = min(q.high_max, brief), min(q.low_max, brief)
    s = stretch(c, &q, job, kind, index, most)
    if s.pulses:
        close_pieces(c, job, kind, index, s.pulses)
        c.s.step += direction(c) * s.pulses
        c.s.step_before = c.s.step - direction(c)
        g.steps_before = counted(c, g.steps, s.pulses - 1)
        g.steps = counted(c, g.steps, s.pulses)
        g.dark_before = False
        catch_up(c, &s, q.until)
    return s.pulses


cdef inline bint may_start(Chip* c) noexcept nogil:
    """Whether every conforming chip is on, is ready, and saw the last two edges sharply."""
    cdef ns now = c.board.now, up = c.s.rules.supply_up
    cdef Group* g = &c.s.possible.groups[0]
    if c.s.rules.last_high < 0:  # the period that this rise ends is not known
        return False
    if c.board.chip_count > 1 or not c.s.on or g.dark or g.run != c.s.pins[ENABLE].since:
        return False
    if up != LONG_AGO and c.f.has[T_VINON] and now - up - c.f.limit[T_VINON] < c.guard[T_VINON]:
        return False
    return not (c.s.rules.edge_time or c.s.rules.edge_time_before)


cdef inline int sprint_of(Chip* c, Job* job, int kind, int64_t index, int most) noexcept nogil:
    if c.f.latches_bursts:
        return sprint_burst(c, job, kind, index, most)
    return sprint_counter(c, job, kind, index, most)


cdef int64_t sprint(Chip* c, Job* job, int64_t index, int64_t end) noexcept nogil:
    """From a rise, whole pulses for as long as it may. Returns the index of the next rise's width."""
    cdef int64_t most = min((end - index) // 2, 1 << 20)
    if c.s.rules.run <= c.f.rises_max:
        most = min(most, c.f.rises_max - c.s.rules.run)
    if most <= 0 or not may_start(c):
        return index
    if job.kind == WIDTHS32:  # the commonest kind gets loops of its own
        return index + 2 * sprint_of(c, job, WIDTHS32, index, <int>most)
    return index + 2 * sprint_of(c, job, job.kind, index, <int>most)
