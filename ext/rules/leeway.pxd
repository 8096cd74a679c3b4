from libc.stdint cimport uint64_t

from ledtwin.ext.figures cimport ns
from ledtwin.ext.model cimport Board, Chip


# How far a width may be from what it was here.
cdef struct Leeway:
    ns shorter, longer  # by the host's waits
    ns code_shorter, code_longer  # and further, by its own code


cdef void take_range_word(Board* b, uint64_t word) noexcept nogil
cdef void stamp_edge(Chip* c, int pin) noexcept nogil
cdef void remember_edge(Chip* c, int pin, int level) noexcept nogil
cdef Leeway leeway(Chip* c, int began, int ended) noexcept nogil
