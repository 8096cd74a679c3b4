from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ledtwin.ext.codes cimport BOOST, DIM, SELECT
from ledtwin.ext.figures cimport CACHED_PIECES, MAX_STEPS, NEVER
from ledtwin.ext.measure.light cimport light_close
from ledtwin.ext.measure.window cimport window_close
from ledtwin.ext.model cimport Cached, Chip, high
from ledtwin.ext.power.thermal cimport die_at
from ledtwin.ext.state cimport PIECE_TIMER


cdef enum:
    KEY_PER_STEP = 16


cdef void stage_close(Chip* c) noexcept nogil
cdef void stage_open(Chip* c) noexcept nogil


cdef inline Cached* cache_slot(Chip* c, int* key) noexcept nogil:
    """Where the piece for the controller's present state is kept, and the key that it has there."""
    cdef uint64_t bits
    key[0] = c.s.on | c.s.die.hot << 1 | c.s.soft << 2
    if c.f.converter != BOOST:
        key[0] |= c.s.step * KEY_PER_STEP | (c.s.mode | (high(c, DIM) << 1)) << 11
        return &c.cache[c.s.step + (MAX_STEPS + 1) * (c.s.mode | high(c, DIM))]
    key[0] |= (c.s.step << 4 | c.s.latched << 11 | high(c, SELECT) << 12 | c.s.lines << 14
               | c.s.starved_out << 20 | (c.f.pins[DIM].external and high(c, DIM)) << 13)
    memcpy(&bits, &c.s.vout, sizeof(bits))
    return &c.cache[((bits + <uint64_t>key[0]) * 0x9E3779B97F4A7C15ULL >> 40) % CACHED_PIECES]


cdef inline bint is_uneventful(Chip* c, Cached* slot, int key) noexcept nogil:
    """Whether a slot holds the piece for this key, and that piece needs no watching."""
    return (slot.uneventful and slot.key == key and slot.cache_version == c.cache_version
            and slot.vout == c.s.vout)


cdef inline void settle(Chip* c) noexcept nogil:
    """End the present piece and begin the next. The hot path goes between two uneventful ones."""
    cdef Cached* slot
    cdef int key
    if c.s.needs_watching or c.piece.length != NEVER:
        stage_close(c)
        stage_open(c)
        return
    if c.board.now > c.s.anchor:
        window_close(c)
        light_close(c)
        c.s.die.temperature = die_at(c, c.board.now)
        c.s.anchor = c.board.now
    slot = cache_slot(c, &key)
    if is_uneventful(c, slot, key):
        c.slot = slot
        c.piece = &slot.piece
        c.s.timers[PIECE_TIMER] = NEVER
    else:
        stage_open(c)
