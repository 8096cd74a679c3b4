"""What a check is asked, and what it finds. The terminal and every report are made from these.

A *trial* is one call of a check, and has a *run* for each board in it. Anything that keeps a run from passing is one
of its *reasons*. A run with reasons *fails* if one of them is an error, and is *unsure* if all are doubts.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ledtwin.clients.api.waveforms import Waveforms
from ledtwin.protocol.findings import Finding, Margin, Option, Verdict, Violation
from ledtwin.protocol.messages import Command, NewBoard
from ledtwin.protocol.units import show_time

if TYPE_CHECKING:
    from ledtwin.clients.checks.explore.calls import Calls, CallTime
    from ledtwin.clients.checks.explore.results import ProjectResult
    from ledtwin.clients.checks.tape import Tape
    from ledtwin.clients.hosts.sources import Write

Execute = Callable[[Command], Any]  # runs a command on a board, and gives its reply
PASS, UNSURE, FAIL = "pass", "unsure", "fail"
INCOMPLETE = "error"  # only a whole outcome has this result: its input could not be used
_STATUSES = {PASS: 0, FAIL: 1, UNSURE: 2, INCOMPLETE: 2}


def worst(results: Iterable[str]) -> str:
    """A failure is certain whatever else is in doubt, so it outranks a doubt."""
    return max(results, key=(PASS, UNSURE, FAIL).index, default=PASS)


class Variation(NamedTuple):
    """What happens in one trial, and not in the plain one.

    `options` go over the board's. The host is held up for `stall_ns` at its point number `stall_point`,
    counted from 0. `gpio_ns` is the cost of a GPIO call, or None for the default.
    """

    options: tuple[tuple[str, Option], ...] = ()
    stall_ns: int = 0
    stall_point: int = -1
    gpio_ns: int | None = None
    overtime_ns: int = 0  # added to --for, to give a stalled host its time back
    start: tuple[str, ...] = ()  # lines that light the chip before the host starts
    start_run: int = 0  # which of a script's boards gets them
    at: tuple[tuple[int, str], ...] = ()  # more lines to run meanwhile, each at a time of the board's
    level: int | None = None
    from_level: int | None = None
    calls: "Calls" = ()  # the sequence of a driver's calls, under `ledtwin test`

    @property
    def expects(self) -> bool:
        """Whether expectations apply. They were written for a board that starts cold and gets no other lines."""
        return not (self.start or self.at)

    @property
    def may_idle(self) -> bool:
        """Whether a mapped pin may go unused. One level, such as 0, or one sequence need not use them all."""
        return not self.expects or self.level is not None or bool(self.calls)

    @property
    def unstalled(self) -> "Variation":
        return self._replace(stall_point=-1, stall_ns=0, overtime_ns=0)

    def at_level(self, level: int, before: int | None = None) -> "Variation":
        return self._replace(level=level, from_level=before)

    @property
    def written_level(self) -> str:
        """As `--level` takes it."""
        return str(self.level) if self.from_level is None else f"{self.from_level},{self.level}"

    def fill(self, text: str) -> str:
        """A program's argument or a line, with the levels in the place of `{level}` and `{from}`."""
        for mark, level in (("{level}", self.level), ("{from}", self.from_level)):
            if level is not None:
                text = text.replace(mark, str(level))
        return text


class Keep(NamedTuple):
    """What a trial is to keep beside its verdict. None of it changes what happens."""

    trace: bool = False  # each run's waveforms and its violations one by one
    light: bool = True  # the levels that each run's light held
    sources: bool = True  # the source lines of violations and of the stall
    output: bool = True  # what the host prints, its progress, and the notes
    every_run: bool = False  # also the runs that a host adds by itself and drops when they pass
    tape: bool = False  # each run's commands, so that it can be made again without its host
    writes: bool = False  # each change of a mapped pin, with where the host made it


USUAL = Keep()
SWEPT = Keep(sources=False, output=False)  # for one of a sweep's many trials


class Policy(NamedTuple):
    """How to judge. `strict` fails doubts and warnings, and `visible` a flash or a dropout that no line claimed."""

    strict: bool = False
    allow_recovered: bool = False
    visible: bool = False
    excused: tuple[str, ...] = ()  # rules that count for nothing

    def counts(self, finding: Finding) -> bool:
        """Whether it keeps a run from passing."""
        return finding.rule not in self.excused and finding.fails(self.strict, self.allow_recovered)

    def result(self, severity: str) -> str:
        """That of a run which has one reason, of this severity."""
        return UNSURE if severity == "doubt" and not self.strict else FAIL


class Failure(NamedTuple):
    """A reason that is no violation, such as a failed `expect`. It is an `error` or a `doubt`. `place` may be empty."""

    place: str
    message: str
    times: int = 1
    severity: str = "error"

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class Source(NamedTuple):
    """Where in the host's code a violation was made. `file` and `line` are those of the edge that ended it.

    `text` is a sentence such as `EN fell at naive.c:7 and rose at naive.c:9.`
    """

    rule: str
    chip: str
    time_ns: int
    file: str
    line: int
    text: str


class Hold(NamedTuple):
    """A level of light that lasts. `step` is 0 if the chip has none, and `period_ns` is 0 unless it dims."""

    start_ns: int
    end_ns: int
    amps: float
    step: int
    period_ns: int


class Light(NamedTuple):
    """What one chip showed in a run: the levels that it held for 2 ms or more, and the one that it ended on.

    The last is `settled` unless `--for` stopped the run in the middle of a change.
    """

    chip: str
    holds: tuple[Hold, ...]
    amps: float
    settled: bool = True
    flagged: bool = False  # an output of the chip, such as FAILFLAG, was low at some time


class Setup(NamedTuple):
    """What a sweep must know to plan its runs: the board, the nets that the host drives and those it reads.

    The host ran from `began_ns` to `ended_ns`. A script counts as a host that drives every net that it writes.
    """

    board: NewBoard
    driven: tuple[str, ...] = ()
    read: tuple[str, ...] = ()
    began_ns: int = 0
    ended_ns: int = 0
    stopped: bool = False  # by --for
    unjudged_ns: int = 0  # if that was in a train of pulses: how much longer it must run to count as a PWM
    gpio_range: tuple[int, int] = (5, 5000)  # the least and the most that a GPIO call can cost there
    heard: tuple[str, ...] = ()  # the nets of `read` that the host saw low
    unset_ns: tuple[int, ...] = ()  # when, since it began, it made a pin an output that it had given no level


class Measured(NamedTuple):
    """A measured trace beside the band of every conforming chip, in bins that start at `times_ns`.

    `least` and `most` are the trace's in each bin, and `low` and `high` the band's. `outside` has the spans of time
    in which no chip gives what was measured.
    """

    reading: str
    unit: str
    channel: str
    times_ns: tuple[int, ...]
    least: tuple[float, ...]
    most: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    outside: tuple[tuple[int, int], ...] = ()


class Run(NamedTuple):
    """One board, from its start to its verdict. `Keep` says which runs have waveforms, light, sources or a tape.

    `printed` is what `read` and the like printed, and `notes` are things to know that change no verdict. `violations`
    has the first 1000 of each rule. `idle` has the mapped nets that were let off `pin.idle`, and `visible` tells of the
    flashes and dropouts that no line claimed.
    """

    name: str
    verdict: Verdict
    failures: tuple[Failure, ...] = ()
    expectations: int = 0
    printed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    waveforms: Waveforms | None = None
    violations: tuple[Violation, ...] = ()
    cut_short: bool = False  # by input that could not be used
    sources: tuple[Source, ...] = ()
    light: tuple[Light, ...] = ()
    idle: tuple[str, ...] = ()
    visible: tuple[str, ...] = ()
    setup: Setup | None = None
    inherited: bool = False  # it began on the board that a daemon had
    is_test: bool = False  # it is one unit test
    skipped: str = ""  # why a unit test was given up
    measured: tuple[Measured, ...] = ()
    call_times: "tuple[CallTime, ...]" = ()
    writes: "tuple[Write, ...]" = ()
    tape: "Tape | None" = None

    def source(self, violation: Violation) -> Source | None:
        key = (violation.rule, violation.chip, violation.time_ns)
        return next((source for source in self.sources if source[:3] == key), None)

    def message(self, violation: Violation) -> str:
        """The violation's own words, and then its place in the host's code."""
        source = self.source(violation)
        return f"{violation.message} {source.text}" if source else violation.message

    def broken(self, policy: Policy) -> list[Finding]:
        """The findings that keep it from passing."""
        return list(filter(policy.counts, self.verdict.findings))

    def failed(self, policy: Policy) -> list[Failure]:
        """Its other reasons."""
        return [*self.failures, *(Failure("", sentence) for sentence in self.visible if policy.visible)]

    def reasons(self, policy: Policy) -> list[str]:
        """Why it does not pass; empty if it does."""
        first = (finding.cases[0] for finding in self.broken(policy))
        broken = [str(violation._replace(message=self.message(violation))) for violation in first]
        return broken + list(map(str, self.failed(policy)))

    def result(self, policy: Policy) -> str:
        severities = [finding.severity for finding in self.broken(policy)]
        severities += [failure.severity for failure in self.failed(policy)]
        return worst(map(policy.result, severities))


class Trial(NamedTuple):
    """One call of a check. `errors` says why it could not go on; the runs hold what was seen until then.

    `stall_place` is where in the host's code the stall came, such as `naive.c:9`, if that is known.
    A traced trial's `stall` has the stalled run's index, the time of the first edge that it delayed, and its length.
    """

    runs: tuple[Run, ...]
    errors: tuple[str, ...] = ()
    stall_points: int = 0
    stall_place: str = ""
    machine_trouble: bool = False  # the errors are this computer's, and say nothing of the driver
    stall: tuple[int, int, int] | None = None
    unstalled: Run | None = None  # that same run with no stall

    def failing(self, failures: Iterable[Failure]) -> "Trial":
        """The same, with more failures in its last run."""
        last = [run._replace(failures=(*run.failures, *failures)) for run in self.runs[-1:]]
        return self._replace(runs=(*self.runs[:-1], *last))

    def noted(self, note: str) -> "Trial":
        """The same, with one more note on its first run."""
        first = [run._replace(notes=(*run.notes, note)) for run in self.runs[:1]]
        return self._replace(runs=(*first, *self.runs[1:]))

    def reasons(self, policy: Policy) -> list[str]:
        return [*self.errors, *(reason for run in self.runs for reason in run.reasons(policy))]

    def result(self, policy: Policy) -> str:
        """As one trial among others, so an error of the host's, such as a crash, is a failure."""
        if self.machine_trouble:
            return UNSURE
        return FAIL if self.errors else worst(run.result(policy) for run in self.runs)


class Case(NamedTuple):
    """One trial of a sweep: `seed=7`, the flags that repeat it alone, and why it did not pass, if it did not.

    In a sweep of faults, `detail` says what the board and the host did.
    """

    label: str
    flags: tuple[str, ...]
    reasons: tuple[str, ...]
    detail: str = ""
    unsure: bool = False  # its reasons are only doubts

    @property
    def result(self) -> str:
        return PASS if not self.reasons else UNSURE if self.unsure else FAIL


class CloseCall(NamedTuple):
    """A margin that was kept, and the name of the run or the label of the case that had it."""

    margin: Margin
    where: str


def tightest(calls: Iterable[CloseCall]) -> tuple[CloseCall, ...]:
    """Each rule's closest call, tightest first. Of equals, the earlier stands."""
    found: dict[tuple[str, str], CloseCall] = {}
    for call in sorted(calls, key=lambda call: call.margin.room):
        if call.margin.margin_ns >= 0:
            found.setdefault((call.margin.chip, call.margin.rule), call)
    return tuple(found.values())


class Sweep(NamedTuple):
    """`repeat` is the command for the `first` case, and `trial` is that case's own, traced if the plain run is.

    `passing` has a gpio sweep's ranges, and `budget_ns` the longest stall that is safe, if any is unsafe.
    `curve` has the light at each level, in amperes. A sweep that was `skipped` has no meaning for this host, and
    says why in its `summary`. `untried` counts the runs for which `--budget` left no time.
    """

    name: str
    cases: tuple[Case, ...]
    repeat: str = ""
    passing: tuple[tuple[int, int], ...] | None = None
    summary: str = ""
    notes: tuple[str, ...] = ()
    skipped: bool = False
    budget_ns: int | None = None
    curve: tuple[tuple[int, float], ...] = ()
    trial: Trial | None = None
    untried: int = 0
    margins: tuple[CloseCall, ...] = ()

    @property
    def kind(self) -> str:
        return self.name.partition("=")[0]

    @property
    def failed(self) -> list[Case]:
        return [case for case in self.cases if case.result == FAIL]

    @property
    def unsure(self) -> list[Case]:
        return [case for case in self.cases if case.result == UNSURE]

    @property
    def first(self) -> Case | None:
        """The case to show: the first that failed, or else the first that is unsure."""
        return next(iter(self.failed or self.unsure), None)

    @property
    def result(self) -> str:
        return FAIL if self.failed else UNSURE if self.unsure or self.untried else PASS

    @property
    def finding(self) -> str:
        """What it found, in one line; empty if its counts say all."""
        if self.passing is None:
            return self.summary
        spans = " and from ".join(f"{show_time(a)} to {show_time(b)}" for a, b in self.passing)
        return f"passes with a GPIO call of {spans}" if spans else "no cost passes"


class Row(NamedTuple):
    """A line of an outcome's summary. `result` may also be `skipped`, or `note` for what changes no verdict."""

    topic: str
    result: str
    text: str
    runs: int = 0
    failed: int = 0


class Outcome(NamedTuple):
    """All that one command found. `ledtwin test` has a `project`, and no runs in its trial."""

    command: str
    policy: Policy
    trial: Trial
    sweeps: tuple[Sweep, ...] = ()
    project: "ProjectResult | None" = None

    def with_sweeps(self, sweeps: Sequence[Sweep]) -> "Outcome":
        return self._replace(sweeps=tuple(sweeps))

    @property
    def margins(self) -> tuple[CloseCall, ...]:
        """The tightest of all runs, those of the sweeps too."""
        plain = [CloseCall(margin, run.name) for run in self.trial.runs for margin in run.verdict.margins]
        return tightest([*plain, *(call for sweep in self.sweeps for call in sweep.margins)])

    @property
    def summary(self) -> list[Row]:
        """A row for each sweep, and after several, one for what was visible in the plain run."""
        rows = []
        for sweep in self.sweeps:
            result = "skipped" if sweep.skipped else sweep.result
            rows.append(Row(sweep.name, result, sweep.finding, len(sweep.cases), len(sweep.failed)))
        if len(rows) > 1:
            seen = [sentence for run in self.trial.runs for sentence in run.visible]
            more = f" There is more: {len(seen)} notes in all." if len(seen) > 1 else ""
            result = PASS if not seen else FAIL if self.policy.visible else "note"
            claimed = any(
                name in run.verdict.events for run in self.trial.runs for name in ("flash", "dropout")
            )
            unseen = "only flashes and dropouts that were expected" if claimed else "no flash and no dropout"
            rows.append(Row("visible", result, seen[0] + more if seen else unseen))
        return rows

    @property
    def result(self) -> str:
        if self.project and not self.trial.errors:
            return (PASS, FAIL, UNSURE)[self.project.status]
        if self.trial.errors or not self.trial.runs:
            return INCOMPLETE
        return worst([self.trial.result(self.policy), *(sweep.result for sweep in self.sweeps)])

    @property
    def status(self) -> int:
        """The exit status: 0 for a pass, 1 for a failure, and 2 if there is no verdict."""
        return _STATUSES[self.result]
