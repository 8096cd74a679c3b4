from ledtwin.ext.model cimport Chip


cdef void judge_outputs(Chip* c) noexcept nogil
cdef void judge_headroom(Chip* c) noexcept nogil
cdef void judge_protections(Chip* c) noexcept nogil
