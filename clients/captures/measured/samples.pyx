"""The work that is done for each sample of a measured trace."""

from libc.stdint cimport int64_t


cdef inline double value_at(const int64_t[:] times, const double[:] values, const unsigned char[:] sloped,
                            Py_ssize_t at, int64_t time) noexcept:
    """`at` is the waveform's last point at or before `time`, or else its first."""
    if at + 1 < times.shape[0] and sloped[at + 1] and time > times[at]:
        return values[at] + (values[at + 1] - values[at]) * (time - times[at]) / (times[at + 1] - times[at])
    return values[at]


def widen(double[:] low, double[:] high, const int64_t[:] samples, waveform, int64_t before, int64_t after):
    """Make each sample's band hold all of the waveform from `before` ns earlier to `after` ns later."""
    cdef const int64_t[:] times = waveform.times
    cdef const double[:] values = waveform.values
    cdef const unsigned char[:] sloped = waveform.sloped
    cdef Py_ssize_t i, at, first = 0, count = times.shape[0]
    cdef double value, least, most
    if not (len(low) == len(high) == len(samples) and 0 < count == len(values) == len(sloped)):
        raise ValueError("the lengths differ")
    for i in range(samples.shape[0]):
        while first + 1 < count and times[first + 1] <= samples[i] - before:
            first += 1
        at = first
        least = most = value_at(times, values, sloped, at, samples[i] - before)
        while at + 1 < count and times[at + 1] <= samples[i] + after:
            at += 1
            least, most = min(least, values[at]), max(most, values[at])
        value = value_at(times, values, sloped, at, samples[i] + after)
        low[i], high[i] = min(low[i], least, value), max(high[i], most, value)


def blocks(const double[:] values, const double[:] low, const double[:] high, double dark, int kind,
           int size):
    """Means of `size` samples at a time, as (first index, last index, value, low, high).

    Only samples of one `kind` are taken: how many ends of their band are above `dark`. Only a block of
    kind 2 goes on across samples of another kind, as it must for the gain of a chip that dims.
    """
    cdef Py_ssize_t i, first = 0
    cdef int count = 0
    cdef double value = 0, least = 0, most = 0
    if not low.shape[0] == high.shape[0] == values.shape[0]:
        raise ValueError("the lengths differ")
    found = []
    for i in range(values.shape[0]):
        if (low[i] > dark) + (high[i] > dark) != kind:
            count *= kind == 2
            continue
        if not count:
            first, value, least, most = i, 0, 0, 0
        value, least, most, count = value + values[i], least + low[i], most + high[i], count + 1
        if count == size:
            found.append((first, i, value / size, least / size, most / size))
            count = 0
    return found
