# What a board is built from. Nothing here changes while it runs, but for a fault, so no snapshot holds it.

from libc.stdint cimport int64_t

from ledtwin.ext.codes cimport RULES

ctypedef int64_t ns

cdef extern from "<stdint.h>":
    const ns NEVER "INT64_MAX"
    # Times and durations stay below 2**62, so no sum or difference of two can wrap.
    const ns LAST_TIME "((INT64_C(1) << 62) - 1)"
    const ns LONG_AGO "(-(INT64_C(1) << 62))"
    const ns NO_MARGIN "(INT64_C(1) << 61)"
    # Covers the rounding in sums such as 3.6 + 0.3, so that limits stay inclusive.
    const double EPSILON "1e-12"

cdef enum:
    PINS = 4
    SINKS = 6
    VOUT = 6  # the channels of the measuring window are the sinks, then these two
    IBAT = 7
    CHANNELS = 8
    MAX_STEPS = 64
    RATIOS = 3
    MAX_CHIPS = 16
    MAX_NETS = 128
    MAX_TAPS = 64
    KEPT = 1000
    CACHED_PIECES = 256
    STRANDS = 8

cdef enum:
    NO_PULL, PULL_DOWN, PULL_UP


cdef struct Wiring:
    int pull
    int source  # the net that this one follows through an RC filter, or -1
    ns lag  # the filter's time constant
    double volts  # at time 0

cdef struct PinFigures:
    int net  # -1 if the chip lacks the pin, or it is tied
    bint tied_high
    bint external  # it belongs to the board's circuit, so the chip's level rules do not apply
    bint ordered  # it may not be high before the supply is up
    bint slewed
    bint within_supply
    double vil, vih, high_max, abs_max, abs_above_supply

cdef struct String:
    int sinks  # 0 unless an intact string hangs on this sink and on none before it
    double knee, resistance, gain

# `runtime.assembly` fills these. A field that has a figure's name holds that figure, and seeds/ explains it.
cdef struct Figures:
    int control, converter, sink_count, steps, wake_step, soft_rises, rises_max, start_rises
    int restarts_max
    bint counts_down, has_lockout, has_shutdown, starts_high, early_dark, long_off_latches, mask_once
    bint counts_waking, filters_pwm
    # What the controller can do. `control.dispatch` sets these.
    bint has_one_pin  # EN switches it on, and a long low switches it off
    bint counts_pulses  # EN's pulses choose a step
    bint latches_bursts  # the count becomes the step only after a long high
    bint has_flag  # FAILFLAG
    bint selects_frequency  # SELECT chooses the switching frequency
    bint caps_sink_voltage  # VOUT stops where a lit sink meets its over-voltage level
    bint rises_from_zero  # `supply.rise` is timed from 0 V, not from the operating range
    bint has_fault  # any that a test has injected, and not repaired
    # Faults that no part's value shows.
    bint diode_missing, output_shorted, set_shorted
    bint has[RULES]
    bint only_warns[RULES]
    ns limit[RULES]
    ns t_off, t_latch, t_access, t_off_sure, t_latch_sure, t_soft, t_ratio, t_mask, t_lag
    ns t_limit  # the time constant with which the current limit rises; 0 if it is there at once
    ns t_off_least  # the shortest low that switches any conforming chip off
    ns t_blink, t_long_off, t_steady_max
    PinFigures pins[PINS]
    int supply_net, aux_net, dac_net, ambient_net
    double v_min, v_max, v_abs_max, v_abs_min, v_lockout, v_release, v_powered, v_absent, v_above_supply
    double v_led_up, v_led_knee, v_reset_drop, v_reset_min, v_noise, ta_min, ta_max
    String strings[SINKS]
    int owner[SINKS]  # each sink's string, or -1
    double share[SINKS]  # each sink's part of its string's current
    int sinks, fitted, fed, grounded  # one bit a sink: all; not declared unused; with a whole string; on GND
    double currents[MAX_STEPS + 1]  # of a sink, for each step
    double dim_ratio, i_limiter, dac_gain, v_dac_zero
    double v_control, starved_below, v_sink_abs, v_sink_margin, v_sink_ovp
    double i_off, i_off_slope, v_off_from, i_on, i_on_pumping
    double theta, lag_rate, tj_max, tj_trip, tj_clear
    double ratios[RATIOS]
    double r_pump[RATIOS]
    double v_spare, v_clamp, v_short, i_over
    double v_diode, v_ovp, v_out_abs, vreg, soft_reach, r_divider, r_switch
    double coil, cout, efficiency, duty_max, i_limit, f_switch, f_selected
    ns t_light, t_visible, t_flash_dark
    ns t_dimming  # the longest period that the eye's history can smooth
    double flash_ratio, dropout_ratio, i_dark
