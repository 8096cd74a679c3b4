"""The rules on what the power stage does. Unlike the others, these may vary with the corner."""

from ledtwin.ext.codes cimport (ABS_MAX, AT_SINK, AT_VOUT, COIL_PATH_OPEN, EVENT_OVER_CURRENT,
                                EVENT_OVER_VOLTAGE, EVENT_SINK_OVER_VOLTAGE, FAULT_INJECTED, LED_HEADROOM,
                                LED_PIN_RANGE, OUTPUT_SHORTED, SET_SHORTED)
from ledtwin.ext.figures cimport NEVER, SINKS, VOUT, ns
from ledtwin.ext.model cimport along, arm, net_at
from ledtwin.ext.rules.ledger cimport beyond, enter, note_harm, violation
from ledtwin.ext.state cimport (ALL_SINKS, OVER_CURRENT, OVER_VOLTAGE, PIN_ABS_SHIFT, PIN_HIGH_SHIFT,
                                SINK_OVER_VOLTAGE, STARVED_SHIFT, STARVE_TIMER, VOUT_ABS, Point, Record,
                                Starving)


cdef void judge_outputs(Chip* c) noexcept nogil:
    cdef Point* p = &c.piece.a
    cdef int i, new = p.alarms & ~c.s.alarms
    if new & VOUT_ABS:
        violation(c, ABS_MAX, AT_VOUT, p.channel[VOUT], c.f.v_out_abs)
    if new >> PIN_HIGH_SHIFT & (ALL_SINKS | ALL_SINKS << SINKS):
        for i in range(SINKS):
            if new >> PIN_ABS_SHIFT & (1 << i):
                violation(c, ABS_MAX, AT_SINK + i, p.pin[i], c.f.v_sink_abs)
            if new >> PIN_HIGH_SHIFT & (1 << i) and c.f.has[LED_PIN_RANGE]:
                violation(c, LED_PIN_RANGE, AT_SINK + i, p.pin[i],
                          net_at(c, c.f.supply_net, c.board.now) - c.f.v_sink_margin)
    if c.s.starving.live or p.alarms >> STARVED_SHIFT & ALL_SINKS:
        judge_headroom(c)


cdef void note_dimming(Chip* c, int acting) noexcept nogil:
    """A string is starved. These protections only hold VOUT down, which does no harm until then."""
    if acting & OVER_VOLTAGE:
        note_harm(c, EVENT_OVER_VOLTAGE)
    if acting & OVER_CURRENT:
        note_harm(c, EVENT_OVER_CURRENT)
    if acting & (SINK_OVER_VOLTAGE | ALL_SINKS << PIN_HIGH_SHIFT):
        note_harm(c, EVENT_SINK_OVER_VOLTAGE)


cdef void judge_protections(Chip* c) noexcept nogil:
    """Call once they have acted. A current limit that rises from 0 dims every start, so it is given time."""
    if c.piece.a.alarms >> STARVED_SHIFT & ALL_SINKS and not c.f.t_limit:
        note_dimming(c, c.piece.a.alarms)


cdef void report_starved(Chip* c, int sink) noexcept nogil:
    cdef double volts = along(c, c.piece.a.pin[sink], c.piece.b.pin[sink], c.board.now)
    cdef Record r = beyond(c, LED_HEADROOM, AT_SINK + sink, volts, c.f.v_control)
    if c.f.output_shorted:
        r.cause = OUTPUT_SHORTED
    elif c.f.diode_missing:
        r.cause = COIL_PATH_OPEN
    elif c.f.set_shorted:
        r.cause = SET_SHORTED
    elif c.s.rules.had_fault:
        r.cause = FAULT_INJECTED
    enter(c, &r)
    note_dimming(c, c.s.tripped | c.piece.a.alarms)


cdef void judge_headroom(Chip* c) noexcept nogil:
    """Add up each string's starved time. Darkness pauses the count, and a full current ends it."""
    cdef Starving* s = &c.s.starving
    cdef ns now = c.board.now, limit = c.f.limit[LED_HEADROOM], due = NEVER
    cdef int i, bit, starved = c.piece.a.alarms >> STARVED_SHIFT & ALL_SINKS
    for i in range(SINKS):
        bit = 1 << i
        if s.now & bit:
            s.total[i] += now - s.since
        if starved & bit:
            s.live |= bit
            if s.total[i] < limit:
                due = min(due, now + limit - s.total[i])
            elif not s.told & bit:
                s.told |= bit
                report_starved(c, i)
        elif not c.piece.dark & bit or not c.f.strings[i].sinks:
            s.total[i] = 0
            s.live &= ~bit
            s.told &= ~bit
    s.now = starved
    s.since = now
    arm(c, STARVE_TIMER, due)
