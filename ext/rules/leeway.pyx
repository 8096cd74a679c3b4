"""How much longer or shorter a width may be on the real board, from the host's range words.

A host runs each wait at one length, and its own code in no time. Range words say how else they could have
gone. Each *strand*, such as a task or a timer, adds up its own, and starts with the sums of the strand that
started it. Every edge is stamped with those sums. So the difference of two stamps holds just the waits that
came before one edge and not before the other: those that can move the two apart, or together.
"""

from libc.stdint cimport int64_t

from ledtwin.ext.codes cimport ENABLE
from ledtwin.ext.figures cimport STRANDS
from ledtwin.ext.model cimport (COLD_START, DARKENING, EN_EDGE_BEFORE, LAST_EDGE, LAST_RISE, RISE_BEFORE,
                                THIS_EDGE, WAKING, Drift, HostTime, Net, Stamp)
from ledtwin.ext.rules.ledger cimport set_guards
from ledtwin.ext.state cimport PULSING
from ledtwin.protocol.waveform cimport (RANGE_CODE, RANGE_FORK, RANGE_LONGER, RANGE_STRAND, edge_argument,
                                        edge_slot)


cdef ns MOST = <ns>1 << 54  # half a year, so that no sum over the strands can overflow


cdef void take_range_word(Board* b, uint64_t word) noexcept nogil:
    cdef HostTime* host = &b.host
    cdef Drift* own = &host.latest[host.strand].strands[host.strand]
    cdef int kind = edge_slot(word), named = edge_argument(word) % STRANDS
    cdef int i
    if kind == RANGE_STRAND:
        host.strand = named
    elif kind == RANGE_FORK:
        host.latest[named] = host.latest[host.strand]
    else:
        if host.strand >= host.used:
            host.used = host.strand + 1
            for i in range(b.chip_count):
                set_guards(&b.chips[i])
        if kind == RANGE_CODE:
            own.code += edge_argument(word)
        elif kind == RANGE_LONGER:
            own.longer += edge_argument(word)
        else:
            own.shorter += edge_argument(word)


cdef void stamp_edge(Chip* c, int pin) noexcept nogil:
    """Call before an edge is judged."""
    cdef Net* n = &c.board.nets[c.f.pins[pin].net]
    if n.wiring.source >= 0:
        n = &c.board.nets[n.wiring.source]
    c.stamps[THIS_EDGE] = c.board.host.driving
    c.stamps[THIS_EDGE].by_hardware = n.s.motion == PULSING and n.hardware_from <= c.board.now


cdef void remember_edge(Chip* c, int pin, int level) noexcept nogil:
    """Call after an edge was judged, to keep its stamp for the rules that will measure from it."""
    cdef Stamp* edge = &c.stamps[THIS_EDGE]
    cdef ns now = c.board.now
    if pin == ENABLE:
        c.stamps[EN_EDGE_BEFORE] = c.stamps[LAST_EDGE + pin]
    c.stamps[LAST_EDGE + pin] = edge[0]
    if level:
        c.stamps[RISE_BEFORE + pin] = c.stamps[LAST_RISE + pin]
        c.stamps[LAST_RISE + pin] = edge[0]
    if c.s.rules.woke == now:
        c.stamps[WAKING] = edge[0]
    if c.s.rules.cold_start == now:
        c.stamps[COLD_START] = edge[0]
    if c.s.rules.dark_since == now:
        c.stamps[DARKENING] = edge[0]


cdef inline void share_out(uint64_t difference, ns* if_after, ns* if_before) noexcept nogil:
    """A wait that only the width's first edge came after moves the width the other way."""
    if <int64_t>difference >= 0:
        if_after[0] += <ns>min(difference, <uint64_t>MOST)
    else:
        if_before[0] += <ns>min(-difference, <uint64_t>MOST)


cdef Leeway leeway(Chip* c, int began, int ended) noexcept nogil:
    """Of the width between two of a chip's instants."""
    cdef Stamp* first = &c.stamps[began]
    cdef Stamp* last = &c.stamps[ended]
    cdef Leeway found = Leeway(0, 0, 0, 0)
    cdef int i
    if first.by_hardware or last.by_hardware:
        return found
    for i in range(c.board.host.used):
        share_out(last.strands[i].shorter - first.strands[i].shorter, &found.shorter, &found.longer)
        share_out(last.strands[i].longer - first.strands[i].longer, &found.longer, &found.shorter)
        share_out(last.strands[i].code - first.strands[i].code, &found.code_longer, &found.code_shorter)
    return found
