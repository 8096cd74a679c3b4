"""Judges every board that a daemon serves, and logs each violation as it comes."""

from collections import Counter
from collections.abc import Callable

from ledtwin.clients.checks import outlook, traces, verdicts
from ledtwin.clients.checks.results import Failure, Policy, Run, Trial
from ledtwin.protocol.errors import CheckError, Error
from ledtwin.protocol.findings import Violation
from ledtwin.runtime.ledger import Listener
from ledtwin.server.arbiter import Arbiter

LOGGED = 100  # violations of one rule on one board
LISTED = 100  # boards with each verdict


class Referee:
    """`add_trace` gives a run the waveforms of the present board, if any are wanted."""

    def __init__(
        self,
        arbiter: Arbiter,
        policy: Policy,
        log: Callable[[str], None],
        add_trace: Callable[[Run], Run] = lambda run: run,
    ) -> None:
        self._arbiter, self.policy = arbiter, policy
        self._log, self._add_trace = log, add_trace
        self._engine = engine = arbiter.engine
        self._runs: list[Run] = []
        self._boards: Counter[str] = Counter()  # by verdict
        self._logged: Counter[str] = Counter()  # by rule
        self._listener = Listener(engine.ledger, ("violations",))
        for violation in engine.ledger.all_violations():
            self._log_violation(violation)
        arbiter.listeners.add(self._log_news)
        arbiter.on_error = self._log_error
        arbiter.verdict = lambda: self._judged().result(policy)
        engine.before_replacing.append(self._close_board)

    def _log_violation(self, violation: Violation) -> None:
        self._logged[violation.rule] += 1
        if (count := self._logged[violation.rule]) <= LOGGED:
            self._log(str(violation))
        elif count == LOGGED + 1:
            self._log(f"Further violations of {violation.rule} on this board are counted, but not logged.")

    def _log_news(self) -> None:
        for notice in self._listener.news(self._engine.ledger):
            if isinstance(notice.record, Violation):
                self._log_violation(notice.record)

    def _log_error(self, error: Error, new: bool) -> None:
        if new:
            self._log(f"{'failed' if isinstance(error, CheckError) else 'refused'}: {error}")

    def _judged(self) -> Run:
        engine, conduct = self._engine, self._arbiter.conduct
        run = verdicts.judged(f"board {self._boards.total() + 1}", engine.execute)
        run = verdicts.with_caveats(run, engine.execute, engine.design.origin)
        failures = [Failure("", *pair) for pair in conduct.failed.items()]
        failures += (
            Failure("a client's input was not used", *pair, "doubt") for pair in conduct.not_run.items()
        )
        return run._replace(failures=(*failures, *run.failures), expectations=conduct.expectations)

    def _was_used(self) -> bool:
        """Whether there is anything to judge. To set a supply, or a low pin low, is not to drive a board."""
        conduct, engine = self._arbiter.conduct, self._engine
        if conduct.failed or conduct.not_run or (conduct.driven and conduct.expectations):
            return True
        if not (conduct.driven or engine.now):
            return False
        verdict = engine.verdict()
        inputs = [net for net, kind in engine.describe().nets.items() if kind == "input"]
        return bool(verdict.events or verdict.margins or verdict.failing() or any(map(engine.read, inputs)))

    def _close_board(self) -> None:
        self._log_news()
        self._logged.clear()
        if self._was_used():
            run = outlook.of_board(self._judged(), self._engine)
            self._boards[verdict := run.result(self.policy)] += 1
            if self._boards[verdict] <= LISTED:
                self._runs = traces.fitted([*self._runs, self._add_trace(run)])

    def trial(self, *errors: str) -> Trial:
        """The end of the daemon's work. `errors` say what went wrong around it."""
        self._close_board()
        if not self._runs:
            idle = self._judged()._replace(cut_short=True)
            return Trial((idle,), (*errors, "no client drove the board, so nothing was checked"))
        trial = Trial(tuple(self._runs), errors)
        for verdict, count in self._boards.items():
            if count > LISTED:
                trial = trial.noted(
                    f"{count - LISTED} more boards had the verdict {verdict}, and are not listed."
                )
        return trial
