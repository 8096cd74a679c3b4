"""The memory of a trace: starting it, taking it back in time, and handing its samples to Python."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.math cimport NAN
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from ledtwin.ext.figures cimport MAX_CHIPS, MAX_NETS
from ledtwin.ext.measure.trace cimport CHIP_SIGNALS, trace_chip, trace_light, trace_net
from ledtwin.ext.model cimport Sample, Trace


cdef enum:
    FIRST_SIZE = 256  # samples; most tests need no more


cdef inline int signal_count(Board* b) noexcept:
    return b.net_count + b.chip_count * CHIP_SIGNALS


cdef void trace_now(Board* b) noexcept:
    cdef int i
    for i in range(b.net_count):
        trace_net(b, i)
    for i in range(b.chip_count):
        trace_chip(&b.chips[i])
        trace_light(&b.chips[i])


cdef void ring_rewind(Board* b) noexcept:
    """Drop the samples of later times, and draw every signal afresh from now."""
    cdef Trace* t = &b.trace
    cdef int64_t i, first = max(t.taken, t.written - t.size), kept = first
    for i in range(first, t.written):
        if t.samples[i % t.size].time <= b.now:
            t.samples[kept % t.size] = t.samples[i % t.size]
            kept += 1
    t.lost += first - t.taken
    t.taken, t.written = first, kept
    for i in range(signal_count(b)):
        t.latest[i] = Sample(b.now, NAN, i, False)
    for i in range(b.chip_count):
        b.chips[i].traced = b.now
    trace_now(b)


cdef ring_start(Board* b, int64_t capacity):
    cdef Trace* t = &b.trace
    free(t.samples)
    free(t.latest)
    memset(t, 0, sizeof(Trace))
    b.tracing = False
    if capacity:
        t.size = min(capacity, <int64_t>FIRST_SIZE)
        t.samples = <Sample*>malloc(t.size * sizeof(Sample))
        t.latest = <Sample*>calloc(signal_count(b), sizeof(Sample))
        if t.samples == NULL or t.latest == NULL:
            raise MemoryError
        t.capacity = capacity
        b.tracing = True
        ring_rewind(b)


cdef tuple ring_drain(Board* b, int64_t most):
    cdef Trace* t = &b.trace
    cdef int64_t filled[MAX_NETS + MAX_CHIPS * CHIP_SIGNALS]
    cdef int64_t i, at, lost, end
    cdef Sample* sample
    if not b.tracing:
        return 0, False, []
    trace_now(b)
    lost = max(0, t.written - t.size - t.taken)
    t.taken += lost
    lost, t.lost = lost + t.lost, 0
    end = min(t.written, t.taken + most)
    memset(filled, 0, sizeof(filled))
    for i in range(t.taken, end):
        filled[t.samples[i % t.size].signal] += 1
    columns = [tuple([PyBytes_FromStringAndSize(NULL, size * filled[i]) for size in (8, 8, 1)])
               for i in range(signal_count(b))]
    memset(filled, 0, sizeof(filled))
    for i in range(t.taken, end):
        sample = &t.samples[i % t.size]
        times, values, slopes = <tuple>columns[sample.signal]
        at = filled[sample.signal]
        memcpy(PyBytes_AS_STRING(times) + 8 * at, &sample.time, 8)
        memcpy(PyBytes_AS_STRING(values) + 8 * at, &sample.value, 8)
        PyBytes_AS_STRING(slopes)[at] = sample.sloped
        filled[sample.signal] += 1
    t.taken = end
    if end == t.written:  # start over, so that a trace that is drained often touches little memory
        t.taken = t.written = 0
    return lost, t.taken < t.written, columns
