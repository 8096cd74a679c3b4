"""Records waveforms in a ring of samples. It only looks, so tracing changes no result."""

from libc.stdint cimport int64_t
from libc.stdlib cimport realloc

from ledtwin.ext.control.bd6150 cimport flag_level
from ledtwin.ext.figures cimport ns
from ledtwin.ext.measure.light cimport GRAIN, Cursor, dimming, light_at, mean_before, next_look, rounded
from ledtwin.ext.measure.readings cimport chip_state, pin_level
from ledtwin.ext.model cimport Sample, Trace, channel_at, voltage
from ledtwin.ext.state cimport Beat, NetState


cdef void grow(Trace* t) noexcept nogil:
    """Double the ring before it first wraps. If memory is short it wraps, and counts what it loses."""
    cdef int64_t size = min(2 * t.size, t.capacity)
    cdef Sample* samples = <Sample*>realloc(t.samples, size * sizeof(Sample))
    if samples != NULL:
        t.samples, t.size = samples, size
    else:
        t.capacity = t.size


cdef inline void put(Trace* t, int signal, ns time, double value, bint sloped) noexcept nogil:
    t.latest[signal] = Sample(time, value, signal, sloped)
    if t.written == t.size < t.capacity:
        grow(t)
    t.samples[t.written % t.size] = t.latest[signal]
    t.written += 1


cdef inline void step_to(Board* b, int signal, double value) noexcept nogil:
    if value != b.trace.latest[signal].value:
        put(&b.trace, signal, b.now, value, False)


cdef inline void line_to(Trace* t, int signal, ns began, ns ended, double value) noexcept nogil:
    cdef Sample latest = t.latest[signal]
    if value == latest.value or latest.time == ended:
        return
    if latest.time < began:
        put(t, signal, began, latest.value, False)
    put(t, signal, ended, value, True)


cdef void trace_net(Board* b, int net) noexcept nogil:
    """Call just before and just after a net is driven."""
    cdef NetState* n = &b.nets[net].s
    if n.t0 < b.now <= n.t1:
        line_to(&b.trace, net, n.t0, b.now, voltage(&b.nets[net], b.now))
    step_to(b, net, voltage(&b.nets[net], b.now))


cdef inline int first_signal(Chip* c) noexcept nogil:
    return c.board.net_count + c.index * CHIP_SIGNALS


cdef void trace_piece(Chip* c) noexcept nogil:
    """Draw the present piece up to now."""
    cdef int i
    for i in range(CHANNELS):
        line_to(&c.board.trace, first_signal(c) + i, c.s.anchor, c.board.now, channel_at(c, i, c.board.now))


cdef void trace_light(Chip* c) noexcept nogil:
    """Draw the light up to now, from the eye's history. Dimming holds it at the last period's mean."""
    cdef Board* b = c.board
    cdef int signal = first_signal(c) + TRACE_LIGHT
    cdef ns before = c.traced, time = before + GRAIN - before % GRAIN
    cdef Cursor cursor = Cursor(0, 0)
    c.traced = b.now
    if before < b.now and dimming(c, b.now) == NULL:
        while time < b.now and dimming(c, time) != NULL:
            before, time = time, time + GRAIN
        while time < b.now:
            line_to(&b.trace, signal, before, time, rounded(mean_before(c, time, &cursor)))
            before, time = time, next_look(c, time, &cursor, b.now)
        line_to(&b.trace, signal, before, b.now, light_at(c, b.now))
    step_to(b, signal, light_at(c, b.now))


cdef inline bint ends_period(Chip* c) noexcept nogil:
    cdef Beat* beat = dimming(c, c.board.now)
    return beat != NULL and beat.last == c.board.now


cdef void trace_chip(Chip* c) noexcept nogil:
    cdef Board* b = c.board
    cdef int i, first = first_signal(c)
    if c.s.anchor < b.now:
        trace_piece(c)
    for i in range(CHANNELS):
        step_to(b, first + i, channel_at(c, i, b.now))
    for i in range(PINS):
        step_to(b, first + CHANNELS + i, pin_level(c, i))
    step_to(b, first + TRACE_STEP, c.s.step if c.f.counts_pulses else 0)
    step_to(b, first + TRACE_STATE, chip_state(c))
    step_to(b, first + TRACE_MODE, c.f.ratios[c.s.mode])
    step_to(b, first + TRACE_FLAG, flag_level(c) if c.f.has_flag else 1)
    if b.now - c.traced >= GRAIN or ends_period(c):
        trace_light(c)
