"""The check that `ledtwin exec` makes: one program, as the host of one board.

The program may run several times for one verdict. Its waits take their usual lengths, and then their short and long
ends. A run that breaks a rule is repeated to find the source lines, so a passing one pays nothing for them.
"""

import contextlib
import os
import re
import stat
import subprocess
import tempfile
from collections.abc import Generator, Iterator, Sequence
from typing import IO

from ledtwin.clients.checks.host import Abilities
from ledtwin.clients.checks.hosted import Lines
from ledtwin.clients.checks.results import USUAL, Keep, Trial, Variation
from ledtwin.clients.hosts import sources
from ledtwin.clients.hosts.native import ends
from ledtwin.clients.hosts.native.attempt import Attempt, Result
from ledtwin.clients.hosts.native.places import Places, locate
from ledtwin.clients.hosts.native.plan import SETTLE, TIMEOUT, Plan

__all__ = ["ABILITIES", "SETTLE", "TIMEOUT", "Program"]
ABILITIES = Abilities(live=True, runs_code=True, gpio_cost=True, forks=True)
_NOT_FOUND = 127  # the loader's status for a function that nothing defines
_NO_INPUT = "The program reads its input, which can be given again only from a file"


class _InputNeeded(Exception):
    """A repeat of the program wanted input that the first run has used up."""


@contextlib.contextmanager
def _input_again(swept: bool) -> Iterator[IO[bytes] | None]:
    """A file is read anew. In the place of a pipe or a terminal stands one line, to see whether it is read."""
    if swept:
        yield None
        return
    try:
        given = os.fstat(0)
        is_repeatable = stat.S_ISREG(given.st_mode) or os.path.samestat(given, os.stat(os.devnull))
        file = open("/dev/stdin", "rb") if is_repeatable else None  # noqa: SIM115
    except OSError:
        file = None
    with file or tempfile.TemporaryFile(buffering=0) as stream:
        if not file:
            os.pwrite(stream.fileno(), b"\n", 0)
        yield stream
        if not file and stream.tell():
            raise _InputNeeded


def _demangled(name: str) -> str:
    """A C++ function's name as it was written, if binutils is here to tell."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(["c++filt", name], text=True, timeout=10).strip()
    return name


def _lean(keep: Keep) -> Keep:
    return keep._replace(trace=False, sources=False)


class Program(Plan):
    __slots__ = ()

    @property
    def abilities(self) -> Abilities:
        return ABILITIES.taking([*self.argv, *Lines(self.before, self.schedule, self.after).texts()])

    def _with_sources(
        self, attempt: Attempt, trial: Trial, variation: Variation, keep: Keep, end: str
    ) -> Trial:
        broken = [run.verdict for run in trial.runs if run.verdict.failing(strict=True)]
        times = sorted({time for verdict in broken for time in sources.moments(verdict)})
        if not attempt.image or attempt.overdue or not (times or variation.stall_point >= 0):
            return trial
        if not attempt.image.has_lines:
            if any(found.chip != "host" for verdict in broken for found in verdict.failing(strict=True)):
                return ends.noted(trial, "Build with -g to see the source lines of the edges.")
            return trial
        places = Places(times)
        try:
            with _input_again(not keep.output) as stdin:
                Attempt(self, variation, _lean(keep), end, stdin, places).run()
        except _InputNeeded:
            return trial
        runs = []
        for run in trial.runs:
            writes = places.writes.get(run.name if attempt.record.tests else None, [])
            writes.sort(key=lambda write: write.time_ns)
            found = sources.find(run.verdict, attempt.record.description, writes, locate)
            runs.append(run._replace(sources=tuple(found)))
        return trial._replace(runs=tuple(runs), stall_place=str(locate(places.stall) or ""))

    def _undefined(self, variation: Variation, keep: Keep, end: str) -> str:
        """The function that the loader could not find. It tells only the program's stderr."""
        with tempfile.TemporaryFile(buffering=0) as stderr, contextlib.suppress(_InputNeeded):
            with _input_again(not keep.output) as stdin:
                Attempt(self, variation, _lean(keep), end, stdin, stderr=stderr).run()
            stderr.seek(max(0, stderr.tell() - 4096))
            if found := re.search(rb"undefined symbol: (\w+)\s*$", stderr.read()):
                return _demangled(found[1].decode())
        return ""

    def _once(self, variation: Variation, keep: Keep, end: str = "") -> Result:
        with _input_again(not keep.output or not end) as stdin:
            attempt = Attempt(self, variation, keep, end, stdin)
            result = attempt.run()
        if attempt.status == _NOT_FOUND and (name := self._undefined(variation, keep, end)):
            errors = (f"{self.argv[0]} gave up: not modelled: {name}, which nothing defines",)
            result = result._replace(trial=result.trial._replace(errors=errors))
        if not keep.sources:
            return result
        return result._replace(trial=self._with_sources(attempt, result.trial, variation, keep, end))

    def _news(self, usual: Result, variation: Variation, keep: Keep, end: str) -> Trial:
        """Only an end that fails is worth a trace and source lines."""
        if keep.every_run:
            return ends.news(usual, self._once(variation, keep, end), end, every=True)
        news = ends.news(usual, self._once(variation, _lean(keep), end), end)
        return (
            ends.news(usual, self._once(variation, keep, end), end)
            if news.runs and _lean(keep) != keep
            else news
        )

    def _checked(self, usual: Result, variation: Variation) -> Trial:
        trial = usual.trial
        if trial.errors or variation.stall_point < trial.stall_points:
            return trial
        cause = "ended before the point to stall at; a sweep needs a program that does the same each time"
        return trial._replace(errors=(f"{self.argv[0]} {cause}",))

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        usual = self._once(variation, keep)
        trial = self._checked(usual, variation)
        wanted = [] if trial.errors else [end for end, flag in ends.ENDS.items() if usual.flags & flag]
        try:
            for end in wanted:
                trial = ends.joined(trial, self._news(usual, variation, keep, end))
        except _InputNeeded:
            return ends.noted(trial, f"{_NO_INPUT}, so its waits were not tried at both ends.")
        if wanted and keep.output:
            return ends.noted(trial, "Its waits were also tried at the ends of their ranges.")
        return trial

    def _stalled(self, stalls: Sequence[Variation], keep: Keep, end: str) -> Generator[Result, None, None]:
        """One process runs undisturbed, and forks at each point. Where that cannot be, each run starts afresh."""
        calm = stalls[0]._replace(stall_point=-1, stall_ns=0, overtime_ns=0)
        with contextlib.closing(Attempt(self, calm, keep, end, stalls=stalls).branches()) as branches:
            for variation in stalls:
                result = next(branches, None)
                # A copy has no threads or child processes, and may have come to grief for want of one.
                yield result if result and not result.trial.errors else self._once(variation, keep, end)

    def check_stalls(self, variations: Sequence[Variation], keep: Keep) -> Generator[Trial, None, None]:
        with contextlib.ExitStack() as stack:
            usual_runs = stack.enter_context(contextlib.closing(self._stalled(variations, keep, "")))
            at_ends: dict[str, Iterator[Result]] = {}
            for index, (variation, usual) in enumerate(zip(variations, usual_runs, strict=True)):
                trial = self._checked(usual, variation)
                judged = not trial.errors
                for end, flag in ends.ENDS.items():
                    if usual.flags & flag and end not in at_ends:
                        at_ends[end] = stack.enter_context(
                            contextlib.closing(self._stalled(variations[index:], keep, end))
                        )
                    other = next(at_ends[end]) if end in at_ends else None
                    if other and usual.flags & flag and judged:
                        trial = ends.joined(trial, ends.news(usual, other, end))
                yield trial
