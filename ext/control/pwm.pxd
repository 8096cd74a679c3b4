# The controller of a chip whose one pin, EN, both enables and dims. A long low switches it off.
#
# A direct chip chops its current with EN. A filtered one gives the duty of the last whole period. Until it
# has seen one, and once a level outlasts the longest period allowed, it follows EN as a direct one does.

from ledtwin.ext.codes cimport ENABLE, EN_PERIOD_MAX
from ledtwin.ext.control.counting cimport switch_on
from ledtwin.ext.figures cimport NEVER, ns
from ledtwin.ext.model cimport Chip, arm, high
from ledtwin.ext.state cimport LATCH_TIMER, NORMAL, OFF_TIMER, UNLIT


cdef inline void set_share(Chip* c, double share) noexcept nogil:
    if share != c.s.share:
        c.s.share = share
        c.cache_version += 1


cdef inline void pwm_follow_pin(Chip* c) noexcept nogil:
    set_share(c, 1)
    c.s.step = NORMAL if high(c, ENABLE) else UNLIT
    c.s.timers[LATCH_TIMER] = NEVER


cdef inline void pwm_rise(Chip* c, ns low, ns period) noexcept nogil:
    c.s.timers[OFF_TIMER] = NEVER
    if c.s.on and c.f.filters_pwm and 0 < period <= c.f.limit[EN_PERIOD_MAX]:
        set_share(c, <double>(period - low) / <double>period)
        c.s.step = NORMAL
        arm(c, LATCH_TIMER, c.board.now + c.f.limit[EN_PERIOD_MAX])
        return
    if not c.s.on:
        switch_on(c, NORMAL)
    pwm_follow_pin(c)


cdef inline void pwm_fall(Chip* c) noexcept nogil:
    arm(c, OFF_TIMER, c.board.now + c.f.t_off)
    if c.s.timers[LATCH_TIMER] == NEVER:
        pwm_follow_pin(c)
    else:
        arm(c, LATCH_TIMER, c.board.now + c.f.limit[EN_PERIOD_MAX])
