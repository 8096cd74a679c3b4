"""The converters that store no energy: a charge pump, an ideal one, or anodes straight on a supply."""

from ledtwin.ext.codes cimport (AT_NOTHING, AT_SUPPLY, AT_VOUT, DIRECT, EVENT_MODE, EVENT_OUTPUT_SHORT,
                                EVENT_OVER_CURRENT, EVENT_OVER_VOLTAGE, IDEAL, PUMP)
from ledtwin.ext.control.counting cimport switch_off
from ledtwin.ext.control.possible cimport possible_reset
from ledtwin.ext.figures cimport EPSILON, IBAT, NEVER, RATIOS, VOUT, Figures
from ledtwin.ext.model cimport arm, net_at
from ledtwin.ext.power.sinks cimport (BOUND_SHIFT, Load, asked_current, clear_point, demand, drawn, feed,
                                      idle_current)
from ledtwin.ext.rules.ledger cimport event, note_harm
from ledtwin.ext.state cimport (OVER_CURRENT, OVER_VOLTAGE, PIN_HIGH_SHIFT, RATIO_TIMER, RUNNING, SPENT,
                                VOUT_LOW, WANT_DOWN, WANT_UP)


cdef double sag(Chip* c, Load* load, double source, double resistance) noexcept nogil:
    """Where a source with this resistance meets the load, which is straight between its corners."""
    cdef double low = 0, top = source, corner, under, over
    cdef int i
    if source - resistance * load.total >= load.need_intact:
        return source - resistance * load.total
    for i in range(2 * c.f.sink_count):
        corner = load.full[i >> 1] if i & 1 else c.f.strings[i >> 1].knee
        if low < corner < top:
            if corner + resistance * drawn(c, load, corner) <= source:
                low = corner
            else:
                top = corner
    under = source - low - resistance * drawn(c, load, low)
    over = top + resistance * drawn(c, load, top) - source
    return low + (top - low) * under / (under + over) if under + over > 0 else low


cdef inline double pump_output(Chip* c, Load* load, double supply, Point* p) noexcept nogil:
    cdef Figures* f = &c.f
    cdef int mode = c.s.mode
    cdef double source = f.ratios[mode] * supply
    cdef double vout = sag(c, load, source, f.r_pump[mode])
    cdef double goal = min(f.v_clamp, load.need) if mode else f.v_clamp
    if load.lit:
        if mode < RATIOS - 1 and min(f.v_clamp, source - f.r_pump[mode] * load.total) + EPSILON < load.need:
            p.alarms |= WANT_UP
        elif mode and load.need <= f.v_clamp:
            source = f.ratios[mode - 1] * supply - f.r_pump[mode - 1] * load.total
            p.alarms |= WANT_DOWN * (source + EPSILON >= load.need + f.v_spare)
    p.shape |= (vout > goal) << BOUND_SHIFT
    p.alarms |= OVER_VOLTAGE * (load.lit and load.need > f.v_clamp and vout - EPSILON > f.v_clamp)
    return min(vout, goal)


cdef void pump_point(Chip* c, ns time, Point* p) noexcept nogil:
    cdef Figures* f = &c.f
    cdef Load load
    cdef bint working = c.s.on and not c.s.die.hot
    cdef double supply = max(0.0, net_at(c, f.supply_net, time))
    cdef double amps = asked_current(c, time) if working else 0
    cdef double ratio = f.ratios[c.s.mode], vout = 0, anode, total, own
    cdef int i
    clear_point(p)
    if c.s.soft == RUNNING:
        demand(c, amps * <double>(time - c.s.soft_began) / <double>f.t_soft, amps > 0, &load)
    else:
        demand(c, amps, amps > 0, &load)
    if f.converter == PUMP and working:
        if not f.output_shorted:
            vout = min(supply, f.v_clamp) if f.aux_net >= 0 else pump_output(c, &load, supply, p)
        p.alarms |= VOUT_LOW * (c.s.soft == SPENT and vout + EPSILON < f.v_short)
    elif f.converter == IDEAL and working and supply > 0:
        vout = load.need_intact
        ratio = vout / supply
    anode = net_at(c, f.aux_net, time) if f.aux_net >= 0 else supply if f.converter == DIRECT else vout
    total = feed(c, &load, anode, p)
    own = (f.i_on_pumping if c.s.mode else f.i_on) if c.s.on else idle_current(c, supply)
    p.heat += supply * own
    p.channel[VOUT] = vout
    p.channel[IBAT] = own
    if f.aux_net >= 0:
        p.aux_current = total
    else:
        p.channel[IBAT] += ratio * total
        p.heat += (ratio * supply - anode) * total
    p.heat = net_at(c, f.ambient_net, time) + f.theta * p.heat
    p.alarms |= OVER_CURRENT * (working and p.channel[IBAT] - EPSILON > f.i_over)
    if f.converter == DIRECT:
        for i in range(f.sink_count):
            if f.owner[i] == i and p.channel[i] > 0 and p.pin[i] - EPSILON > supply - f.v_sink_margin:
                p.alarms |= 1 << (PIN_HIGH_SHIFT + i)


cdef bint pump_protect(Chip* c) noexcept nogil:
    """Act on the alarms. Returns whether the chip was reset."""
    cdef Point* p = &c.piece.a
    cdef int want = p.alarms & (WANT_UP | WANT_DOWN)
    if p.alarms & (VOUT_LOW | OVER_CURRENT):
        if p.alarms & VOUT_LOW:
            event(c, EVENT_OUTPUT_SHORT, AT_VOUT, p.channel[VOUT])
            note_harm(c, EVENT_OUTPUT_SHORT)
        else:
            event(c, EVENT_OVER_CURRENT, AT_SUPPLY, p.channel[IBAT])
            note_harm(c, EVENT_OVER_CURRENT)
        switch_off(c)
        possible_reset(c)
        return True
    if p.alarms & ~c.s.alarms & OVER_VOLTAGE:
        event(c, EVENT_OVER_VOLTAGE, AT_VOUT, p.channel[VOUT])
    if not want:
        c.s.timers[RATIO_TIMER] = NEVER
    elif want != c.s.alarms & (WANT_UP | WANT_DOWN) or c.s.timers[RATIO_TIMER] == NEVER:
        arm(c, RATIO_TIMER, c.board.now + c.f.t_ratio)
    return False


cdef void pump_shift(Chip* c) noexcept nogil:
    """The need for another ratio has lasted a whole stage."""
    c.s.mode = max(0, min(RATIOS - 1, c.s.mode + (1 if c.s.alarms & WANT_UP else -1)))
    event(c, EVENT_MODE, AT_NOTHING, c.f.ratios[c.s.mode])
