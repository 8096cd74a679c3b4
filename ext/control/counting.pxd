# What the controllers with the one pin EN share. Their edge functions return whether the chip now asks
# something else of its sinks.

from ledtwin.ext.codes cimport AT_NOTHING, EVENT_OFF, EVENT_ON, T_HI_MIN
from ledtwin.ext.control.soft_start cimport soft_begin, soft_end
from ledtwin.ext.figures cimport NEVER, ns
from ledtwin.ext.model cimport Chip, arm, forget_tampering
from ledtwin.ext.rules.ledger cimport event
from ledtwin.ext.state cimport ARMED, LATCH_TIMER, OFF_TIMER, SPENT


cdef inline void light_up(Chip* c) noexcept nogil:
    if c.s.soft == ARMED and c.s.step:
        if c.f.t_soft:
            soft_begin(c)
        else:
            c.s.soft = SPENT


cdef inline void switch_on(Chip* c, int step) noexcept nogil:
    c.s.on = True
    c.s.step = step
    c.s.woke = c.board.now
    event(c, EVENT_ON, AT_NOTHING, step)
    light_up(c)


cdef inline void switch_off(Chip* c) noexcept nogil:
    if c.s.on:
        event(c, EVENT_OFF, AT_NOTHING, 0)
    c.s.on = c.s.on_before = False
    c.s.step = c.s.step_before = c.s.count = c.s.count_before = c.s.mode = 0
    c.s.timers[OFF_TIMER] = c.s.timers[LATCH_TIMER] = NEVER
    c.s.tripped = 0
    soft_end(c, ARMED)
    forget_tampering(c)


cdef inline bint counting_fall(Chip* c, ns width) noexcept nogil:
    if not c.s.on:
        return False
    c.s.timers[LATCH_TIMER] = NEVER
    arm(c, OFF_TIMER, c.board.now + c.f.t_off)
    if width >= c.f.limit[T_HI_MIN]:
        return False
    if c.s.on_before:
        c.s.step = c.s.step_before
        c.s.count = c.s.count_before
    else:
        switch_off(c)
    return True
