"""The rest of the one place that asks which controller a chip has. The edges are in dispatch.pxd."""

from ledtwin.ext.codes cimport AT_SUPPLY, BD6150, BOOST, BURST
from ledtwin.ext.control.bd6150 cimport bd6150_protect
from ledtwin.ext.control.bd6583 cimport bd6583_is_awake, bd6583_protect
from ledtwin.ext.control.burst cimport burst_latch
from ledtwin.ext.control.counter cimport counter_power_up
from ledtwin.ext.control.counting cimport switch_off
from ledtwin.ext.control.possible cimport possible_line, possible_step, possible_supply
from ledtwin.ext.control.pwm cimport pwm_follow_pin
from ledtwin.ext.control.sequencer cimport announce_causes
from ledtwin.ext.model cimport high
from ledtwin.ext.power.pump cimport pump_protect
from ledtwin.ext.rules.pulse_rules cimport judge_turn


cdef void set_capabilities(Figures* f) noexcept nogil:
    f.has_one_pin = f.control in (COUNTER, BURST, PWM)
    f.counts_pulses = f.control in (COUNTER, BURST)
    f.latches_bursts = f.control == BURST
    f.caps_sink_voltage = f.control == BD6583
    f.has_flag = f.selects_frequency = f.rises_from_zero = f.control == BD6150


cdef void follow_supply(Chip* c, bint changed) noexcept nogil:
    """A supply or a part is not what it was. `changed` says that the chip has entered or left lock-out."""
    if c.f.control == BD6583:
        bd6583_follow(c, AT_SUPPLY, 0)
    elif c.f.control == BD6150:
        bd6150_follow(c, AT_SUPPLY)
    else:
        if c.f.counts_pulses:
            possible_supply(c)
        if changed and not c.s.alive:
            switch_off(c)
        elif changed and c.f.control == COUNTER:
            counter_power_up(c)
        elif changed and c.f.control == PWM and high(c, ENABLE):
            pwm_rise(c, NEVER, NEVER)


cdef void follow_band(Chip* c) noexcept nogil:
    """Take a counting chip's EN along its line since the last survey, and then to where it is now."""
    if c.f.counts_pulses and c.f.pins[ENABLE].net >= 0:
        judge_turn(c, possible_line(c))
        judge_turn(c, possible_step(c))


cdef void level_held(Chip* c) noexcept nogil:
    """LATCH_TIMER has run out: EN has kept its level for long enough to take effect."""
    if c.f.control == PWM:
        pwm_follow_pin(c)
    else:
        burst_latch(c)


cdef bint protect(Chip* c) noexcept nogil:
    """Act on the protections. Returns whether that changed what the converter is to do."""
    if c.f.converter != BOOST:
        return pump_protect(c)
    if not c.s.on or c.s.latched:
        return False
    if c.f.control == BD6583:
        return bd6583_protect(c, announce_causes(c))
    if c.f.control == BD6150:
        return bd6150_protect(c, announce_causes(c))
    announce_causes(c)  # the converter holds VOUT at the threshold, and the controller goes on
    return False


cdef bint vreg_is_up(Chip* c) noexcept nogil:
    return bd6583_is_awake(c) if c.f.control == BD6583 else c.s.past_cold_start
