"""An engine that lets no board go unjudged, whoever replaces it."""

from collections import Counter
from contextlib import AbstractContextManager, nullcontext

from ledtwin.clients.api.links import LocalLink, ignore
from ledtwin.clients.api.waveforms import Waveforms
from ledtwin.clients.checks import outlook, script, verdicts
from ledtwin.clients.checks.options import is_at, with_options
from ledtwin.clients.checks.results import Failure, Run
from ledtwin.clients.pytest_plugin import notes
from ledtwin.clients.pytest_plugin.settings import Settings
from ledtwin.protocol import messages as m
from ledtwin.protocol.findings import Option
from ledtwin.protocol.units import show_time
from ledtwin.runtime.engine import Engine, Job

SAMPLES = 1 << 19
_REPLACED_KEPT = 10
_ERRORS_KEPT = 100
_LOOKING = (m.Read, *script.EXPECTATIONS)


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
        self._ends_unchecked = False  # the test has driven the board, and not looked at it since
        self._judgement: Run | None = None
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
        if not isinstance(command, m.READ_ONLY):
            self._judgement = None
        self._ends_unchecked |= isinstance(command, m.DRIVING)
        self._ends_unchecked &= not isinstance(command, _LOOKING)
        if not isinstance(command, m.NewBoard | m.Restore):
            return super().start(command)
        board = self._at_corner(command) if isinstance(command, m.NewBoard) else None
        reply = super().start(board or command)
        self._made_from, self._judgement = board, None
        self._begin()
        return reply

    def note_error(self, line: str) -> None:
        if len(self.errors) < _ERRORS_KEPT:
            self.errors.append(line)

    def _keep_if_failed(self) -> None:
        if len(self.replaced) < _REPLACED_KEPT and self._board_fails():
            self.replaced.append(self._traced(f"{self._name}, replaced at {show_time(self.now)}"))

    def _judged(self) -> Run:
        """The board as it stands. It is judged again only once a command has changed it."""
        if self._judgement is None:
            run = verdicts.judged(self._name, self.execute)
            if self._ends_unchecked:
                run = outlook.of_board(run, self)
            self._judgement = verdicts.with_caveats(run, self.execute, self._made_from)
        return self._judgement

    def notes(self) -> list[str]:
        """What a pass should say of this board."""
        kept = [notes.KEPT_ITS_CORNER] if self._kept_its_corner else []
        return [*notes.of(self._judged(), self._settings.policy), *kept]

    def _board_fails(self) -> bool:
        return bool(self._judged().reasons(self._settings.policy))

    def _traced(self, name: str) -> Run:
        while self._waveforms.add(self.drain()):
            pass
        run = self._judged()
        return run._replace(
            name=name,
            notes=(*run.notes, *self._waveforms.notes()),
            waveforms=self._waveforms or None,
            violations=tuple(self.ledger.all_violations()),
        )

    def fails(self) -> bool:
        return bool(self.replaced or self.errors or self._board_fails())

    def runs(self) -> list[Run]:
        failures = tuple(Failure("the port's reply", *pair) for pair in Counter(self.errors).items())
        run = self._traced(self._name)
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
        # The engine refers to itself there, and would keep its trace until Python's next full collection.
        self.engine.before_replacing.clear()
