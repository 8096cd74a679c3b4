# The one place that asks which controller a chip has. Everything else asks for a capability in `Figures`.
# An edge goes to every conforming chip, the simulated one, the rules, the power stage and the eye.

from ledtwin.ext.codes cimport BD6583, COUNTER, DIM, ENABLE, PWM, T_HI_MIN, T_LO_MIN
from ledtwin.ext.control.bd6150 cimport bd6150_follow
from ledtwin.ext.control.bd6583 cimport bd6583_follow
from ledtwin.ext.control.burst cimport burst_rise
from ledtwin.ext.control.counter cimport counter_rise, first_step
from ledtwin.ext.control.counting cimport counting_fall
from ledtwin.ext.control.possible cimport possible_edge
from ledtwin.ext.control.pwm cimport pwm_fall, pwm_rise
from ledtwin.ext.figures cimport NEVER, Figures, ns
from ledtwin.ext.measure.light cimport light_beat
from ledtwin.ext.model cimport Chip
from ledtwin.ext.power.stage cimport settle
from ledtwin.ext.rules.pulse_rules cimport judge_pulled_fall, judge_pulse_fall, judge_pulse_rise
from ledtwin.ext.rules.pwm_rules cimport judge_bd6150_edge, judge_bd6583_edge, judge_pwm_edge
from ledtwin.ext.rules.recovery cimport look_for_recovery
from ledtwin.ext.state cimport BY_DIMMING, BY_SWITCHING, PinState


cdef void set_capabilities(Figures* f) noexcept nogil
cdef void follow_supply(Chip* c, bint changed) noexcept nogil
cdef void follow_band(Chip* c) noexcept nogil
cdef void level_held(Chip* c) noexcept nogil
cdef bint protect(Chip* c) noexcept nogil
cdef bint vreg_is_up(Chip* c) noexcept nogil


cdef inline ns note_edge(Chip* c, PinState* p, int level) noexcept nogil:
    """Returns the width of the level that ends."""
    cdef ns now = c.board.now, width = now - p.since
    p.level = level
    p.since = now
    if level:
        if p.rises == p.false_rise:
            p.first_rise = now
        p.rises += 1
        p.rose = now
    else:
        p.high_time += width
    return width


cdef inline void enable_rise(Chip* c, bint cut, ns edge_time) noexcept nogil:
    """EN of a counting chip rises."""
    cdef ns period = c.board.now - c.s.pins[ENABLE].rose
    cdef ns low = note_edge(c, &c.s.pins[ENABLE], 1)
    cdef bint changed = False, was_on = c.s.on
    if cut:
        low = max(low, c.f.limit[T_LO_MIN])
    possible_edge(c, 1, cut)
    look_for_recovery(c)
    if c.s.alive:
        changed = counter_rise(c, low) if c.f.control == COUNTER else burst_rise(c, low)
    judge_pulse_rise(c, low, period, cut, edge_time)
    if changed:
        settle(c)
        if not was_on:
            light_beat(c, BY_SWITCHING)
        elif c.s.step == first_step(c):
            light_beat(c, BY_DIMMING)


cdef inline void enable_fall(Chip* c, bint cut, ns edge_time) noexcept nogil:
    cdef ns width = note_edge(c, &c.s.pins[ENABLE], 0)
    if cut:
        width = max(width, c.f.limit[T_HI_MIN])
    possible_edge(c, 0, cut)
    look_for_recovery(c)
    judge_pulse_fall(c, width, cut, edge_time)
    if counting_fall(c, width):
        settle(c)


cdef inline void pulled_fall(Chip* c) noexcept nogil:
    """EN of a counting chip falls from the level that its pull-up gave it."""
    cdef ns width = note_edge(c, &c.s.pins[ENABLE], 0)
    possible_edge(c, 0, True)
    judge_pulled_fall(c, width)
    counting_fall(c, max(width, c.f.limit[T_HI_MIN]))


cdef inline void dimming_edge(Chip* c, int pin, int level, bint cut, ns edge_time) noexcept nogil:
    """An edge on a chip that is dimmed by PWM."""
    cdef PinState* p = &c.s.pins[pin]
    cdef ns period = c.board.now - p.rose if level and not cut and p.period >= 0 else NEVER
    cdef ns width = note_edge(c, p, level)
    if c.f.control == PWM:
        judge_pwm_edge(c, width, period, cut, edge_time)
        if level and c.s.alive:
            pwm_rise(c, width, period)
        elif c.s.on:
            pwm_fall(c)
    elif c.f.control == BD6583:
        judge_bd6583_edge(c, pin, width, period, cut)
        bd6583_follow(c, pin, width)
    else:
        judge_bd6150_edge(c, pin, width, period, cut)
        bd6150_follow(c, pin)
    if not level and (cut or p.pulled_up):
        p.period = -1  # the rise before this fall was not seen, so it begins no period


cdef inline void control_edge(Chip* c, int pin, int level, bint cut, ns edge_time) noexcept nogil:
    cdef bint was_on = c.s.on
    if c.f.counts_pulses and pin == ENABLE:
        if level:
            enable_rise(c, cut, edge_time)
        elif c.s.pins[pin].pulled_up:
            pulled_fall(c)
        else:
            enable_fall(c, cut, edge_time)
        return
    if c.f.has_one_pin and pin != ENABLE:  # the board's own input, which switches the set resistor
        note_edge(c, &c.s.pins[pin], level)
    else:
        dimming_edge(c, pin, level, cut, edge_time)
    settle(c)
    if level and c.s.on and (pin == DIM or c.f.has_one_pin or not was_on):
        light_beat(c, BY_DIMMING if was_on else BY_SWITCHING)
