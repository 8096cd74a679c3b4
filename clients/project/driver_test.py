"""Builds a project's driver, explores it, sweeps it, and says what that has covered."""

import fcntl
import shlex
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from ledtwin.catalog import host_rules
from ledtwin.clients.checks.explore import notation
from ledtwin.clients.checks.explore.calls import Calls
from ledtwin.clients.checks.explore.disturbing import Disturber
from ledtwin.clients.checks.explore.explorer import Explorer
from ledtwin.clients.checks.explore.findings import Reporting
from ledtwin.clients.checks.explore.plans import Planner
from ledtwin.clients.checks.explore.requests import THREADS
from ledtwin.clients.checks.explore.results import Mark, Problem
from ledtwin.clients.checks.explore.rules import ORDER
from ledtwin.clients.checks.explore.subject import Subject
from ledtwin.clients.checks.results import Policy, Run, Sweep, tightest
from ledtwin.clients.checks.sweeps.kinds import KINDS
from ledtwin.clients.checks.sweeps.pool import InProcess, Pool, cores, processes
from ledtwin.clients.project import coverage, platforms
from ledtwin.clients.project.built import Built
from ledtwin.clients.project.model import Project
from ledtwin.clients.project.parts import Part, untried
from ledtwin.clients.project.waivers import Waivers
from ledtwin.clients.reports.wording import plural
from ledtwin.runtime.engine import Engine

CHECK = "driver"
BUILD_FOLDER = ".ledtwin"


class Settings(NamedTuple):
    """From the command line. `deadline` is a time of `time.monotonic`.

    With `calls`, only that sequence is run, and with `flags` under that one disturbance, such as a stall.
    """

    policy: Policy
    workers: int | None = None
    deadline: float = float("inf")
    calls: str = ""
    flags: tuple[str, ...] = ()


class Tested(NamedTuple):
    """`run` is one to draw, with its calls in `marks`."""

    part: Part
    notes: tuple[str, ...] = ()
    curve: tuple[tuple[int, float], ...] = ()
    run: Run | None = None
    marks: tuple[Mark, ...] = ()


@contextmanager
def _build_folder(project: Project) -> Iterator[Path]:
    """It lasts from run to run, beside the project file. Where that cannot be written, a temporary one does."""
    with ExitStack() as stack:
        folder = project.folder / BUILD_FOLDER / project.path.name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder.parent / ".gitignore").write_text("*\n")
            fcntl.flock(stack.enter_context(open(folder / "lock", "w")), fcntl.LOCK_EX)
        except OSError:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ledtwin-")))
        yield folder


def _subject(project: Project, built: Built) -> Subject:
    engine, driver = Engine(project.board), built.driver
    assert driver.levels
    return Subject(
        built.host,
        engine.design,
        engine.describe(),
        {number: each.shown or each.code for number, each in sorted(driver.entries.items())},
        driver.levels,
        driver.promises if built.threads else driver.promises - {"threads"},
        driver.settle_ns,
        driver.poll_every_ns,
        built.runs,
        driver.gpio_ns,
        built.freezes,
    )


def _unless_unmodelled(problems: list[Problem]) -> list[Problem]:
    """A pin that never moves may be driven by something that is not modelled. Then nothing is known of the light."""
    if not {"pin.idle", "host.unmodelled"} <= {each.rule for each in problems if not each.waived}:
        return problems
    return [
        each._replace(severity="doubt") if each.rule in ("pin.idle", ORDER) else each for each in problems
    ]


class _Test:
    def __init__(
        self, project: Project, built: Built, waivers: Waivers, settings: Settings, pool: Pool
    ) -> None:
        self.project, self.built, self.waivers, self.settings = project, built, waivers, settings
        self.subject = _subject(project, built)
        self.explorer = Explorer(self.subject, Reporting(self._command, self._waiver), pool)
        self.findings = self.explorer.findings
        self.disturber = Disturber(self.findings, settings.policy, settings.workers, settings.deadline)

    def _command(self, flags: Sequence[str]) -> str:
        named = [] if str(self.project.path) == "ledtwin.toml" else [str(self.project.path)]
        return shlex.join(["ledtwin", "test", *named, *["--strict"] * self.settings.policy.strict, *flags])

    def _waiver(self, problem: Problem) -> tuple[str, bool]:
        waiver = self.waivers.find(CHECK, problem, f"sweep.{problem.topic}" if problem.topic in KINDS else "")
        return (waiver.why, bool(waiver.at)) if waiver else ("", False)

    def _of_the_build(self) -> Iterator[Problem]:
        for rule, message in self.built.doubts:
            yield self.waivers.applied(CHECK, Problem(rule, rule, host_rules.load()[rule].severity, message))

    def _idle_pins(self) -> Iterator[Problem]:
        mapped = {word.partition("=")[0].casefold(): word.partition("=")[2] for word in self.project.pins}
        for net in sorted(self.explorer.idle or ()) if self.explorer.is_whole else ():
            message = f"no sequence moves {net}, and it is not in `pins`, so the chip was never on."
            if net.casefold() in mapped:
                message = (
                    f"no sequence uses {net}, which is on pin {mapped[net.casefold()]}. Check that number."
                )
            yield self.waivers.applied(CHECK, Problem("pin.idle", "pin.idle", "error", message), name=net)

    def one_sequence(self) -> Tested:
        calls, flags = self.explorer.sequence_of(self.settings.calls), self.settings.flags
        firsts: dict[tuple[str, str], Problem] = {}
        for failing, problem in self.findings.told(calls):
            if (problem.rule, self._waiver(problem)[0]) not in firsts:
                firsts[problem.rule, self._waiver(problem)[0]] = problem
                self.findings.add(problem, calls[: failing.breach.last + 1])
        problems = [*self._of_the_build(), *self.findings.problems]
        if flags and (disturbed := self.disturber.problem(calls, flags)):
            problems.append(disturbed._replace(waived=self._waiver(disturbed)[0]))
        played = self.subject.play(calls)[0]
        text = " ".join([f"only {notation.written(calls, self.explorer.habits.rest_ns)}", *flags])
        part = Part(
            CHECK, {"sequence": text}, [each._replace(topic="sequence") for each in problems], is_whole=False
        )
        return Tested(part, played.run.notes, (), played.run, notation.marks(played, self.subject))

    def _left_out(self) -> Iterator[Problem]:
        explorer, driver = self.explorer, self.built.driver
        if "threads" in driver.promises - self.subject.promises:
            message = f"`threads` is promised, but the platform {driver.platform} cannot try it."
            yield self.waivers.applied(CHECK, Problem(THREADS, THREADS, "doubt", message))
        if explorer.ran_out:
            planned = f"{plural(explorer.untried, 'planned run')}, nor for " if explorer.untried else ""
            yield untried(coverage.CHIP_RULES, f"{planned}the rest of exploring, nor for the sweeps")

    def _swept(self, sequences: Sequence[Calls]) -> Part:
        """Once a kind of sweep has failed, it is not made of further sequences."""
        kinds: dict[str, list[Sweep]] = {kind: [] for kind in self.disturber.kinds(sequences[0])}
        problems: list[Problem] = []
        for kind, done in kinds.items():
            for calls in sequences:
                sweep, found = self.disturber.swept(calls, kind)
                done.append(sweep)
                problems += found
                if sweep.untried:
                    problems.append(untried(kind, f"{plural(sweep.untried, 'run')} of {sweep.name}"))
                if sweep.skipped or not all(problem.waived for problem in found):
                    break
        sweeps = [sweep for own in kinds.values() for sweep in own]
        # How near a swept run comes to some limits depends on the phase at which its calls happen to come.
        margins = [
            call
            for each in sweeps
            for call in each.margins
            if not self.explorer.judge.depends_on_pace(call.margin.rule)
        ]
        texts = {kind: coverage.swept(own, self.findings.light_is_wrong) for kind, own in kinds.items()}
        skipped = frozenset(kind for kind, own in kinds.items() if own[0].skipped)
        return Part(CHECK, texts, problems, margins, sweeps, skipped, self.explorer.in_time())

    def everything(self) -> Tested:
        explorer, writes = self.explorer, self.built.writes
        explorer.explore()
        texts, skipped = coverage.topics(explorer, self.built.driver)
        tested = Tested(Part(CHECK, {}), self.built.notes, tuple(sorted(explorer.curve.items())))
        swept = Part(CHECK, {"sweeps": coverage.ENDED_EARLY}, skipped=frozenset({"sweeps"}), is_whole=False)
        if explorer.is_whole:
            planner = Planner(explorer.judge)
            reached = writes.reached() if writes else set()
            tour = self.subject.play(planner.tour())[0]
            notes = (*tested.notes, *tour.run.notes)
            tested = tested._replace(notes=notes, run=tour.run, marks=notation.marks(tour, self.subject))
            if explorer.habits.top_light and not tour.run.failures:
                more = (
                    writes.beyond(tour.calls, planner, explorer.sequences, explorer.in_time) if writes else []
                )
                explorer.try_also(planner.unhurried(calls) for calls in (tour.calls, *more))
                swept = self._swept([tour.calls, *more])
            if writes and writes.places:  # some are reached only under a fault
                texts[coverage.WRITES], is_whole = coverage.written(writes, reached | writes.reached())
                skipped |= set() if is_whole else {coverage.WRITES}
        found = _unless_unmodelled([*self._idle_pins(), *self.findings.problems])
        problems = [*self._of_the_build(), *found, *self._left_out()]
        margins = tightest([*explorer.margins, *swept.margins])
        return tested._replace(
            part=swept._replace(
                texts=texts | swept.texts,
                problems=[*problems, *swept.problems],
                margins=[call for call in margins if call.margin.rule not in self.findings.broken],
                skipped=skipped | swept.skipped,
            )
        )


def test(project: Project, waivers: Waivers, settings: Settings) -> Tested:
    with _build_folder(project) as folder, ExitStack() as stack:
        built = platforms.build(project, folder)
        workers = 1 if built.host.abilities.one_at_a_time else settings.workers or cores()
        pool = Pool(
            InProcess() if workers == 1 else stack.enter_context(processes(workers)),
            workers,
            settings.deadline,
        )
        one = _Test(project, built, waivers, settings, pool)
        return one.one_sequence() if settings.calls else one.everything()
