"""The die's temperature against its limit and its shutdown."""

from ledtwin.ext.codes cimport AT_DIE, POWER_DISSIPATION
from ledtwin.ext.figures cimport EPSILON, NEVER
from ledtwin.ext.model cimport arm
from ledtwin.ext.rules.ledger cimport violation
from ledtwin.ext.state cimport DIE_TIMER


cdef inline bint is_over(Chip* c, double temperature) noexcept nogil:
    return temperature - EPSILON > c.f.tj_max


cdef inline bint is_hot(Chip* c, double temperature) noexcept nogil:
    if c.s.die.hot:
        return temperature > c.f.tj_clear
    return c.f.has_shutdown and temperature >= c.f.tj_trip


cdef bint die_crossed(Chip* c) noexcept nogil:
    cdef double temperature = die_at(c, c.board.now)
    return is_over(c, temperature) != c.s.die.over or is_hot(c, temperature) != c.s.die.hot


cdef void die_judge(Chip* c) noexcept nogil:
    """Call between two pieces."""
    cdef double temperature = c.s.die.temperature
    if is_over(c, temperature) and not c.s.die.over:
        violation(c, POWER_DISSIPATION, AT_DIE, temperature, c.f.tj_max)
    c.s.die.over = is_over(c, temperature)
    if is_hot(c, temperature) != c.s.die.hot:
        c.s.die.hot = not c.s.die.hot
        c.s.needs_watching = True


cdef inline double lags_to(double temperature, double threshold, double heat, bint upward) noexcept nogil:
    """The die cannot reach the threshold in fewer time constants than this."""
    if (heat > threshold + 1e-9) if upward else (heat < threshold - 1e-9):
        return max(0.0, (threshold - temperature) / (heat - temperature))
    return 1e9


cdef void die_watch(Chip* c) noexcept nogil:
    """Look again at the earliest time that a threshold could be crossed. These looks close in on it."""
    cdef double temperature = die_at(c, c.board.now)
    cdef double hottest = c.piece.hottest, coolest = min(c.piece.a.heat, c.piece.b.heat)
    cdef bint over = c.s.die.over
    cdef double lags = lags_to(temperature, c.f.tj_max + EPSILON, coolest if over else hottest, not over)
    if c.s.die.hot:
        lags = min(lags, lags_to(temperature, c.f.tj_clear, coolest, False))
    elif c.f.has_shutdown:
        lags = min(lags, lags_to(temperature, c.f.tj_trip, hottest, True))
    c.s.die.watched = over or c.s.die.hot or lags < 1e9
    if lags < 1e9 and not c.s.die.forced:
        arm(c, DIE_TIMER, c.board.now + max(1, <ns>(min(lags, 1.0) * <double>c.f.t_lag)))
    else:
        c.s.timers[DIE_TIMER] = NEVER
