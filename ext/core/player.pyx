"""Plays trains and packed waveforms with no Python object for each edge, a budget at a time."""

from libc.stdint cimport uint64_t

from ledtwin.ext.codes cimport ENABLE
from ledtwin.ext.control.dispatch cimport enable_fall, enable_rise
from ledtwin.ext.core.kernel cimport advance, reach
from ledtwin.ext.core.net cimport drive_level, drive_volts, release, take
from ledtwin.ext.core.sprint cimport sprint
from ledtwin.ext.model cimport Chip, Net
from ledtwin.ext.rules.leeway cimport take_range_word
from ledtwin.protocol.waveform cimport (EDGE_RELEASE, EDGE_WAIT, edge_delay, edge_level, edge_slot,
                                        is_range_word)


cdef Chip* lone_counter(Board* b, Net* n) noexcept nogil:
    """The counting chip whose EN is all that there is on this net, if its edges need no other look."""
    cdef Chip* c = &b.chips[n.taps[0].chip]
    if n.tap_count != 1 or n.followed or n.s.level < 0 or b.tracing or b.tick or b.host.used:
        return NULL
    if n.taps[0].pin != ENABLE or not c.f.counts_pulses or not c.s.logic_is_safe:
        return NULL
    if c.s.pins[ENABLE].cut or c.s.pins[ENABLE].pulled_up:
        return NULL
    return c


cdef int64_t play_pulses(Board* b, Job* job, Net* n, Chip* c, int64_t index, int64_t end) noexcept nogil:
    """The hot loop, from a rise. It stops within the first level during which something is due."""
    cdef ns until = b.now
    while index + 1 < end:
        if c.slot != NULL or c.f.latches_bursts:
            index = sprint(c, job, index, end - 2)
        enable_rise(c, False, 0)
        until = b.now + width_at(job, index)
        index += 1
        if until >= b.next:
            break
        b.now = until
        enable_fall(c, False, 0)
        until = b.now + width_at(job, index)
        index += 1
        if until >= b.next:
            break
        b.now = until
    n.s.level = c.s.pins[ENABLE].level
    n.s.v1 = b.logic * n.s.level
    job.until = until
    return index


cdef bint play_widths(Board* b, Job* job) noexcept nogil:
    cdef Net* n = &b.nets[job.nets[0]]
    cdef int64_t end = min(job.count, job.index + b.budget)
    cdef int level
    cdef Chip* c
    take(b, n)
    while job.index < end:
        level = job.level ^ (job.index & 1)
        c = lone_counter(b, n) if level and n.s.level == 0 and job.index + 1 < end else NULL
        if c != NULL:
            job.index = play_pulses(b, job, n, c, job.index, end)
        else:
            drive_level(b, n, level)
            job.until = b.now + width_at(job, job.index)
            job.index += 1
        if not reach(b, job.until):
            return False
    return job.index == job.count


cdef inline void apply_edge(Board* b, Job* job, uint64_t word) noexcept nogil:
    cdef Net* n = &b.nets[job.nets[edge_slot(word)]]
    if edge_level(word) == EDGE_WAIT:
        if is_range_word(word):
            take_range_word(b, word)
        return
    take(b, n)
    if edge_level(word) == EDGE_RELEASE:
        release(b, n)
    else:
        drive_level(b, n, edge_level(word))


cdef bint play_records(Board* b, Job* job) noexcept nogil:
    """Each record is a delay and then a change."""
    cdef uint64_t word = 0
    cdef Slope slope = Slope(0, 0, 0, 0, 0)
    cdef Net* n
    while job.index < job.count:
        if b.budget <= 0:
            return False
        b.budget -= 1
        if job.kind == EDGES:
            memcpy(&word, job.data + 8 * job.index, 8)
            slope.delay = edge_delay(word)
        else:
            memcpy(&slope, job.data + sizeof(Slope) * job.index, sizeof(Slope))
        if not job.arrived:
            job.until = b.now + slope.delay
            job.arrived = True
            if not reach(b, job.until):
                return False
        job.arrived = False
        job.index += 1
        if job.kind == EDGES:
            apply_edge(b, job, word)
        else:
            n = &b.nets[job.nets[slope.slot & (MAX_SLOTS - 1)]]
            take(b, n)
            drive_volts(b, n, slope.volts, slope.span, slope.passing != 0)
    return True


cdef bint play(Board* b, Job* job) noexcept nogil:
    """Go on with the job. Returns whether it is finished."""
    if not advance(b, job.until):
        return False
    if job.index == job.count:
        return True
    return play_records(b, job) if job.kind >= EDGES else play_widths(b, job)
