"""The rules on levels, lasting conditions and the order of the supplies."""

from libc.math cimport ceil, fmax, fmin

from ledtwin.ext.codes cimport (ABS_MAX, AT_AMBIENT, AT_AUX, AT_SUPPLY, DIM, DRV_AFTER_SUPPLY, ENABLE,
                                INPUT_ABOVE_SUPPLY, INPUT_FLOATING, INPUT_LEVEL, INPUT_SLEW, LED_SUPPLY_ORDER,
                                RESET, RSTB_DROP, SUPPLY_ORDER, SUPPLY_RANGE, SUPPLY_RISE, TEMPERATURE_RANGE,
                                T_VINOFF, T_VINON)
from ledtwin.ext.core.levels cimport (AUX_LIGHTS, AUX_UP, COLD, HOLDS, IS_HIGH, IS_LOW, OVER_ABS,
                                      OVER_ABS_OF_SUPPLY, OVER_HIGH_MAX, OVER_RANGE, OVER_SUPPLY, POWERED,
                                      SUPPLY_OVER_ABS, SUPPLY_UNDER_ABS, UNDER_ABS, UP, WARM,
                                      WELL_OVER_SUPPLY, of_pin, of_supply, pin_comparators, pin_rating,
                                      ramps_end)
from ledtwin.ext.figures cimport EPSILON, LONG_AGO, NEVER, PINS, Figures, PinFigures, ns
from ledtwin.ext.model cimport SUPPLY_UP, Net, high, moves, net_at, voltage
from ledtwin.ext.rules.ledger cimport exactly_at_least, exactly_at_most, violation
from ledtwin.ext.state cimport PULSING, PinState, RuleState


# Bits of RuleState.conditions: six for each input, then the chip's own.
cdef enum:
    BETWEEN, TOO_HIGH, FLOATING, ABOVE_SUPPLY, PIN_ABS, TOO_EARLY, PER_PIN

cdef enum:
    OUT_OF_RANGE = PINS * PER_PIN
    SUPPLY_ABS, AMBIENT, RESET_DROP, LEDS_LATE

cdef enum:
    SETTLING_LAGS = 10  # time constants, after which a filter is no longer on its way


cdef inline void condition(Chip* c, int bit, bint holds, int rule, int place, double measured,
                           double limit) noexcept nogil:
    """Report a lasting condition once, when it begins."""
    if not holds:
        c.s.rules.conditions &= ~(1 << bit)
    elif not c.s.rules.conditions & (1 << bit):
        c.s.rules.conditions |= 1 << bit
        violation(c, rule, place, measured, limit)


cdef inline bint rests(Chip* c, int net) noexcept nogil:
    return not moves(c, net) and not c.board.nets[net].s.passing


cdef inline bint rests_between(Chip* c, int pin) noexcept nogil:
    """A PWM behind a filter never rests, but it can settle to a ripple between VIL and VIH."""
    cdef Net* n = &c.board.nets[c.f.pins[pin].net]
    if not c.s.pins[pin].between:
        return False
    if n.wiring.source >= 0 and c.board.nets[n.wiring.source].s.motion == PULSING:
        return c.board.now - c.s.pins[pin].entered > SETTLING_LAGS * n.wiring.lag
    return rests(c, c.f.pins[pin].net)


cdef inline bint driven_high(Chip* c, int pin) noexcept nogil:
    return high(c, pin) and c.f.pins[pin].net >= 0


cdef void supply_came_up(Chip* c, double supply) noexcept nogil:
    cdef int pin
    c.s.rules.supply_up = c.board.now
    c.stamps[SUPPLY_UP] = c.board.host.driving
    c.s.rules.rising = True
    c.s.rules.past_cold_start = False
    for pin in range(PINS):
        if not (c.f.pins[pin].ordered and driven_high(c, pin)):
            continue
        if not c.s.rules.conditions & (1 << (pin * PER_PIN + TOO_EARLY)):
            violation(c, SUPPLY_ORDER, pin, supply, c.f.v_min)
    if c.f.has[T_VINON] and driven_high(c, ENABLE):
        exactly_at_least(c, T_VINON, ENABLE, 0)
    if c.f.has[DRV_AFTER_SUPPLY] and driven_high(c, DIM):
        exactly_at_least(c, DRV_AFTER_SUPPLY, DIM, 0)


cdef void judge_supply_rise(Chip* c) noexcept nogil:
    """The supply has come to rest."""
    cdef RuleState* r = &c.s.rules
    if c.f.rises_from_zero:
        if r.supply_left_zero != LONG_AGO:
            exactly_at_least(c, SUPPLY_RISE, AT_SUPPLY, c.board.now - r.supply_left_zero)
    elif high(c, ENABLE) and high(c, RESET) and (driven_high(c, ENABLE) or driven_high(c, RESET)):
        exactly_at_least(c, SUPPLY_RISE, AT_SUPPLY, c.board.now - r.supply_up)


cdef void judge_supply(Chip* c) noexcept nogil:
    cdef RuleState* r = &c.s.rules
    cdef Net* net = &c.board.nets[c.f.supply_net]
    cdef ns now = c.board.now
    cdef double supply = voltage(net, now)
    cdef bint up = of_supply(r.comparators) & UP != 0
    if net.s.t0 == now and net.s.v0 <= c.f.v_absent < net.s.v1:
        r.supply_left_zero = now
    if up and not r.in_range:
        supply_came_up(c, supply)
    elif r.in_range and not up:
        r.supply_up = LONG_AGO
        r.rising = False
        if c.f.has[T_VINOFF] and driven_high(c, ENABLE):
            violation(c, T_VINOFF, ENABLE, supply, c.f.v_min)
    r.in_range = up
    if r.rising and rests(c, c.f.supply_net):
        r.rising = False
        if c.f.has[SUPPLY_RISE]:
            judge_supply_rise(c)
        r.supply_left_zero = LONG_AGO


cdef double crossed_early(Chip* c, int pin, bint entering) noexcept nogil:
    """How long before this nanosecond the ramp met the threshold that it has just passed."""
    cdef Net* n = &c.board.nets[c.f.pins[pin].net]
    cdef ns now = c.board.now
    cdef double threshold = c.f.pins[pin].vil if (n.s.v1 > n.s.v0) == entering else c.f.pins[pin].vih
    if not n.s.t0 < now <= n.s.t1 or n.s.v0 == n.s.v1:
        return 0
    return fmin(1, fmax(0, (voltage(n, now) - threshold) * <double>(n.s.t1 - n.s.t0) / (n.s.v1 - n.s.v0)))


cdef void judge_slew(Chip* c, int pin) noexcept nogil:
    cdef PinState* p = &c.s.pins[pin]
    cdef bint between = not (of_pin(c.s.rules.comparators, pin) & (IS_LOW | IS_HIGH)
                             or c.board.nets[c.f.pins[pin].net].s.floating)
    cdef double fraction
    if between and not p.between:
        p.entered = c.board.now
        p.entered_early = crossed_early(c, pin, True)
    elif p.between and not between and c.f.pins[pin].slewed:
        fraction = ceil(p.entered_early - crossed_early(c, pin, False) - 1e-6)
        exactly_at_most(c, INPUT_SLEW, pin, c.board.now - p.entered + <ns>fraction)
    p.between = between


cdef void judge_pin(Chip* c, int pin, double supply) noexcept nogil:
    cdef PinFigures* p = &c.f.pins[pin]
    cdef int bits = of_pin(c.s.rules.comparators, pin), power = of_supply(c.s.rules.comparators)
    cdef int base = pin * PER_PIN
    cdef double volts = net_at(c, p.net, c.board.now)
    cdef double highest = fmin(p.high_max, supply) if p.within_supply else p.high_max
    cdef double absolute = c.f.v_abs_min if bits & UNDER_ABS else pin_rating(p, supply)
    condition(c, base + BETWEEN, rests_between(c, pin), INPUT_LEVEL, pin, volts, p.vih)
    condition(c, base + TOO_HIGH, bits & IS_HIGH and bits & (OVER_HIGH_MAX | OVER_SUPPLY),
              INPUT_LEVEL, pin, volts, highest)
    condition(c, base + FLOATING, c.board.nets[p.net].s.floating and power & POWERED,
              INPUT_FLOATING, pin, 0, 0)
    condition(c, base + ABOVE_SUPPLY, bits & WELL_OVER_SUPPLY,
              INPUT_ABOVE_SUPPLY, pin, volts, supply + c.f.v_above_supply)
    condition(c, base + PIN_ABS, bits & (OVER_ABS | OVER_ABS_OF_SUPPLY | UNDER_ABS),
              ABS_MAX, pin, volts, absolute)
    if p.ordered and not c.f.has_one_pin:
        # If the supply falls under a high pin, that is `supply.range`. This rule comes when it returns.
        if power & UP or not high(c, pin) or c.s.pins[pin].since == c.board.now:
            condition(c, base + TOO_EARLY, high(c, pin) and not power & UP,
                      SUPPLY_ORDER, pin, supply, c.f.v_min)


cdef inline bint reset_sags(Chip* c, double volts) noexcept nogil:
    return c.f.v_reset_drop > 0 and volts - c.f.v_reset_drop + EPSILON < c.f.v_reset_min


cdef bint leds_are_late(Chip* c) noexcept nogil:
    cdef int power = of_supply(c.s.rules.comparators)
    cdef Net* net
    if not c.f.has[LED_SUPPLY_ORDER] or c.f.aux_net < 0:
        return False
    net = &c.board.nets[c.f.aux_net]
    return not power & AUX_UP or (not power & AUX_LIGHTS and moves(c, c.f.aux_net) and net.s.v1 > net.s.v0)


cdef void judge_led_supply(Chip* c) noexcept nogil:
    cdef RuleState* r = &c.s.rules
    cdef bint late = leds_are_late(c) and of_supply(r.comparators) & HOLDS
    if r.woke == c.board.now and c.s.pins[ENABLE].since == c.board.now:
        r.conditions &= ~(1 << LEDS_LATE)
    # The lows of a train leave the chip on, so they do not end the condition.
    if not late or high(c, ENABLE) or c.board.now - c.s.pins[ENABLE].since <= c.f.t_off_sure - 1:
        condition(c, LEDS_LATE, late, LED_SUPPLY_ORDER, AT_AUX, net_at(c, c.f.aux_net, c.board.now),
                  fmax(c.f.v_led_up, c.f.v_led_knee))


cdef void judge_conditions(Chip* c) noexcept nogil:
    cdef Figures* f = &c.f
    cdef int pin, power = of_supply(c.s.rules.comparators)
    cdef double supply = net_at(c, f.supply_net, c.board.now), volts
    cdef bint enabled = (high(c, ENABLE) and high(c, RESET)
                         and not (f.pins[ENABLE].tied_high and f.pins[RESET].tied_high))
    for pin in range(PINS):
        if f.pins[pin].net >= 0:
            judge_pin(c, pin, supply)
    condition(c, OUT_OF_RANGE, enabled and (power & OVER_RANGE or not power & UP),
              SUPPLY_RANGE, AT_SUPPLY, supply, f.v_max if power & UP else f.v_min)
    condition(c, SUPPLY_ABS, power & (SUPPLY_OVER_ABS | SUPPLY_UNDER_ABS),
              ABS_MAX, AT_SUPPLY, supply, f.v_abs_max if power & UP else f.v_abs_min)
    condition(c, AMBIENT, power & (COLD | WARM), TEMPERATURE_RANGE, AT_AMBIENT,
              net_at(c, f.ambient_net, c.board.now), f.ta_min if power & COLD else f.ta_max)
    if f.pins[RESET].net >= 0:
        volts = net_at(c, f.pins[RESET].net, c.board.now)
        condition(c, RESET_DROP, high(c, RESET) and rests(c, f.pins[RESET].net) and reset_sags(c, volts),
                  RSTB_DROP, RESET, volts - f.v_reset_drop, f.v_reset_min)
    if f.has[LED_SUPPLY_ORDER] and f.aux_net >= 0:
        judge_led_supply(c)


cdef bint logic_levels_are_safe(Chip* c) noexcept nogil:
    """Whether steps between 0 and 1 on the inputs can neither begin nor end a condition."""
    cdef int pin, power = of_supply(c.s.rules.comparators)
    cdef double supply = net_at(c, c.f.supply_net, c.board.now)
    if c.s.rules.conditions & ~(1 << AMBIENT) or power & OVER_RANGE or not power & UP:
        return False
    if ramps_end(c) != NEVER or leds_are_late(c) or reset_sags(c, c.board.logic):
        return False
    for pin in range(PINS):
        if c.f.pins[pin].net >= 0 and (c.s.pins[pin].between
                                       or pin_comparators(c, pin, 0, supply) != IS_LOW
                                       or pin_comparators(c, pin, c.board.logic, supply) != IS_HIGH):
            return False
    return True
