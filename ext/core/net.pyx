"""A net holds one voltage: a level, a ramp, a PWM, or another net's through an RC filter."""

from libc.math cimport exp, fabs

from ledtwin.ext.chip cimport chip_edge, chip_survey
from ledtwin.ext.figures cimport LONG_AGO, NO_PULL, PULL_UP
from ledtwin.ext.measure.trace cimport trace_net
from ledtwin.ext.model cimport Chip, voltage
from ledtwin.ext.rules.peaks cimport watch_peaks
from ledtwin.ext.state cimport FOLLOWING, PULSING, RAMPING, NetState


cdef enum:
    LAG_PIECES = 64  # straight lines for each time constant of an RC filter

cdef double SETTLED_VOLTS = 1e-6


cdef inline void wake(Board* b, Net* n, int motion, ns time) noexcept nogil:
    n.s.motion = motion
    n.s.due = time
    b.next = min(b.next, time)


cdef void net_start(Board* b, Net* n) noexcept nogil:
    n.s.v0 = n.s.v1 = b.nets[n.wiring.source].wiring.volts if n.wiring.source >= 0 else n.wiring.volts
    n.s.level = -1
    n.s.t0 = n.s.t1 = n.s.arrival = n.s.turned[0] = n.s.turned[1] = LONG_AGO
    n.s.due = NEVER


cdef void tell(Board* b, Net* n) noexcept nogil:
    """Have the chips and the filters on a net look at it again."""
    cdef int i
    if b.tracing:
        trace_net(b, <int>(n - b.nets))
    # A filter with no lag must move with its source before any chip compares the two.
    for i in range(b.net_count if n.followed else 0):
        if b.nets[i].wiring.source == n - b.nets:
            follow(b, &b.nets[i])
    for i in range(n.tap_count):
        chip_survey(&b.chips[n.taps[i].chip], n.taps[i].pin < 0)
    for i in range(b.net_count if n.followed else 0):
        if b.nets[i].wiring.source == n - b.nets:
            tell(b, &b.nets[i])


cdef void line(Board* b, Net* n, double volts, ns span, bint passing) noexcept nogil:
    cdef int i
    for i in range(n.tap_count if n.s.t1 > b.now else 0):  # a ramp is cut short
        watch_peaks(&b.chips[n.taps[i].chip])
    if b.tracing:
        trace_net(b, <int>(n - b.nets))
    n.s.v0 = voltage(n, b.now)
    n.s.v1 = volts
    n.s.t0 = b.now
    n.s.t1 = b.now + span
    b.ramps_until = max(b.ramps_until, n.s.t1)
    n.s.level = -1
    n.s.floating = False
    n.s.passing = passing


cdef void follow(Board* b, Net* n) noexcept nogil:
    """The next straight line of an RC filter. Its end is on the closed form."""
    cdef Net* source = &b.nets[n.wiring.source]
    cdef ns lag = n.wiring.lag, rest = max(0, source.s.t1 - b.now), span = rest
    cdef double volts = voltage(source, b.now)
    cdef double behind = (source.s.v1 - volts) * <double>lag / <double>rest if rest else 0
    cdef double transient = voltage(n, b.now) - (volts - behind)
    if lag == 0:
        line(b, n, volts, 0, False)
    if lag == 0 or fabs(transient) < SETTLED_VOLTS:
        line(b, n, source.s.v1 - behind, rest, source.s.passing or (lag > 0 and rest > 0))
    else:
        span = max(1, lag // LAG_PIECES)
        span = min(span, rest) if rest else span
        volts = voltage(source, b.now + span) - behind + transient * exp(-<double>span / <double>lag)
        line(b, n, volts, span, True)
    wake(b, n, FOLLOWING, b.now + span if span else NEVER)


cdef void drive_volts(Board* b, Net* n, double volts, ns span, bint passing) noexcept nogil:
    """A step, or a ramp over `span`. With `passing`, the net does not rest where it arrives."""
    line(b, n, volts, span, passing)
    if span:
        wake(b, n, RAMPING, b.now + span)
    tell(b, n)


cdef inline void flip(Board* b, Net* n, int level) noexcept nogil:
    """From one logic level to the other, on a net that nothing follows."""
    cdef Chip* c
    cdef int i
    n.s.level = level
    n.s.v1 = b.logic * level
    if b.tracing:
        trace_net(b, <int>(n - b.nets))
    for i in range(n.tap_count):
        c = &b.chips[n.taps[i].chip]
        if not c.s.logic_is_safe or n.taps[i].pin < 0:
            chip_survey(c, n.taps[i].pin < 0)
        elif c.s.pins[n.taps[i].pin].level != level:
            chip_edge(c, n.taps[i].pin, level, 0)


cdef void drive_level(Board* b, Net* n, int level) noexcept nogil:
    if n.s.level == level:
        return
    if n.s.level < 0 or n.followed:
        line(b, n, b.logic * level, 0, False)
        n.s.level = level
        tell(b, n)
    else:
        flip(b, n, level)


cdef void drive_pwm(Board* b, Net* n, ns high, ns low) noexcept nogil:
    n.s.high = high
    n.s.low = low
    if high and low:
        wake(b, n, PULSING, b.now + high)
    drive_level(b, n, high > 0)


cdef void release(Board* b, Net* n) noexcept nogil:
    cdef bint never_driven = n.s.t1 == LONG_AGO
    cdef int i
    if n.wiring.pull != NO_PULL:
        drive_level(b, n, n.wiring.pull == PULL_UP)
        for i in range(n.tap_count if never_driven and n.wiring.pull == PULL_UP else 0):
            if n.taps[i].pin >= 0:
                b.chips[n.taps[i].chip].s.pins[n.taps[i].pin].pulled_up = True
        return
    line(b, n, voltage(n, b.now), 0, False)
    n.s.floating = True
    tell(b, n)


cdef void net_due(Board* b, Net* n) noexcept nogil:
    cdef NetState* s = &n.s
    if s.motion == PULSING:
        s.due = b.now + (s.low if s.level else s.high)
        s.turned[not s.level] = b.now
        if n.followed:
            drive_level(b, n, not s.level)
        else:
            flip(b, n, not s.level)
        return
    if s.motion == FOLLOWING:
        follow(b, n)
    else:
        s.motion = HELD
        s.due = NEVER
    tell(b, n)
