from ledtwin.ext.codes cimport AT_NOTHING, EVENT_OFF, EVENT_ON
from ledtwin.ext.control.soft_start cimport soft_end
from ledtwin.ext.figures cimport NEVER
from ledtwin.ext.model cimport Chip, arm, forget_tampering
from ledtwin.ext.rules.ledger cimport event
from ledtwin.ext.state cimport ARMED, MASK_TIMER, RUNNING, SPENT


cdef int announce_causes(Chip* c) noexcept nogil


cdef inline void forget(Chip* c) noexcept nogil:
    soft_end(c, ARMED)
    c.s.starts = c.s.dim_rises = c.s.causes = c.s.tripped = c.s.dropped_late = c.s.starved_out = 0
    c.s.latched = c.s.past_cold_start = c.s.stuck = False
    c.s.timers[MASK_TIMER] = NEVER
    forget_tampering(c)


cdef inline void begin_mask(Chip* c) noexcept nogil:
    c.s.masked = True
    arm(c, MASK_TIMER, c.board.now + c.f.t_mask)


cdef inline bint switch(Chip* c, bint on) noexcept nogil:
    """Returns whether the chip has just come on."""
    if on == c.s.on:
        return False
    c.s.on = on
    event(c, EVENT_ON if on else EVENT_OFF, AT_NOTHING, 0)
    if on:
        c.s.enabled_at = c.board.now
        if c.s.soft != SPENT:
            c.s.starts += 1
            if c.s.starts > c.f.soft_rises:
                c.s.soft = SPENT
    elif c.s.soft == RUNNING:
        soft_end(c, ARMED)
    return on
