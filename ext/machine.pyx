"""A board as a Python object. It trusts `ledtwin.runtime.engine` to have checked every argument."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

from ledtwin.ext.chip cimport chip_force_die, chip_start, chip_survey
from ledtwin.ext.codes cimport ABS_MAX, BOARD_PARTS, CODES, ENABLE, EVENT_DROPOUT, EVENT_FLASH, RULES
from ledtwin.ext.control.dispatch cimport set_capabilities
from ledtwin.ext.control.possible cimport Steps, possible_at, possible_unknown
from ledtwin.ext.core.fingerprint cimport fingerprint
from ledtwin.ext.core.kernel cimport advance_to_change, advance_to_event
from ledtwin.ext.core.net cimport drive_level, drive_pwm, drive_volts, net_start, release, take
from ledtwin.ext.core.player cimport EDGES, PULSES, SLOPES, WIDTHS32, WIDTHS64, Job, play
from ledtwin.ext.core.storage cimport copy_board, dump_board, load_board, margins_of
from ledtwin.ext.figures cimport (CACHED_PIECES, KEPT, LONG_AGO, MAX_CHIPS, MAX_NETS, MAX_TAPS, NEVER, PINS,
                                  Figures, ns)
from ledtwin.ext.measure.flashes cimport Finds, claimed_until, find_next, smoothed_until
from ledtwin.ext.measure.readings cimport Probe, Value, read
from ledtwin.ext.measure.ring cimport ring_drain, ring_rewind, ring_start
from ledtwin.ext.measure.trace cimport CHIP_SIGNALS
from ledtwin.ext.measure.window cimport disown_rise, window_start
from ledtwin.ext.model cimport Board, Cached, Chip, Net, Tap
from ledtwin.ext.power.stage cimport stage_close
from ledtwin.ext.rules.ledger cimport set_guards, violation
from ledtwin.ext.rules.peaks cimport note_peaks
from ledtwin.ext.state cimport BINS, GROUPS, KNOTS, PLATEAUS, PULSING, WAKES, Record, RuleState, Tally, Watch
from ledtwin.protocol.waveform cimport Slope

CHIP_LIMIT = MAX_CHIPS
KEPT_LIMIT = KEPT
KNOT_LIMIT = KNOTS
BIN_LIMIT = BINS
GROUP_LIMIT = GROUPS - 1
PLATEAU_LIMIT = PLATEAUS
WAKE_LIMIT = WAKES
SIGNALS_PER_CHIP = CHIP_SIGNALS


def blank_figures():
    cdef Figures figures
    memset(&figures, 0, sizeof(Figures))
    return figures


cdef void* allocate(size_t count, size_t size) except NULL:
    cdef void* memory = calloc(count, size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef void* reserve(size_t size) except NULL:
    """Memory that is mostly never used, and so is not worth clearing."""
    cdef void* memory = malloc(size)
    if memory == NULL:
        raise MemoryError
    return memory


@cython.final
cdef class Machine:
    cdef Board b
    cdef Job job
    cdef const unsigned char[::1] data  # keeps the job's buffer alive

    def __init__(self, list nets, list chips, double logic, bint tick):
        cdef Board* b = &self.b
        cdef int i
        if not (0 < len(chips) <= MAX_CHIPS and 0 < len(nets) <= MAX_NETS) or b.nets != NULL:
            raise ValueError("a board needs chips and nets, within the limits")
        self.make_room(len(nets), len(chips))
        b.logic = logic
        b.tick = tick
        b.next = b.next_timer = NEVER
        b.arrival = LONG_AGO
        b.window = 1
        for i in range(b.net_count):
            b.nets[i].wiring = nets[i]
        for i in range(b.net_count):
            net_start(b, &b.nets[i])
            if b.nets[i].wiring.source >= 0:
                b.nets[b.nets[i].wiring.source].followed = True
        for i in range(b.chip_count):
            self.mount(i, chips[i])

    cdef make_room(self, int nets, int chips):
        cdef Board* b = &self.b
        cdef int i, slot
        b.nets = <Net*>allocate(nets, sizeof(Net))
        b.chips = <Chip*>allocate(chips, sizeof(Chip))
        b.records = <Record*>reserve(chips * CODES * KEPT * sizeof(Record))
        b.net_count = nets
        b.chip_count = chips
        for i in range(chips):
            b.chips[i].cache = <Cached*>reserve(CACHED_PIECES * sizeof(Cached))
            for slot in range(CACHED_PIECES):  # no chip's version is 0, so this empties it
                b.chips[i].cache[slot].cache_version = b.chips[i].cache[slot].uneventful = 0

    cdef mount(self, int index, dict figures):
        cdef Chip* c = &self.b.chips[index]
        cdef int net, pin
        c.board = &self.b
        c.index = index
        c.f = figures
        set_capabilities(&c.f)
        for net in {c.f.supply_net, c.f.aux_net, c.f.dac_net, c.f.ambient_net}:
            self.tap(net, index, -1)
        for pin in range(PINS):
            self.tap(c.f.pins[pin].net, index, pin)
        chip_start(c)

    cdef tap(self, int net, int chip, int pin):
        if net < 0:
            return
        if self.b.nets[net].tap_count == MAX_TAPS:
            raise ValueError("too many pins on one net")
        self.b.nets[net].taps[self.b.nets[net].tap_count] = Tap(chip, pin)
        self.b.nets[net].tap_count += 1

    def __dealloc__(self):
        cdef int i
        for i in range(self.b.chip_count):
            free(self.b.chips[i].cache)
        free(self.b.chips)
        free(self.b.nets)
        free(self.b.records)
        free(self.b.trace.samples)
        free(self.b.trace.latest)

    @property
    def now(self):
        return self.b.now

    @property
    def total(self):
        """How many violations and events there have been."""
        return self.b.total

    # Changes that take no time.

    cdef Net* taken(self, int net) noexcept:
        take(&self.b, &self.b.nets[net])
        return &self.b.nets[net]

    def set_level(self, int net, int level):
        drive_level(&self.b, self.taken(net), level)

    def set_volts(self, int net, double volts, ns span):
        drive_volts(&self.b, self.taken(net), volts, span, False)

    def set_pwm(self, int net, ns high, ns low):
        # A PWM that takes over from a running one is timed by the hardware from its first edge.
        self.b.nets[net].hardware_from = self.b.now + (self.b.nets[net].s.motion != PULSING)
        drive_pwm(&self.b, self.taken(net), high, low)

    def release(self, int net):
        release(&self.b, self.taken(net))

    def force_die(self, int chip, bint forced, double temperature):
        chip_force_die(&self.b.chips[chip], forced, temperature)

    def refit(self, int chip, dict figures):
        """Change a chip's parts, as a fault does."""
        cdef Chip* c = &self.b.chips[chip]
        stage_close(c)
        c.f = figures
        set_capabilities(&c.f)
        c.s.rules.had_fault |= c.f.has_fault
        c.s.needs_watching = True
        chip_survey(c, True)

    def mark(self):
        cdef int i
        self.b.window += 1
        self.b.window_began = self.b.now
        for i in range(self.b.chip_count):
            window_start(&self.b.chips[i])

    def arrive(self):
        """The next command's time comes from the wall clock."""
        self.b.arrival = self.b.now

    def sample(self, int net, ns period, bint cut):
        cdef Net* n = &self.b.nets[net]
        cdef Chip* c
        cdef int i
        for i in range(n.tap_count):
            c = &self.b.chips[n.taps[i].chip]
            if n.taps[i].pin >= 0:
                c.s.pins[n.taps[i].pin].resolution = period
                c.s.pins[n.taps[i].pin].cut |= cut
                c.s.pins[n.taps[i].pin].captured = True
                if cut:
                    disown_rise(c, n.taps[i].pin)
                set_guards(c)

    def forget_history(self, int chip):
        """A capture begins, and the chip may be on already."""
        cdef Chip* c = &self.b.chips[chip]
        c.s.rules.history_unknown = True
        c.s.rules.capture_began = self.b.now
        if c.f.counts_pulses:
            possible_unknown(c)

    # Jobs: begin one, then call `run` until it returns True.

    cdef begin(self, int kind, int64_t count, nets, data):
        cdef int i
        self.job.kind = kind
        self.job.index = self.job.level = self.job.arrived = 0
        self.job.count = count
        self.job.until = self.b.now
        for i, net in enumerate(nets):
            self.job.nets[i] = net
        self.data = data
        self.job.data = <const char*>&self.data[0] if count and data is not None else NULL

    def begin_wait(self, ns span):
        self.begin(PULSES, 0, (), None)
        self.job.until += span

    def begin_pulses(self, int net, int64_t count, ns low, ns high):
        self.begin(PULSES, 2 * count, (net,), None)
        self.job.widths = [low, high]

    def begin_widths(self, int net, int first, data, int size):
        self.begin(WIDTHS32 if size == 4 else WIDTHS64, len(data) // size, (net,), data)
        self.job.level = first

    def begin_edges(self, nets, data):
        self.begin(EDGES, len(data) // 8, nets, data)

    def begin_slopes(self, nets, data):
        self.begin(SLOPES, len(data) // sizeof(Slope), nets, data)

    def run(self, int64_t budget):
        self.b.budget = budget
        if not play(&self.b, &self.job):
            return False
        self.job.index = self.job.count = 0
        self.data = None
        return True

    def run_to_change(self, ns until, int what, int chip, int index, int64_t budget):
        """Whether the reading changed; None if the budget ran out first."""
        cdef bint changed = False
        self.b.budget = budget
        return changed if advance_to_change(&self.b, until, Probe(what, chip, index), &changed) else None

    def run_to_event(self, ns until, int code, int chips, int64_t budget):
        cdef bint came = False
        self.b.budget = budget
        return came if advance_to_event(&self.b, until, code, chips, &came) else None

    # Readings and the ledger.

    def read(self, int what, int chip, int index):
        cdef Value value = read(&self.b, Probe(what, chip, index), self.b.now)
        return value.real, <uint64_t>value.whole

    def report(self, int chip, int rule, int place, double measured, double limit):
        violation(&self.b.chips[chip], rule, place, measured, limit)

    def records(self, int64_t start, int64_t stop):
        return [self.b.records[i] for i in range(start, min(stop, self.b.record_count))]

    def first_records(self, int chip, int code, int64_t skip):
        """Of one code's kept records after the first `skip`, the first of each kind, in order of time."""
        cdef Record* r
        cdef int64_t i
        found = {}
        for i in range(self.b.record_count):
            r = &self.b.records[i]
            if r.code == code and r.chip == chip:
                skip -= 1
                kind = r.place, r.about, r.cause, r.measured if code == BOARD_PARTS else 0
                if skip < 0 and kind not in found:
                    found[kind] = r[0]
        return list(found.values())

    def records_of(self, int chip, int code):
        cdef int64_t i
        return [self.b.records[i] for i in range(self.b.record_count)
                if self.b.records[i].code == code and self.b.records[i].chip == chip]

    def counts(self):
        """(chip, code, count, claimed) for everything that has happened."""
        cdef int i, code
        return [(i, code, self.b.chips[i].tallies[code].count, self.b.chips[i].tallies[code].claimed)
                for i in range(self.b.chip_count) for code in range(CODES)
                if self.b.chips[i].tallies[code].count]

    def harms(self):
        """(chip, code, count) for each unclaimed protection that has cut or dimmed a healthy board."""
        cdef int i, code
        return [(i, code, self.b.chips[i].tallies[code].harms)
                for i in range(self.b.chip_count) for code in range(RULES, CODES)
                if self.b.chips[i].tallies[code].harms]

    def tally(self, int chip, int code):
        cdef Chip* c = &self.b.chips[chip]
        cdef Tally tally = c.tallies[code]
        if code == ABS_MAX and tally.count:  # a ramp may be on its way
            note_peaks(c, &tally.worst)
        return tally

    def unrecorded(self, int chip):
        """The flashes and dropouts that are over, but that the search has not yet come to."""
        cdef Chip* c = &self.b.chips[chip]
        cdef Watch watch = c.s.eye.watch
        cdef Finds finds
        found = []
        while find_next(c, &watch, smoothed_until(c), &finds):
            found += [finds.records[i] for i in range(finds.count)]
        return found

    def unclaimed_ahead(self, int chip, int code):
        """Those of `unrecorded` that have this code and that no line has claimed."""
        if code not in (EVENT_FLASH, EVENT_DROPOUT):
            return []
        claimed = claimed_until(&self.b.chips[chip], code)[0]
        return [r for r in self.unrecorded(chip) if r["code"] == code and r["time"] > claimed]

    def claim(self, int chip, int code):
        cdef Chip* c = &self.b.chips[chip]
        c.tallies[code].claimed = c.tallies[code].count
        c.tallies[code].waiting = False
        c.tallies[code].longest_wait = c.tallies[code].harms = 0
        for record in self.unclaimed_ahead(chip, code):
            claimed_until(c, code)[0] = record["time"]

    def steps_once_settled(self, int chip):
        """The possible steps, and whether dark is one, if EN keeps its level until every chip has acted."""
        cdef Chip* c = &self.b.chips[chip]
        cdef Steps found = possible_at(c, self.b.now + max(c.f.t_off_sure, c.f.t_latch_sure), False)
        return found.steps, found.dark

    def margins(self, int chip):
        return margins_of(&self.b.chips[chip])

    def sure_at(self, int chip):
        """When `possible_steps` last narrowed to one step."""
        cdef Chip* c = &self.b.chips[chip]
        return possible_at(c, self.b.now, False).sure_at if c.f.counts_pulses else LONG_AGO

    def train_period(self, int chip):
        """The period of the train of pulses that a counting chip is in the middle of; 0 if it is in none.

        One with under a tenth of the rises does not count: that host has shown that it ends its trains.
        """
        cdef Chip* c = &self.b.chips[chip]
        cdef RuleState* r = &c.s.rules
        rises = max(r.run, r.steady_run)
        if not c.f.counts_pulses or rises < max(3, c.s.pins[ENABLE].rises // 10) or r.last_low == NEVER:
            return 0
        period = max(r.last_high, 0) + r.last_low
        return period if self.b.now - c.s.pins[ENABLE].since <= period else 0

    # Waveforms.

    def trace(self, int64_t capacity):
        """Keep the latest `capacity` samples from now on; 0 stops."""
        ring_start(&self.b, capacity)

    def drain(self, int64_t most):
        """Take samples: how many were lost, whether more wait, and (times, values, slopes) by signal."""
        return ring_drain(&self.b, most)

    # Copies and snapshots. Neither holds a job that is under way.

    def copy(self):
        """A machine in the same state, with no trace."""
        cdef Machine twin = Machine.__new__(Machine)
        twin.make_room(self.b.net_count, self.b.chip_count)
        twin.become(self)
        return twin

    def become(self, Machine other not None):
        """Take the state of a copy. The trace loses what it has of later times."""
        if other is self or other.b.net_count != self.b.net_count or other.b.chip_count != self.b.chip_count:
            raise ValueError("that is no copy of this machine")
        copy_board(&self.b, &other.b)
        if self.b.tracing:
            ring_rewind(&self.b)

    def fingerprint(self, bint with_runs):
        return fingerprint(&self.b, with_runs)

    def dump(self):
        return dump_board(&self.b)

    def load(self, dict state):
        """Give a new machine the state that `dump` gave. The caller has checked its ranges."""
        load_board(&self.b, state)
