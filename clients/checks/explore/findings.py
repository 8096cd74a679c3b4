"""Turns the rules that runs have broken into problems: each distinct bug once, with its shortest sequence."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore import notation, requests
from ledtwin.clients.checks.explore.calls import Calls, CallTime
from ledtwin.clients.checks.explore.habits import Learner
from ledtwin.clients.checks.explore.plans import Planner
from ledtwin.clients.checks.explore.results import Problem
from ledtwin.clients.checks.explore.rules import CRASH, HANG, SMOOTH, Breach, Judge
from ledtwin.clients.checks.explore.shrinking import Failing, Shrinker
from ledtwin.clients.checks.explore.subject import TRACED, Played
from ledtwin.clients.hosts import sources
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.findings import Finding

CUT_PULSE = "driver.cut_pulse"
_WRONG_ENDS = (requests.LAST_CALL, requests.OFF, requests.RESTORE)
_MOST_OF_A_RULE = 4  # once a rule has failed, so many of its failures are looked into
_TRIES_OF_A_HANG = 4  # each may take a second
_GOLDEN = 0.382  # no small multiple of it is near a whole number
_LOCATED = TRACED._replace(writes=True)


class Reporting(NamedTuple):
    """What the explorer needs of the project.

    `command` gives the command line that has these flags. `waiver` gives the reason of the waiver that excuses a
    problem, or nothing, and whether that waiver names a place.
    """

    command: Callable[[Sequence[str]], str]
    waiver: Callable[[Problem], tuple[str, bool]]


class _Known(NamedTuple):
    """A bug that needs these entry points. Another failure that has them all is taken for the same bug."""

    rule: str
    entries: frozenset[int]
    is_waived: bool
    last: int  # the entry point that its sequence ends with


def _needed(calls: Calls) -> frozenset[int]:
    """Nearly every sequence has `init` and `set`, so they tell bugs apart only if `init` is all."""
    return frozenset(call.entry for call in calls[1:] or calls) - {c.SET}


def place_of(file: str, line: int) -> str:
    """From the present folder, if the file lies within it."""
    return f"{file.removeprefix(os.getcwd() + os.sep)}:{line}"


class Findings:
    def __init__(self, learner: Learner, reporting: Reporting, in_time: Callable[[], bool]) -> None:
        self.learner, self.reporting, self.in_time = learner, reporting, in_time
        self.subject, self.judge = learner.subject, Judge(learner.subject, learner.habits)
        self.problems: list[Problem] = []
        self.broken: set[str] = set()  # every rule that a sequence has been shown to break
        self._known: list[_Known] = []
        self._waived_in_places: set[str] = set()
        self._shrunk: Counter[str] = Counter()

    def has_failed(self, rule: str) -> bool:
        return any(known.rule == rule and not known.is_waived for known in self._known)

    @property
    def light_is_wrong(self) -> bool:
        """Then a run that shows another light may only be showing that same bug, or not showing it."""
        return any(map(self.has_failed, _WRONG_ENDS))

    def _breaches(self, calls: Calls) -> Iterator[Failing]:
        for played in self.subject.play(calls):
            yield from (Failing(calls, played.times, breach) for breach in self.judge.breaches(played))

    def _follows_from_another(self, failing: Failing) -> bool:
        """Whether the light was wrong already before the last call, or is wrong by a bug that has been told of."""
        calls, rule = failing.calls, failing.breach.rule
        if rule not in (*_WRONG_ENDS, SMOOTH):
            return False
        for count in range(2, len(calls))[:_MOST_OF_A_RULE]:
            for earlier in self._breaches(Planner(self.judge).ended(calls[:count])):
                if earlier.breach.rule in _WRONG_ENDS and earlier.breach.rule != rule:
                    self.look_into(earlier)
                    if self.has_failed(earlier.breach.rule):
                        return True
        told = [known for known in self._known if known.rule in _WRONG_ENDS and not known.is_waived]
        if any(
            known.entries and known.entries <= _needed(calls) and known.last == calls[-1].entry
            for known in told
        ):
            return True
        broken = (each.breach for each in self._breaches(calls) if each.breach.violation) if told else ()
        return any(breach.severity == "error" and self.has_failed(breach.rule) for breach in broken)

    def _is_known(self, rule: str, entries: frozenset[int]) -> bool:
        """A call that leaves the wrong light also makes a flash or a dropout, if another call soon follows it."""
        return any(
            known.entries <= entries
            and (known.rule == rule or (rule == SMOOTH and known.rule in _WRONG_ENDS and not known.is_waived))
            for known in self._known
        )

    def _places(self, played: Played, breach: Breach) -> tuple[str, tuple[str, ...]]:
        """A sentence that names the source lines behind it, and those lines."""
        if breach.rule in (CRASH, HANG):
            return "", (breach.place,) if breach.place else ()
        writes = played.run.writes
        if breach.violation:
            one = breach.violation
            finding = Finding(one.rule, one.severity, one.chip, 1, 1, False, False, (one,), one)
            verdict = played.run.verdict._replace(findings=(finding,))
            cause = next(sources.find(verdict, self.subject.board, writes), None)
            return (cause.text, (place_of(cause.file, cause.line),)) if cause else ("", ())
        earlier = [write for write in writes if write.time_ns <= breach.time_ns]
        for write in reversed(earlier):
            if write.net == earlier[-1].net and (place := sources.locate(write.origin)):
                return f"{write.net} was last written at {place}.", (place_of(*place),)
        return "", ()

    def problem(self, played: Played, breach: Breach) -> Problem:
        rest = self.judge.habits.rest_ns
        sentence, places = self._places(played, breach)
        message = breach.message if breach.message.endswith(".") else f"{breach.message}."
        return Problem(
            breach.rule,
            breach.rule,
            breach.severity,
            f"{message} {sentence}".strip(),
            notation.shown(played.calls, self.subject, rest),
            places,
            self.reporting.command(["--calls", notation.written(played.calls, rest)]),
            played.run,
            notation.marks(played, self.subject),
            breach.time_ns,
        )

    def told(self, calls: Calls) -> Iterator[tuple[Failing, Problem]]:
        """Run the sequence for its source lines, and give each breach with its problem."""
        for played in self.subject.play(calls, _LOCATED):
            for breach in self.judge.breaches(played):
                yield Failing(calls, played.times, breach), self.problem(played, breach)

    def _attempt(self, rule: str, calls: Calls) -> Failing | None:
        if rule in self._waived_in_places:
            told = (each for each in self.told(calls) if each[1].rule == rule)
            return next((failing for failing, problem in told if not self.reporting.waiver(problem)[0]), None)
        return next((each for each in self._breaches(calls) if each.breach.rule == rule), None)

    def at_another_phase(self, calls: Calls, rule: str) -> Calls | None:
        """With each rest longer by a part of the dimming's period. None unless a cut pulse could break that rule."""
        habits = self.judge.habits
        if not (self.judge.is_width(rule) and habits.period_ns):
            return None
        shift = int(habits.period_ns * _GOLDEN)
        return tuple(
            call._replace(gap_ns=call.gap_ns + shift * (call.gap_ns >= habits.pause_ns)) for call in calls
        )

    def _needs_its_moment(self, calls: Calls, rule: str) -> bool:
        """Whether a width is short only because the calls come at those very phases of the dimming."""
        if not (later := self.at_another_phase(calls, rule)):
            return False
        breaches = (each.breach for each in self._breaches(later))
        return not any(breach.rule == rule and breach.last == len(calls) - 1 for breach in breaches)

    def _keep(self, problem: Problem, calls: Calls = ()) -> None:
        why, names_a_place = self.reporting.waiver(problem)
        if names_a_place and problem.rule != CUT_PULSE:
            self._waived_in_places.add(problem.rule)
        else:
            self._known.append(
                _Known(
                    problem.rule,
                    _needed(() if why else calls),
                    bool(why),
                    calls[-1].entry if calls else c.INIT,
                )
            )
        self.problems.append(problem._replace(waived=why))

    def add_cut_pulse(self, problem: Problem) -> None:
        """One sliver of a pulse of a dimming leaves the light right. So it is only advice, and given once."""
        self.broken.add(problem.rule)
        message = f"at an unlucky moment one pulse is cut short, against {problem.rule}: {problem.message}"
        if not self._is_known(CUT_PULSE, frozenset()):
            advice = problem._replace(topic=CUT_PULSE, rule=CUT_PULSE, severity="warning", message=message)
            self._keep(advice)

    def add(self, problem: Problem, calls: Calls) -> None:
        if self._needs_its_moment(calls, problem.rule):
            self.add_cut_pulse(problem)
        else:
            self.broken.add(problem.rule)
            self._keep(problem, calls)

    def _is_news(self, failing: Failing) -> bool:
        calls, _, breach = failing
        # A bug may show only in the burst after its own.
        since = max((first for first, _ in self.judge.bursts(calls) if first < breach.first), default=0)
        nearby = frozenset(
            call.entry for call in calls[max(1, since) if breach.first else 0 : breach.last + 1]
        )
        if self._is_known(breach.rule, nearby):
            return False
        if self.has_failed(breach.rule):
            self._shrunk[breach.rule] += 1
            return self._shrunk[breach.rule] <= _MOST_OF_A_RULE
        is_told = self._is_known(CUT_PULSE, frozenset())
        return not (is_told and self._needs_its_moment(calls[: breach.last + 1], breach.rule))

    def _report(self, failing: Failing) -> None:
        problems = (
            problem for told, problem in self.told(failing.calls) if told.breach[:3] == failing.breach[:3]
        )
        if not (problem := next(problems, None)):
            raise InputError(
                "the driver does not do the same each time that it runs, so it has no verdict. Look for a variable "
                "that is never set, for the real time or a random number, and for a file that it changes"
            )
        if not self.in_time():
            problem = problem._replace(
                message=f"{problem.message} --budget left no time to shorten this sequence."
            )
        self.add(problem, failing.calls)

    def look_into(self, failing: Failing) -> bool:
        """Returns False if it proves to be no failure."""
        rule = failing.breach.rule
        if not self._is_news(failing):
            return True
        if not failing.breach.violation and rule not in (CRASH, HANG):
            asked = self.judge.requests(failing.calls[: failing.breach.last + 1])[-1]
            self.learner.learn_levels(asked.right - {requests.DARK})
        tries = _TRIES_OF_A_HANG if rule == HANG else max(12, self.subject.runs // 8)
        shrunk = Shrinker(Planner(self.judge), partial(self._attempt, rule), tries, self.in_time).shrunk(
            failing
        )
        if rule in (CRASH, HANG) or (failing.breach.violation and not self.judge.depends_on_pace(rule)):
            shrunk = (
                shrunk or failing
            )  # no rest could excuse it, so the driver must have done something else this time
        if shrunk and not self._is_known(rule, _needed(shrunk.calls)):
            if self._follows_from_another(shrunk):
                self._known.append(_Known(rule, _needed(shrunk.calls), False, shrunk.calls[-1].entry))
            else:
                self._report(shrunk)
        return shrunk is not None

    def look_into_all(self, calls: Calls, times: Sequence[CallTime], breaches: Sequence[Breach]) -> None:
        """`breaches` are those of one run. What is waived only in some places is searched for one that is not."""
        for breach in breaches:
            if breach.rule not in self._waived_in_places and self.in_time():
                self.look_into(Failing(calls, times, breach))
        for rule in sorted(self._waived_in_places & {breach.rule for breach in breaches}):
            if not self.has_failed(rule) and (failing := self._attempt(rule, calls)):
                self.look_into(failing)
