# The edge word and the slope record, for compiled code. `wire.py` defines them, and a test holds these to it.

from libc.stdint cimport int64_t, uint32_t, uint64_t


cdef enum:
    EDGE_RELEASE = 2
    EDGE_WAIT = 3
    MAX_SLOTS = 64
    # A wait in one of these slots is a range word. It takes no time, and its delay is an argument.
    RANGE_FORK = 59
    RANGE_STRAND, RANGE_CODE, RANGE_LONGER, RANGE_SHORTER

cdef packed struct Slope:
    int64_t delay, span
    double volts
    uint32_t slot, passing


cdef inline uint64_t make_edge(uint64_t delay, int slot, int level) noexcept nogil:
    return delay << 8 | slot << 2 | level


cdef inline bint is_range_word(uint64_t word) noexcept nogil:
    return word & 3 == EDGE_WAIT and word & 255 >= RANGE_FORK << 2


cdef inline int64_t edge_argument(uint64_t word) noexcept nogil:
    return word >> 8


cdef inline int64_t edge_delay(uint64_t word) noexcept nogil:
    return 0 if is_range_word(word) else edge_argument(word)


cdef inline int edge_slot(uint64_t word) noexcept nogil:
    return word >> 2 & (MAX_SLOTS - 1)


cdef inline int edge_level(uint64_t word) noexcept nogil:
    return word & 3
