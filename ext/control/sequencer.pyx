"""What the boost chips' controllers share: switching on, the mask after power-on, and naming a protection."""

from ledtwin.ext.codes cimport (AT_SINK, AT_VOUT, EVENT_DIODE_OPEN, EVENT_OUTPUT_SHORT, EVENT_OVER_CURRENT,
                                EVENT_OVER_VOLTAGE, EVENT_SINK_OVER_VOLTAGE)
from ledtwin.ext.figures cimport SINKS, VOUT
from ledtwin.ext.rules.ledger cimport note_harm
from ledtwin.ext.state cimport (ALL_SINKS, OVER_CURRENT, OVER_VOLTAGE, PIN_HIGH_SHIFT, SINK_OVER_VOLTAGE,
                                TOO_HOT, VOUT_LOW, Point)


cdef void announce(Chip* c, int causes) noexcept nogil:
    cdef Point* p = &c.piece.a
    cdef int i, new = causes & ~c.s.tripped
    cdef int no_output = EVENT_OUTPUT_SHORT if c.f.output_shorted else EVENT_DIODE_OPEN
    if new & VOUT_LOW:
        event(c, no_output, AT_VOUT, p.channel[VOUT])
        note_harm(c, no_output)
    if new & OVER_VOLTAGE:
        event(c, EVENT_OVER_VOLTAGE, AT_VOUT, p.channel[VOUT])
    if new & OVER_CURRENT:
        event(c, EVENT_OVER_CURRENT, AT_VOUT, p.channel[VOUT])
    if new & SINK_OVER_VOLTAGE:
        for i in range(SINKS):
            if p.alarms >> PIN_HIGH_SHIFT & (1 << i):
                event(c, EVENT_SINK_OVER_VOLTAGE, AT_SINK + i, p.pin[i])
                break
    # Dimming interrupts a cause without ending it, so one is over only once VOUT has settled without it.
    c.s.tripped = causes | (0 if c.piece.settled else c.s.tripped & ~(VOUT_LOW | TOO_HOT))


cdef int announce_causes(Chip* c) noexcept nogil:
    """The protections that the present piece trips. Each new one gets its event."""
    cdef int alarms = c.piece.a.alarms
    cdef int causes = alarms & (VOUT_LOW | OVER_VOLTAGE | OVER_CURRENT)
    if alarms >> PIN_HIGH_SHIFT & ALL_SINKS:
        causes |= SINK_OVER_VOLTAGE
    if c.s.die.hot:
        causes |= TOO_HOT
    announce(c, causes)
    return causes
