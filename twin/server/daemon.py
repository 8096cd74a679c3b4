"""The daemon: one board on a pty, and on request on a Unix socket and loopback TCP."""

import asyncio
import contextlib
import errno
import os
import socket
from collections.abc import AsyncIterator
from typing import NamedTuple

from ledtwin.protocol import limits
from ledtwin.protocol.errors import InputError
from ledtwin.server.arbiter import Arbiter
from ledtwin.server.path_lock import claimed
from ledtwin.server.ports import Port, PtyPort, SocketPort

LOOPBACK = "127.0.0.1"
_CLOCK_PERIOD = 0.02
_EXHAUSTED = (errno.EMFILE, errno.ENFILE, errno.ENOBUFS, errno.ENOMEM)
_POLL = 0.005
_REST = 0.1  # seconds before the next try to accept


class Addresses(NamedTuple):
    """What `ledtwin.connect` takes for each way in. `port` is the link, or the pty if there is none."""

    port: str
    unix: str | None
    tcp: str | None


def _listen(
    stack: contextlib.ExitStack, arbiter: Arbiter, address: str | tuple[str, int], ports: set[Port]
) -> socket.socket:
    """`ports` holds the open connections."""
    loop = asyncio.get_running_loop()
    server = stack.enter_context(
        socket.socket(socket.AF_UNIX if isinstance(address, str) else socket.AF_INET)
    )
    try:
        server.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        server.bind(address)
        if isinstance(address, str):
            os.chmod(address, 0o600)  # before `listen`, so nobody else can have connected
        server.listen(limits.CONNECTIONS)
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {address if isinstance(address, str) else address[1]}: {error}"
        ) from None
    server.setblocking(False)

    def accept() -> None:
        try:
            connection = server.accept()[0]
        except OSError as error:
            if error.errno in _EXHAUSTED:
                # The client stays in the queue, so the socket stays readable, and the loop would spin.
                loop.remove_reader(server)
                loop.call_later(_REST, listen)
            return
        with contextlib.suppress(OSError):
            if len(ports) < limits.CONNECTIONS:
                ports.add(SocketPort(arbiter, connection, ports.discard))
                return
            with connection:
                connection.send(b"error: the daemon takes at most %d connections\n" % limits.CONNECTIONS)

    def listen() -> None:
        if server.fileno() >= 0:
            loop.add_reader(server, accept)

    def close() -> None:
        loop.remove_reader(server)
        for port in ports:
            port.close()

    listen()
    stack.callback(close)
    return server


async def _follow_wall_clock(arbiter: Arbiter) -> None:
    while True:
        await asyncio.sleep(_CLOCK_PERIOD)
        arbiter.catch_up()


async def _run_what_was_sent(arbiter: Arbiter, groups: list[set[Port]]) -> None:
    """A client may write its last lines and exit at once. The verdict must cover them, or say that it does not."""
    clock = asyncio.get_running_loop().time
    began = clock()
    while True:
        await asyncio.sleep(_POLL)
        ports = [port for group in groups for port in group]
        busy = arbiter.busy or any(port.busy for port in ports)
        if not busy or clock() > began + arbiter.grace:
            break
    if busy:
        arbiter.dropped("the commands that were under way when the daemon stopped")
    for what in (what for port in ports for what in port.session.unfinished()):
        arbiter.dropped(what)


@contextlib.asynccontextmanager
async def serving(
    arbiter: Arbiter, link: str | None = None, unix: str | None = None, tcp: int | None = None
) -> AsyncIterator[Addresses]:
    """Serve a board for as long as the block runs. TCP port 0 takes any that is free."""
    with contextlib.ExitStack() as stack:
        pty = stack.enter_context(contextlib.closing(PtyPort(arbiter)))
        on_unix, on_tcp = set[Port](), set[Port]()
        if link is not None:
            stack.enter_context(claimed(link))
            os.symlink(pty.path, link)
        if unix is not None:
            stack.enter_context(claimed(unix))
            _listen(stack, arbiter, unix, on_unix)
        url = None
        if tcp is not None:
            url = f"tcp://{LOOPBACK}:{_listen(stack, arbiter, (LOOPBACK, tcp), on_tcp).getsockname()[1]}"
        if arbiter.realtime:
            stack.callback(asyncio.create_task(_follow_wall_clock(arbiter)).cancel)
        try:
            yield Addresses(link or pty.path, unix, url)
            await _run_what_was_sent(arbiter, [{pty}, on_unix, on_tcp])
        finally:
            arbiter.stops += 1
