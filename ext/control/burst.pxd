# The controller of BD82103GWL: a rise wakes it, a burst of pulses is counted, and a long high latches that.

from ledtwin.ext.codes cimport AT_NOTHING, EVENT_LATCH, T_LO_MIN
from ledtwin.ext.control.counting cimport light_up, switch_on
from ledtwin.ext.figures cimport NEVER, ns
from ledtwin.ext.model cimport Chip, arm
from ledtwin.ext.rules.ledger cimport event
from ledtwin.ext.state cimport LATCH_TIMER, OFF_TIMER


cdef inline bint burst_rise(Chip* c, ns low) noexcept nogil:
    c.s.timers[OFF_TIMER] = NEVER
    c.s.step_before = c.s.step
    c.s.count_before = c.s.count
    c.s.on_before = c.s.on
    if c.s.on:
        if low >= c.f.limit[T_LO_MIN] and c.board.now - low - c.s.woke >= c.f.t_access:
            c.s.count = min(c.s.count + 1, c.f.steps)
        if c.s.count:
            arm(c, LATCH_TIMER, c.board.now + c.f.t_latch)
    elif low >= c.f.limit[T_LO_MIN]:
        switch_on(c, c.f.wake_step)
        if c.f.counts_waking:
            c.s.count = 1
            arm(c, LATCH_TIMER, c.board.now + c.f.t_latch)
        return True
    return False


cdef inline void burst_latch(Chip* c) noexcept nogil:
    c.s.step = c.s.step_before = c.s.count
    c.s.count = c.s.count_before = 0
    event(c, EVENT_LATCH, AT_NOTHING, c.s.step)
    light_up(c)
