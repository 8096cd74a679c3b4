"""Gathers what a scanner finds, in order of time, and packs it for the engine."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memmove

from ledtwin.clients.captures.numbers cimport from_wide, to_wide
from ledtwin.clients.captures.plateau cimport band, is_far, stretch_add
from ledtwin.protocol.waveform cimport Slope, make_edge

from fractions import Fraction

from ledtwin.clients.api.waveforms import Waveform
from ledtwin.clients.captures import limits
from ledtwin.protocol import limits as engine_limits
from ledtwin.protocol.errors import InputError


cdef enum:
    BETWEEN = 2
    HINDSIGHT = 65536  # changes that are held back, so that a plateau can be dated from its start

cdef double MOST_VOLTS = engine_limits.VOLTS


cdef inline int zone(Lane* lane, double volts) noexcept:
    return HIGH if volts >= lane.vih - 1e-9 else LOW if volts <= lane.vil + 1e-9 else BETWEEN


cdef inline void reach(Lane* lane, int level, int64_t time) noexcept:
    if lane.began < 0:
        lane.first_level = level
    elif level != BETWEEN and lane.level != BETWEEN and level != lane.level:
        lane.first_edge = lane.first_edge if lane.edges else time
        lane.edges += 1
    if lane.began < 0 or level != BETWEEN:
        lane.level = level


cdef inline int reach_volts(Lane* lane, double volts, int64_t time) except -1:
    if not fabs(volts) <= MOST_VOLTS:
        raise InputError(f"{volts:g} V is no voltage that a pin could have; the limit is ±{MOST_VOLTS:g} V")
    reach(lane, zone(lane, volts), time)
    lane.lowest = volts if lane.began < 0 else min(lane.lowest, volts)
    lane.highest = volts if lane.began < 0 else max(lane.highest, volts)
    lane.volts = volts
    lane.time = time
    return 0


@cython.final
cdef class Track:
    """`tick` is the file's unit of time, in ns. The file's first time becomes 0.

    The slots after those of the `nets` are `measured` ones. They drive nothing, and are kept in `recordings`.
    """

    def __init__(self, nets, tick, bint analog, double logic, int measured):
        cdef Lane* lane
        if self.count or not 0 < len(nets) <= len(nets) + measured <= LANES:
            raise ValueError("a track needs nets, within the limit")
        for net in nets:
            lane = &self.lanes[self.count]
            lane.vil, lane.vih, lane.supply, lane.pulled_up = net.vil, net.vih, net.supply, net.pulled_up
            lane.began = lane.first_edge = lane.driven = -1
            self.count += 1
        self.nets, self.count = self.count, self.count + measured
        for slot in range(self.nets, self.count):
            self.lanes[slot].began = -1
        self.recordings = [Waveform("") for _ in range(measured)]
        self.analog = analog
        self.logic = logic
        while tick > Fraction(1, 10**6):  # a time may have decimals, which count down to a femtosecond
            tick = Fraction(tick, 10)
            self.places += 1
        tick = Fraction(tick).limit_denominator(10**18)
        self.numerator, self.denominator = to_wide(tick.numerator), to_wide(tick.denominator)
        self.longest = to_wide(limits.DURATION // tick)

    def __dealloc__(self):
        free(self.changes)

    cdef int move(self, wide tick) except -1:
        """Go on to a time in the file's units, times 10 ** places."""
        cdef wide scaled
        if not self.timed:
            self.timed = True
            self.first_tick = self.tick = tick
        if tick < self.tick:
            raise InputError("time runs backwards; if the file holds several segments or runs, export one")
        if tick - self.first_tick > self.longest or not -(<wide>1 << 119) < tick < <wide>1 << 119:
            raise InputError(f"the time is past the limit of {limits.DURATION // (86400 * 10**9)} days")
        self.tick = tick
        scaled = (tick - self.first_tick) * self.numerator
        self.time = <int64_t>((scaled + (self.denominator >> 1)) // self.denominator)
        scaled = 2000 * (scaled - self.time * self.denominator)
        self.inexact = not -self.denominator < scaled < self.denominator  # less is the dust of a float
        return 0

    cdef int record(self, int slot, double value, bint sloped) except -1:
        cdef Lane* lane = &self.lanes[slot]
        recording = self.recordings[slot - self.nets]
        if not fabs(value) <= MOST_VOLTS:
            raise InputError(f"{value:g} is no value that a chip's output could have")
        if len(recording.times) == limits.MEASURED_SAMPLES:
            raise InputError(f"a measured channel is past the limit of {limits.MEASURED_SAMPLES} samples")
        lane.began, lane.volts = self.time if lane.began < 0 else lane.began, value
        recording.times.append(self.time)
        recording.values.append(value)
        recording.sloped.append(sloped)
        return 0

    cdef int add(self, int64_t time, int64_t span, double volts, int slot, int kind) except -1:
        cdef Change* larger
        if self.inexact and not self.blurred:
            self.blurred = True
            self.add(self.latest, 0, 0, 0, BLUR)
        if self.held == self.room:
            larger = <Change*>realloc(self.changes, (2 * self.room + 1024) * sizeof(Change))
            if larger == NULL:
                raise MemoryError
            self.changes = larger
            self.room = 2 * self.room + 1024
        self.changes[self.held] = Change(time, span, volts, slot, kind)
        self.held += 1
        self.latest = time
        return 0

    cdef int begin(self, int slot, double volts, int kind) except -1:
        """A first value is no edge, so neither the level before it nor its own has a known width."""
        self.lanes[slot].began = self.time
        self.add(self.time, 0, 0, slot, CUT)
        self.add(self.time, 0, volts, slot, kind)
        self.lanes[slot].stretch_change = self.taken + self.held - 1
        return self.add(self.time, 0, 0, slot, CUT)

    cdef int level(self, int slot, int level) except -1:
        cdef Lane* lane = &self.lanes[slot]
        cdef int kind = RESTING if self.analog and level != RELEASED else level
        if slot >= self.nets:  # a flag that is released is pulled up
            level = level != LOW
            return 0 if lane.began >= 0 and lane.volts == level else self.record(slot, level, False)
        if level == lane.driven:
            return 0
        lane.driven = level
        reach(lane, lane.pulled_up if level == RELEASED else level, self.time)
        if lane.began < 0:
            return self.begin(slot, self.logic * level, kind)
        return self.add(self.time, 0, self.logic * level, slot, kind)

    cdef int ramp(self, int slot, double volts, int64_t span, int kind) except -1:
        """An exact voltage: a step, or a ramp from now. Steps during a ramp only draw it."""
        cdef Lane* lane = &self.lanes[slot]
        if slot >= self.nets:
            return self.record(slot, volts, False)
        if lane.began >= 0 and not span and (volts == lane.volts or self.time < lane.time):
            return 0
        reach_volts(lane, volts, self.time + span)
        if lane.began < 0:
            return self.begin(slot, volts, RESTING)
        return self.add(self.time, span, volts, slot, kind)

    cdef int sample(self, int slot, double volts) except -1:
        """A sampled voltage, joined to the last by a straight line. Call it before this time's `level`s."""
        cdef Lane* lane = &self.lanes[slot]
        cdef int64_t start = max(lane.time, self.latest)
        cdef bint moved = volts != lane.volts, rests
        cdef double mean
        if slot >= self.nets:
            return self.record(slot, volts, True)
        reach_volts(lane, volts, self.time)
        rests = stretch_add(&lane.stretch, self.time, volts)
        if lane.began < 0:
            return self.begin(slot, volts, PASSING)
        # The engine reports a rest each time it is told of one, so it is told once for each plateau.
        mean = lane.stretch.mean
        if is_far(&lane.stretch, lane.rested_at, volts) and zone(lane, volts) != zone(lane, lane.rested_at):
            lane.rested = False
        if rests and zone(lane, mean) != BETWEEN and fabs(mean - lane.rested_at) > band(&lane.stretch):
            lane.rested = False
        rests = rests and zone(lane, volts) == zone(lane, mean)
        rests = rests and not (lane.rested and zone(lane, lane.rested_at) == zone(lane, mean))
        if moved or rests:
            self.add(start, self.time - start, volts, slot, PASSING)
        if lane.stretch.count == 1 and not lane.stretch.stray:
            lane.stretch_change = self.taken + self.held - 1
        if rests:
            self.rest(slot)
        return 0

    cdef void rest(self, int slot) noexcept:
        """Mark the first change that came to the plateau's level; failing that, the latest."""
        cdef Lane* lane = &self.lanes[slot]
        cdef double mean = lane.stretch.mean
        cdef int64_t i = max(0, lane.stretch_change - self.taken, self.held - HINDSIGHT)
        cdef Change* change = &self.changes[i]
        while i < self.held - 1 and not (change.slot == slot and change.kind == PASSING
                                         and zone(lane, change.volts) == zone(lane, mean)
                                         and fabs(change.volts - mean) <= band(&lane.stretch) / 3):
            i += 1
            change += 1
        change.kind = RESTING
        lane.rested = True
        lane.rested_at = mean
        lane.stretch_change = self.taken + self.held

    cdef bytes edges(self, int64_t start, int64_t stop):
        cdef bytes packed = PyBytes_FromStringAndSize(NULL, 8 * (stop - start))
        cdef Change* c
        cdef uint64_t word
        cdef int64_t i
        for i in range(start, stop):
            c = &self.changes[i]
            word = make_edge(c.time - self.played, c.slot, c.kind)
            memcpy(PyBytes_AS_STRING(packed) + 8 * (i - start), &word, 8)
            self.played = c.time
        return packed

    cdef bytes slopes(self, int64_t start, int64_t stop):
        cdef bytes packed = PyBytes_FromStringAndSize(NULL, sizeof(Slope) * (stop - start))
        cdef Change* c
        cdef Slope slope
        cdef int64_t i
        for i in range(start, stop):
            c = &self.changes[i]
            slope = Slope(c.time - self.played, c.span, c.volts, c.slot, c.kind == PASSING)
            memcpy(PyBytes_AS_STRING(packed) + sizeof(Slope) * (i - start), &slope, sizeof(Slope))
            self.played = c.time
        return packed

    def last_until(self, end):
        """Let the capture go on to this time, with no change."""
        if end > limits.DURATION:
            days = limits.DURATION // (86400 * 10**9)
            raise InputError(f"its stated length is past the limit of {days} days")
        self.time = max(self.time, end)

    def take(self, bint everything):
        """The changes so far, as (kind, content). They lead up to the time `played`.

        `edges` and `slopes` come with their packed records, and `cut` with its slot. `blur` says that times
        have been rounded to the nanosecond from here on.
        """
        cdef int64_t start = 0, stop, end = max(0, self.held - (0 if everything else self.analog * HINDSIGHT))
        cdef int kind
        parts = []
        while start < end:
            kind = self.changes[start].kind
            stop = start + 1
            if kind <= RELEASED:
                while stop < end and self.changes[stop].kind <= RELEASED:
                    stop += 1
                parts.append(("edges", self.edges(start, stop)))
            elif kind <= PASSING:
                while stop < end and RESTING <= self.changes[stop].kind <= PASSING:
                    stop += 1
                parts.append(("slopes", self.slopes(start, stop)))
            else:
                parts.append(("cut" if kind == CUT else "blur", self.changes[start].slot))
            start = stop
        if end:
            memmove(self.changes, self.changes + end, (self.held - end) * sizeof(Change))
        self.held -= end
        self.taken += end
        return parts

    @property
    def origin(self):
        """The file's first time, in ns."""
        tick = Fraction(from_wide(self.numerator), from_wide(self.denominator))
        return round(from_wide(self.first_tick) * tick)

    def summary(self, int slot):
        """The fields of `capture.Summary`."""
        if not 0 <= slot < self.count:
            raise IndexError(slot)
        cdef Lane* lane = &self.lanes[slot]
        return lane.began, lane.first_level, lane.first_edge, lane.edges, lane.lowest, lane.highest
