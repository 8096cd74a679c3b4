"""The boards of one run of a program, and their verdicts: one board, or one for each of its unit tests."""

import copy
import re
import signal
from typing import Self

from ledtwin.clients.checks.hosted import Hosted, Lines
from ledtwin.clients.checks.results import Failure, Keep, Policy, Run, Trial, Variation
from ledtwin.clients.hosts import child, pins, sources
from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.native.invocation import Invocation
from ledtwin.clients.hosts.native.wired import WiredBoard
from ledtwin.protocol.errors import Error, InputError
from ledtwin.protocol.units import show_time

_UNSEEN = (
    "The program's own code was not counted, as it was not compiled with the flags of `ledtwin cflags --includes`, "
    "or they were undone. A delay loop could hide in it."
)
_KILLED = (-signal.SIGKILL, -signal.SIGTERM)  # as for want of memory
_NO_VERDICT = ("not modelled", "No module named", "virtual time holds for one only")


def _failure(reason: str) -> Failure:
    placed = re.fullmatch(r"(\S.*?:\d+): (.*)", reason, re.DOTALL)
    return Failure(placed[1], placed[2]) if placed else Failure("", reason)


class Boards:
    """`test` names the unit test that is under way. `ranges` are the calls whose waits were not as usual.

    A sweep's stall concerns one test only, so once that has ended the run `is_done`.
    """

    def __init__(self, invocation: Invocation, variation: Variation, keep: Keep) -> None:
        self.invocation, self.variation, self.keep = invocation, variation, keep
        self.test: str | None = None
        self.tests = 0
        self.ranges: list[str] = []
        self.leads: list[int] = []  # of the clocks, which are worth a run each
        self.is_done = self.depends_on_release = False
        self.crash: sources.Stack | None = None
        self._runs: list[Run] = []
        self._used: set[str] = set()
        self._names: dict[str, int] = {}
        self._asserted: tuple[Failure, ...] = ()
        self._skipped = ""
        self._lines = Lines(invocation.before, invocation.schedule, invocation.after)
        hosted = Hosted(invocation.argv[0], invocation.board, variation, keep, self._lines, invocation.span)
        self.description = hosted.engine.describe()
        self.board = WiredBoard(hosted, pins.wires(invocation.pins, self.description, supplies=True))

    def fork(self, variation: Variation) -> Self:
        other = copy.copy(self)
        other.variation, other.ranges = variation, list(self.ranges)
        other._runs, other._used = list(self._runs), set(self._used)
        other._names = dict(self._names)
        other.board = self.board.fork(self.board.hosted.fork(variation))
        return other

    def _next_board(self, name: str, lines: Lines, may_idle: bool = False) -> None:
        hosted = Hosted(name, self.invocation.board, self.variation, self.keep, lines, self.invocation.span)
        hosted.may_idle |= may_idle
        if self.board.refusal:
            raise InputError(self.board.refusal)
        self._used |= self.board.used
        self.board = WiredBoard(hosted, self.board.wires, self.board.points)
        self.board.start()

    def _keep(self, trial: Trial) -> None:
        """The board between two tests is worth a report only if something went wrong on it."""
        self._runs += [run for run in trial.runs if self.test is not None or run.reasons(Policy(strict=True))]

    def begin_test(self, name: str) -> None:
        if self.test is not None:
            raise InputError(f"the test {name} began before {self.test} had ended")
        self._keep(self.board.hosted.trial())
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
        failure = _failure(reason)
        if self.test is None:
            self.board.hosted.bench.fail(failure.place, failure.message)
        else:
            self._asserted += (failure,)

    def skip_test(self, reason: str) -> None:
        if self.test is None:
            raise InputError("a test was skipped that had not begun")
        self._skipped = reason

    def result(self) -> str:
        hosted = self.board.hosted
        return " ".join(hosted.fork(hosted.variation).trial().reasons(self.invocation.policy))

    def _describe_host(self, journal: j.Header) -> None:
        hosted, numbers = self.board.hosted, journal.numbers
        assert hosted.bench.setup
        least, most = hosted.bench.setup.gpio_range
        hosted.gpio_can_cost(numbers[j.LEAST_GPIO_NS] or least, numbers[j.MOST_GPIO_NS] or most)
        if numbers[j.SHIFTS_FROM]:
            hosted.shifts_from(numbers[j.SHIFTS_FROM] - 1)

    def _refuse_untaken_inputs(self, journal: j.Header) -> None:
        hosted = self.board.hosted
        for given in hosted.inputs:
            if not journal.numbers[j.FLAGS] & j.TAKES_INPUTS:
                raise InputError(
                    f"{given.place}: this kind of program has no UART or other pin that a line can drive"
                )
            if hosted.began + given.time_ns > hosted.engine.now:
                ended = show_time(hosted.engine.now - hosted.began)
                raise InputError(f"{given.place}: the program ended at {ended}, so it never got that")

    def end_test(self, journal: j.Header) -> str:
        if self.test is None:
            raise InputError("a test ended that had not begun")
        self._describe_host(journal)
        if not self._skipped:  # it never came to the state that the last lines expect
            self.board.judge(self._settling())
        trial = self.board.hosted.trial()
        notes = (f"It was skipped: {self._skipped}",) if self._skipped else ()
        runs = tuple(
            run._replace(idle=(), is_test=True, skipped=self._skipped, notes=run.notes + notes)
            for run in trial.runs
        )
        self.is_done = not self.keep.output and 0 <= self.variation.stall_point < journal.numbers[j.POINTS]
        if self.is_done:
            self._runs.clear()
        self._keep(trial._replace(runs=runs).failing(self._asserted))
        self.test, self._asserted, self._skipped = None, (), ""
        if not self.is_done:
            self._next_board(self.invocation.argv[0], Lines(self.invocation.before))
        return " ".join(trial.reasons(self.invocation.policy))

    @property
    def _is_shown(self) -> bool:
        """A sweep keeps only the reasons of its many runs, so those need no notes."""
        return self.keep.sources or self.keep.trace or self.keep.output

    def _settling(self) -> int:
        """A PWM outlives the program, so the board runs on until any rule that it breaks has shown."""
        settle = self.invocation.settle
        breach = self.board.coming_breach() if settle else None
        return max(settle, breach[1]) if breach else settle

    def _notes(self, journal: j.Header) -> list[str]:
        notes = []
        if cost := journal.numbers[j.GPIO_NS]:
            default = f" (the default for {journal.text('hal')}; --gpio-cost sets it)"
            notes.append(f"A GPIO call costs {show_time(cost)}{'' if self.variation.gpio_ns else default}.")
        if unmapped := journal.text("unmapped").split():
            notes.append(f"The program also used pins that no --pin maps: {', '.join(unmapped)}.")
        return notes

    def _trouble(self, journal: j.Header, ending: int | str, connected: bool) -> str:
        """Why the run cannot be judged, if it cannot. The first cause is the most telling."""
        # A program that we are killing may still notice that its board has gone.
        fatal = journal.text("fatal")
        if fatal and not (isinstance(ending, str) and fatal.endswith("the daemon has gone")):
            return f"gave up at {show_time(self.board.hosted.engine.now)}: {fatal}"
        if self.board.refusal:
            return f"sent a command that the board refused: {self.board.refusal}"
        if isinstance(ending, int):
            # A test framework's status tells of failed assertions.
            failed_tests = ending > 0 and self.tests and self.test is None
            place = sources.locate(self.crash) if self._is_shown else None
            ending = child.how_it_ended(ending) if ending and not failed_tests else ""
            ending += f" at {place}" if place else ""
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
        is_judged = any(run.reasons(Policy(strict=True)) or not run.skipped for run in self._runs)
        if self.tests and not is_judged and not self.is_done:
            return "has skipped every test, so nothing was checked"
        return ""

    def _misfortune(self, journal: j.Header, ending: int | str) -> Failure | None:
        """Under a sequence of calls, a crash or a hang is a finding about the driver."""
        fatal, times = journal.text("fatal"), self.board.hosted.bench.call_times
        is_ours = isinstance(ending, str) or ending in _KILLED or any(words in fatal for words in _NO_VERDICT)
        if not self.variation.calls or is_ours or self.board.refusal:
            return None
        if fatal:
            return _failure(fatal)
        if not ending and len(times) == len(self.variation.calls) and times[-1].ended_ns is not None:
            return None
        how = child.how_it_ended(int(ending)) if ending else "exited"
        return Failure(str(sources.locate(self.crash) or ""), f"the program {how}")

    def _judge(self, journal: j.Header, status: int | str) -> None:
        bench, stopped = self.board.hosted.bench, bool(journal.numbers[j.STOPPED])
        if not self.tests:
            self._refuse_untaken_inputs(journal)
        if journal.numbers[j.FLAGS] & j.CODE_UNSEEN and self.board.used | self._used:
            self.board.report("host.code_unseen", _UNSEEN, 0)
        if (
            status
            and self.variation.expects
            and not any(run.reasons(self.invocation.policy) for run in self._runs)
        ):
            bench.fail("", f"the tests exited with status {status}, so an assertion has failed")
        self.board.used |= self._used
        if self.variation.calls:
            self.board.judge(0)
        elif stopped:
            self._judge_stopped()
        else:
            self._judge_exited()

    def _judge_stopped(self) -> None:
        now = self.board.hosted.engine.now
        if self._is_shown:
            self.board.hosted.bench.notes.append(f"The program was stopped at {show_time(now)}, by --for.")
        if breach := self.board.coming_breach():
            rule, span = breach
            message = f"A PWM is still running, which breaks {rule} if it goes on for {show_time(span)} more."
            self.board.hosted.engine.report("host.cut_short", message)
        self.board.judge(0)

    def _judge_exited(self) -> None:
        hosted, settle = self.board.hosted, self._settling()
        if self._is_shown:
            now = show_time(hosted.engine.now)
            hosted.bench.notes.append(
                f"The program exited at {now}, and the board ran on for {show_time(settle)}."
            )
        self.board.judge(settle)

    def conclude(self, journal: j.Header, ending: int | str, connected: bool = True) -> Trial:
        """`ending` is the program's exit status, or words for why it was killed."""
        hosted, notes, errors = self.board.hosted, self._notes(journal) if self._is_shown else [], []
        hosted.bench.stall_points = journal.numbers[j.POINTS]
        if not self.is_done:
            self._describe_host(journal)
        try:
            if failure := self._misfortune(journal, ending):
                hosted.bench.fail(failure.place, failure.message)
            elif trouble := self._trouble(journal, ending, connected):
                raise InputError(f"{self.invocation.argv[0]} {trouble}")
            elif not self.is_done:
                self._judge(journal, ending)
        except Error as error:
            errors.append(str(error))
        trial = hosted.trial(*errors).failing(self._asserted)
        if self.tests and not self.is_done:
            self._keep(trial)
        first, *others = self._runs if self.tests else trial.runs
        runs = (first._replace(notes=(*notes, *first.notes)), *others)
        return trial._replace(runs=runs, machine_trouble=bool(errors) and ending in _KILLED)
