"""One connection: bytes in, bytes out, and no I/O of its own.

Requests are answered in order. `feed` queues them, and `work` answers until it has had a fair turn.
"""

import time
from collections import deque
from collections.abc import Callable, Generator
from typing import NamedTuple

from ledtwin.protocol import codec, framing
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError, Error, InputError, LinkError
from ledtwin.runtime.circuit import Circuit
from ledtwin.runtime.ledger import Listener
from ledtwin.runtime.names import Reading
from ledtwin.server.arbiter import Arbiter
from ledtwin.server.console import Console, line_bytes, notice_line

HEARTBEAT = 0.25
SILENCE = 0.2
_TURN = 0.005
_QUEUE_BYTES = 1 << 20
_ASKED_MOST = 64
Work = Generator[None, None, None]


class Parted(NamedTuple):
    """Marks the place in the queue where a client left, or threw away what it had not read."""

    gone: bool


Item = framing.Frame | framing.Damage | str | Parted


def _size(item: Item) -> int:
    return 64 + (
        len(item.content) if isinstance(item, framing.Frame) else len(item) if isinstance(item, str) else 0
    )


class Session:
    def __init__(self, arbiter: Arbiter, send: Callable[[bytes], None]) -> None:
        self._arbiter = arbiter
        self._write = send
        self._splitter = framing.Splitter(arbiter.dropped)
        self._console = Console(arbiter, self._subscribe_text)
        self._queue: deque[Item] = deque()
        self._queued = self._partings = 0
        self._work: Work | None = None
        self._heard = self._give_up = self._beat = 0.0
        self._listener: Listener | None = None
        self._framed = self._in_frame = False
        self._request: int | None = None  # the last that ran
        self._reply = b""
        self._asked: dict[bytes, tuple[Circuit, Reading]] = {}  # by the body of the request

    @property
    def full(self) -> bool:
        """Whether to stop reading for now."""
        return self._queued > _QUEUE_BYTES

    @property
    def busy(self) -> bool:
        return bool(self._work or self._queue)

    def unfinished(self) -> list[str]:
        """What the client has begun to send, and cannot run yet."""
        return [what for what in (self._console.unfinished(), self._splitter.unfinished()) if what]

    def answer_at_once(self, data: bytes) -> bytes | None:
        """The reply, if `data` is just the next request, for a reading that was asked for before.

        Otherwise nothing has happened, and `data` is to be fed. The queue takes longer than the pty does.
        """
        arbiter = self._arbiter
        if self._work or self._queue or not self._framed or arbiter.realtime or arbiter.observers:
            return None
        if not (content := self._splitter.whole(data)):
            return None
        request = (self._request + 1) % 2**32 if self._request is not None else None
        circuit, reading = self._asked.get(content[codec.HEADER_SIZE :], (None, None))
        if circuit is not arbiter.engine.circuit or request is None or not reading:
            return None
        if not content.startswith(codec.header(m.Read, request)):
            return None
        self._request = request
        self._reply = framing.frame(codec.encode_value(request, circuit.names.read(circuit.machine, reading)))
        return self._reply

    def _remember(self, content: bytes, name: str) -> None:
        circuit = self._arbiter.engine.circuit
        if len(self._asked) >= _ASKED_MOST or any(old is not circuit for old, _ in self._asked.values()):
            self._asked.clear()
        self._asked[content[codec.HEADER_SIZE :]] = circuit, circuit.names.readings[name]

    def feed(self, data: bytes) -> None:
        now = time.monotonic()
        if now - self._heard > SILENCE:
            self._splitter.resume(data)
        self._heard = now
        if self._work and data == b"\x03":
            self._arbiter.stops += 1
            return
        for item in self._splitter.feed(data):
            if self._work:
                self._interrupt(item)
            self._queue.append(item)
            self._queued += _size(item)

    def _interrupt(self, item: Item) -> None:
        """`stop`, and a new client's greeting, cannot wait behind what they are to end."""
        kind = codec.kind_of(item.content) if isinstance(item, framing.Frame) else None
        if kind is m.Hello:
            self.part(gone=False, at_once=True)
        elif kind is m.Stop or (isinstance(item, str) and item.strip().lower() == "stop"):
            self._arbiter.stops += 1

    def part(self, gone: bool, at_once: bool = False) -> None:
        """What came so far gets no reply. Unless `at_once`, what is complete still runs, for the arbiter's grace."""
        if gone or not at_once:
            self._splitter.reset()
        deadline = time.monotonic() + (0 if at_once else self._arbiter.grace)
        self._give_up = min(self._give_up, deadline) if self._partings else deadline
        self._partings += 1
        self._queue.append(Parted(gone))
        self._queued += _size(self._queue[-1])

    def _abandoned(self) -> bool:
        return self._partings > 0 and time.monotonic() >= self._give_up

    def _send(self, data: bytes) -> None:
        if not self._partings:
            self._write(data)

    def work(self) -> bool:
        """Returns whether there is more to do."""
        began = time.monotonic()
        while self._work or self._queue:
            if not self._work:
                item = self._queue.popleft()
                self._queued -= _size(item)
                self._work = self._answer(item)
                self._beat = began
            if next(self._work, True):
                self._work = None
                if not self._queue:
                    break
            now = time.monotonic()
            if self._work and self._in_frame and now - self._beat > HEARTBEAT:
                self._beat = now
                self._send(framing.frame(codec.encode(self._request or 0, m.Working())))
            if now - began > _TURN:
                return True
        return False

    def _answer(self, item: Item) -> Work:
        self._in_frame = isinstance(item, framing.Frame)
        if isinstance(item, Parted):
            self._forget(item.gone)
        elif self._abandoned():
            self._arbiter.dropped("commands that were still waiting when their client left")
        elif isinstance(item, framing.Frame):
            if not codec.is_reply(item.content):  # an echo of ours
                yield from self._answer_frame(item.content)
        elif isinstance(item, str):
            if self._framed or not self._listener:
                self._framed = False
                self._subscribe_text(())
            for line in (yield from self._console.answer(item, self._abandoned)):
                self._send_line(line)
        elif item.framed:
            self._send(framing.frame(codec.encode(0, m.Refusal(m.DAMAGED, item.cause))))
        else:
            self._send_line(self._console.refuse(InputError(item.cause)))

    def _send_line(self, line: str) -> None:
        self._send(line_bytes(line, self._splitter.newline))

    def _forget(self, gone: bool) -> None:
        self._partings -= 1
        self._give_up = time.monotonic() + self._arbiter.grace if not self._partings else self._give_up
        self._console.forget()
        if gone:
            self._request = None
        if gone or not self._framed:
            self._subscribe(())

    def _answer_frame(self, content: bytes) -> Work:
        request = codec.request_of(content)
        greets = codec.kind_of(content) is m.Hello
        if not greets and request == self._request:
            self._send(self._reply)
            return
        reply: m.Reply | m.Refusal
        if not greets and (self._request is None or request != (self._request + 1) % 2**32):
            cause = "greet first" if self._request is None else f"the one after {self._request} is missing"
            reply = m.refusal(LinkError(f"request {request} is out of order, and did not run: {cause}"))
            self._send(framing.frame(codec.encode(request, reply)))
            return
        self._request = request
        if greets or not self._framed:
            self._framed = True
            self._subscribe(())
        try:
            command = codec.decode(content)
            if greets:
                self._console.forget()
                reply = m.Welcome(command.nonce, self._arbiter.realtime)
            elif isinstance(command, m.Subscribe):
                self._subscribe(command.names)
                reply = m.DONE
            else:
                reply = yield from self._arbiter.perform(command, self._abandoned)
                if isinstance(command, m.Read) and len(command.names) == 1:
                    self._remember(content, command.names[0])
            self._reply = framing.frame(codec.encode(request, reply))
        except Error as error:
            if isinstance(error, CheckError):  # a client's library raises any other refusal
                self._arbiter.note(error)
            self._reply = framing.frame(codec.encode(request, m.refusal(error)))
        self._send(self._reply)

    def _subscribe_text(self, names: tuple[str, ...]) -> None:
        self._subscribe((*names, "violations"))

    def _subscribe(self, names: tuple[str, ...]) -> None:
        self._listener = Listener(self._arbiter.engine.ledger, names) if names else None
        (self._arbiter.listeners.add if names else self._arbiter.listeners.discard)(self._notify)

    def _notify(self) -> None:
        assert self._listener
        for notice in self._listener.news(self._arbiter.engine.ledger):
            if self._framed:
                self._send(framing.frame(codec.encode(0, notice)))
            else:
                self._send_line(notice_line(notice))
