"""The timing rules of the chips that are dimmed by PWM. They see only the pins, so no corner moves them."""

from ledtwin.ext.codes cimport (AT_PART, BOARD_PARTS, DIM, DRV_AFTER_POW, DRV_AFTER_SUPPLY, ENABLE,
                                EN_PERIOD_MAX, EN_PERIOD_MIN, FAILSEL_LONG_OFF, FAILSEL_PWMDRV, POW_HIGH_MIN,
                                POW_LOW_MIN, POW_PERIOD_MAX, POW_PERIOD_MIN, RESET, RSTB_PWM, SELECT,
                                SOFT_START_SKIPPED, T_LO_MIN)
from ledtwin.ext.figures cimport LONG_AGO, NEVER
from ledtwin.ext.model cimport (COLD_START, DARKENING, LAST_EDGE, LAST_RISE, RISE_BEFORE, SUPPLY_UP,
                                THIS_EDGE, high)
from ledtwin.ext.rules.ledger cimport Interval, at_least, at_most, close_call, judge_range, violation
from ledtwin.ext.rules.leeway cimport Leeway, leeway
from ledtwin.ext.rules.pulse_rules cimport judge_high, judge_ready, note_waking
from ledtwin.ext.state cimport STARTING, PinState, RuleState


cdef inline bint pwm_was_stopped(Chip* c, int pin) noexcept nogil:
    """Whether the host took over from a PWM on the very nanosecond at which that began this level."""
    return c.board.nets[c.f.pins[pin].net].s.turned[not high(c, pin)] == c.board.now


cdef void judge_long_periods(Chip* c, int rule, int pin, ns period, ns before) noexcept nogil:
    """Both periods must be too long, so the one that can grow less decides."""
    cdef Leeway last = leeway(c, LAST_RISE + pin, THIS_EDGE)
    cdef Leeway first = leeway(c, RISE_BEFORE + pin, LAST_RISE + pin)
    cdef ns shorter = min(period, before), waited = min(period + last.longer, before + first.longer)
    cdef ns with_code = min(period + last.longer + last.code_longer,
                            before + first.longer + first.code_longer)
    judge_range(c, rule, pin, Interval(shorter, shorter), Leeway(0, waited - shorter, 0, with_code - waited),
                Interval(c.f.limit[rule], NEVER))


cdef inline void judge_period(Chip* c, int pin, int rule_min, int rule_max, ns period) noexcept nogil:
    """At a rise. A period is dimming unless it is as slow as blinking, or the chip was restarted in it."""
    cdef PinState* p = &c.s.pins[pin]
    cdef ns before = p.period
    at_least(c, rule_min, pin, period, LAST_RISE + pin, THIS_EDGE)
    p.period = NEVER if p.restarted else period
    p.restarted = False
    if p.period <= c.f.t_blink and 0 <= before <= c.f.t_blink:
        if c.f.limit[rule_max] - min(period, before) < c.guard[rule_max]:
            judge_long_periods(c, rule_max, pin, period, before)


cdef inline bint is_whole(Chip* c, int pin, ns width, bint cut) noexcept nogil:
    """Whether the level that ends was seen from its start, and was meant as a level."""
    return not (cut or c.s.pins[pin].pulled_up or (width == 0 and pwm_was_stopped(c, pin)))


cdef inline void judge_widths(Chip* c, int pin, ns width, ns period, bint cut) noexcept nogil:
    if is_whole(c, pin, width, cut) and high(c, RESET) and (pin == ENABLE or high(c, ENABLE)):
        at_least(c, (POW_LOW_MIN if high(c, pin) else POW_HIGH_MIN) + pin, pin, width, LAST_EDGE + pin,
                 THIS_EDGE)
    if high(c, pin):
        judge_period(c, pin, POW_PERIOD_MIN + pin, POW_PERIOD_MAX + pin, period)


cdef inline void note_restart(Chip* c) noexcept nogil:
    c.s.pins[ENABLE].restarted = c.s.pins[DIM].restarted = True


cdef inline void judge_cold_start(Chip* c, int pin) noexcept nogil:
    cdef RuleState* r = &c.s.rules
    cdef ns now = c.board.now
    if not high(c, pin):
        if not high(c, ENABLE) and not high(c, DIM):
            r.past_cold_start = False
            note_restart(c)
        return
    if r.history_unknown and now > r.capture_began and high(c, ENABLE) != high(c, DIM):
        r.history_unknown = False  # both pins were low
    if pin == ENABLE:
        if r.past_cold_start:
            if c.f.t_limit and not r.told_cocp:
                r.told_cocp = True
                violation(c, BOARD_PARTS, AT_PART, -1, -1)
            return
        r.past_cold_start = True
        r.cold_start = now
    elif r.supply_up != LONG_AGO:
        at_least(c, DRV_AFTER_SUPPLY, DIM, now - r.supply_up, SUPPLY_UP, THIS_EDGE)
    if r.past_cold_start and high(c, DIM) and not c.f.pins[DIM].tied_high:
        at_least(c, DRV_AFTER_POW, DIM, now - r.cold_start, THIS_EDGE if pin == ENABLE else COLD_START,
                 THIS_EDGE)


cdef inline void judge_reset(Chip* c, ns period) noexcept nogil:
    cdef RuleState* r = &c.s.rules
    r.started = r.soft_spent = r.lit = False
    r.starts = r.start_rises = 0
    r.dark_since = LONG_AGO
    if high(c, RESET):
        period = max(0, period - leeway(c, LAST_RISE + RESET, THIS_EDGE).shorter)
        r.run = r.run + 1 if period <= c.f.limit[RSTB_PWM] else 1
        if r.run == c.f.rises_max:
            close_call(c, RSTB_PWM, RESET, period, c.f.limit[RSTB_PWM], period - c.f.limit[RSTB_PWM] - 1)


cdef inline void judge_switching(Chip* c, int pin, ns width, bint cut) noexcept nogil:
    """PWMPOW or RSTB has changed. This follows soft start apart from the chip, which a corner may reset."""
    cdef RuleState* r = &c.s.rules
    if high(c, ENABLE) and high(c, RESET):
        if r.started and high(c, SELECT) and not cut:
            at_most(c, FAILSEL_LONG_OFF, ENABLE, width, LAST_EDGE + pin, THIS_EDGE)
        r.started = True
        r.on_since = c.board.now
        r.dim_rises = high(c, DIM)
        r.told_dimming = False
        if not r.soft_spent:
            r.starts += 1
            r.soft_spent = r.starts > c.f.soft_rises
    elif pin == ENABLE and r.started and c.board.now - r.on_since >= c.f.t_soft:
        r.soft_spent = True


cdef inline void judge_restart(Chip* c, int pin, ns width, ns period, bint cut) noexcept nogil:
    cdef RuleState* r = &c.s.rules
    cdef ns now = c.board.now
    cdef bint on = high(c, ENABLE) and high(c, RESET)
    cdef bint lit
    if pin == RESET:
        judge_reset(c, period)
    if pin != DIM:
        judge_switching(c, pin, width, cut)
    elif high(c, DIM) and high(c, RESET):
        r.start_rises = min(r.start_rises + 1, c.f.start_rises)
        if on and r.dim_rises and high(c, SELECT) and not r.told_dimming:
            r.told_dimming = True
            violation(c, FAILSEL_PWMDRV, DIM, 2, 1)
        r.dim_rises = 1
    lit = on and (high(c, DIM) or (c.f.currents[STARTING] > 0 and r.start_rises < c.f.start_rises))
    if lit and not r.lit and r.dark_since != LONG_AGO and not high(c, SELECT):
        if r.soft_spent or now - r.on_since >= c.f.t_soft:
            at_most(c, SOFT_START_SKIPPED, pin, now - r.dark_since, DARKENING, THIS_EDGE)
    elif r.lit and not lit:
        r.dark_since = now
    r.lit = lit


cdef void judge_bd6583_edge(Chip* c, int pin, ns width, ns period, bint cut) noexcept nogil:
    if pin in (ENABLE, DIM):
        judge_widths(c, pin, width, period, cut)
    if pin != SELECT:
        judge_restart(c, pin, width, period, cut)
    if not high(c, RESET):
        note_restart(c)


cdef void judge_bd6150_edge(Chip* c, int pin, ns width, ns period, bint cut) noexcept nogil:
    if pin in (ENABLE, DIM):
        judge_widths(c, pin, width, period, cut)
        judge_cold_start(c, pin)


cdef void judge_pwm_edge(Chip* c, ns width, ns period, bint cut, ns edge_time) noexcept nogil:
    """EN both enables and dims. A low that may switch the chip off breaks no rule, and is a restart.

    So is one in which the supply came up. But restarts are dimming after all if a PWM makes them, or if
    many come in a row, too fast to be blinking.
    """
    cdef RuleState* r = &c.s.rules
    cdef bint was_off = width >= c.f.t_off_least or r.supply_up > c.board.now - width
    cdef bint by_pwm = c.board.nets[c.f.pins[ENABLE].net].s.turned[1] == c.board.now
    if not high(c, ENABLE):
        if is_whole(c, ENABLE, width, cut):
            judge_high(c, width, edge_time)
        return
    if was_off:
        note_waking(c, width)
    if is_whole(c, ENABLE, width, cut):
        at_least(c, T_LO_MIN, ENABLE, width - edge_time, LAST_EDGE, THIS_EDGE)
    r.run = min(r.run, c.f.restarts_max) + 1 if was_off and period <= c.f.t_blink else 1
    c.s.pins[ENABLE].restarted = was_off and not by_pwm and r.run <= c.f.restarts_max
    judge_period(c, ENABLE, EN_PERIOD_MIN, EN_PERIOD_MAX, period)
    judge_ready(c, edge_time)
