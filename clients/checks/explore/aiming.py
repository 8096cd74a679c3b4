"""Sequences in which a call comes at one exact moment: at a timer of the driver's, within a pulse, or within a call.

Only a run shows when such a moment is. So each of these first runs the calls that lead up to it.
"""

from collections.abc import Iterator
from itertools import product

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.calls import AT_ONCE, Call, Calls
from ledtwin.clients.checks.explore.habits import Play
from ledtwin.clients.checks.explore.plans import Planner
from ledtwin.clients.checks.explore.subject import Played, Subject
from ledtwin.clients.checks.light import changes

_EDGES_AT_EACH_END, _SHARES, _MOMENTS = 3, 8, 4


def _edges(played: Played, subject: Subject, start: int, end: int) -> list[int]:
    """The times at which any input of a chip changed."""
    waveforms = played.run.waveforms
    assert waveforms is not None
    pins = (chip.prefix + pin for chip in subject.board.chips for pin in chip.inputs)
    return sorted(
        {time for pin in pins if pin in waveforms for time in changes(waveforms[pin]) if start <= time < end}
    )


def _followed(planner: Planner, lead: Calls, moment: int, shares: tuple[float, ...]) -> Iterator[Calls]:
    """`lead`, and then each call, so that `moment` after lead's return comes at these shares of its duration."""
    for letter in planner.letters:
        took = planner.habits.durations.get(letter.entry, 0)
        for gap in dict.fromkeys(moment - int(took * share) for share in shares):
            if gap >= AT_ONCE and planner.is_legal([*lead[1:], letter]):
                yield planner.ended((*lead[:-1], lead[-1]._replace(gap_ns=gap), letter))


def at_timers(planner: Planner, play: Play) -> Iterator[Calls]:
    """A timer that falls due within a call may undo what the call has just done."""
    entries, keys = planner.subject.entries, planner.keys
    words: list[Calls] = [(Call(c.SET, keys.low),), (Call(c.SET, keys.lowest),)]
    for away, back in c.SWITCHES:
        words += [(Call(away),), (Call(away), Call(back))]
    for word in (word for word in words if all(call.entry in entries for call in word)):
        lead = (*planner.lit, *(call._replace(gap_ns=planner.rest) for call in word))
        time = play(lead).times[-1]
        is_dark = word[-1].entry in (c.OFF, c.SUSPEND)
        longest = planner.habits.dark_wait_ns if is_dark else planner.habits.watched_ns
        if time.ended_ns is not None and 0 < time.timer_ns - time.ended_ns <= longest:
            yield from _followed(planner, lead, time.timer_ns - time.ended_ns, (0.05, 0.5, 0.95))


def past_timers(planner: Planner, play: Play) -> Iterator[Calls]:
    """`off` may start a slow timer, which `on` must stop. A light that `on` gives only for a while is not judged."""
    habits, (start, lit) = planner.habits, planner.lit
    for away, back in c.SWITCHES:
        wait = habits.long_wait_ns * 9 // 10 - sum(habits.durations.get(each, 0) for each in (away, back))
        if back in planner.subject.entries and wait > planner.rest:
            unhurried = play((start, lit, Call(away, 0, habits.watched_ns), Call(back, 0, wait)))
            if (
                not unhurried.run.failures
                and max(habits.changes(unhurried, 3, habits.ripple), default=0) < planner.rest
            ):
                yield start, lit._replace(gap_ns=AT_ONCE), Call(away, 0, AT_ONCE), Call(back, 0, wait)


def at_late_changes(planner: Planner, play: Play) -> Iterator[Calls]:
    """A light may change by itself, when it is idle or after an `other` call. A `set` must cut that change short."""
    habits, keys = planner.habits, planner.keys
    words: list[Calls] = [(Call(c.SET, keys.top),)] if habits.idles else []
    for other in (each for each in planner.letters if each.entry >= c.OTHER):
        words += [(other,), (other._replace(gap_ns=planner.rest), Call(c.SET, keys.top))]
    for *first, last in words:
        played = play((*planner.lit, *first, last._replace(gap_ns=habits.watched_ns)))
        times = [] if played.run.failures else habits.changes(played, len(played.calls) - 1, habits.ripple)
        late = [time for time in times if time > planner.rest]
        for time, level in product(
            dict.fromkeys(late[:: len(late) // _MOMENTS + 1]), (keys.lowest, keys.top)
        ):
            gap = time + habits.eye_ns  # the change lies within the eye's span from that time
            yield (*planner.lit, *first, last._replace(gap_ns=gap), Call(c.SET, level, planner.rest))


def within_pulses(planner: Planner, play: Play) -> Iterator[Calls]:
    """A call that stops a dimming at once, just after one of its edges, leaves a sliver of a pulse."""
    period = planner.habits.period_ns
    played = play((*planner.lit[:-1], planner.lit[-1]._replace(gap_ns=planner.rest + 2 * period)))
    if period and not played.run.failures:
        returned = played.returned(len(played.times) - 1)
        for edge in _edges(played, planner.subject, returned + planner.rest, played.run.verdict.time_ns)[:2]:
            yield from _followed(
                planner, planner.lit, edge - returned + AT_ONCE, (0.2, 1) if planner.is_cheap else (0.2,)
            )


def within_calls(planner: Planner, play: Play) -> Iterator[Calls]:
    """A second task sets a level while the first is at it: at even shares of that call, and around its edges."""
    # Two counts that add up must give neither level, which the top level's whole turn of a counter would.
    lowest, low, middle = (
        planner.keys.lowest,
        planner.keys.low,
        (planner.keys.low + planner.keys.top + 1) // 2 - 1,
    )
    other = middle if middle > low else planner.keys.top
    for first, second in ((low, other), (other, low), (lowest, low), (low, lowest)):
        lead = (*planner.lit, Call(c.SET, first, planner.rest))
        played = play(lead)
        began, ended = played.times[-1].began_ns, played.returned(len(played.times) - 1)
        edges = _edges(played, planner.subject, began, ended)
        chosen = [*edges[:_EDGES_AT_EACH_END], *edges[len(edges) // 2 :][:2], *edges[-_EDGES_AT_EACH_END:]]
        offsets = {(ended - began) * share // _SHARES for share in range(1, _SHARES)}
        offsets |= {1, *(edge - began + beside for edge in chosen for beside in (-1, 1))}
        for offset in sorted(offsets - {0, -1}):
            # The driver's record of its level may now name the other one, which only asking for that would show.
            for then in (first, second):
                yield (*lead, Call(c.SET, second, planner.rest, offset), Call(c.SET, then, planner.rest))
