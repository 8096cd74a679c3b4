"""A chip's power stage, from one piece to the next.

While the supplies rest, a piece depends only on the controller's state and VOUT, so it is worked out once
and kept. Whatever changes the supplies or the parts raises `cache_version`, which empties that cache.
"""

from ledtwin.ext.codes cimport AT_DIE, EVENT_THERMAL
from ledtwin.ext.control.dispatch cimport protect
from ledtwin.ext.figures cimport RATIOS, VOUT
from ledtwin.ext.measure.trace cimport trace_piece
from ledtwin.ext.model cimport arm, channel_at, net_at
from ledtwin.ext.power.planner cimport inputs_rest, plan
from ledtwin.ext.power.thermal cimport die_judge, die_watch
from ledtwin.ext.rules.ledger cimport event, note_harm
from ledtwin.ext.rules.output_rules cimport judge_outputs, judge_protections
from ledtwin.ext.rules.peaks cimport watch_peaks
from ledtwin.ext.state cimport TOO_HOT


cdef void stage_close(Chip* c) noexcept nogil:
    if c.board.now > c.s.anchor:
        if c.board.tracing:
            trace_piece(c)
        watch_peaks(c)
        window_close(c)
        light_close(c)
        c.s.die.temperature = die_at(c, c.board.now)
        if c.f.converter == BOOST:
            c.s.vout = channel_at(c, VOUT, c.board.now)
        c.s.anchor = c.board.now


cdef inline void choose_piece(Chip* c) noexcept nogil:
    cdef int i, key
    cdef Cached* slot
    if not inputs_rest(c):
        c.slot = NULL
        c.piece = &c.s.piece
        plan(c, c.piece)
        return
    slot = cache_slot(c, &key)
    if slot.cache_version != c.cache_version or slot.key != key or slot.vout != c.s.vout:
        plan(c, &slot.piece)
        for i in range(RATIOS):
            c.tracks[i].steps = 0
        slot.key = key
        slot.cache_version = c.cache_version
        slot.vout = c.s.vout
        slot.window = 0
        slot.uneventful = (slot.piece.length == NEVER and not slot.piece.a.alarms and not c.f.t_limit
                           and slot.piece.hottest <= min(c.f.tj_max, c.f.tj_trip))
    c.slot = slot
    c.piece = &slot.piece


cdef inline void lift_output(Chip* c) noexcept nogil:
    """The diode holds VOUT up to the coil's supply, and a fault takes it to 0 at once."""
    cdef int net = c.f.aux_net if c.f.aux_net >= 0 else c.f.supply_net
    if c.f.diode_missing or c.f.output_shorted:
        c.s.vout = 0
    else:
        c.s.vout = max(c.s.vout, net_at(c, net, c.board.now) - c.f.v_diode)


cdef inline void announce_heat(Chip* c) noexcept nogil:
    if not (c.s.die.hot and c.s.on):
        c.s.tripped &= ~TOO_HOT
    elif not c.s.tripped & TOO_HOT:
        c.s.tripped |= TOO_HOT
        c.s.mode = 0
        event(c, EVENT_THERMAL, AT_DIE, c.s.die.temperature)
        note_harm(c, EVENT_THERMAL)


cdef void stage_open(Chip* c) noexcept nogil:
    cdef bint again = True
    if c.s.die.watched:
        die_judge(c)
    if c.s.needs_watching:
        announce_heat(c)
    if c.f.converter == BOOST:
        lift_output(c)
    # A protection resets the chip, latches it or drops a line, none of which can go on for ever.
    while again:
        choose_piece(c)
        if not (c.piece.a.alarms or c.s.needs_watching):
            break
        c.s.needs_watching = True
        judge_outputs(c)
        again = protect(c)
        if not again:
            judge_protections(c)
        c.s.alarms = c.piece.a.alarms
    if c.f.converter == BOOST:
        c.s.vout = c.piece.a.channel[VOUT]
    arm(c, PIECE_TIMER, NEVER if c.piece.length == NEVER else c.board.now + c.piece.length)
    if c.s.die.watched or c.piece.hottest > min(c.f.tj_max, c.f.tj_trip):
        die_watch(c)
    c.s.needs_watching = c.s.alarms | c.s.tripped | c.s.causes | c.s.starving.live | c.s.die.watched != 0
