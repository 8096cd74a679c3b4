# All that a board remembers. Snapshots store these fields by name, so a change to one needs a step in
# twin/runtime/migrations.py. A time is in nanoseconds, and a set of sinks has one bit for each.

from libc.stdint cimport int64_t, uint64_t

from ledtwin.ext.codes cimport RULES
from ledtwin.ext.figures cimport CHANNELS, PINS, SINKS, ns

cdef enum:
    WAKES = 12
    COUNTS = 31  # of a burst, from 0
    GROUPS = 5  # one more than are ever kept, as room for a split
    PLATEAUS = 12
    KNOTS = 1024
    BINS = 800

# A chip's timers, in the order in which they run within one nanosecond.
cdef enum:
    OFF_TIMER
    LATCH_TIMER  # EN has kept its level for long enough to take effect
    SOFT_TIMER, MASK_TIMER, RATIO_TIMER, PIECE_TIMER, DIE_TIMER, STARVE_TIMER
    LIGHT_TIMER
    CROSSING_TIMER  # an input's change, so it runs after every chip's own timers
    TIMERS

cdef enum:
    ARMED, RUNNING, SPENT  # soft start

cdef enum:
    UNLIT, STARTING, NORMAL  # the steps of a chip that is dimmed by PWM

cdef enum:
    HELD, RAMPING, PULSING, FOLLOWING  # what moves a net

cdef enum:
    BY_SWITCHING, BY_DIMMING  # a period of dimming begins as the chip comes on; or at a rise or a wrap
    BEATS

# Point.alarms. The first three have one bit for each string, at its first sink.
cdef enum:
    STARVED_SHIFT = 0
    PIN_HIGH_SHIFT = 6
    PIN_ABS_SHIFT = 12
    ALL_SINKS = 63
    WANT_UP = 1 << 18
    WANT_DOWN = 1 << 19
    VOUT_LOW = 1 << 20
    OVER_CURRENT = 1 << 21
    OVER_VOLTAGE = 1 << 22
    VOUT_ABS = 1 << 23
    SINK_OVER_VOLTAGE = 1 << 24  # this and the next are causes only
    TOO_HOT = 1 << 25


cdef struct NetState:
    int level  # 0 or 1 while it rests at a logic level, else -1
    int motion  # HELD, RAMPING, PULSING or FOLLOWING
    bint floating  # released, with no pull
    bint passing  # its ramp is one of a chain, so its end is no resting level
    ns t0, t1  # its voltage is a line from v0 at t0 to v1 at t1, and v1 from then on
    double v0, v1
    ns due  # its next change
    ns high, low  # its PWM's widths
    ns turned[2]  # when its PWM last went low, and high
    ns arrival  # under the wall clock, when the command that last drove it arrived


# The ledger.

# One violation or event.
cdef struct Record:
    int code, chip, place  # what happened, on which chip, and at which pin or part
    int about  # the rule that could not be judged; else the same as `code`
    int cause  # what a violation's words should mention
    ns time
    ns span, bound  # a measured time and its limit; a flash's length
    double measured, limit  # any other quantity and its limit; the light in a flash, and before it
    double after  # the light after a flash
    double excess  # how far beyond its limit
    uint64_t steps  # the possible steps then
    bint dark  # and whether 0 was among them
    ns sure  # when the step was next certain; 0 until then

# All the records of one code.
cdef struct Tally:
    int64_t count, claimed  # all of them, and those that a line has claimed
    Record last, worst, first_unclaimed
    bint waiting  # the step has not been certain since an unclaimed one
    ns waiting_since  # the first such
    ns longest_wait  # from an unclaimed one to certainty
    # The unclaimed trips of a protection that cut or dimmed a healthy board's light.
    int64_t harms, harmed_at  # how many, and `count` at the latest
    Record first_harm

# The width that came closest to breaking a rule.
cdef struct Margin:
    ns slack  # how far it kept within its bound; negative if it broke it
    ns span, bound  # the width, and that bound
    ns time  # when it ended
    int place  # on which pin


# The power stage.

# Its values at one instant.
cdef struct Point:
    double channel[CHANNELS]  # each sink's current, then VOUT and IBAT
    double total  # all the sinks' current
    double heat  # where the die's temperature would settle
    int alarms  # the thresholds that it is past
    int shape  # which straight part of each curve it is on
    double pin[SINKS]  # the voltage on each sink
    double coil_peak  # the coil's current at the top of its ripple
    double aux_current  # from a separate LED or coil supply

cdef struct Piece:
    ns length  # NEVER if nothing moves
    double hottest  # the greater `heat` of its two points
    int dark  # the sinks that carry nothing throughout
    int bin  # that of its first point's current
    bint settled  # a boost converter regulates at its goal
    Point a, b  # its first and last points

cdef struct Die:
    double temperature  # at the start of the piece
    bint forced  # a test holds it there
    bint over  # past its dissipation limit
    bint hot  # in thermal shutdown
    bint watched  # it is past a limit, or heading for one

# For `led.headroom`.
cdef struct Starving:
    int now  # the strings that are short of current
    int live  # those that have been since they last had it all; darkness only pauses their time
    int told  # those that have been reported
    ns since  # when `now` was last looked at
    ns total[SINKS]  # each string's starved time


# The inputs, and their rules.

cdef struct PinState:
    int level  # the last valid one
    bint cut  # a capture began during this level, so its width is unknown
    bint pulled_up  # its pull-up made this high before anything drove it, so it is as old as the board
    ns since, rose  # its last edge, and its last rise
    ns period  # between its last two rises; -1 if the next is unknown
    bint restarted  # the chip has been restarted since its last rise
    bint captured  # a capture has driven it
    ns resolution  # a capture's sample period, or 0
    int64_t rises  # in the window, as are the next three
    bint false_rise  # the first of those rises only brought it to the level that a capture began on
    ns high_time, first_rise
    bint between  # it is between VIL and VIH
    ns entered  # since when
    double entered_early  # the part of a nanosecond before that

cdef struct RuleState:
    int64_t run  # rises of EN with no level held; on a dimmed chip, quick restarts by EN or RSTB
    int64_t steady_run  # rises of EN in a row at one slow, steady period
    ns steady_period  # the latest such period
    ns last_high, last_low  # EN's last widths, at their shortest; -1 and NEVER if unknown
    ns last_high_longest  # that high at its longest
    ns edge_time, edge_time_before  # how long EN's last two edges spent between VIL and VIH
    ns woke  # the last rise after a guaranteed off, until a pulse has followed it
    bint step_unsure  # the step has not been certain since a violation
    ns last_unsure  # the latest such violation
    int64_t first_unsure_record  # where the first one is among the board's records
    bint history_unknown  # a capture began with the chip perhaps on, and it has not surely been off since
    ns capture_began
    ns supply_up, supply_left_zero  # when it reached its range, and left 0 V
    bint in_range  # the supply is at or above the least of its operating range
    bint rising  # the supply has reached its range, but not its final value
    bint had_fault  # a fault has been injected since the chip was last off without one
    bint die_was_forced  # the same for a forced die temperature
    int conditions  # the lasting conditions that hold, and so have been reported
    uint64_t comparators  # at the last survey
    # The two-pin chips' start-up, as the pins alone tell it. The simulated chip keeps its own, below, since
    # a corner may reset that one, and rules may not depend on the corner.
    bint past_cold_start  # PWMPOW has risen since both pins were low, or the supply came up
    ns cold_start  # the time of that first rise
    bint started  # it has been on since RSTB rose
    int starts  # how often, during soft start
    ns on_since  # the last switch-on
    bint soft_spent  # soft start is over, or was skipped
    bint lit  # the pins ask for light
    ns dark_since  # when they last ceased to
    int dim_rises, start_rises  # rises of PWMDRV since switch-on, and since RSTB rose
    bint told_dimming, told_cocp  # `failsel.pwmdrv`, and the note on cocp, have been given


# Every conforming chip at once.

# The burst chips that woke at one time. Bit k stands for a step or a count of k.
cdef struct Wake:
    ns time  # at the latest
    int idle, busy  # the steps of those that are not within a burst, and of those that are
    int counts  # the pulses of that burst

# The chips whose threshold lies in one part of the band, and so have seen the same edges.
cdef struct Group:
    double floor  # the part runs from here to the next group's floor; the first is from VIL
    int level  # EN's, as they see it
    ns first, last  # the earliest and the latest time at which that level began
    # A chip may not see a runt at all. To such a chip this level began at `run`, the last at `run_before`.
    ns run, run_before
    uint64_t steps  # on a counter, bit k stands for k + 1 counted rises
    bint dark  # a chip may be off
    uint64_t steps_before  # these two as they were before the last rise
    bint dark_before
    ns sure_at  # when a guaranteed off or latch last left one step
    bint pending  # a burst chip's last rise is yet to be counted
    bint may_miss  # a chip may miss that rise, however long its high is
    # To a burst chip that sees no runt, highs with only runts between them are one, and may latch a count.
    int joined  # a bit for each such count, and bit 0; else 0
    ns joined_since[COUNTS]  # when the first high with each count began
    int wake_count
    Wake wakes[WAKES]  # the first holds the chips whose access time is surely over

# EN's way through the band.
cdef struct Band:
    bint inside  # it is in the band now
    double volts  # how far it has come
    int heading  # 1 or -1
    ns arrived  # when it came that far
    ns entered  # when it entered the part of the group that it is in; NEVER between two
    ns line_time  # its voltage at the last survey, and its slope in volts a nanosecond
    double line_volts, slope

cdef struct Possible:
    Band band
    int count
    Group groups[GROUPS]  # `count` of them, from VIL up


# Measuring.

cdef struct Window:
    double area[CHANNELS]  # each channel's integral, up to the piece's start
    double low[CHANNELS]  # and its extremes
    double high[CHANNELS]
    double least, most  # of all the sinks' current
    int dark  # the sinks that carried nothing in the last piece
    ns dark_since[SINKS]  # since when
    ns longest_dark[SINKS]  # of the dark times that have ended

# What the window has had of one narrow range of the sinks' current.
cdef struct Bin:
    double span, charge  # for how long, and the integral over that time

# A point of the sinks' charge against time. Charge is in amperes times nanoseconds.
cdef struct Knot:
    ns time
    double charge

# The beats of one kind.
cdef struct Beat:
    ns last  # the latest beat
    ns period  # since the one before; 0 if that is too long for dimming
    bint regular  # the last two periods were alike
    double charge, charge_before  # at the last two
    int64_t count  # in the window
    ns first  # the first of those

# A level that the light held for the eye's span.
cdef struct Plateau:
    double amps
    ns ended  # when the light was last at it
    double peak, trough  # the light's extremes since

# The search for flashes and dropouts.
cdef struct Watch:
    ns seen  # how far it has come
    double amps  # the level that the light is at
    ns since  # when it came there
    bint held  # for long enough: it is the last plateau
    double peak, trough  # since the last plateau
    int count
    Plateau plateaus[PLATEAUS]  # `count` of them, oldest first

cdef struct Eye:
    double charge  # all that the sinks have carried, up to the piece's start
    ns knotted  # the time of the last knot
    Beat beats[BEATS]  # by what makes them
    Watch watch
    ns claimed[2]  # a flash, and a dropout, that began by then was claimed before it was recorded


cdef struct ChipState:
    ns timers[TIMERS]  # when each is due, or NEVER
    bint alive  # its supply is above lock-out
    bint on  # its pins have switched it on; a protection may still keep it dark
    bint logic_is_safe  # a step between 0 and 1 on an input can begin or end no condition
    bint needs_watching  # an alarm, a protection or the die needs a look at each new piece
    int soft  # soft start: ARMED, RUNNING or SPENT
    ns soft_began  # when it last began
    ns woke  # a counting chip's switch-on, or BD6150MUV's cold start
    # What the controller asks of the converter: `currents[step]` times `share`.
    int step  # 0 while it is dark
    double share  # a filtered PWM's duty; else 1
    # The counting chips.
    int count  # of an unfinished burst
    bint on_before  # these three as they were before the last rise, which a short high takes back
    int step_before, count_before
    int mode  # the index of the pump's ratio
    # The two-pin chips.
    ns enabled_at  # the last switch-on
    int starts  # switch-ons during soft start
    int dim_rises  # of PWMDRV, which end the starting current
    bint past_cold_start  # it has been on since its last reset or loss of supply
    bint masked  # too soon after power-on for a protection to latch or be flagged
    bint latched  # a protection holds it off until it is reset
    bint stuck  # an early PWMDRV has left it dark
    int never_fed  # the sinks that have been open since the cold start
    int dropped_late  # the lines that were dropped after soft start, which FAILFLAG reports
    int starved_out  # the whole strings that were dropped for carrying nothing
    int causes  # the protections whose cause lasts
    int tripped  # those whose event has been recorded
    double vout  # at the start of the piece
    # The power stage.
    int lines  # the sinks that take part in regulation
    int alarms  # those that have been acted on
    ns anchor  # when the piece began
    Piece piece  # the present one, unless that is in the cache
    Die die
    Starving starving
    PinState pins[PINS]
    RuleState rules
    Margin margins[RULES]  # by rule
    Possible possible
    Window window
    Eye eye
