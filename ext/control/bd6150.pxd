# The controller of BD6150MUV. Both pins low clear it. It drops lines that fail, and FAILFLAG reports faults.

from ledtwin.ext.codes cimport AT_SINK, DIM, DRV_AFTER_POW, ENABLE, EVENT_LINE_DROPPED
from ledtwin.ext.control.sequencer cimport begin_mask, forget, switch
from ledtwin.ext.control.soft_start cimport soft_begin
from ledtwin.ext.figures cimport SINKS
from ledtwin.ext.model cimport Chip, high
from ledtwin.ext.rules.ledger cimport event, note_harm
from ledtwin.ext.state cimport (ARMED, NORMAL, OVER_CURRENT, OVER_VOLTAGE, PIN_HIGH_SHIFT, SINK_OVER_VOLTAGE,
                                SPENT, UNLIT, VOUT_LOW, Point)


cdef inline void bd6150_follow(Chip* c, int pin) noexcept nogil:
    """An edge on `pin`, or with AT_SUPPLY any other change."""
    cdef bint cold = False
    if not c.s.alive or not (high(c, ENABLE) or high(c, DIM)):
        forget(c)
        c.s.lines = c.f.sinks
    if switch(c, c.s.alive and high(c, ENABLE)) and not c.s.past_cold_start:
        c.s.past_cold_start = cold = True
        c.s.woke = c.board.now
        c.s.never_fed = c.f.sinks
        begin_mask(c)
    c.s.never_fed &= ~c.f.fed
    if c.f.early_dark and c.s.past_cold_start and high(c, DIM) and (cold or pin == DIM):
        if c.board.now - c.s.woke < c.f.limit[DRV_AFTER_POW] and not c.f.pins[DIM].tied_high:
            c.s.stuck = True
    if c.s.soft == ARMED and c.s.on and high(c, DIM):
        soft_begin(c)
    c.s.step = NORMAL if high(c, DIM) and not c.s.stuck else UNLIT


cdef inline bint drop_lines(Chip* c, int causes) noexcept nogil:
    cdef Point* p = &c.piece.a
    cdef int i, lines = 0
    for i in range(SINKS):
        if p.alarms >> PIN_HIGH_SHIFT & (1 << i):
            lines |= c.f.strings[i].sinks
        elif causes & OVER_VOLTAGE and c.s.step and p.channel[i] == 0 and c.s.lines & (1 << i):
            lines |= 1 << i
            c.s.starved_out |= c.f.fed & (1 << i)
    for i in range(SINKS):
        if lines & (1 << i):
            event(c, EVENT_LINE_DROPPED, AT_SINK + i, 0)
            if c.f.fed & (1 << i):
                note_harm(c, EVENT_LINE_DROPPED)
    c.s.lines &= ~lines
    c.s.tripped &= ~SINK_OVER_VOLTAGE
    if c.s.soft == SPENT:
        c.s.dropped_late |= lines & ~c.s.never_fed
    return lines != 0


cdef inline bint bd6150_protect(Chip* c, int causes) noexcept nogil:
    c.s.causes = causes if c.s.step else causes | (c.s.causes & (OVER_VOLTAGE | OVER_CURRENT))
    return drop_lines(c, causes)


cdef inline bint flag_level(Chip* c) noexcept nogil:
    """FAILFLAG."""
    if not c.s.on or c.s.masked:
        return True
    if c.s.soft == SPENT and (c.s.dropped_late or c.s.causes & OVER_VOLTAGE):
        return False
    return not c.s.causes & (VOUT_LOW | OVER_CURRENT)
