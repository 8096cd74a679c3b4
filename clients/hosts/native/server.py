"""Serves one program on a Unix socket: its frames go to the board, and its requests to whoever answers them."""

import contextlib
import select
import socket
import time
from collections.abc import Callable, Iterator
from typing import Protocol

from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.native.wired import Overdue, WiredBoard
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import Error, InputError

_CHUNK = 1 << 18
_LEAVING = 0.2  # seconds for the connection of a process that has ended to close


class Served(Protocol):
    """A unit test or a branch of a sweep puts another board in `board`."""

    journal: j.Journal
    deadline: float

    @property
    def board(self) -> WiredBoard: ...

    def answer(self, verb: str, words: str) -> str: ...


class _Frames:
    """The daemon's side of the wire protocol, for whichever board is being served."""

    def __init__(self, served: Served, send: Callable[[bytes], None]) -> None:
        from ledtwin.server.arbiter import Arbiter
        from ledtwin.server.session import Session

        self._served = served
        self._arbiter = Arbiter(served.board.hosted.engine)
        self._arbiter.observers.append(self._observe)
        self._session = Session(self._arbiter, send)

    def _observe(self, command: m.Command, _: int, outcome: m.Reply | Error) -> None:
        self._served.board.observe(command, outcome)

    def feed(self, data: bytes) -> None:
        self._arbiter.engine = self._served.board.hosted.engine
        self._session.feed(data)
        while self._session.work():
            if time.monotonic() > self._served.deadline:
                self._served.journal.numbers[j.NOW] = 0  # there is no time to catch up with it
                raise Overdue

    def close(self) -> None:
        """Its parts refer to each other, and would keep the board alive until the next collection."""
        for part in (self._session, self._arbiter, self):
            vars(part).clear()


class Server:
    def __init__(self, served: Served) -> None:
        self.connections = 0
        self._served = served

    def _ready(self, *fds: int, within: float = float("inf")) -> set[int]:
        poller = select.poll()
        for fd in fds:
            poller.register(fd, select.POLLIN)
        left = self._served.deadline - time.monotonic()
        ready = {fd for fd, _ in poller.poll(1000 * min(left, within, 3600))} if left > 0 else set()
        if not ready and time.monotonic() >= self._served.deadline:
            raise Overdue
        return ready

    def _take_edges(self) -> WiredBoard:
        board = self._served.board
        board.deadline = self._served.deadline
        if edges := self._served.journal.take_edges():
            board.take_words(edges)
        return board

    def catch_up(self) -> None:
        """Give the board the edges and the time that a program which has gone did not send."""
        self._take_edges().reach(self._served.journal.numbers[j.NOW])

    def _answer(self, request: bytes) -> bytes:
        verb, _, words = request[1:-1].decode(errors="surrogateescape").partition(" ")
        self._take_edges()
        try:
            answer = self._served.answer(verb, words)
        except Error as error:
            answer = f"!{error}"
        return j.REQUEST + answer.replace("\n", " ").encode(errors="replace") + b"\n"

    def _receive(self, connection: socket.socket, listener: int, ended: int) -> bytes:
        """Nothing, once the program has closed the connection."""
        fd = connection.fileno()
        while not (ready := self._ready(fd, listener, ended)):
            pass
        if fd not in ready and not self._ready(fd, within=_LEAVING):
            if listener in ready:
                raise InputError("opened the board twice at once, and virtual time holds for one host only")
            raise InputError("exited while a process that it had started still held the board")
        try:
            return connection.recv(_CHUNK)
        except OSError:
            return b""

    def _converse(self, connection: socket.socket, listener: int, ended: int) -> Iterator[None]:
        def send(data: bytes) -> None:
            with contextlib.suppress(OSError):  # the next read shows that it has gone
                connection.sendall(data)

        connection.settimeout(max(0.1, self._served.deadline - time.monotonic()))
        frames: _Frames | None = None
        request, mid_frame = b"", False
        try:
            while data := self._receive(connection, listener, ended):
                if mid_frame or not (request or data.startswith(j.REQUEST)):
                    self._take_edges()
                    frames = frames or _Frames(self._served, send)
                    frames.feed(data)
                    mid_frame = not data.endswith(b"\n")
                elif (request := request + data).endswith(b"\n"):
                    send(self._answer(request))
                    request = b""
                    yield
        finally:
            if frames:
                frames.close()

    def serve(self, listener: socket.socket, ended: int) -> Iterator[None]:
        """Take one connection after another, until `ended` is readable. It pauses after each request."""
        while (ready := self._ready(listener.fileno(), ended)) != {ended}:
            if ready:
                self.connections += 1
                with listener.accept()[0] as connection:
                    yield from self._converse(connection, listener.fileno(), ended)
                self.catch_up()
