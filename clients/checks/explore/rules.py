"""Holds one run of a sequence to the chip's rules, and to those named `driver.…`.

The calls from one rest to the next are a *burst*. At the end of each rest the light must be the one that the calls so
far have asked for, and on the way there it must neither flash nor drop out.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.habits import STEADY, Habits, Settled
from ledtwin.clients.checks.explore.notation import own_words
from ledtwin.clients.checks.explore.requests import DARK, LAST_CALL, OFF, Requests
from ledtwin.clients.checks.explore.subject import Played, Subject
from ledtwin.clients.checks.light import words
from ledtwin.protocol.findings import Margin, Violation
from ledtwin.protocol.units import show, show_time

ORDER, ZERO, SMOOTH = "driver.order", "driver.zero", "driver.smooth"
CRASH, HANG = "driver.crash", "driver.hang"
_FAINT = 0.01  # of the top light: a flash or a dropout by less is not worth a failure
_HANGING = re.compile("not returned|deadlock|never")
# A caller can break these with any driver, by calling often enough. The widths are those of pins that dim.
_RATE = re.compile(r".*\.(period_min|period_max|pwm)")
_WIDTH = re.compile(r".*\.(high_min|low_min)|t_(hi|lo)\.min")
_DOUBTED = re.compile(r"limit of (\w+\.\w+)")  # the rule that a doubt says it cannot judge


def is_about_pulses(rule: str) -> bool:
    """Whether it asks for a least width or for a rate."""
    return bool(_RATE.fullmatch(rule) or _WIDTH.fullmatch(rule))


class Breach(NamedTuple):
    """A rule that was broken at `time_ns`, in the burst of the calls from index `first` to index `last`."""

    rule: str
    message: str
    time_ns: int
    first: int
    last: int
    severity: str = "error"
    violation: Violation | None = None
    place: str = ""
    unsettled: bool = False  # a longer rest might mend it


class Judge(NamedTuple):
    subject: Subject
    habits: Habits

    def is_width(self, rule: str) -> bool:
        """Whether it is a least width that no count depends on, so that one pulse too short does no lasting harm."""
        return not self.subject.counts and bool(_WIDTH.fullmatch(rule))

    def depends_on_pace(self, rule: str) -> bool:
        return bool(_RATE.fullmatch(rule)) or self.is_width(rule)

    def requests(self, calls: Sequence[c.Call]) -> list[Requests]:
        """After each call."""
        stays_off, found = "stays_off" in self.subject.promises, [Requests()]
        for call in calls:
            found.append(found[-1].after(call, stays_off, self.habits.set_lights))
        return found[1:]

    def right_lights(self, asked: Requests) -> list[float] | None:
        """None if any light will do, or if that of a level is not known."""
        lights = [0.0 if level == DARK else self.habits.lights.get(level) for level in asked.right]
        return None if not lights or None in lights else [amps or 0.0 for amps in lights]

    def is_right(self, amps: float, asked: Requests) -> bool:
        right = self.right_lights(asked)
        # A level 0 that glows is `driver.zero`'s to tell of, and may also be dark at times.
        is_right_dark = not amps and 0 in asked.right
        return right is None or is_right_dark or any(self.habits.are_same(amps, each) for each in right)

    def bursts(self, calls: Sequence[c.Call]) -> list[tuple[int, int]]:
        """The indices of the first call of each, and of its last."""
        rest = self.habits.rest_ns
        lasts = [
            index
            for index, call in enumerate(calls)
            if index == len(calls) - 1 or (call.gap_ns >= rest and not calls[index + 1].cut_in_ns)
        ]
        return list(zip([0, *(last + 1 for last in lasts)], lasts, strict=False))

    def breaches(self, played: Played, hurried: bool = True) -> list[Breach]:
        """In order of time. Unless `hurried`, the levels go one way, at a pace that is no excuse."""
        run = _JudgedRun(self, played, hurried)
        return sorted([*run.crashes(), *run.violations(), *run.lights()], key=lambda breach: breach.time_ns)

    def margins(self, played: Played, hurried: bool = True) -> list[Margin]:
        """Those that are the driver's own, and would be the same at another pace."""
        if any(call.entry == c.DIP for call in played.calls):
            return []
        return [
            each for each in played.run.verdict.margins if not (hurried and self.depends_on_pace(each.rule))
        ]


class _JudgedRun:
    def __init__(self, judge: Judge, played: Played, hurried: bool) -> None:
        self.judge, self.habits, self.played, self.hurried = judge, judge.habits, played, hurried
        self.calls = played.calls[: max(1, len(played.times))]
        self.bursts = judge.bursts(self.calls)
        self.starts = [played.times[first].began_ns if first else 0 for first, _ in self.bursts]
        dips = (
            time.began_ns for call, time in zip(self.calls, played.times, strict=False) if call.entry == c.DIP
        )
        self.dipped = next(dips, None)
        self.brightest = 0.0  # of the lights that have been asked for so far

    def _burst_at(self, time: int) -> tuple[int, int]:
        return self.bursts[bisect_right(self.starts, time) - 1]

    def crashes(self) -> Iterator[Breach]:
        played, end = self.played, self.played.run.verdict.time_ns
        for failure in played.run.failures[:1]:
            within = "in" if not played.times or played.times[-1].ended_ns is None else "after"
            message = f"{within} {own_words(self.calls[-1], self.judge.subject)}: {failure.message}"
            rule = HANG if _HANGING.search(failure.message) else CRASH
            yield Breach(rule, message, end, *self.bursts[-1], failure.severity, place=failure.place)

    def is_excused(self, violation: Violation) -> bool:
        """What a dip breaks is not the driver's fault, and nor is what comes only of calls in quick succession."""
        doubted = _DOUBTED.search(violation.message) if violation.severity == "doubt" else None
        rule, time = doubted[1] if doubted else violation.rule, violation.time_ns
        if self.dipped is not None and time >= self.dipped:
            return True
        first, last = self._burst_at(time)
        if first == last or not self.hurried or not self.judge.depends_on_pace(rule):
            return False
        return time <= self.played.returned(last) + self.habits.rest_ns - STEADY // 2

    def violations(self) -> Iterator[Breach]:
        run = self.played.run
        for finding in run.verdict.findings:
            if not finding.fails(strict=True):
                continue
            listed = [each for each in run.violations if each[:3] == finding.worst[:3]]
            for each in listed if len(listed) == finding.total else [*listed, *finding.cases, finding.worst]:
                if not self.is_excused(each):
                    burst = self._burst_at(each.time_ns)
                    yield Breach(each.rule, each.message, each.time_ns, *burst, each.severity, each)

    def _should_be(self, asked: Requests) -> str:
        # Between two calls of `set` that disagree, the first may be the wrong one, so say where the light comes from.
        source = "which as the first call gives " if asked.rule == LAST_CALL else ""

        def one(level: int) -> str:
            if level == DARK:
                return "dark"
            amps = self.habits.lights.get(level)
            return f"that of level {level}" + ("" if amps is None else f", {source}{words(amps)}")

        return " or ".join(map(one, sorted(asked.right)))

    def _wrong_end(self, settled: Settled | None, asked: Requests, last: int) -> str:
        played, name = self.played, own_words(self.calls[last], self.judge.subject)
        if not asked.right:
            return ""
        if not settled:
            waited = show_time(self.habits.settle_ns or self.calls[last].gap_ns - STEADY)
            return f"{waited} after {name} the light still changes; it should be {self._should_be(asked)}"
        if not self.judge.is_right(settled.amps, asked):
            shows = f"settles at {words(settled.amps)}" if settled.amps else "settles dark"
            return f"after {name} the light {shows}; it should be {self._should_be(asked)}"
        if self.dipped is not None and last == len(played.calls) - 1:
            for ending in played.run.verdict.endings:
                if len(ending.possible_steps) > 1:
                    return f"after {name} a real {ending.chip} may be on any of {len(ending.possible_steps)} steps"
        return ""

    def _bounds(self, means: list[float], asked: list[float]) -> tuple[list[float], list[float]]:
        """For each mean, the least light that is no dropout at all, and the most that is no flash at all.

        After several calls, any light between those that they asked for may show. After one, the light should go one
        way, so each mean is held to what comes before it and to what comes after.
        """
        if asked:
            lights = [means[0], *asked, means[-1]]
            return [min(lights)] * len(means), [max(lights)] * len(means)
        peaks = zip(accumulate(means, max), [*accumulate(reversed(means), max)][::-1], strict=True)
        troughs = zip(accumulate(means, min), [*accumulate(reversed(means), min)][::-1], strict=True)
        return list(map(min, peaks)), list(map(max, troughs))

    def _asked_lights(self, first: int, last: int, requests: list[Requests]) -> list[float] | None:
        """Those of a burst of several calls, and none for one call alone. None if any light may show."""
        lights: list[float] = []
        if not self.hurried or (first == last and requests[last].right):
            return lights
        for call, asked in zip(self.calls[first : last + 1], requests[first : last + 1], strict=True):
            if call.entry == c.INIT and (first == last or self.habits.first_light is not None):
                lights.append(self.habits.first_light or 0.0)
            elif (right := self.judge.right_lights(asked)) is None or call.cut_in_ns:
                return None
            else:
                lights += right
        return lights if last > first else []

    def _level_flaws(
        self, level: int, amps: float, earlier: tuple[int, float] | None
    ) -> Iterator[tuple[str, str]]:
        """`earlier` is the level of the rest before, with its light."""
        if level == 0 and amps:
            share = (
                f", {show(amps / self.habits.top_light, '%', 3)} of the top level's"
                if self.habits.top_light
                else ""
            )
            yield ZERO, f"level 0 gives {words(amps)}{share}, and should be dark"
        if earlier is None or earlier[0] == level:
            return
        (low, dimmer), (high, brighter) = sorted([earlier, (level, amps)])
        ends = self.habits.keys.lowest, self.habits.keys.top
        if self.habits.falls(dimmer, brighter):
            less, more = words(brighter), words(dimmer)
            if less == more:
                less, more = show(brighter, "A", 4), show(dimmer, "A", 4)
            yield ORDER, f"level {high} gives {less}, which is less than the {more} of level {low}"
        elif (low, high) == ends and self.habits.are_same(dimmer, brighter):
            yield ORDER, f"the top level, {high}, is no brighter than level {low}: both give {words(amps)}"

    def _unsmooth(
        self, first: int, last: int, before: Settled, after: Settled, asked: list[float]
    ) -> Iterator[Breach]:
        habits, played, subject = self.habits, self.played, self.judge.subject
        period = max(habits.period_ns, before.period_ns, after.period_ns)
        start = max(0, played.times[first].began_ns - habits.eye_ns - 2 * period) if first else 0
        starts, ends, means = played.light.means(
            start, played.gap_end(last) - STEADY // 2, period, habits.eye_ns
        )
        means = [before.amps, *means, after.amps]
        faint = max(_FAINT * habits.top_light, habits.dark_amps)
        if max(means) - min(means) <= faint:
            return
        # To light again after a dark, a driver may start its dimming afresh, which adds a pulse each time.
        restarts = (last - first) * period / max(habits.eye_ns, period) if 0.0 in asked else 0
        flash, dropout = subject.figure("flash_ratio") * (1 + restarts), subject.figure("dropout_ratio")
        # A timer that was stopped may go on with the rest of its old pulse.
        leftover = (
            self.brightest * period / max(habits.eye_ns, period) if not before.amps or 0.0 in asked else 0
        )
        lows, highs = self._bounds(means, asked)
        for name, beyond, bounds in (
            (
                "flashes",
                [amps - flash * high - leftover for amps, high in zip(means, highs, strict=True)],
                highs,
            ),
            ("drops", [dropout * low - amps for amps, low in zip(means, lows, strict=True)], lows),
        ):
            worst = beyond.index(max(beyond))
            if beyond[worst] > faint:
                seen = [
                    index - 1 for index, excess in enumerate(beyond) if excess > 0 and 0 < index <= len(ends)
                ]
                lasted = round((starts[seen[-1]] - starts[seen[0]] + habits.eye_ns / 2) / 1e6)
                limit = f"{'more' if name == 'flashes' else 'less'} than {words(bounds[worst])}"
                limit = "any light" if not bounds[worst] else limit
                amps = means[worst] if means[worst] > habits.dark_amps else 0.0
                message = f"the light {name} to {words(amps)} for about {lasted} ms, though nothing asked for {limit}"
                relights = not bounds[worst] and self.calls[last].entry in (c.OFF, c.SUSPEND)
                yield Breach(OFF if relights else SMOOTH, message, ends[seen[0]], first, last)
                return

    def lights(self) -> Iterator[Breach]:
        played, requests = self.played, self.judge.requests(self.calls)
        before: Settled | None = Settled(0.0, 0.0, 0)
        shown: tuple[int, float] | None = None
        for first, last in self.bursts[:-1] if played.run.failures else self.bursts:
            end, call, earlier, shown = played.gap_end(last), self.calls[last], shown, None
            if self.habits.outlasts_the_light(call.gap_ns) and any(
                self.judge.right_lights(requests[last]) or ()
            ):
                before = None
                continue
            after = self.habits.settled(played, end)
            if message := self._wrong_end(after, requests[last], last):
                yield Breach(requests[last].rule, message, end, first, last, unsettled=not after)
                after = None  # a wrong light is no start from which to judge the next change
            if before and after and (asked := self._asked_lights(first, last, requests)) is not None:
                yield from self._unsmooth(first, last, before, after, asked)
            levels = (each.level for each in self.calls[first : last + 1] if each.entry == c.SET)
            self.brightest = max([self.brightest, *(self.habits.lights.get(level, 0.0) for level in levels)])
            if after and call.entry == c.SET and requests[last].right == {call.level}:
                shown = call.level, after.amps
                yield from (Breach(*flaw, end, first, last) for flaw in self._level_flaws(*shown, earlier))
            # What another call has begun, such as a blinking, may go on until the next `set` ends it.
            before = after if requests[last].right or self.calls[last].entry == c.INIT else None
