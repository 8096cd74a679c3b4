"""Carries a session over a file descriptor: a socket, or the pty."""

import asyncio
import fcntl
import os
import re
import select
import socket
import struct
import termios
import tty
from collections.abc import Callable

from ledtwin.server.arbiter import Arbiter
from ledtwin.server.rawmode import keep_raw
from ledtwin.server.session import Session

# A client this far behind is not reading. Its commands still run, but their replies are dropped.
BACKLOG = 16 << 20
_CHUNK = 1 << 16
_PACKET = 4097  # the most that a pty hands over at once, with its status byte
_LOST = b"\nerror: replies were dropped, because they were not being read\n"
_HTTP = re.compile(rb"[A-Z]+ /\S* HTTP/|(?:GET|POST|PUT|HEAD|OPTIONS) /")


class Port:
    def __init__(self, arbiter: Arbiter, fd: int) -> None:
        self.fd = fd
        self.session = Session(arbiter, self._send)
        self._loop = asyncio.get_running_loop()
        self._backlog = bytearray()
        self._dropping = self._scheduled = self._paused = self._closed = False
        os.set_blocking(fd, False)
        self._loop.add_reader(fd, self._readable)

    @property
    def busy(self) -> bool:
        """Whether anything that was sent has yet to run."""
        poller = select.poll()
        poller.register(self.fd, select.POLLIN)
        return self.session.busy or any(events & select.POLLIN for _, events in poller.poll(0))

    def _readable(self) -> None:
        raise NotImplementedError

    def _write(self, data: bytes | bytearray) -> int:
        try:
            return os.write(self.fd, data)
        except BlockingIOError:
            return 0
        except OSError:  # the client has gone, as the next read will show
            return len(data)

    def _send(self, data: bytes) -> None:
        if self._closed or self._dropping:
            return
        if len(self._backlog) > BACKLOG:
            self._dropping = True
            self._backlog += _LOST
        elif self._backlog:
            self._backlog += data
        elif (sent := self._write(data)) < len(data):
            self._backlog += memoryview(data)[sent:]
            self._loop.add_writer(self.fd, self._writable)

    def _writable(self) -> None:
        del self._backlog[: self._write(self._backlog[:_CHUNK])]
        if not self._backlog:
            self._drop_backlog()

    def _drop_backlog(self) -> None:
        self._backlog.clear()
        self._dropping = False
        self._loop.remove_writer(self.fd)

    def _work(self, scheduled: bool = False) -> None:
        if self._scheduled and not scheduled:
            more = True
        elif more := self.session.work():
            self._loop.call_soon(self._work, True)
        self._scheduled = more
        if self.session.full != self._paused and not self._closed:
            self._paused = not self._paused
            if self._paused:
                self._loop.remove_reader(self.fd)
            else:
                self._loop.add_reader(self.fd, self._readable)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._loop.remove_reader(self.fd)
            self._drop_backlog()
            os.close(self.fd)


class SocketPort(Port):
    def __init__(
        self, arbiter: Arbiter, connection: socket.socket, on_close: Callable[["SocketPort"], None]
    ) -> None:
        if connection.family != socket.AF_UNIX:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        super().__init__(arbiter, connection.detach())
        self._arbiter, self._on_close = arbiter, on_close
        self._fresh = True

    def _readable(self) -> None:
        try:
            data = os.read(self.fd, _CHUNK)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if reply := self.session.answer_at_once(data):
            self._send(reply)
        # A web page can post to a loopback port, and the lines of its body would run.
        elif data and not (self._fresh and _HTTP.match(data)):
            self._fresh = False
            self.session.feed(data)
            self._work()
        else:
            self._loop.remove_reader(self.fd)
            self._leave(self._loop.time() + self._arbiter.grace)

    def _leave(self, deadline: float) -> None:
        """A client that has closed only its sending side, as `nc` does, still gets its replies."""
        if (self._scheduled or self._backlog) and self._loop.time() < deadline:
            self._loop.call_later(0.01, self._leave, deadline)
            return
        self.session.part(gone=True, at_once=True)
        self.close()
        self._work()
        self._on_close(self)


class PtyPort(Port):
    """The master end of a pty.

    With no slave open, the master is for ever ready with an error. So the port holds the slave itself while it
    has no client, and lets go once one speaks: the error then tells it when that client has left.
    """

    def __init__(self, arbiter: Arbiter) -> None:
        master, slave = os.openpty()
        self.path = os.ttyname(slave)
        self._slave: int | None = slave
        os.fchmod(slave, 0o600)
        tty.setraw(slave)
        # Packet mode shows the flush that pyserial and picocom make on opening.
        fcntl.ioctl(master, termios.TIOCPKT, struct.pack("i", 1))
        super().__init__(arbiter, master)

    def _let_go(self) -> None:
        if self._slave is not None:
            os.close(self._slave)
            self._slave = None

    def _hang_up(self) -> None:
        self._drop_backlog()
        self.session.part(gone=True)
        try:
            self._slave = os.open(self.path, os.O_RDWR | os.O_NOCTTY)
        except OSError:  # a client left the pty in exclusive mode
            self._loop.remove_reader(self.fd)
            self._loop.call_later(0.1, self._loop.add_reader, self.fd, self._readable)
            return
        tty.setraw(self._slave, termios.TCSANOW)
        termios.tcflush(self._slave, termios.TCIFLUSH)

    def _readable(self) -> None:
        parts: list[bytes] = []
        # A long frame is quicker gathered here than in a turn of the event loop for each packet.
        while len(parts) < 128:
            try:
                packet = os.read(self.fd, _PACKET)
            except BlockingIOError:
                break
            except OSError:
                packet = b""
            if not packet or packet[0] != termios.TIOCPKT_DATA:
                self._feed(parts)
                if not packet:
                    self._hang_up()
                elif packet[0] & termios.TIOCPKT_FLUSHREAD:
                    self._drop_backlog()
                    self.session.part(gone=False)
                break
            if not parts and self._slave is None and (reply := self.session.answer_at_once(packet[1:])):
                self._send(reply)
                return
            parts.append(packet[1:])
            if packet[-1] in b"\r\n" or len(packet) < 1024:
                break
        self._feed(parts)
        self._work()

    def _feed(self, parts: list[bytes]) -> None:
        if parts:
            self._let_go()
            self.session.feed(b"".join(parts))
            parts.clear()

    def _write(self, data: bytes | bytearray) -> int:
        # With echo on, the daemon would be fed its own replies; the other modes would alter them.
        keep_raw(self.fd)
        return Port._write(self, data)

    def close(self) -> None:
        self._let_go()
        super().close()
