"""A board's light over one run: the sum of its sinks' currents, as straight pieces.

The eye takes the mean of a dimmed light. A mean over any fixed span would swing with the dimming's phase,
so every mean here runs from one *cut* to another. While the light dims, a cut is a rise of the current;
otherwise there is one each millisecond.
"""

cimport cython
from cpython cimport array
from libc.math cimport fabs
from libc.stdint cimport int64_t

import array
from itertools import groupby

cdef enum:
    GRAIN = 1000000  # ns between two cuts
    BRIEF = 1000000  # a step that is held for less is only counted through
    RECOUNT = 5000000  # a dark or a count that is over within this is no change of the light

cdef enum Kind:
    HELD, DARK, COUNTING

cdef array.array TIMES = array.array("q"), AMPS = array.array("d")


cdef inline bint near(double a, double b) noexcept:
    return fabs(a - b) <= 1e-3 * max(a, b)


cdef Py_ssize_t first_after(const int64_t* times, Py_ssize_t count, int64_t time) noexcept:
    cdef Py_ssize_t low = 0, middle
    while low < count:
        middle = (low + count) // 2
        if times[middle] <= time:
            low = middle + 1
        else:
            count = middle
    return low


@cython.internal
cdef class Pieces:
    """Piece i runs straight from the current `first[i]` at `times[i]` to `last[i]` at the next time."""

    cdef array.array storage_times, storage_amps
    cdef int64_t* times
    cdef double* first
    cdef double* last
    cdef Py_ssize_t count

    def __init__(self, Py_ssize_t room):
        self.storage_times = array.clone(TIMES, room + 1, False)
        self.storage_amps = array.clone(AMPS, 2 * room, False)
        self.times = <int64_t*>self.storage_times.data.as_voidptr
        self.first = self.storage_amps.data.as_doubles
        self.last = self.first + room
        self.times[0] = 0

    cdef inline void add(self, double first, double last, int64_t end) noexcept:
        if end > self.times[self.count]:
            self.first[self.count], self.last[self.count] = first, last
            self.count += 1
            self.times[self.count] = end

    cdef inline double at(self, Py_ssize_t i, int64_t time) noexcept:
        if self.first[i] == self.last[i]:
            return self.first[i]
        return self.first[i] + (
            (self.last[i] - self.first[i]) * (time - self.times[i]) / (self.times[i + 1] - self.times[i]))


def _content(waveform):
    return bytes(waveform.times), bytes(waveform.values), waveform.sloped


cdef Pieces pieces_of(waveform, int copies, int64_t end):
    cdef const long long[::1] times = waveform.times
    cdef const double[::1] values = waveform.values
    cdef const unsigned char[::1] sloped = waveform.sloped
    cdef Py_ssize_t i, count = times.shape[0]
    cdef Pieces pieces = Pieces(count)
    for i in range(1, count):
        pieces.add(copies * values[i - 1], copies * values[i if sloped[i] else i - 1], min(end, times[i]))
    pieces.add(copies * values[count - 1], copies * values[count - 1], end)
    return pieces


cdef Pieces added(Pieces a, Pieces b):
    cdef Pieces total = Pieces(a.count + b.count)
    cdef Py_ssize_t i = 0, j = 0
    cdef int64_t start = 0, end
    while i < a.count and j < b.count:
        end = min(a.times[i + 1], b.times[j + 1])
        total.add(a.at(i, start) + b.at(j, start), a.at(i, end) + b.at(j, end), end)
        i += a.times[i + 1] == end
        j += b.times[j + 1] == end
        start = end
    return total


cdef Pieces summed(list sinks, int64_t end):
    """Most sinks of a chip have the very same waveform, and one pass does for them all."""
    cdef Pieces total = None, pieces
    for _, group in groupby(sinks, _content):
        alike = list(group)
        pieces = pieces_of(alike[0], len(alike), end)
        total = pieces if total is None else added(total, pieces)
    return total


cdef Py_ssize_t stretch_end(Pieces p, Py_ssize_t i, Kind* kind) noexcept:
    """The piece after those from `i` on that have one current, and what kind of stretch they are."""
    cdef Py_ssize_t end = i + 1
    if not near(p.first[i], p.last[i]):
        kind[0] = COUNTING
        return end
    while end < p.count and near(p.first[end], p.first[i]) and near(p.last[end], p.first[i]):
        end += 1
    kind[0] = DARK if p.first[i] == 0 else COUNTING if p.times[end] - p.times[i] < BRIEF else HELD
    return end


cdef bint is_recount(int64_t start, int64_t end, const long long[::1] calls) noexcept:
    """Each call may take its own 5 ms, so calls in quick succession can keep a chip dark for longer."""
    cdef Py_ssize_t i = first_after(<const int64_t*>&calls[0], calls.shape[0], start)
    while i < calls.shape[0] and calls[i] < end and calls[i] - start < RECOUNT:
        start = calls[i]
        i += 1
    return end - start < RECOUNT


cdef void hide_recounts(Pieces p, const long long[::1] calls) noexcept:
    """Give each short dark, and each short count through the steps, the light that came before it."""
    cdef Py_ssize_t start = 0, end, further, i
    cdef Kind kind, following
    while start < p.count:
        end = stretch_end(p, start, &kind)
        while kind == COUNTING and end < p.count:
            further = stretch_end(p, end, &following)
            if following != COUNTING:
                break
            end = further
        if start and kind != HELD and is_recount(p.times[start], p.times[end], calls):
            for i in range(start, end):
                p.first[i] = p.last[i] = p.last[start - 1]
        start = end


@cython.final
cdef class LightTrace:
    """`sinks` are waveforms, which hold until `end`. If a chip counts, `calls` has when each began."""

    cdef Pieces pieces
    cdef double[::1] charges
    cdef long long[::1] rises
    cdef Py_ssize_t rise_count

    def __init__(self, list sinks, int64_t end, calls=None):
        cdef Pieces p = summed(sinks, max(1, end))
        cdef Py_ssize_t i
        cdef double before = 0
        cdef bint has_fallen = True
        if calls:
            hide_recounts(p, array.array("q", calls))
        self.pieces = p
        self.charges = array.clone(AMPS, p.count + 1, False)
        self.rises = array.clone(TIMES, p.count + 1, False)
        self.charges[0] = 0
        for i in range(p.count):
            self.charges[i + 1] = self.charges[i] + (
                (p.first[i] + p.last[i]) / 2 * (p.times[i + 1] - p.times[i]))
            has_fallen |= p.first[i] < before and not near(p.first[i], before)
            if has_fallen and max(p.first[i], p.last[i]) > before * 1.001:
                self.rises[self.rise_count] = p.times[i]
                self.rise_count += 1
                has_fallen = False
            has_fallen |= p.last[i] < p.first[i] and not near(p.last[i], p.first[i])
            before = p.last[i]

    cdef double charge(self, int64_t time) noexcept:
        cdef Pieces p = self.pieces
        cdef Py_ssize_t i = max(0, first_after(p.times, p.count, time) - 1)
        return self.charges[i] + (p.first[i] + p.at(i, time)) / 2 * (time - p.times[i])

    cdef inline Py_ssize_t rise_after(self, int64_t time) noexcept:
        return first_after(<const int64_t*>&self.rises[0], self.rise_count, time)

    def period(self, int64_t start, int64_t end):
        """The longest period of a dimming that lasts from `start` to `end`, or 0 if there is none."""
        cdef Py_ssize_t i, first = self.rise_after(start), last = self.rise_after(end) - 1
        cdef int64_t longest = 0
        for i in range(first, last):
            longest = max(longest, self.rises[i + 1] - self.rises[i])
        if last <= first or max(self.rises[first] - start, end - self.rises[last]) > longest + longest // 2:
            return 0
        return longest

    cdef list cuts(self, int64_t start, int64_t end, int64_t period):
        cdef int64_t reach = period + period // 2, time = start, latest = 0, rise
        cdef Py_ssize_t i = self.rise_after(start - 1)
        cdef list found = []
        if 0 < i < self.rise_count and self.rises[i] - self.rises[i - 1] <= reach:
            time = self.rises[i]  # `start` is within a period
        while time <= end:
            while i < self.rise_count and self.rises[i] <= time:
                i += 1
            rise = self.rises[i] if i < self.rise_count else end + reach + GRAIN
            if not found or time - latest >= GRAIN // 2 or rise > end:
                found.append(time)
                latest = time
            if period and i and self.rises[i - 1] == time:
                # A period that is not yet whole at the end says nothing.
                time = rise if rise - time <= reach or time + reach > end else time + period
            else:
                time = min(rise, time + GRAIN)
        return found

    def mean(self, int64_t start, int64_t end, int64_t period):
        """Over as much of that time as whole periods cover. `period` is the dimming's longest, or 0."""
        cdef list cuts = self.cuts(start, end, period)
        if len(cuts) > 1:
            start, end = cuts[0], cuts[len(cuts) - 1]
        return max(0.0, (self.charge(end) - self.charge(start)) / max(1, end - start))

    def means(self, int64_t start, int64_t end, int64_t period, int64_t span):
        """From each cut to the first that is `span` later: the starts, the ends and the means."""
        cdef long long[::1] cuts = array.array("q", self.cuts(start, end, period) or [start])
        cdef Py_ssize_t i, j = 0
        cdef list starts = [], ends = [], means = []
        span -= span // 50  # two periods of 4.99 ms will do for 10 ms
        for i in range(cuts.shape[0]):
            while j < cuts.shape[0] and cuts[j] - cuts[i] < span:
                j += 1
            if j == cuts.shape[0]:
                break
            starts.append(cuts[i])
            ends.append(cuts[j])
            means.append(max(0.0, (self.charge(cuts[j]) - self.charge(cuts[i])) / (cuts[j] - cuts[i])))
        return starts, ends, means
