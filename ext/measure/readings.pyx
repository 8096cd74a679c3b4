"""Every reading, as a function of time up to the next deadline. Reading changes nothing."""

from libc.stdint cimport uint64_t

from ledtwin.ext.codes cimport (READ_AUX_CURRENT, READ_CHANNEL, READ_COIL_PEAK, READ_DIE, READ_DUTY,
                                READ_FLAG, READ_FLICKER, READ_FLICKER_INDEX, READ_FREQUENCY, READ_LED_CURRENT,
                                READ_LEVEL, READ_LIGHT, READ_LIGHT_FREQUENCY, READ_LIGHT_PERIOD, READ_LINES,
                                READ_LONGEST_DARK, READ_MAX, READ_MEAN, READ_MIN, READ_MODE, READ_NET,
                                READ_POSSIBLE, READ_RISES, READ_SINK_VOLTAGE, READ_SOFT_START, READ_STATE,
                                READ_STEP, READ_TIME, READ_VREG)
from ledtwin.ext.control.bd6150 cimport flag_level
from ledtwin.ext.control.dispatch cimport vreg_is_up
from ledtwin.ext.control.possible cimport Steps, possible_at
from ledtwin.ext.figures cimport EPSILON, SINKS
from ledtwin.ext.measure.light cimport dimming, light_at
from ledtwin.ext.measure.window cimport flicker_index, window_add
from ledtwin.ext.model cimport along, channel_at, net_at, total_at, voltage
from ledtwin.ext.power.thermal cimport die_at
from ledtwin.ext.state cimport BY_DIMMING, BY_SWITCHING, RUNNING, Beat, PinState, Window


cdef inline Window window_at(Chip* c, ns time) noexcept nogil:
    cdef Window w = c.s.window
    if time > max(c.s.anchor, c.board.window_began):
        window_add(c, &w, time)
    return w


cdef inline double frequency(int64_t count, ns first, ns last) noexcept nogil:
    return 1e9 * <double>(count - 1) / <double>(last - first) if count > 1 and last > first else 0


cdef double of_light(Chip* c, int what, ns time) noexcept nogil:
    """The light's modulation over the window."""
    cdef Window w = window_at(c, time)
    cdef double least = min(w.least, total_at(c, time)), most = max(w.most, total_at(c, time)), area = 0
    cdef Beat* beat = &c.s.eye.beats[BY_SWITCHING]
    cdef int i
    if most - least <= EPSILON * most:
        return 0
    if what == READ_FLICKER:
        return (most - least) / (most + least)
    if what == READ_LIGHT_FREQUENCY:
        if beat.count < 3 and c.s.eye.beats[BY_DIMMING].count > 1:  # switching on twice is no modulation
            beat = &c.s.eye.beats[BY_DIMMING]
        return frequency(beat.count, beat.first, beat.last)
    for i in range(SINKS):
        area += w.area[i]
    if area <= 0 or time <= c.board.window_began:
        return 0
    return flicker_index(c, area / <double>(time - c.board.window_began), time)


cdef Value over_window(Chip* c, int what, int i, ns time) noexcept nogil:
    cdef Window w = window_at(c, time)
    cdef ns span = time - c.board.window_began
    cdef double present = channel_at(c, i, time)
    if what == READ_MEAN:
        return Value(w.area[i] / <double>span if span else present, 0)
    if what == READ_MIN:
        return Value(min(w.low[i], present), 0)
    if what == READ_MAX:
        return Value(max(w.high[i], present), 0)
    return Value(0, max(w.longest_dark[i], time - w.dark_since[i] if w.dark & (1 << i) else 0))


cdef Value of_input(Chip* c, int what, int pin, ns time) noexcept nogil:
    cdef PinState* p = &c.s.pins[pin]
    cdef ns span = time - c.board.window_began
    if what == READ_RISES:
        return Value(0, p.rises - p.false_rise)
    if what == READ_DUTY:
        if span == 0 or c.f.pins[pin].net < 0:
            return Value(pin_level(c, pin), 0)
        return Value(<double>(p.high_time + (time - p.since if p.level else 0)) / <double>span, 0)
    return Value(frequency(p.rises - p.false_rise, p.first_rise, p.rose), 0)


cdef Value possible_steps(Chip* c, ns time) noexcept nogil:
    """Options may take the simulated chip outside its datasheet, so its own step is always added."""
    cdef Steps s = possible_at(c, time, False)
    if c.s.step:
        s.steps |= <uint64_t>1 << (c.f.steps - c.s.step if c.f.counts_down else c.s.step - 1)
    return Value(s.dark or not c.s.step, <int64_t>s.steps)


cdef double analog(Chip* c, int what, int i, ns time) noexcept nogil:
    cdef double total = 0
    if what == READ_CHANNEL:
        return channel_at(c, i, time)
    if what == READ_SINK_VOLTAGE:
        return along(c, c.piece.a.pin[i], c.piece.b.pin[i], time)
    if what == READ_COIL_PEAK:
        return along(c, c.piece.a.coil_peak, c.piece.b.coil_peak, time)
    if what == READ_AUX_CURRENT:
        return along(c, c.piece.a.aux_current, c.piece.b.aux_current, time)
    if what == READ_DIE:
        return die_at(c, time)
    if what == READ_MODE:
        return c.f.ratios[c.s.mode]
    if what == READ_VREG:
        if vreg_is_up(c):
            return min(c.f.vreg, net_at(c, c.f.supply_net, time))
    elif what == READ_LED_CURRENT:
        for i in range(c.f.sink_count):
            total += channel_at(c, i, time)
    return total


cdef Value read(Board* b, Probe probe, ns time) noexcept nogil:
    cdef Chip* c = &b.chips[probe.chip]
    cdef int what = probe.what
    if what == READ_TIME:
        return Value(0, time)
    if what == READ_NET:
        return Value(voltage(&b.nets[probe.index], time), 0)
    if what == READ_STATE:
        return Value(0, chip_state(c))
    if what == READ_STEP:
        return Value(0, c.s.step)
    if what == READ_POSSIBLE:
        return possible_steps(c, time)
    if what == READ_SOFT_START:
        return Value(0, c.s.soft == RUNNING)
    if what == READ_LINES:
        return Value(0, c.s.lines)
    if what == READ_LEVEL:
        return Value(0, pin_level(c, probe.index))
    if what == READ_FLAG:
        return Value(0, flag_level(c))
    if what == READ_LIGHT:
        return Value(light_at(c, time), 0)
    if what == READ_LIGHT_PERIOD:
        return Value(0, dimming(c, time).period if dimming(c, time) != NULL else 0)
    if what in (READ_LIGHT_FREQUENCY, READ_FLICKER, READ_FLICKER_INDEX):
        return Value(of_light(c, what, time), 0)
    if what in (READ_MEAN, READ_MIN, READ_MAX, READ_LONGEST_DARK):
        return over_window(c, what, probe.index, time)
    if what in (READ_RISES, READ_DUTY, READ_FREQUENCY):
        return of_input(c, what, probe.index, time)
    return Value(analog(c, what, probe.index, time), 0)
