"""One stalled trial: its variation, and what it is held to."""

from collections.abc import Generator, Iterator, Sequence
from typing import Literal, NamedTuple

from ledtwin.clients.checks import light
from ledtwin.clients.checks.comparison import Leeway, revised, with_plain
from ledtwin.clients.checks.host import Host, attempt
from ledtwin.clients.checks.rejoin import Prober
from ledtwin.clients.checks.replay import Replayer
from ledtwin.clients.checks.results import SWEPT, Policy, Run, Trial, Variation
from ledtwin.clients.checks.sweeps.runner import Judged, Standard

_ROOM = 2  # stalls that must fit in `--for`, for a run to be judged without its time back
Stall = tuple[int, int]  # a point and a length


class Facts(NamedTuple):
    guess: int  # the longest stall here that the broken limit would have taken
    differs: bool = False  # it breaks nothing, and fails only beside the plain run
    mended: bool = False  # it broke a rule, but the host noticed and put that right


def stalled(base: Variation, plain: Trial, point: int, length: int) -> Variation:
    """A host that `--for` stops gets the stall's time back, or a long stall would hide all that follows it."""
    stopped = any(run.setup and run.setup.stopped for run in plain.runs)
    return base._replace(stall_point=point, stall_ns=length, overtime_ns=length if stopped else 0)


def _changes_after(run: Run, time: int) -> bool:
    """Whether any chip may show something else at the run's end than it did at that time."""
    end = run.verdict.time_ns
    return not run.light or not all(
        any(hold.start_ns <= time and end - hold.end_ns <= hold.period_ns for hold in each.holds[-2:])
        for each in run.light
    )


def _shown_late(run: Run, plain: Run) -> Iterator[int]:
    """How long past the plain run's end a stalled one still shows its last level, if the stall delayed that."""
    for own, other in zip(run.light, plain.light, strict=False):
        for last in other.holds[-1:]:
            for hold in own.holds:
                # A dimmed level is read until the period after it is whole.
                past = hold.end_ns + hold.period_ns // 2 - 1 - plain.verdict.time_ns
                if past > 0 and hold.start_ns > last.start_ns and light.same(hold, last):
                    yield past


def _forgiven(run: Run, plain: Run) -> Run:
    """Leaves out the violations that the stall caused, and after which the step was soon certain again."""
    known = {(finding.chip, finding.rule) for finding in plain.verdict.findings}
    findings = (
        finding._replace(allowed=True)
        if finding.recovered and (finding.chip, finding.rule) not in known
        else finding
        for finding in run.verdict.findings
    )
    return run._replace(verdict=run.verdict._replace(findings=tuple(findings)))


class StallJudge:
    def __init__(self, host: Host, standard: Standard) -> None:
        self.host, self.standard = host, standard

    def _has_noticed(self, trial: Trial) -> bool:
        """Whether it wrote more than it does undisturbed. A stalled unit test may come alone, and ends the count."""
        points = self.standard.plain.stall_points
        for run, other in with_plain(trial, self.standard.plain) if len(trial.runs) == 1 else ():
            if run.is_test and other.tape and other.tape.points:
                points = other.tape.points[-1].number + 1
        return trial.stall_points > points

    def _compared(self, variation: Variation, trial: Trial) -> Trial:
        if self._has_noticed(trial):
            trial = revised(trial, self.standard.plain, _forgiven)
        return self.standard.compared(trial, Leeway("when undisturbed", variation.stall_ns))

    def _keeps_to_a_clock(self, variation: Variation, trial: Trial) -> bool:
        """Whether only the time that was added to `--for` may have failed it, by letting the host go on."""
        if trial.errors or not variation.overtime_ns or trial.runs[0].broken(self.standard.policy):
            return False
        run, plain = trial.runs[0], self.standard.plain.runs[0]
        assert plain.setup
        if variation.stall_ns * _ROOM > plain.setup.ended_ns - plain.setup.began_ns:
            return False  # without that time it would be cut off in the stall, and prove nothing
        return not self.standard.same_light or _changes_after(run, plain.verdict.time_ns)

    def counted(self, variation: Variation, trial: Trial) -> Trial:
        """The trial that counts, with its differences from the plain one among its failures."""
        compared = self._compared(variation, trial)
        if self.standard.fails(compared) and self._keeps_to_a_clock(variation, compared):
            for overtime in (0, *_shown_late(trial.runs[0], self.standard.plain.runs[0])):
                cut = attempt(self.host, variation._replace(overtime_ns=overtime), SWEPT)
                if not self.standard.fails(cut := self._compared(variation, cut)):
                    return cut
        return compared

    def __call__(self, variation: Variation, trial: Trial) -> Judged:
        broken = [finding.cases[0] for run in trial.runs for finding in run.broken(self.standard.policy)]
        excess = max((int(case.measured - case.limit) for case in broken if case.unit == "s"), default=0)
        judged, fails_alone = self.standard.judged(self.counted(variation, trial)), self.standard.fails(trial)
        mended = bool(broken) and fails_alone and not judged.fails
        return judged._replace(facts=Facts(variation.stall_ns - excess, not fails_alone, mended))


def probe_each(
    judge: StallJudge, replayer: Replayer, with_margins: bool, stalls: Sequence[Stall]
) -> Generator[Judged | Literal[False], None, None]:
    """False for a stall that the edges near it do not decide. Each can be replayed, and their points never fall."""
    plain, probers = replayer.plain, {}
    as_plain = judge(Variation(), plain)
    for number, length in stalls:
        runs = {}
        for index, point in replayer.places[number]:
            if index not in probers:
                probers[index] = Prober(plain.runs[index], judge.standard.policy)
            runs[index] = probers[index].run(point, length, with_margins)
        if None in runs.values():
            yield False
        elif all(run is plain.runs[index] for index, run in runs.items()):
            yield as_plain
        else:
            stalled_runs = tuple(runs.get(index) or run for index, run in enumerate(plain.runs))
            yield judge(Variation(stall_ns=length), plain._replace(runs=stalled_runs))


def _first_moved(run: Run, plain: Run) -> int | None:
    """The time of the first edge that only one of the two makes."""
    return min(
        (
            time
            for name, waveform in (run.waveforms or {}).items()
            if waveform.unit == "logic" and plain.waveforms and name in plain.waveforms
            for time in set(light.changes(waveform)) ^ set(light.changes(plain.waveforms[name]))
        ),
        default=None,
    )


def marked(host: Host, variation: Variation, trial: Trial, policy: Policy) -> Trial:
    """A traced trial, told where its stall lies. Of several runs, one that fails is taken."""
    if not any(run.waveforms for run in trial.runs):
        return trial
    plain_runs = attempt(host, variation.unstalled, SWEPT._replace(trace=True, every_run=True)).runs
    for index, run in sorted(enumerate(trial.runs), key=lambda pair: not pair[1].reasons(policy)):
        # A loop gives a script's boards one name, so the run in the same place comes first.
        unstalled = next((r for r in (*plain_runs[index:], *plain_runs) if r.name == run.name), None)
        if unstalled and (time := _first_moved(run, unstalled)) is not None:
            return trial._replace(stall=(index, time, variation.stall_ns), unstalled=unstalled)
    return trial
