from ledtwin.ext.model cimport Chip


cdef void judge_supply(Chip* c) noexcept nogil
cdef void judge_slew(Chip* c, int pin) noexcept nogil
cdef void judge_conditions(Chip* c) noexcept nogil
cdef bint logic_levels_are_safe(Chip* c) noexcept nogil
