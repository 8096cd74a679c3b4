from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ledtwin.ext.figures cimport CHANNELS, NEVER, SINKS, ns
from ledtwin.ext.model cimport Chip, total_at
from ledtwin.ext.state cimport ALL_SINKS, BINS, Bin, Window


cdef void window_start(Chip* c) noexcept nogil
cdef void window_add(Chip* c, Window* w, ns time) noexcept nogil
cdef void disown_rise(Chip* c, int pin) noexcept nogil
cdef void window_finish(Chip* c) noexcept nogil
cdef void add_slope(Chip* c, double first, double last, double span) noexcept nogil
cdef double flicker_index(Chip* c, double mean, ns time) noexcept nogil


cdef inline int bin_of(double amps) noexcept nogil:
    """There are 32 bins to each doubling, from 2**-22 A. A double's top bits are just that."""
    cdef int64_t bits
    memcpy(&bits, &amps, sizeof(bits))
    return max(0, min(<int>(bits >> 47) - (1023 - 22) * 32, BINS - 1))


cdef inline void add_to_bin(Bin* bin, double span, double charge) noexcept nogil:
    bin.span += span
    bin.charge += charge


cdef inline void bin_piece(Chip* c, double first, double last, double span) noexcept nogil:
    if c.piece.a.total == c.piece.b.total:
        add_to_bin(&c.bins[c.piece.bin], span, first * span)
    else:
        add_slope(c, first, last, span)


cdef inline void note_darkness(Window* w, int dark, ns began) noexcept nogil:
    cdef int i, fell = dark & ~w.dark, lit = w.dark & ~dark
    if fell == ALL_SINKS:  # the usual case, with no test for each sink
        for i in range(SINKS):
            w.dark_since[i] = began
    elif lit == ALL_SINKS:
        for i in range(SINKS):
            w.longest_dark[i] = max(w.longest_dark[i], began - w.dark_since[i])
    elif fell or lit:
        for i in range(SINKS):
            if fell & (1 << i):
                w.dark_since[i] = began
            elif lit & (1 << i):
                w.longest_dark[i] = max(w.longest_dark[i], began - w.dark_since[i])
    w.dark = dark


cdef inline void window_close(Chip* c) noexcept nogil:
    """Add the piece that ends now. If the window has had the same piece before, its extremes are in."""
    cdef Window* w = &c.s.window
    cdef double span = <double>(c.board.now - c.s.anchor)
    cdef double area[CHANNELS]
    cdef bint seen = c.slot != NULL and c.slot.window == c.board.window
    cdef int i
    if seen and c.piece.length == NEVER:
        for i in range(CHANNELS):
            area[i] = c.piece.a.channel[i] * span
        add_to_bin(&c.bins[c.piece.bin], span, c.piece.a.total * span)
    elif seen and c.slot.span == c.board.now - c.s.anchor:
        area = c.slot.area
        bin_piece(c, c.piece.a.total, total_at(c, c.board.now), span)
    else:
        if c.board.now > c.board.window_began:
            window_finish(c)
        return
    for i in range(CHANNELS):
        w.area[i] += area[i]
    if c.piece.dark != w.dark:
        note_darkness(w, c.piece.dark, c.s.anchor)
