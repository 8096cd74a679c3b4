"""A test's board on a pty, served by a thread of the test's own process."""

import asyncio
import contextlib
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future

from ledtwin.clients.api.board import Board
from ledtwin.clients.pytest_plugin.watched import WatchedEngine, WatchedLink
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import BusyError, CheckError, Error
from ledtwin.server.arbiter import Arbiter
from ledtwin.server.ports import PtyPort

PATIENCE = 60.0  # seconds that the test waits for the port's commands


class ServedBoard(Board):
    link: "ServedLink"
    port: str

    def take_errors(self) -> list[str]:
        """The port's `error:` replies, and the input that it dropped. One that the test does not take fails it."""
        with self.link.alone():
            errors = self.link.engine.errors
            taken, errors[:] = errors[:], []
        return taken


class ServedLink(WatchedLink):
    """The test's own way to the board. It leaves the pty to the code under test."""

    def __init__(self, engine: WatchedEngine) -> None:
        super().__init__(engine)
        self._arbiter = Arbiter(engine)
        self._turn = threading.RLock()
        self._held = self._used = False
        self._loop = asyncio.SelectorEventLoop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="ledtwin", daemon=True)
        self._thread.start()
        self.pty = asyncio.run_coroutine_threadsafe(self._open(), self._loop).result()

    async def _open(self) -> PtyPort:
        self._arbiter.listeners.add(self._note_use)
        self._arbiter.on_error = self._note_error
        return PtyPort(self._arbiter)

    def _note_use(self) -> None:
        self._used = True

    def _note_error(self, error: Error, _: bool) -> None:
        """A driver that never reads its replies must not pass on lines that did not run."""
        self._note_use()
        self.engine.note_error(f"error: {error}")

    async def _settle(self) -> None:
        """Run all that has been written to the port, whether or not its sender waits for the replies."""
        deadline = time.monotonic() + PATIENCE
        while self.pty.busy:
            if time.monotonic() > deadline:
                raise BusyError(f"the commands sent to {self.pty.path} have not ended after {PATIENCE:g} s")
            await asyncio.sleep(0)

    async def _hold(self, held: Future[None], release: threading.Event) -> None:
        try:
            await self._settle()
        except Exception as error:
            held.set_exception(error)
        else:
            held.set_result(None)
            release.wait()  # blocks the whole loop, on purpose

    @contextlib.contextmanager
    def alone(self) -> Iterator[None]:
        with self._turn:
            if self._held or self._loop.is_closed():
                yield
                return
            held: Future[None] = Future()
            release = threading.Event()
            try:
                asyncio.run_coroutine_threadsafe(self._hold(held, release), self._loop)
                held.result()
                self._held = True
                yield
            finally:
                self._held = False
                release.set()

    def execute(self, command: m.Command) -> m.Reply:
        self._note_use()
        with self.alone():
            return super().execute(command)

    def conclude(self) -> None:
        for what in self.pty.session.unfinished():
            if not any(what in error for error in self.engine.errors):
                self._arbiter.dropped(what)
        if not self._used:
            raise CheckError(f"no command came to the board on {self.pty.path}, so nothing was checked")

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self.pty.close()
        self._loop.close()
        super().stop()
