"""Input that never ran is told of, and a daemon that can take no more clients rests."""

import asyncio
import errno
import socket

import pytest
import wire

from ledtwin.protocol import messages as m
from ledtwin.runtime.engine import Engine
from ledtwin.server.arbiter import Arbiter
from ledtwin.server.daemon import serving
from ledtwin.server.session import Session

HELLO = wire.frame(wire.HELLO, 1, bytes(8))


@pytest.mark.parametrize(
    ("sent", "told"),
    [
        (b"pulse EN 2", "'pulse EN 2'"),
        (b"repeat 2\npulse EN 1\n", "`repeat` with no `end`"),
        (HELLO[:-5], "a frame with no end"),
        (b"pulse EN 2" + HELLO, "'pulse EN 2'"),
        (b"repeat 2\n" + HELLO, "`repeat` with no `end`"),
        (b"pulse EN 2\r\n  # all done", None),
        (b"repeat 2\npulse EN 1\nend\n" + HELLO, None),
    ],
)
def test_what_a_client_leaves_unfinished(sent, told):
    arbiter = Arbiter(Engine(m.NewBoard("BD1754HFN")))
    session = Session(arbiter, lambda reply: None)
    session.feed(sent)
    session.part(gone=True)
    while session.work():
        pass
    assert [told in what for what in arbiter.conduct.not_run] == ([True] if told else [])


async def test_a_daemon_out_of_descriptors_waits_and_then_serves(tmp_path, monkeypatch):
    tries = []

    def exhausted(_):
        tries.append(asyncio.get_running_loop().time())
        raise OSError(errno.EMFILE, "Too many open files")

    async with serving(Arbiter(Engine(m.NewBoard("BD1754HFN"))), unix=str(tmp_path / "s")):
        with monkeypatch.context() as patch:
            patch.setattr(socket.socket, "accept", exhausted)
            reader, writer = await asyncio.open_unix_connection(str(tmp_path / "s"))
            while len(tries) < 2:
                await asyncio.sleep(0)
        assert tries[1] - tries[0] > 0.05
        writer.write(b"read step\n")
        assert await reader.readline() == b"ok 0\n"
        writer.close()
