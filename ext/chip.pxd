from ledtwin.ext.figures cimport ns
from ledtwin.ext.model cimport Chip


cdef void chip_start(Chip* c) noexcept nogil
cdef void chip_edge(Chip* c, int pin, int level, ns edge_time) noexcept nogil
cdef void chip_survey(Chip* c, bint analog) noexcept nogil
cdef void chip_timer(Chip* c, int slot) noexcept nogil
cdef void chip_force_die(Chip* c, bint forced, double temperature) noexcept nogil
