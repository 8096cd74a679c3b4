# For each violation that leaves the step unsure, when the step was next certain.

from libc.stdint cimport int64_t

from ledtwin.ext.codes cimport RULES, T_ACC, T_FIRST_MIN, T_HI_MAX, T_HI_MIN, T_LO_MAX, T_LO_MIN
from ledtwin.ext.control.possible cimport possible_at
from ledtwin.ext.figures cimport ns
from ledtwin.ext.model cimport Board, Chip
from ledtwin.ext.state cimport Record, Tally


cdef inline bint is_recoverable(int code) noexcept nogil:
    return code in (T_HI_MIN, T_LO_MIN, T_LO_MAX, T_HI_MAX, T_ACC, T_FIRST_MIN)


cdef inline void date_recovery(Record* r, ns sure_at) noexcept nogil:
    if r.sure == 0:
        r.sure = sure_at


cdef inline void end_unsure(Chip* c, ns sure_at) noexcept nogil:
    cdef Board* b = c.board
    cdef Tally* tally
    cdef int64_t i
    if not c.s.rules.step_unsure or sure_at <= c.s.rules.last_unsure:
        return
    c.s.rules.step_unsure = False
    for i in range(c.s.rules.first_unsure_record, b.record_count):
        if b.records[i].chip == c.index and is_recoverable(b.records[i].code):
            date_recovery(&b.records[i], sure_at)
    for i in range(RULES):
        tally = &c.tallies[i]
        if is_recoverable(i) and tally.count:
            date_recovery(&tally.last, sure_at)
            date_recovery(&tally.worst, sure_at)
            date_recovery(&tally.first_unclaimed, sure_at)
            if tally.waiting:
                tally.longest_wait = max(tally.longest_wait, sure_at - tally.waiting_since)
                tally.waiting = False


cdef inline void begin_unsure(Chip* c, int rule, ns sure_at) noexcept nogil:
    """A violation is about to be entered."""
    end_unsure(c, sure_at)
    if not c.s.rules.step_unsure:
        c.s.rules.step_unsure = True
        c.s.rules.first_unsure_record = c.board.record_count
    c.s.rules.last_unsure = c.board.now
    if not c.tallies[rule].waiting:
        c.tallies[rule].waiting = True
        c.tallies[rule].waiting_since = c.board.now


cdef inline void look_for_recovery(Chip* c) noexcept nogil:
    """Call at each edge, once the possible steps have followed it."""
    if c.s.rules.step_unsure and c.s.possible.groups[0].sure_at > c.s.rules.last_unsure:
        end_unsure(c, possible_at(c, c.board.now, False).sure_at)
