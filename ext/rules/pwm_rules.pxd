from ledtwin.ext.figures cimport ns
from ledtwin.ext.model cimport Chip


cdef void judge_bd6583_edge(Chip* c, int pin, ns width, ns period, bint cut) noexcept nogil
cdef void judge_bd6150_edge(Chip* c, int pin, ns width, ns period, bint cut) noexcept nogil
cdef void judge_pwm_edge(Chip* c, ns width, ns period, bint cut, ns edge_time) noexcept nogil
