from ledtwin.ext.model cimport Board


cdef bytes fingerprint(Board* b, bint with_runs)
