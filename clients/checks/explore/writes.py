"""The places at which a driver writes a pin: which of them are reached, and short sequences that reach them all."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.checks.explore.calls import Calls
from ledtwin.clients.checks.explore.plans import Planner
from ledtwin.clients.checks.explore.rules import Breach
from ledtwin.clients.checks.explore.shrinking import Failing, Shrinker

_SIZE = 4096  # as in clients/sdk/explore/explore.c
_TRIES = 40


class Writes(NamedTuple):
    """A run sets byte N of `file` when it comes to `places[N]`. No entry point can call the functions in `dropped`."""

    places: tuple[str, ...]
    dropped: tuple[str, ...]
    file: Path

    def forget(self) -> None:
        self.file.write_bytes(bytes(_SIZE))

    def reached(self) -> set[str]:
        """By any run since `forget`."""
        return {place for place, mark in zip(self.places, self.file.read_bytes(), strict=False) if mark}

    def _reaching(self, planner: Planner, wanted: set[str], calls: Calls) -> Failing | None:
        """To the shrinker, to reach one of `wanted` is like a failure at the sequence's end."""
        self.forget()
        played = planner.subject.play(calls)[0]
        last, end = len(calls) - 1, played.run.verdict.time_ns
        is_reached = wanted & self.reached() and not played.run.failures
        return Failing(calls, played.times, Breach("", "", end, last, last)) if is_reached else None

    def beyond(
        self, calls: Calls, planner: Planner, tried: Sequence[Calls], in_time: Callable[[], bool]
    ) -> list[Calls]:
        """Short sequences that reach whatever those that were `tried` have reached, and `calls` does not."""
        wanted, more = self.reached(), []
        reaching = partial(self._reaching, planner, wanted)
        reaching(calls)
        wanted -= self.reached()
        for other in sorted(tried, key=len):
            while wanted and in_time() and (found := reaching(other)):
                more.append((Shrinker(planner, reaching, _TRIES, in_time).shrunk(found) or found).calls)
                reaching(more[-1])
                wanted -= self.reached()
        return more
