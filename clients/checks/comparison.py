"""The one comparison of two runs: does this one show the light that the plain run shows?

A run can go wrong and break no rule. A low of 1.5 ms is legal, but it switches a counting chip off and leaves it on
another step. So three things are compared: the protections that trip, how each chip ends, and each level that is held
on the way. Levels are compared in their order and not by the clock, since what was varied may delay what follows.

A run that is a sequence of a driver's calls has only one level to hold for each call: the one before the next call.

It tells only that two runs differ. Either of them may be the wrong one.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from ledtwin.clients.checks import fades
from ledtwin.clients.checks.light import HELD, LISTED, alike, is_held, length, same, words
from ledtwin.clients.checks.results import Failure, Hold, Light, Run, Trial
from ledtwin.protocol import limits
from ledtwin.protocol.findings import Ending
from ledtwin.protocol.units import show_time

_LAG = 5_000_000  # ns; the light follows a pin within so long, through soft start or the off time
_AT_REST = 60_000_000  # ns before a driver's next call, in which its light has settled
_PROTECTIONS = {"latched": "latches off", "line_dropped": "switches a string off"}
_DIFFER = "the two runs differ: "
_UNFOLLOWED = (
    "the light could not be followed, as the trace was full or in other use, so only endings were compared"
)
Holds = Sequence[Hold]


class Leeway(NamedTuple):
    """What may differ because of what was varied. `plain` names the other run in a sentence."""

    plain: str = "in the plain run"
    stall_ns: int = 0  # it was held up so long, and may show anything meanwhile
    other_chip: bool = False  # its gain differs, so currents are not compared
    other_pace: bool = False  # its host is faster or slower, so `--for` may stop it elsewhere
    started_lit: bool = False  # it shows an earlier light until the host has set its own


def _pairs(trial: Trial, plain: Trial) -> Iterator[tuple[Run, Run | None]]:
    others: dict[str, list[Run]] = defaultdict(list)
    for run in reversed(plain.runs):
        others[run.name].append(run)
    return ((run, others[run.name].pop() if others[run.name] else None) for run in trial.runs)


def with_plain(trial: Trial, plain: Trial) -> Iterator[tuple[Run, Run]]:
    """Each run of a trial, with the plain run of the same board. A host may leave runs out, or add some."""
    return ((run, other) for run, other in _pairs(trial, plain) if other)


def revised(trial: Trial, plain: Trial, revise: Callable[[Run, Run], Run]) -> Trial:
    """The same trial, with `revise(run, its plain run)` in the place of each run that has one."""
    runs = (revise(run, other) if other else run for run, other in _pairs(trial, plain))
    return trial._replace(runs=tuple(runs))


def _at(holds: Holds, time: int) -> Hold | None:
    before = bisect_right(holds, time, key=lambda hold: hold.start_ns)
    return next((hold for hold in holds[max(0, before - 2) : before] if time < hold.end_ns), None)


def _matches(holds: Holds, others: Holds) -> Iterator[tuple[Hold, Hold | None]]:
    """Each of `holds`, with the next of `others` that has its level, if one has."""
    index = 0
    for hold in holds:
        found = next((i for i in range(index, len(others)) if same(hold, others[i])), None)
        index = index if found is None else found
        yield hold, None if found is None else others[found]


def _unmatched(holds: Holds, others: Holds) -> Iterator[Hold]:
    return (hold for hold, other in _matches(holds, others) if other is None)


def _by_step(holds: Holds) -> dict[int, list[Hold]]:
    found = defaultdict(list)
    for hold in holds:
        found[hold.step if hold.amps else 0].append(hold)
    return found


def _cut_short(holds: Holds, others: Holds, slack: int) -> Iterator[Hold]:
    """Those of `holds` whose level has far less time among `others`, as when a fade only passes through it."""
    theirs = _by_step(others)
    for step, own in _by_step(holds).items():
        for amps in dict.fromkeys(hold.amps for hold in own):
            wanted, got = ([hold for hold in each if alike(hold.amps, amps)] for each in (own, theirs[step]))
            if sum(map(length, wanted)) - sum(map(length, got)) >= slack + HELD + 3 * wanted[0].period_ns:
                yield from wanted


def _is_frozen(hold: Hold, dimmed: Hold | None, stall_ns: int) -> bool:
    """Whether it could be that dimming, made by software which a stall holds up."""
    return bool(
        dimmed and dimmed.period_ns and not hold.period_ns and length(hold) <= stall_ns + dimmed.period_ns
    )


class _Levels(NamedTuple):
    """One chip's holds in the two runs, on one clock. A level may have lost or gained `slack` ns.

    `--for` may have ended the last level, whose length then means nothing: `stopped` says so. `excused` are
    holds that the other run need not have.
    """

    own: Holds
    plain: Holds
    slack: int
    stopped: bool
    when: str
    excused: Collection[Hold] = ()

    def only_delayed(self) -> bool:
        """The usual case, which is quick to see: the very same levels, and none much shorter."""
        return len(self.own) == len(self.plain) and all(
            (own.amps, own.step) == (other.amps, other.step) and length(other) <= length(own) + self.slack
            for own, other in zip(self.own, self.plain, strict=True)
        )

    def _caught_up(self) -> int:
        """The time that a host which keeps to a clock may have taken from one level, to be on time again."""
        late = self.own[-1].start_ns - self.plain[-1].start_ns if self.own and self.plain else 0
        return min(self.slack, max(0, self.slack - late))

    def missing(self) -> str:
        """Tells of a level that the plain run holds, and this one does not."""
        least = self._caught_up() + LISTED
        sure = [hold for hold in self.plain if is_held(hold) and length(hold) - hold.period_ns >= least]
        if not (self.slack or any(hold.amps for hold in sure)):  # a brief light is all that there is to go by
            sure = [hold for hold in self.plain if hold.amps and length(hold) >= 2 * LISTED][-1:]
        sure = [hold for hold in sure if hold not in self.excused]
        whole = [hold for hold in sure if not (self.stopped and hold is self.plain[-1])]
        suspects = list(islice(_unmatched(sure, self.own), 1)) or list(
            _cut_short(whole, self.own, self.slack)
        )
        for hold in suspects:
            time = (hold.start_ns + hold.end_ns + self.slack) // 2
            if (got := _at(self.own, time)) and not same(got, hold):
                wanted = words(hold.amps, hold.step)
                return f"shows {words(got.amps, got.step)} at {show_time(time)}, but {wanted} {self.when}"
        for hold in suspects:
            wanted = words(hold.amps, hold.step)
            return f"does not hold {wanted} from {show_time(hold.start_ns)}, as it does {self.when}"
        return ""

    def contradicted(self) -> str:
        """Tells of a time at which one run holds another step than the other, or only one is dark."""
        for hold in filter(is_held, self.plain):
            time = (hold.start_ns + hold.end_ns) // 2
            got = _at(self.own, time)
            if got and is_held(got) and (bool(got.amps), got.step) != (bool(hold.amps), hold.step):
                wanted = words(hold.amps, hold.step)
                return f"shows {words(got.amps, got.step)} at {show_time(time)}, but {wanted} {self.when}"
        return ""

    def _is_the_stall(self, hold: Hold) -> bool:
        """While the host is held up, the chip stays as it is: on its way to the next level, or in a software PWM."""
        during = _at(self.plain, hold.start_ns)
        if _is_frozen(hold, during, self.slack):
            return True
        is_at_rest = (
            during and is_held(during) and during.start_ns + _LAG <= hold.start_ns <= during.end_ns - _LAG
        )
        return not is_at_rest and length(hold) < self.slack + HELD

    def extra(self) -> str:
        """Tells of a level that this run holds, and the plain one does not."""
        held = [hold for hold in self.own if is_held(hold) and hold not in self.excused]
        if not any(_unmatched(held, self.plain)):
            return ""
        for stall in filter(self._is_the_stall, held):
            if not any(_unmatched([hold for hold in held if hold != stall], self.plain)):
                return ""
        for hold in held:
            wanted = _at(self.plain, max(hold.start_ns, (hold.start_ns + hold.end_ns) // 2 - self.slack))
            if wanted and not same(hold, wanted) and not self._is_the_stall(hold):
                shown = f"{words(hold.amps, hold.step)} for {show_time(length(hold))}"
                other = words(wanted.amps, wanted.step)
                return f"shows {shown} from {show_time(hold.start_ns)}, but {other} {self.when}"
        hold = next(_unmatched(held, self.plain))
        return f"holds {words(hold.amps, hold.step)} from {show_time(hold.start_ns)}, but not {self.when}"


def _between(holds: Holds, start: int, end: int) -> list[Hold]:
    cut = (hold._replace(start_ns=max(hold.start_ns, start), end_ns=min(hold.end_ns, end)) for hold in holds)
    return [hold for hold in cut if length(hold) > 0]


def _drift(own: Holds, plain: Holds) -> int:
    """How far apart in time the two runs have come by the last level that both hold."""
    pairs = [(hold, other) for hold, other in _matches(list(filter(is_held, plain)), own) if other]
    return max((abs(hold.start_ns - other.start_ns) for hold, other in pairs[-1:]), default=0)


def _moved(holds: Holds, span: int) -> list[Hold]:
    return [hold._replace(start_ns=hold.start_ns + span, end_ns=hold.end_ns + span) for hold in holds]


def _levels(own: Holds, other: Holds, run: Run, plain: Run, leeway: Leeway) -> _Levels:
    """Leaves out of both runs what the leeway lets differ."""
    slack, end = leeway.stall_ns, run.verdict.time_ns
    stopped = bool(plain.setup and plain.setup.stopped)
    if leeway.started_lit and run.setup and plain.setup:
        other = _moved(other, run.setup.began_ns - plain.setup.began_ns)
        own = _between(own, next((hold.start_ns for hold in other if hold.amps), end), end)
        other = _between(other, next((hold.start_ns for hold in other if hold.amps), end), limits.TIME)
    if leeway.other_pace:
        slack = 2 * _drift(own, other)
    if leeway.other_pace and stopped:
        own, other = _between(own, 0, end - slack), _between(other, 0, end - slack)
    return _Levels(own, other, slack, stopped, leeway.plain)


def _other_rest(own: Holds, other: Holds, run: Run, plain: Run, leeway: Leeway) -> str:
    """A driver that fades or polls takes another way to each level when it is held up, and may come to it later."""
    later = run.setup.began_ns - plain.setup.began_ns if run.setup and plain.setup else 0
    # A run that was replayed has made no calls.
    starts = [call.began_ns for call in run.call_times] or [
        call.began_ns + later for call in plain.call_times
    ]
    for (call, following), end in zip(pairwise(plain.call_times), starts[1:], strict=False):
        since = following.began_ns - _AT_REST
        wanted = _at(other, since)
        if since < (call.ended_ns or 0) or not wanted or wanted != _at(other, since + _AT_REST // 2):
            continue
        shown = _between(own, end - _AT_REST, end)
        if not any(same(hold, wanted) for hold in shown):
            got = words(shown[0].amps, shown[0].step) if shown else "no steady light"
            return f"shows {got} at {show_time(end)}, but {words(wanted.amps, wanted.step)} {leeway.plain}"
    return ""


def _other_levels(own: Holds, other: Holds, run: Run, plain: Run, leeway: Leeway) -> str:
    if plain.call_times and not leeway.other_chip:
        return _other_rest(own, other, run, plain, leeway)
    levels = _levels(own, other, run, plain, leeway)
    if levels.only_delayed():
        return ""
    if leeway.other_chip:
        return levels.contradicted()
    if (sentence := levels.missing() or levels.extra()) and leeway.stall_ns:
        levels = levels._replace(excused=fades.resampled(own, other, leeway.stall_ns))
        return levels.missing() or levels.extra()
    return sentence


def _state_words(ending: Ending) -> str:
    return f"{ending.state} at step {ending.step}" if ending.step else ending.state


def _endings(run: Run, plain: Run, leeway: Leeway) -> Iterator[str]:
    lights = {own.chip: (own, other) for own, other in zip(run.light, plain.light, strict=False)}
    stopped = bool(plain.setup and plain.setup.stopped)
    for got, wanted in zip(run.verdict.endings, plain.verdict.endings, strict=False):
        own, other = lights.get(got.chip, (None, None))
        if leeway.other_pace and stopped and not (own and other and _rests(own, other)):
            continue
        if leeway.stall_ns and own and other and _ends_in_the_stall(own.holds, other.holds, leeway.stall_ns):
            continue
        if (got.state, got.step) != (wanted.state, wanted.step):
            yield f"{got.chip} ends {_state_words(got)}, but {_state_words(wanted)} {leeway.plain}"
        elif own and other and own.settled and other.settled:
            is_loose = leeway.other_chip or (leeway.stall_ns and stopped and fades.ends_in_one(other.holds))
            if not (bool(own.amps) == bool(other.amps) if is_loose else alike(own.amps, other.amps)):
                yield f"{got.chip} ends with {words(own.amps)}, but with {words(other.amps)} {leeway.plain}"


def _ends_in_the_stall(own: Holds, plain: Holds, stall_ns: int) -> bool:
    """A sequence of calls ends by the clock, which may be before a dimming that was held up has shown again."""
    return bool(own and plain) and _is_frozen(own[-1], plain[-1], stall_ns)


def _rests(own: Light, other: Light) -> bool:
    """Whether both runs have had their last level for so long that the pace cannot have decided which it is."""
    least = 2 * _drift(own.holds, other.holds)
    return all(each.settled and each.holds and length(each.holds[-1]) > least for each in (own, other))


def _protections(run: Run, plain: Run, leeway: Leeway) -> Iterator[str]:
    """These leave strings dark, which the ending does not show if the host has switched off since."""
    for event, what in _PROTECTIONS.items():
        if run.verdict.events.get(event) and not plain.verdict.events.get(event):
            yield f"a chip {what} (event {event}), but not {leeway.plain}"


def _is_up_to_the_chip(run: Run) -> bool:
    """Past a broken rule, or near a threshold of the supply or the die, two conforming chips may well differ."""
    broken = any(finding.severity == "error" for finding in run.verdict.findings)
    return broken or any(event in run.verdict.events for event in ("lockout", "thermal"))


def differences(run: Run, plain: Run, leeway: Leeway) -> list[str]:
    """Sentences on how the two differ; empty if they do not."""
    if run.light is plain.light and run.verdict.endings is plain.verdict.endings:
        return []
    if leeway.other_chip and (_is_up_to_the_chip(run) or _is_up_to_the_chip(plain)):
        return list(_protections(run, plain, leeway))
    if found := list(_endings(run, plain, leeway)) or list(_protections(run, plain, leeway)):
        return found
    for own, other in zip(run.light, plain.light, strict=False):
        if sentence := _other_levels(own.holds, other.holds, run, plain, leeway):
            found.append(f"{own.chip} {sentence}")
    return found


def compare(trial: Trial, plain: Trial, leeway: Leeway) -> list[Failure]:
    """A failure for each difference, and a doubt where the light could not be followed."""
    found = []
    for run, other in () if trial.errors else with_plain(trial, plain):
        found += [Failure("", f"{_DIFFER}{sentence}") for sentence in differences(run, other, leeway)]
        if not (run.light and other.light):
            found.append(Failure("", _UNFOLLOWED, severity="doubt"))
    return found
