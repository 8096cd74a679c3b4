# A board in memory: its figures, its state, and what is kept beside them for speed.

from libc.stdint cimport int64_t, uint64_t

from ledtwin.ext.codes cimport CODES, RULES
from ledtwin.ext.figures cimport CHANNELS, MAX_TAPS, PINS, RATIOS, STRANDS, Figures, Wiring, ns
from ledtwin.ext.state cimport BINS, KNOTS, Bin, ChipState, Knot, NetState, Piece, Record, Tally


# A kept piece. It is good while the cache's version, the controller's state and VOUT are as they were.
cdef struct Cached:
    uint64_t cache_version
    uint64_t window  # the number of the last measuring window that took its extremes
    int key  # the controller's state, as `cache_slot` packs it
    bint uneventful  # it is steady, raises no alarm and cannot overheat the die
    double vout
    ns span  # how long it lasted that time, or 0; if it lasts as long again, `area` is not worked out anew
    double area[CHANNELS]  # what it added then
    Piece piece

# The steps that a sprint may pass with no look at their pieces: each is uneventful, and the window has its
# extremes already. That is known only while the other fields are as they were.
cdef struct Track:
    uint64_t steps  # bit k stands for the step after k + 1 rises; planning a piece clears them
    uint64_t cache_version, window
    int key, dark  # the key of step 0

cdef struct Tap:
    int chip, pin  # the pin is -1 for a supply, the ambient or a dimming voltage

cdef struct Net:
    NetState s
    Wiring wiring
    ns hardware_from  # its PWM times the edges from here on; the host timed the one that started it
    bint followed  # another net follows it
    int tap_count
    Tap taps[MAX_TAPS]  # what the chips have on it

cdef struct Sample:
    ns time
    double value
    int signal  # the nets come first, then each chip's own
    bint sloped  # a line leads here from the sample before

cdef struct Trace:
    Sample* samples  # a ring
    Sample* latest  # one for each signal
    int64_t size, capacity  # the samples that it has room for, and that it may grow to
    int64_t written, taken  # how many samples so far
    int64_t lost  # samples that were overwritten before the machine went back in time

# Time that the host does not know exactly; see `rules/leeway.pyx`.

# How much one strand's waits may have been shorter and longer so far, and what its own code may have added.
cdef struct Drift:
    uint64_t shorter, longer, code  # only differences count, so these may wrap

# The drift of every strand that led up to one instant.
cdef struct Stamp:
    Drift strands[STRANDS]
    bint by_hardware  # a PWM made this edge

cdef struct HostTime:
    int used  # strands so far; 0 while every time is exact
    int strand  # the one that is running
    Stamp latest[STRANDS]  # where each has come to
    Stamp driving  # of the last command or edge that drove a net

# The instants that a rule may measure from or to. Add the pin to the last three.
cdef enum:
    THIS_EDGE, EN_EDGE_BEFORE, WAKING, SUPPLY_UP, COLD_START, DARKENING
    LAST_EDGE
    LAST_RISE = LAST_EDGE + PINS
    RISE_BEFORE = LAST_RISE + PINS
    INSTANTS = RISE_BEFORE + PINS

cdef struct Board

cdef struct Chip:
    Board* board
    int index
    Piece* piece  # the state's own, or one in the cache
    Cached* slot  # where in the cache, or NULL
    Cached* cache
    uint64_t cache_version  # rises with each change of a supply or a part, which empties the cache
    Track tracks[RATIOS]
    ns ready  # a conforming chip may miss a rise before this
    ns traced  # the time up to which the light has been traced
    ns guard[RULES]  # a width with this much slack or more breaks nothing and sets no margin
    Stamp stamps[INSTANTS]
    ChipState s
    Figures f
    # These are state too, but mostly empty, so a snapshot holds only the entries that are in use.
    Tally tallies[CODES]
    Bin bins[BINS]
    int knot_count
    Knot knots[KNOTS]

cdef struct Board:
    ns now
    ns next, next_timer  # nothing is due before the first, and no chip's timer before the second
    ns ramps_until  # no net is ramping after this
    ns arrival  # when the present command arrived; LONG_AGO under the virtual clock
    uint64_t window  # its number
    ns window_began
    int64_t budget  # the work that is left before the caller gets a turn
    int64_t record_count, total  # the records that are kept, and all that there have been
    bint tick  # the clock visits every nanosecond
    bint tracing
    double logic  # the voltage of a 1
    int chip_count, net_count
    Chip* chips
    Net* nets
    Record* records
    Trace trace
    HostTime host


cdef inline void arm(Chip* c, int slot, ns time) noexcept nogil:
    """Set a timer. The board's deadlines only ever come forward here; the kernel puts them back."""
    c.s.timers[slot] = time
    if time < c.board.next_timer:
        c.board.next_timer = time
        if time < c.board.next:
            c.board.next = time


cdef inline double voltage(Net* n, ns time) noexcept nogil:
    if time >= n.s.t1:
        return n.s.v1
    return n.s.v0 + (n.s.v1 - n.s.v0) * <double>(time - n.s.t0) / <double>(n.s.t1 - n.s.t0)


cdef inline double net_at(Chip* c, int net, ns time) noexcept nogil:
    return voltage(&c.board.nets[net], time)


cdef inline bint moves(Chip* c, int net) noexcept nogil:
    return net >= 0 and c.board.nets[net].s.t1 > c.board.now


cdef inline bint high(Chip* c, int pin) noexcept nogil:
    return c.s.pins[pin].level


cdef inline double progress(Chip* c, ns time) noexcept nogil:
    return <double>(time - c.s.anchor) / <double>c.piece.length


cdef inline double along(Chip* c, double a, double b, ns time) noexcept nogil:
    """A value that runs from `a` to `b` over the present piece."""
    if time - c.s.anchor >= c.piece.length:
        return b
    return a if a == b else a + (b - a) * progress(c, time)


cdef inline double channel_at(Chip* c, int channel, ns time) noexcept nogil:
    return along(c, c.piece.a.channel[channel], c.piece.b.channel[channel], time)


cdef inline double total_at(Chip* c, ns time) noexcept nogil:
    """All the sinks' current."""
    return along(c, c.piece.a.total, c.piece.b.total, time)


cdef inline void forget_tampering(Chip* c) noexcept nogil:
    """The chip starts afresh, so a fault that has been repaired explains nothing from here on."""
    c.s.rules.had_fault = c.f.has_fault
    c.s.rules.die_was_forced = c.s.die.forced
