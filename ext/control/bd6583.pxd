# The controller of BD6583MUV-A. RSTB clears it, and with FAILSEL high a protection latches it off.

from ledtwin.ext.codes cimport (AT_NOTHING, AT_VOUT, DIM, ENABLE, EVENT_LATCHED, EVENT_OVER_CURRENT, RESET,
                                SELECT)
from ledtwin.ext.control.sequencer cimport begin_mask, forget, switch
from ledtwin.ext.control.soft_start cimport soft_begin
from ledtwin.ext.figures cimport ns
from ledtwin.ext.model cimport Chip, high
from ledtwin.ext.rules.ledger cimport event, note_harm
from ledtwin.ext.state cimport ARMED, NORMAL, STARTING, UNLIT


cdef inline bint bd6583_is_awake(Chip* c) noexcept nogil:
    return c.s.alive and high(c, RESET)


cdef inline void latch(Chip* c) noexcept nogil:
    c.s.latched = True
    event(c, EVENT_LATCHED, AT_NOTHING, 0)
    note_harm(c, EVENT_LATCHED)


cdef inline void bd6583_follow(Chip* c, int pin, ns width) noexcept nogil:
    """An edge on `pin` after a level of `width`, or with AT_SUPPLY any other change."""
    cdef bint awake = bd6583_is_awake(c)
    c.s.lines = (c.s.lines | (c.f.sinks & ~c.f.grounded)) if high(c, RESET) else 0
    if not awake:
        forget(c)
    elif pin == DIM and high(c, DIM) and c.s.dim_rises < c.f.start_rises:
        c.s.dim_rises += 1
    if switch(c, awake and high(c, ENABLE)):
        if not (c.f.mask_once and c.s.past_cold_start):
            begin_mask(c)
        if c.s.soft == ARMED and not c.s.latched:
            soft_begin(c)
        if c.f.long_off_latches and c.s.past_cold_start and high(c, SELECT) and width > c.f.t_long_off:
            if not c.s.latched:
                event(c, EVENT_OVER_CURRENT, AT_VOUT, c.s.vout)
                latch(c)
        c.s.past_cold_start = True
    if high(c, DIM):
        c.s.step = NORMAL
    else:
        c.s.step = STARTING if c.s.dim_rises < c.f.start_rises else UNLIT


cdef inline bint bd6583_protect(Chip* c, int causes) noexcept nogil:
    if causes and high(c, SELECT) and not c.s.masked:
        latch(c)
    return c.s.latched
