"""An engine that lets no board go unjudged, whoever replaces it."""

from collections import Counter
from contextlib import AbstractContextManager, nullcontext

from ledtwin.clients.api.links import LocalLink, ignore
from ledtwin.clients.api.waveforms import Waveforms
from ledtwin.clients.checks import verdicts
from ledtwin.clients.checks.options import is_at, with_options
from ledtwin.clients.checks.results import Failure, Run
from ledtwin.clients.pytest_plugin.notes import KEPT_ITS_CORNER
from ledtwin.clients.pytest_plugin.settings import Settings
from ledtwin.protocol import messages as m
from ledtwin.protocol.findings import Option
from ledtwin.protocol.units import show_time
from ledtwin.runtime.engine import Engine, Job

SAMPLES = 1 << 19
_REPLACED_KEPT = 10
_ERRORS_KEPT = 100


class WatchedEngine(Engine):
    """`replaced` holds the first few failed boards that `board` or `restore` did away with.

    `errors` holds the error replies of the board's port, if it has one.
    """

    def __init__(self, name: str, board: m.NewBoard, corner: dict[str, Option], settings: Settings) -> None:
        self._name, self._corner, self._settings = name, tuple(corner.items()), settings
        self.replaced: list[Run] = []
        self.errors: list[str] = []
        self._made_from: m.NewBoard | None = self._at_corner(board)
        self._kept_its_corner = False
        super().__init__(self._made_from)
        self.before_replacing.append(self._keep_if_failed)
        self.execute(m.Trace(SAMPLES if settings.trace else 0))
        self._begin()

    def _at_corner(self, board: m.NewBoard) -> m.NewBoard:
        return with_options(board, self._corner, keep_corner=True) if self._corner else board

    def _begin(self) -> None:
        self._waveforms = Waveforms()
        self._settings.allow_on(self.execute)
        if self._corner:
            self._kept_its_corner |= not is_at(self.verdict(), self._corner)

    def start(self, command: m.Command) -> m.Reply | Job:
        if not isinstance(command, m.NewBoard | m.Restore):
            return super().start(command)
        board = self._at_corner(command) if isinstance(command, m.NewBoard) else None
        reply = super().start(board or command)
        self._made_from = board
        self._begin()
        return reply

    def note_error(self, line: str) -> None:
        if len(self.errors) < _ERRORS_KEPT:
            self.errors.append(line)

    def note_dropped(self, what: str) -> None:
        if (line := f"error: this never ran: {what}") not in self.errors:
            self.note_error(line)

    def _keep_if_failed(self) -> None:
        if len(self.replaced) < _REPLACED_KEPT and self._record_fails():
            self.replaced.append(self._record(f"{self._name}, replaced at {show_time(self.now)}"))

    def _judged(self, name: str) -> Run:
        return verdicts.judged(name, self.execute)

    def notes(self) -> list[str]:
        """What a pass should say of this board."""
        run = verdicts.with_caveats(self._judged(self._name), self.execute, self._made_from)
        return [*run.notes, *([KEPT_ITS_CORNER] if self._kept_its_corner else [])]

    def _record_fails(self) -> bool:
        return bool(self._judged(self._name).reasons(self._settings.policy))

    def _record(self, name: str) -> Run:
        while self._waveforms.add(self.drain()):
            pass
        run = verdicts.with_caveats(self._judged(name), self.execute, self._made_from)
        return run._replace(
            notes=(*run.notes, *self._waveforms.notes()),
            waveforms=self._waveforms or None,
            violations=tuple(self.ledger.all_violations()),
        )

    def fails(self) -> bool:
        return bool(self.replaced or self.errors or self._record_fails())

    def runs(self) -> list[Run]:
        failures = tuple(Failure("the port's reply", *pair) for pair in Counter(self.errors).items())
        run = self._record(self._name)
        return [*self.replaced, run._replace(failures=run.failures + failures)]


class WatchedLink(LocalLink):
    engine: WatchedEngine

    def __init__(self, engine: WatchedEngine) -> None:
        self.engine = engine
        self.on_notice = ignore
        self._listener = None

    def alone(self) -> AbstractContextManager[None]:
        """Within this, nobody else uses the engine."""
        return nullcontext()

    def conclude(self) -> None:
        """The board is about to be judged, so input that is unfinished now has not run."""

    def stop(self) -> None:
        """The test is over."""
