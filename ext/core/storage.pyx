"""A board's state as plain data, and copies of it. An array is stored only as far as it is in use."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from ledtwin.ext.codes cimport CODES, RULES
from ledtwin.ext.control.possible cimport ready_time
from ledtwin.ext.figures cimport NO_MARGIN
from ledtwin.ext.measure.light cimport put_knot
from ledtwin.ext.measure.window cimport bin_of
from ledtwin.ext.model cimport Cached, Net
from ledtwin.ext.rules.ledger cimport set_guards
from ledtwin.ext.state cimport BINS, GROUPS, PLATEAUS, WAKES, Bin, Knot, Margin, Plateau, Record, Wake


cdef dict margins_of(Chip* c):
    cdef int rule
    return {rule: c.s.margins[rule] for rule in range(RULES) if c.s.margins[rule].slack != NO_MARGIN}


cdef dict trimmed(dict state, str items, str count):
    state[items] = state[items][:state.pop(count)]
    return state


cdef dict padded(dict state, str items, str count, int size, spare):
    return state | {count: len(state[items]), items: state[items] + [spare] * (size - len(state[items]))}


cdef dict dump_chip(Chip* c):
    cdef int i
    state = <object>c.s
    state["piece"] = c.piece[0]
    state["margins"] = margins_of(c)
    state["tallies"] = {i: c.tallies[i] for i in range(CODES) if c.tallies[i].count}
    state["bins"] = [[i, c.bins[i].span, c.bins[i].charge] for i in range(BINS) if c.bins[i].span]
    state["knots"] = [[c.knots[i].time, c.knots[i].charge] for i in range(c.knot_count)]
    trimmed(state["eye"]["watch"], "plateaus", "count")
    for group in trimmed(state["possible"], "groups", "count")["groups"]:
        trimmed(group, "wakes", "wake_count")
    return state


cdef dict dump_board(Board* b):
    cdef int i
    return {
        "now": b.now, "window_began": b.window_began,
        "chips": [dump_chip(&b.chips[i]) for i in range(b.chip_count)],
        "nets": [b.nets[i].s for i in range(b.net_count)],
        "records": [b.records[i] for i in range(b.record_count)],
    }


cdef load_chip(Chip* c, dict state):
    cdef int i
    unset = Margin(NO_MARGIN, 0, 0, 0, 0)
    groups = [padded(group, "wakes", "wake_count", WAKES, Wake(0, 0, 0, 0))
              for group in state["possible"]["groups"]]
    watch = padded(state["eye"]["watch"], "plateaus", "count", PLATEAUS, Plateau(0, 0, 0, 0))
    c.s = state | {
        "margins": [state["margins"].get(i, unset) for i in range(RULES)],
        "possible": padded(state["possible"] | {"groups": groups}, "groups", "count", GROUPS, groups[0]),
        "eye": state["eye"] | {"watch": watch},
    }
    c.s.rules.had_fault |= c.f.has_fault
    c.s.piece.bin = bin_of(c.s.piece.a.total)
    c.piece = &c.s.piece
    c.slot = NULL
    c.cache_version += 1
    c.ready = ready_time(c)
    set_guards(c)
    memset(c.tallies, 0, sizeof(c.tallies))
    for i, tally in state["tallies"].items():
        c.tallies[i] = tally
        c.board.total += c.tallies[i].count
    for i, span, charge in state["bins"]:
        c.bins[i] = Bin(span, charge)
    c.knot_count = 0
    for time, charge in state["knots"]:
        put_knot(c, Knot(time, charge))


cdef load_board(Board* b, dict state):
    cdef int i
    b.now = b.next = b.next_timer = state["now"]
    b.window_began = state["window_began"]
    b.total = 0
    for i in range(b.net_count):
        b.nets[i].s = state["nets"][i]
        b.ramps_until = max(b.ramps_until, b.nets[i].s.t1)
    b.record_count = len(state["records"])
    for i in range(b.record_count):
        b.records[i] = state["records"][i]
    for i in range(b.chip_count):
        load_chip(&b.chips[i], state["chips"][i])


cdef void copy_board(Board* b, Board* other) noexcept nogil:
    """`b` keeps its own memory and its trace. Its cache is emptied, which changes no result."""
    cdef Board own = b[0]
    cdef Cached* cache
    cdef Chip* c
    cdef uint64_t version
    cdef int i
    b[0] = other[0]
    b.nets, b.chips, b.records = own.nets, own.chips, own.records
    b.trace = own.trace
    b.tracing = own.tracing
    memcpy(b.nets, other.nets, b.net_count * sizeof(Net))
    memcpy(b.records, other.records, b.record_count * sizeof(Record))
    for i in range(b.chip_count):
        c = &b.chips[i]
        cache, version = c.cache, c.cache_version
        c[0] = other.chips[i]
        c.s.piece = c.piece[0]
        memset(c.tracks, 0, sizeof(c.tracks))
        c.board, c.cache, c.cache_version, c.piece, c.slot = b, cache, version + 1, &c.s.piece, NULL
