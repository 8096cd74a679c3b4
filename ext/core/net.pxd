from ledtwin.ext.figures cimport NEVER, ns
from ledtwin.ext.model cimport Board, Net
from ledtwin.ext.state cimport HELD


cdef void net_start(Board* b, Net* n) noexcept nogil
cdef void drive_level(Board* b, Net* n, int level) noexcept nogil
cdef void drive_volts(Board* b, Net* n, double volts, ns span, bint passing) noexcept nogil
cdef void drive_pwm(Board* b, Net* n, ns high, ns low) noexcept nogil
cdef void release(Board* b, Net* n) noexcept nogil
cdef void net_due(Board* b, Net* n) noexcept nogil


cdef inline void take(Board* b, Net* n) noexcept nogil:
    """The host is about to drive the net, which ends any PWM on it."""
    n.s.motion = HELD
    n.s.due = NEVER
    n.s.arrival = b.arrival
    if b.host.used:
        b.host.driving = b.host.latest[b.host.strand]
