"""The check that `ledtwin exec` makes: one program, as the host of one board.

The program may run several times for one verdict: with its waits at other lengths, and as on another release of its
platform. A run that breaks a rule is repeated to find the source lines, so a passing one pays nothing for them.
"""

import contextlib
import re
import tempfile
from collections.abc import Generator, Iterator, Sequence
from typing import Self

from ledtwin.clients.checks import outlook
from ledtwin.clients.checks.host import Abilities
from ledtwin.clients.checks.hosted import Lines
from ledtwin.clients.checks.results import PASS, SWEPT, USUAL, Failure, Keep, Trial, Variation
from ledtwin.clients.hosts import sources
from ledtwin.clients.hosts.native import streams, timings
from ledtwin.clients.hosts.native.invocation import SETTLE, TIMEOUT, Invocation, Way
from ledtwin.clients.hosts.native.places import Places
from ledtwin.clients.hosts.native.process import Ended, Process
from ledtwin.clients.hosts.symbols import demangled
from ledtwin.protocol.errors import Error

__all__ = ["ABILITIES", "SETTLE", "TIMEOUT", "Program"]
ABILITIES = Abilities(live=True, runs_code=True, gpio_cost=True, forks=True)
_NOT_FOUND = 127  # the loader's status for a function that nothing defines
_NO_INPUT = (
    "the program reads a terminal, whose input cannot be given again, so it was not run with other lengths of its "
    "waits or other releases of its platform. Give the input from a file or a pipe"
)


def _lean(keep: Keep) -> Keep:
    return keep._replace(trace=False, sources=False, writes=False)


def _differ(one: Trial, other: Trial) -> bool:
    from ledtwin.clients.checks import comparison

    def troubles(trial: Trial) -> object:
        return bool(trial.errors), set().union(*map(timings.troubles, trial.runs))

    return troubles(one) != troubles(other) or bool(comparison.compare(one, other, comparison.Leeway()))


class Program(Invocation):
    __slots__ = ()

    @property
    def abilities(self) -> Abilities:
        return ABILITIES.taking([*self.argv, *Lines(self.before, self.schedule, self.after).texts()])

    def _reads_input(self) -> bool:
        try:
            Process(self, Variation(level=1, from_level=1), SWEPT, Way(is_repeat=True)).run()
        except streams.InputNeededError:
            return True
        except Error:  # the run proper will say so
            pass
        return False

    def keeping_input(self) -> Self:
        """The same, with this process's standard input for every run."""
        return self._replace(input=streams.kept_input(self._reads_input, self.timeout))

    def _with_sources(self, process: Process, trial: Trial) -> Trial:
        variation, keep = process.boards.variation, process.boards.keep
        broken = [run.verdict for run in trial.runs if run.verdict.failing(strict=True)]
        times = sorted({time for verdict in broken for time in sources.moments(verdict)})
        if trial.machine_trouble or not (times or keep.writes or variation.stall_point >= 0):
            return trial
        if process.elf and not sources.has_lines(process.elf) and not keep.writes:
            if any(found.chip != "host" for verdict in broken for found in verdict.failing(strict=True)):
                return trial.noted("Build with -g to see the source lines of the edges.")
            return trial
        places = Places(None if keep.writes else times)
        with contextlib.suppress(streams.InputNeededError):
            Process(self, variation, _lean(keep), process.way._replace(is_repeat=True), places).run()
        runs = []
        for run in trial.runs:
            writes = places.writes.get(run.name if run.is_test else None, [])
            writes.sort(key=lambda write: write.time_ns)
            found = sources.find(run.verdict, process.boards.description, writes) if keep.sources else ()
            runs.append(run._replace(sources=tuple(found), writes=tuple(writes) if keep.writes else ()))
        return trial._replace(runs=tuple(runs), stall_place=str(sources.locate(places.stall) or ""))

    def _undefined(self, variation: Variation, keep: Keep, way: Way) -> str:
        """The function that the loader could not find. It tells only the program's stderr."""
        with tempfile.TemporaryFile(buffering=0) as stderr, contextlib.suppress(streams.InputNeededError):
            Process(self, variation, _lean(keep), way._replace(is_repeat=True), stderr=stderr).run()
            stderr.seek(max(0, stderr.tell() - 4096))
            if found := re.search(rb"undefined symbol: (\w+)\s*$", stderr.read()):
                return demangled(found[1].decode())
        return ""

    def _once(self, variation: Variation, keep: Keep, way: Way) -> Ended:
        process = Process(self, variation, keep, way)
        ended = process.run()
        trial = ended.trial
        if process.status == _NOT_FOUND and (name := self._undefined(variation, keep, way)):
            errors = (f"{self.argv[0]} gave up: not modelled: {name}, which nothing defines",)
            trial = trial._replace(errors=errors)
        return ended._replace(
            trial=self._with_sources(process, trial) if keep.sources or keep.writes else trial
        )

    def _gathered(self, usual: Ended, variation: Variation, keep: Keep) -> timings.Gathered:
        trial = usual.trial
        if not trial.errors and variation.stall_point >= trial.stall_points:
            cause = "ended before the point to stall at; a sweep needs a program that does the same each time"
            trial = trial._replace(errors=(f"{self.argv[0]} {cause}",))
        return timings.Gathered(usual, trial, keep.every_run)

    def _with_timings(self, usual: Ended, variation: Variation, keep: Keep, way: Way) -> Trial:
        gathered, wanted = self._gathered(usual, variation, keep), timings.wanted(usual, variation, keep)
        for waits in wanted:
            if gathered.trial.errors:
                return gathered.trial
            timed = way._replace(waits=waits, is_repeat=keep.output)
            other = self._once(variation, keep if keep.every_run else _lean(keep), timed)
            if not keep.every_run and _lean(keep) != keep and gathered.news(other):  # now it is worth a trace
                other = self._once(variation, keep, timed)
            gathered.add(other, waits)
        if wanted and keep.output:
            return gathered.trial.noted("Its waits were also tried at the ends of their ranges.")
        return gathered.trial

    def _timed(self, variation: Variation, keep: Keep, way: Way) -> Trial:
        return self._with_timings(self._once(variation, keep, way), variation, keep, way)

    def _on_either_release(self, trial: Trial, variation: Variation, keep: Keep) -> Trial:
        """Where two releases of the platform give different results, the better one stands, with a doubt."""
        lit = _lean(keep)._replace(light=True, tape=False)
        ways = [Way(other_release=other, is_repeat=keep.output) for other in (False, True)]
        usual, other = (self._timed(variation, lit, way) for way in ways)
        if other.machine_trouble:
            return other
        if not _differ(usual, other):
            return trial
        way = ways[usual.result(self.policy) != PASS and other.result(self.policy) == PASS]
        return self._timed(variation, keep, way._replace(doubts_release=True))

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        usual = self._once(variation, keep, Way())
        try:
            trial = self._with_timings(usual, variation, keep, Way())
            if usual.depends_on_release and (
                timings.is_own_case(variation, keep) or trial.reasons(self.policy)
            ):
                trial = self._on_either_release(trial, variation, keep)
            return outlook.of_host(self, variation, trial) if keep.output else trial
        except streams.InputNeededError:
            return usual.trial.failing([Failure("", _NO_INPUT, severity="doubt")])

    def _stalled(self, stalls: Sequence[Variation], keep: Keep, way: Way) -> Generator[Ended, None, None]:
        """One process runs undisturbed, and forks at each point. Where that cannot be, each run starts afresh."""
        undisturbed = stalls[0].unstalled
        with contextlib.closing(Process(self, undisturbed, keep, way, stalls=stalls).branches()) as branches:
            for variation in stalls:
                ended = next(branches, None)
                # A copy has no threads or child processes, and may have come to grief for want of one.
                yield ended if ended and not ended.trial.errors else self._once(variation, keep, way)

    def check_stalls(self, variations: Sequence[Variation], keep: Keep) -> Generator[Trial, None, None]:
        with contextlib.ExitStack() as stack:
            timed: dict[str, Iterator[Ended]] = {}

            def begin(waits: str, index: int) -> None:
                runs = self._stalled(variations[index:], keep, Way(waits))
                timed[waits] = stack.enter_context(contextlib.closing(runs))

            begin("", 0)
            for index, variation in enumerate(variations):
                usual = next(timed[""])
                gathered, wanted = (
                    self._gathered(usual, variation, keep),
                    timings.wanted(usual, variation, keep),
                )
                for waits in wanted:
                    if waits not in timed:
                        begin(waits, index)
                others = {waits: next(runs) for waits, runs in timed.items() if waits}
                for waits in wanted:
                    if not gathered.trial.errors:
                        gathered.add(others[waits], waits)
                is_in_doubt = usual.depends_on_release and gathered.trial.reasons(self.policy)
                yield (
                    self._on_either_release(gathered.trial, variation, keep)
                    if is_in_doubt
                    else gathered.trial
                )
