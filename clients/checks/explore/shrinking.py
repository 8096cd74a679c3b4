"""Makes a failing sequence as short and as plain as it can be while it still breaks the same rule."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.calls import AT_ONCE, Calls, CallTime
from ledtwin.clients.checks.explore.habits import rested
from ledtwin.clients.checks.explore.plans import Planner, tidy
from ledtwin.clients.checks.explore.rules import ORDER, Breach

_FEW_CALLS = 6


class Failing(NamedTuple):
    """A sequence, the times of its calls, and a rule that it breaks."""

    calls: Calls
    times: Sequence[CallTime]
    breach: Breach


def _without(failing: Failing, start: int, end: int, keep_time: bool) -> Calls:
    """Less the calls from `start` up to `end`. With `keep_time`, the later ones still meet each timer as they did."""
    calls, times = failing.calls, failing.times
    before = calls[start - 1]
    if keep_time:
        before = before._replace(gap_ns=before.gap_ns + times[end].began_ns - times[start].began_ns)
    return (
        *calls[: start - 1],
        before,
        *(call._replace(cut_in_ns=0) for call in calls[end : end + 1]),
        *calls[end + 1 :],
    )


class Shrinker:
    """`attempt` runs a sequence, and gives its first breach of the rule.

    There are at most `tries` attempts, and those that it takes to be sure that the rule is broken at all.
    """

    def __init__(
        self,
        planner: Planner,
        attempt: Callable[[Calls], Failing | None],
        tries: int,
        in_time: Callable[[], bool],
    ) -> None:
        self.planner, self.attempt, self.tries, self.in_time = planner, attempt, tries, in_time
        self.rest = planner.rest
        self._tried: set[Calls] = set()
        # In a longer gap, a light that dims when it is idle would seem to fail.
        self._longest_gap = max(self.rest, planner.habits.long_wait_ns)

    def cut(self, failing: Failing) -> Calls:
        """Less the calls that come after the breach."""
        calls, times, breach = failing
        count = max(1, sum(time.began_ns < breach.time_ns for time in times[: breach.last + 1]))
        return self.planner.ended(calls[: max(count, breach.first + 1)])

    def failing(self, calls: Calls) -> Failing | None:
        """A light that still changes is given ever more time, up to the limit."""
        self.tries -= 1
        self._tried.add(calls)
        if not (found := self.attempt(calls)):
            return None
        cut = self.cut(found)
        self._longest_gap = max(self._longest_gap, cut[-1].gap_ns)
        if found.breach.unsettled and (longer := self.planner.habits.with_more_time(cut, len(cut) - 1)):
            return self.failing(longer)
        return found if cut == calls else self.failing(cut) or found

    def _first(self, candidates: Iterator[Calls]) -> Failing | None:
        for calls in map(self.planner.ended, candidates):
            if self.tries <= 0 or not self.in_time():
                break
            if max(call.gap_ns for call in calls) > self._longest_gap:
                continue
            if (
                calls not in self._tried
                and self.planner.is_legal(calls[1:])
                and (found := self.failing(calls))
            ):
                return found
        return None

    def _endings(self, calls: Calls) -> Iterator[Calls]:
        """Most failures need only the last burst or two, or only the last calls with rests between them."""
        start = self.planner.lit[:1]
        firsts = [first for first, _ in self.planner.judge.bursts(calls) if first]
        for first in reversed(firsts[-3:]):
            if len(calls) - first <= _FEW_CALLS:
                yield start + calls[first:]
        for count in (1, 2, 3):
            yield start + rested(calls[1:][-count:], self.rest)
        yield start + rested(calls[1:][-2:-1], self.rest)
        for first in firsts[-1:]:
            yield self.planner.lit + calls[first:]

    def _shorter(self, failing: Failing) -> Iterator[Calls]:
        count = len(failing.calls)
        size = max(1, (count - 1) // 2)
        while size:
            for start in range(1, count, size):
                end = min(start + size, count)
                yield _without(failing, start, end, keep_time=False)
                if end < count:
                    yield _without(failing, start, end, keep_time=True)
            size //= 2

    def _plainer(self, failing: Failing) -> Iterator[Calls]:
        """A rest is the plainest gap, as it shows that the failure needs no hurry. Next is one that is easy to read."""
        calls, keys = failing.calls, self.planner.keys
        yield rested(calls[:-1], self.rest) + calls[-1:]
        for index, call in enumerate(calls if len(calls) <= _FEW_CALLS else ()):
            gaps = [] if call.gap_ns == self.rest else [self.rest]
            if index < len(calls) - 1 and call.gap_ns not in (self.rest, AT_ONCE):
                gaps += [
                    gap for gap in (tidy(call.gap_ns), round(call.gap_ns, -3)) if gap and gap != call.gap_ns
                ]
            plainer = [call._replace(gap_ns=gap) for gap in gaps]
            if call.entry == c.SET and call.level not in keys and failing.breach.rule != ORDER:
                plainer.append(call._replace(level=keys.usual))
            yield from ((*calls[:index], each, *calls[index + 1 :]) for each in plainer)
            # A timer may need only the sum of two gaps.
            if call.gap_ns > self.rest and index < len(calls) - 2:
                following = calls[index + 1]
                longer = following._replace(gap_ns=following.gap_ns + call.gap_ns - self.rest)
                yield (*calls[:index], call._replace(gap_ns=self.rest), longer, *calls[index + 2 :])

    def shrunk(self, failing: Failing) -> Failing | None:
        """None if the rule is not broken after all, once the light is given time to settle."""
        calls, whole = self.cut(failing), self.planner.ended(failing.calls[: failing.breach.last + 1])
        self._longest_gap = max(self._longest_gap, *(call.gap_ns for call in calls))
        best = self._first(self._endings(calls)) or self.failing(calls)
        if not best and whole != calls and not failing.breach.unsettled:
            best = self.failing(whole)
        for ways in (self._shorter, self._plainer, self._shorter):
            while best and (better := self._first(ways(best))):
                best = better
        return best
