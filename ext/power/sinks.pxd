# The LED strings and the sinks under them.

from libc.math cimport INFINITY
from libc.string cimport memset

from ledtwin.ext.codes cimport DIM
from ledtwin.ext.figures cimport EPSILON, SINKS, String, ns
from ledtwin.ext.model cimport Chip, high, net_at
from ledtwin.ext.state cimport NORMAL, PIN_ABS_SHIFT, SPENT, STARVED_SHIFT, Point


# Point.shape
cdef enum:
    CONDUCTS_SHIFT = 0
    FULL_SHIFT = 6
    BOUND_SHIFT = 12  # what sets VOUT


# What the sinks ask for.
cdef struct Load:
    bint lit
    double amps  # for one sink of gain 1
    double total
    double need  # the anode voltage that gives every line the control voltage; infinite if one is open
    double need_intact
    double least_drop
    double want[SINKS]
    double full[SINKS]  # the anode voltage from which a string gets all that it wants


cdef inline void clear_point(Point* p) noexcept nogil:
    """In parts, since one long memset becomes an instruction that is slow to start."""
    memset(p.channel, 0, sizeof(p.channel))
    memset(p.pin, 0, sizeof(p.pin))
    p.total = p.heat = p.coil_peak = p.aux_current = 0
    p.alarms = p.shape = 0


cdef inline double asked_current(Chip* c, ns time) noexcept nogil:
    """What the controller and the board's parts ask of one sink. It is all that a converter knows of them."""
    cdef double amps = c.f.currents[c.s.step] * c.s.share
    if c.f.pins[DIM].external and not high(c, DIM):
        amps *= c.f.dim_ratio
    if c.f.dac_net >= 0 and c.s.step == NORMAL:
        amps += c.f.dac_gain * (c.f.v_dac_zero - net_at(c, c.f.dac_net, time))
    return min(c.f.i_limiter, amps) if amps > EPSILON else 0


cdef inline void demand(Chip* c, double amps, bint lit, Load* load) noexcept nogil:
    cdef String* s
    cdef int i
    load.lit = lit
    load.amps = amps
    load.total = load.need_intact = 0
    load.least_drop = INFINITY
    for i in range(c.f.sink_count):
        s = &c.f.strings[i]
        load.want[i] = amps * s.gain if s.sinks & c.s.lines else 0
        load.full[i] = s.knee + s.resistance * load.want[i] + c.f.v_control
        if s.sinks & c.s.lines:
            load.total += load.want[i]
            load.need_intact = max(load.need_intact, load.full[i])
            load.least_drop = min(load.least_drop, load.full[i] - c.f.v_control)
    load.need = INFINITY if c.s.lines & ~c.f.fed else load.need_intact


cdef inline double string_current(Chip* c, Load* load, int i, double anode) noexcept nogil:
    cdef double knee = c.f.strings[i].knee
    if anode + EPSILON >= load.full[i]:
        return load.want[i]
    if anode <= knee:
        return 0
    return load.want[i] * (anode - knee) / (load.full[i] - knee)


cdef inline double drawn(Chip* c, Load* load, double anode) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(c.f.sink_count):
        total += string_current(c, load, i, anode)
    return total


cdef inline double feed(Chip* c, Load* load, double anode, Point* p) noexcept nogil:
    """Fill in the sinks of a blank point, with their watts as its heat. Returns their total current."""
    cdef String* s
    cdef double amps[SINKS]
    cdef double total = 0, watts = 0
    cdef int i, owner, shape = 0, alarms = 0
    cdef bint watched = load.lit and c.s.soft == SPENT
    for i in range(c.f.sink_count):
        owner = c.f.owner[i]
        if owner == i:
            s = &c.f.strings[i]
            amps[i] = string_current(c, load, i, anode)
            p.pin[i] = max(0.0, anode - s.knee - s.resistance * amps[i])
            total += amps[i]
            watts += amps[i] * p.pin[i]
            shape |= (anode > s.knee) << (CONDUCTS_SHIFT + i)
            shape |= (load.lit and anode + EPSILON >= load.full[i]) << (FULL_SHIFT + i)
            alarms |= (p.pin[i] - EPSILON > c.f.v_sink_abs) << (PIN_ABS_SHIFT + i)
            if watched and (amps[i] < (c.f.starved_below - EPSILON) * load.want[i]
                            or s.sinks & c.s.starved_out):
                alarms |= 1 << (STARVED_SHIFT + i)
        if owner >= 0:
            p.channel[i] = amps[owner] * c.f.share[i]
            p.pin[i] = p.pin[owner]
    p.shape |= shape
    p.alarms |= alarms
    p.total = total
    p.heat = watts
    return total


cdef inline double idle_current(Chip* c, double supply) noexcept nogil:
    return c.f.i_off + c.f.i_off_slope * max(0.0, supply - c.f.v_off_from) if supply > 0 else 0
