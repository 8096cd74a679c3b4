"""The boards of one run of a program, and their verdicts: one board, or one for each of its unit tests."""

import copy
import re
from typing import Self

from ledtwin.clients.checks.hosted import Hosted, Lines
from ledtwin.clients.checks.results import Failure, Keep, Policy, Run, Trial, Variation
from ledtwin.clients.hosts import child, pins
from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.native.plan import Plan
from ledtwin.clients.hosts.native.target import Target
from ledtwin.protocol.errors import Error, InputError
from ledtwin.protocol.units import show_time

_UNSEEN = (
    "A counted delay loop takes no time, and this build could hide one. To look in every file, build with "
    "`ledtwin cflags --full`, which gives -fsanitize-coverage=trace-pc."
)


class Record:
    """`test` names the unit test that is under way. `ranges` are the calls whose waits took an end of their range."""

    def __init__(self, plan: Plan, variation: Variation, keep: Keep) -> None:
        self.plan, self.variation, self.keep = plan, variation, keep
        self.test: str | None = None
        self.tests = 0
        self.ranges: list[str] = []
        self._runs: list[Run] = []
        self._used: set[str] = set()
        self._names: dict[str, int] = {}
        self._asserted: tuple[Failure, ...] = ()
        self._skipped = ""
        self._lines = Lines(plan.before, plan.schedule, plan.after)
        hosted = Hosted(plan.argv[0], plan.board, variation, keep, self._lines, plan.span)
        self.description = hosted.engine.describe()
        self.target = Target(hosted, pins.wires(plan.pins, self.description))

    def fork(self, variation: Variation) -> Self:
        other = copy.copy(self)
        other.variation, other.ranges = variation, list(self.ranges)
        other._runs, other._used = list(self._runs), set(self._used)
        other._names = dict(self._names)
        other.target = self.target.fork(self.target.hosted.fork(variation))
        return other

    def _next_board(self, name: str, lines: Lines, may_idle: bool = False) -> None:
        hosted = Hosted(name, self.plan.board, self.variation, self.keep, lines, self.plan.span)
        hosted.may_idle |= may_idle
        if self.target.refusal:
            raise InputError(self.target.refusal)
        self._used |= self.target.used
        self.target = Target(hosted, self.target.wires)
        self.target.start()

    def _keep(self, trial: Trial) -> None:
        """The board between two tests is worth a report only if something went wrong on it."""
        self._runs += [run for run in trial.runs if self.test is not None or run.reasons(Policy(strict=True))]

    def begin_test(self, name: str) -> None:
        if self.test is not None:
            raise InputError(f"the test {name} began before {self.test} had ended")
        self._keep(self.target.hosted.trial())
        # Source lines and the ends of waits find a run by its name.
        count = self._names[name] = self._names.get(name, 0) + 1
        name = name if count == 1 else f"{name} #{count}"
        # A test need not use every pin. They are judged over all the tests.
        self._next_board(name, self._lines, may_idle=True)
        self.test = name
        self.tests += 1

    def fail_test(self, reason: str) -> None:
        if not self.variation.expects:  # as with `expect` lines, under a sweep of faults
            return
        placed = re.fullmatch(r"(.+?:\d+): (.*)", reason)
        failure = Failure(placed[1], placed[2]) if placed else Failure("", reason)
        if self.test is None:
            self.target.hosted.bench.fail(failure.place, failure.message)
        else:
            self._asserted += (failure,)

    def skip_test(self, reason: str) -> None:
        if self.test is None:
            raise InputError("a test was skipped that had not begun")
        self._skipped = reason

    def result(self) -> str:
        hosted = self.target.hosted
        return " ".join(hosted.fork(hosted.variation).trial().reasons(self.plan.policy))

    def end_test(self) -> str:
        if self.test is None:
            raise InputError("a test ended that had not begun")
        if not self._skipped:  # it never came to the state that the last lines expect
            self.target.judge(self.plan.settle)
        trial = self.target.hosted.trial()
        notes = (f"It was skipped: {self._skipped}",) if self._skipped else ()
        runs = tuple(
            run._replace(idle=(), skipped=self._skipped, notes=run.notes + notes) for run in trial.runs
        )
        self._keep(trial._replace(runs=runs).failing(self._asserted))
        self.test, self._asserted, self._skipped = None, (), ""
        self._next_board(self.plan.argv[0], Lines(self.plan.before))
        return " ".join(trial.reasons(self.plan.policy))

    @property
    def _is_shown(self) -> bool:
        """A sweep keeps only the reasons of its many runs, so those need no notes."""
        return self.keep.sources or self.keep.trace or self.keep.output

    def _ending_note(self, stopped: bool) -> str:
        now = show_time(self.target.hosted.engine.now)
        if stopped:
            return f"The program was stopped at {now}, by --for. Nothing after that ran, its own expectations included."
        return f"The program exited at {now}; its pins were held for {show_time(self.plan.settle)} more."

    def _notes(self, journal: j.Header) -> list[str]:
        notes = []
        if cost := journal.numbers[j.GPIO_NS]:
            default = f" (the default for {journal.text('hal')}; --gpio-cost sets it)"
            notes.append(f"A GPIO call costs {show_time(cost)}{'' if self.variation.gpio_ns else default}.")
        if unmapped := journal.text("unmapped").split():
            notes.append(f"The program also used pins that no --pin maps: {', '.join(unmapped)}.")
        if journal.numbers[j.FLAGS] & j.LOOPS_UNSEEN:
            notes.append(_UNSEEN)
        return notes

    def _trouble(self, journal: j.Header, ending: int | str, connected: bool) -> str:
        """Why the run cannot be judged, if it cannot. The first cause is the most telling."""
        # A program that we are killing may still notice that its board has gone.
        fatal = journal.text("fatal")
        if fatal and not (isinstance(ending, str) and fatal.endswith("the daemon has gone")):
            return f"gave up at {show_time(self.target.hosted.engine.now)}: {fatal}"
        if self.target.refusal:
            return f"sent a command that the board refused: {self.target.refusal}"
        if isinstance(ending, int):
            # A test framework's status tells of failed assertions.
            failed_tests = ending > 0 and self.tests and self.test is None
            ending = child.how_it_ended(ending) if ending and not failed_tests else ""
        if ending:
            return ending if connected else f"{ending}; it had not connected to the board"
        # At one level of a sweep, such as 0, a driver may have nothing to do.
        if not connected and (self.keep.output or self.variation.level is None):
            return (
                "never connected to the board; build it with $(ledtwin cflags HAL), "
                "or in Python use a GPIO library that ledtwin stands in for"
            )
        if self.test is not None:
            how = "was stopped by --for" if journal.numbers[j.STOPPED] else "exited"
            return f"{how} in the test {self.test}, so that and any later tests have no verdict"
        return ""

    def _judge(self, stopped: bool, status: int | str) -> None:
        bench = self.target.hosted.bench
        if status and self.variation.expects and not any(run.reasons(self.plan.policy) for run in self._runs):
            bench.fail("", f"the tests exited with status {status}, so an assertion has failed")
        if self._is_shown:
            bench.notes.append(self._ending_note(stopped))
        self.target.used |= self._used
        self.target.judge(0 if stopped else self.plan.settle)

    def conclude(self, journal: j.Header, ending: int | str, connected: bool = True) -> Trial:
        """`ending` is the program's exit status, or words for why it was killed."""
        hosted, notes, errors = self.target.hosted, self._notes(journal) if self._is_shown else [], []
        hosted.bench.stall_points = journal.numbers[j.POINTS]
        try:
            if trouble := self._trouble(journal, ending, connected):
                raise InputError(f"{self.plan.argv[0]} {trouble}")
            self._judge(bool(journal.numbers[j.STOPPED]), ending)
        except Error as error:
            errors.append(str(error))
        trial = hosted.trial(*errors).failing(self._asserted)
        if self.tests:
            self._keep(trial)
        first, *others = self._runs if self.tests else trial.runs
        return trial._replace(runs=(first._replace(notes=(*notes, *first.notes)), *others))
