"""The boost converter, averaged over its switching cycle.

At any instant VOUT has a goal: what the strings need, unless a limit comes first. VOUT either is at that
goal and tracks it, or moves towards it along straight lines as `cout` charges or drains.
"""

from libc.math cimport ceil, expm1, fabs, log, sqrt
from libc.string cimport memset

from ledtwin.ext.codes cimport SELECT
from ledtwin.ext.figures cimport EPSILON, IBAT, LAST_TIME, NEVER, VOUT, Figures
from ledtwin.ext.model cimport high, net_at
from ledtwin.ext.power.sinks cimport BOUND_SHIFT, Load, asked_current, demand, drawn, feed, idle_current
from ledtwin.ext.state cimport OVER_CURRENT, OVER_VOLTAGE, PIN_HIGH_SHIFT, RUNNING, VOUT_ABS, VOUT_LOW


# What sets the goal.
cdef enum:
    BY_DIODE, BY_HOLD, BY_STRINGS, BY_CEILING, BY_OVER_VOLTAGE, BY_SINK, BY_DUTY, BY_CURRENT

cdef enum:
    PASSED = 1 << (BOUND_SHIFT + 3)
    LIFTED = 1 << (BOUND_SHIFT + 4)
    LIT = 1 << (BOUND_SHIFT + 5)
    LIMITED = 1 << (BOUND_SHIFT + 6)

cdef double NANO = 1e-9
cdef double SAME_VOLTS = 1e-9
# A curve is cut into lines over which VOUT, or the current that drains it, changes by no more than this.
cdef double VOLTS_STEP = 1.0 / 32
cdef double CURRENT_STEP = 1.0 / 32
cdef double LEAST_STEP = 1e-4
# Near the current limit VOUT would creep for ever, so `cout` gets this share of the strings' current.
cdef double LEAST_CHARGE = 1.0 / 8
# With no divider to drain it, VOUT would never fall past the strings' knee, so at least this drains it.
cdef double LEAST_DRAIN = 1e-6


cdef struct Aim:
    Load load
    int bound
    bint switching
    double goal, floor, vin, limit, frequency


cdef inline double ripple(Chip* c, Aim* a, double vout) noexcept nogil:
    return a.vin * (1 - a.vin / vout) / (c.f.coil * a.frequency) if vout > a.vin else 0


cdef double capacity(Chip* c, Aim* a, double vout) noexcept nogil:
    """The output current at which the coil's peak meets the limit."""
    cdef double swing = ripple(c, a, vout)
    cdef double mean = a.limit - swing / 2 if a.limit >= swing else a.limit * a.limit / (2 * swing)
    return mean * min(1.0, a.vin * c.f.efficiency / vout) if vout > 0 else mean


cdef inline void cap(Aim* a, int bound, double volts) noexcept nogil:
    if volts < a.goal:
        a.goal = volts
        a.bound = bound


cdef void fit_current_limit(Chip* c, Aim* a) noexcept nogil:
    cdef double low = a.floor, top = a.goal, middle
    if top <= low or drawn(c, &a.load, top) <= capacity(c, a, top) + EPSILON:
        return
    while top - low > EPSILON * top:
        middle = (low + top) / 2
        if drawn(c, &a.load, middle) <= capacity(c, a, middle):
            low = middle
        else:
            top = middle
    a.goal = low
    a.bound = BY_CURRENT


cdef void take_aim(Chip* c, ns time, Aim* a) noexcept nogil:
    cdef Figures* f = &c.f
    cdef bint working = c.s.on and not c.s.latched and not c.s.die.hot
    cdef double amps = asked_current(c, time) if working else 0
    cdef double progress
    demand(c, amps, amps > 0, &a.load)
    a.vin = max(0.0, net_at(c, f.aux_net if f.aux_net >= 0 else f.supply_net, time))
    a.floor = 0 if f.diode_missing or f.output_shorted else max(0.0, a.vin - f.v_diode)
    a.frequency = f.f_selected if f.selects_frequency and high(c, SELECT) else f.f_switch
    a.limit = f.i_limit
    if f.t_limit and working:
        a.limit *= -expm1(-<double>(time - c.s.enabled_at) / <double>f.t_limit)
    a.switching = working and f.i_limit > 0 and c.s.vout > f.v_short and c.s.lines != 0
    a.goal = 0
    if a.switching and not a.load.lit:
        a.goal = c.s.vout
        a.bound = BY_HOLD
    elif a.switching:
        a.goal = a.load.need
        a.bound = BY_STRINGS
        cap(a, BY_OVER_VOLTAGE, f.v_ovp)
        cap(a, BY_DUTY, a.vin / (1 - f.duty_max))
        if f.caps_sink_voltage:
            cap(a, BY_SINK, a.load.least_drop + f.v_sink_ovp)
        if c.s.soft == RUNNING:
            progress = <double>(time - c.s.soft_began) / (f.soft_reach * <double>f.t_soft)
            if progress < 1:
                cap(a, BY_CEILING, a.floor + (f.v_ovp - a.floor) * progress)
        fit_current_limit(c, a)
    if a.goal <= a.floor:
        a.goal = a.floor
        if not (a.switching and a.load.lit and a.bound == BY_CURRENT):
            a.bound = BY_DIODE


cdef void line_to(Chip* c, Course* course, double end, double amps) noexcept nogil:
    """Charge or drain `cout` to `end` with this current."""
    cdef double span = c.f.cout * fabs(end - c.s.vout) / (amps * NANO) if amps > 0 else 1e300
    course.motion = RISE if end > c.s.vout else FALL
    if span < <double>(LAST_TIME // 2):
        course.length = max(1, <ns>ceil(span))
        course.end = end
    else:
        course.length = LAST_TIME // 2
        course.end = c.s.vout
    course.slope = (course.end - c.s.vout) / (<double>course.length * NANO)


cdef void head_for(Chip* c, Aim* a, Course* course, double goal) noexcept nogil:
    cdef double vout = c.s.vout, step = max(VOLTS_STEP * vout, LEAST_STEP), end, middle, amps
    if goal > vout:
        end = min(goal, vout + step)
        middle = (vout + end) / 2
        amps = drawn(c, &a.load, middle)
        line_to(c, course, end, max(capacity(c, a, middle) - amps, LEAST_CHARGE * amps))
        return
    amps = drawn(c, &a.load, vout)
    if amps == 0:
        end = max(goal, vout - step)
        middle = (vout - end) / log(vout / end) if end > 0 else vout
        line_to(c, course, end, middle / c.f.r_divider)
        return
    # The current at the line's start is its highest, so the strings never get more than `cout` gave.
    step = min(step, vout - goal)
    while step > LEAST_STEP and amps - drawn(c, &a.load, vout - step) > CURRENT_STEP * amps:
        step /= 2
    amps = max(LEAST_DRAIN, amps + vout / c.f.r_divider)
    line_to(c, course, goal if step == vout - goal else vout - step, amps)


cdef void boost_course(Chip* c, Course* course, bint moving) noexcept nogil:
    """`moving` says that the goal may not stay where it is."""
    cdef Aim a
    take_aim(c, c.board.now, &a)
    cdef Course track = Course(TRACK, False, a.switching and a.load.lit, NEVER, c.s.vout, 0)
    course[0] = track
    if fabs(a.goal - c.s.vout) <= SAME_VOLTS:
        return
    head_for(c, &a, course, a.goal)
    if not moving or course.end != a.goal:
        return
    # Aiming at where the goal is now would never catch it. The piece ends where the line meets it.
    if course.length == 1:
        course[0] = track
    else:
        head_for(c, &a, course, 2 * a.goal if a.goal > c.s.vout else 0)


cdef bint boost_keeps_up(Chip* c, Course* course, double end, ns length) noexcept nogil:
    """Whether VOUT can track its goal to `end`. If it cannot, the course becomes the best that it can do."""
    cdef Aim a
    cdef double vout = c.s.vout, amps
    course.slope = (end - vout) / (<double>length * NANO)
    amps = c.f.cout * course.slope
    take_aim(c, c.board.now + length, &a)
    if fabs(end - vout) <= SAME_VOLTS:
        return True
    if end > vout and (a.bound in (BY_DIODE, BY_CURRENT) and end - vout < VOLTS_STEP * vout or end == a.floor
                       or amps + drawn(c, &a.load, end) <= capacity(c, &a, end)):
        return True
    if end < vout and -amps <= drawn(c, &a.load, vout) + vout / c.f.r_divider:
        return True
    head_for(c, &a, course, end)
    course.lagging = True
    return False


cdef inline double follow(Chip* c, Course* course, Aim* a, ns time, Point* p) noexcept nogil:
    cdef ns elapsed = time - c.board.now
    cdef double line = course.end, beyond
    if course.motion == TRACK:
        p.shape |= a.bound << BOUND_SHIFT
        return a.goal
    if elapsed < course.length:
        line = c.s.vout + (course.end - c.s.vout) * <double>elapsed / <double>course.length
    beyond = line - a.goal if course.motion == RISE else a.goal - line
    if beyond > SAME_VOLTS and not course.lagging:
        p.shape |= PASSED
        # A goal that jumps past VOUT, as when the sinks come on, does not take VOUT with it.
        if beyond < VOLTS_STEP * line:
            line = a.goal
    if line < a.floor:
        p.shape |= LIFTED
        return a.floor
    return line


cdef inline void raise_alarms(Chip* c, Aim* a, double vout, Point* p) noexcept nogil:
    cdef Figures* f = &c.f
    cdef int i
    p.alarms |= VOUT_ABS * (vout - EPSILON > f.v_out_abs)
    if not c.s.on or c.s.latched:
        return
    p.alarms |= VOUT_LOW * (vout <= f.v_short)
    if f.i_limit <= 0 or (a.bound == BY_CURRENT and vout + SAME_VOLTS >= a.goal):
        p.alarms |= OVER_CURRENT
    if vout + SAME_VOLTS >= f.v_ovp and (a.floor >= f.v_ovp or a.load.lit and a.load.need > f.v_ovp):
        p.alarms |= OVER_VOLTAGE
    for i in range(f.sink_count):
        if a.load.want[i] > 0 and p.pin[i] + SAME_VOLTS >= f.v_sink_ovp:
            p.alarms |= 1 << (PIN_HIGH_SHIFT + i)


cdef void boost_point(Chip* c, Course* course, ns time, Point* p) noexcept nogil:
    cdef Figures* f = &c.f
    cdef Aim a
    cdef double supply = max(0.0, net_at(c, f.supply_net, time))
    cdef double own = f.i_on if c.s.on else idle_current(c, supply)
    cdef double vout, amps, swing
    memset(p, 0, sizeof(Point))
    take_aim(c, time, &a)
    vout = follow(c, course, &a, time, p)
    p.shape |= (LIT if a.load.lit else 0) | (LIMITED if a.load.amps == f.i_limiter else 0)
    amps = feed(c, &a.load, vout, p) + f.cout * course.slope
    if course.motion == FALL or amps < 0:
        amps = 0
    elif a.vin > 0 and (course.motion == RISE or a.bound != BY_DIODE):
        amps *= max(1.0, vout / (a.vin * f.efficiency))
        swing = ripple(c, &a, vout)
        p.coil_peak = min(a.limit, amps + swing / 2 if amps > swing / 2 else sqrt(2 * amps * swing))
        if vout > a.vin:
            p.heat += amps * amps * (1 - a.vin / vout) * f.r_switch
    else:
        p.coil_peak = amps
    p.channel[VOUT] = vout
    p.channel[IBAT] = own
    if f.aux_net >= 0:
        p.aux_current = amps
    else:
        p.channel[IBAT] += amps
    p.heat = net_at(c, f.ambient_net, time) + f.theta * (p.heat + supply * own)
    raise_alarms(c, &a, vout, p)
