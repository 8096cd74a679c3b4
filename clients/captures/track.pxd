cimport cython
from libc.stdint cimport int64_t

from ledtwin.clients.captures.numbers cimport wide
from ledtwin.clients.captures.plateau cimport Stretch


cdef enum:
    LOW, HIGH, RELEASED, RESTING, PASSING, CUT, BLUR

cdef enum:
    LANES = 64

cdef struct Change:
    int64_t time, span
    double volts
    int slot, kind

# One channel on its way to one net.
cdef struct Lane:
    double vil, vih
    bint supply, pulled_up
    int64_t began, first_edge, edges  # the times are -1 until they come
    int driven, level, first_level
    int64_t time  # when it gets to `volts`
    double volts, lowest, highest
    Stretch stretch
    int64_t stretch_change  # the number of the change that led to the stretch
    bint rested
    double rested_at


@cython.final
cdef class Track:
    cdef Lane lanes[LANES]
    cdef int count, nets
    cdef readonly list recordings
    cdef bint analog, timed, inexact, blurred
    cdef double logic
    cdef wide numerator, denominator, longest, first_tick, tick
    cdef readonly int places
    cdef readonly int64_t time, played
    cdef Change* changes
    cdef int64_t held, room, taken, latest

    cdef int move(self, wide tick) except -1
    cdef int level(self, int slot, int level) except -1
    cdef int ramp(self, int slot, double volts, int64_t span, int kind) except -1
    cdef int sample(self, int slot, double volts) except -1

    cdef int record(self, int slot, double value, bint sloped) except -1
    cdef int add(self, int64_t time, int64_t span, double volts, int slot, int kind) except -1
    cdef int begin(self, int slot, double volts, int kind) except -1
    cdef void rest(self, int slot) noexcept
    cdef bytes edges(self, int64_t start, int64_t stop)
    cdef bytes slopes(self, int64_t start, int64_t stop)
