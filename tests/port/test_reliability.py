"""Mistreat a real daemon. Afterwards its board must be intact, and the next client must get a clean start."""

import asyncio
import contextlib
import os
import pty
import random
import select
import signal
import socket
import stat
import struct
import subprocess
import sys
import termios
import threading
import time

import pytest
import wire
from support import cli, daemon

import ledtwin
from ledtwin.protocol import limits

pytestmark = pytest.mark.slow


@pytest.fixture
def twin(tmp_path):
    """A daemon on step 32, which each test must leave there."""
    with daemon(
        "bd1754", "--link", tmp_path / "t", "--unix", tmp_path / "s", stderr=subprocess.PIPE
    ) as process:
        process.unix = tmp_path / "s"
        with ledtwin.connect(process.port) as board:
            board.pulse("EN", 33)
            process.before = board.snapshot()
        yield process
        process.terminate()
        assert "Traceback" not in process.communicate(timeout=20)[1]


def settle(twin):
    """Return once the daemon has dealt with all that the pty's last client did, its leaving included."""
    with ledtwin.connect(twin.unix) as board:
        for _ in range(20):
            board.read("time")


def assert_intact(twin):
    with ledtwin.connect(twin.port) as board:
        assert board.snapshot() == twin.before
    with wire.terminal(twin.port) as port:
        assert wire.say(port, "read step") == "ok 32"


@contextlib.contextmanager
def raw(path):
    """The port as a shell opens it: no flush, no lock and no change of mode."""
    fd = os.open(path, os.O_RDWR | os.O_NOCTTY)
    try:
        yield fd
    finally:
        os.close(fd)


def raw_line(fd):
    line = b""
    while not line.endswith(b"\n"):
        assert select.select([fd], [], [], 20)[0], line
        line += os.read(fd, 1)
    return line


def test_two_hundred_reconnections(twin):
    descriptors = len(os.listdir(f"/proc/{twin.pid}/fd"))
    for _ in range(100):
        with ledtwin.connect(twin.port) as board:
            assert board.read("step") == 32
        with wire.terminal(twin.port) as port:
            assert wire.say(port, "read step") == "ok 32"
    assert len(os.listdir(f"/proc/{twin.pid}/fd")) <= descriptors + 1
    assert_intact(twin)


@pytest.mark.parametrize(
    "last_words",
    [
        wire.frame(wire.HELLO, 1, bytes(8)) + wire.frame(wire.PULSE, 2, wire.pulse(1))[:cut]
        for cut in (9, -2, -1)
    ]
    + [b"pulse EN 1", b"read time\nrepeat 5\npulse EN 1\n"],
    ids=["frame", "frame but its end", "frame but its newline", "line", "loop"],
)
def test_a_client_killed_in_mid_word(twin, last_words):
    program = (
        f"import os; os.write(os.open({twin.port!r}, os.O_RDWR), {last_words!r}); os.kill(os.getpid(), 9)"
    )
    for first in (b"\n", b""):
        assert subprocess.run([sys.executable, "-c", program]).returncode == -signal.SIGKILL
        settle(twin)
        with raw(twin.port) as fd:
            os.write(fd, first + b"read step\n")
            assert [raw_line(fd) for _ in range(1 + len(first))] == [b"ok\n"] * len(first) + [b"ok 32\n"]
    assert_intact(twin)


def test_an_abandoned_frame_does_not_swallow_a_later_line(twin):
    with wire.Client(twin.port) as client:
        client.port.write(wire.frame(wire.PULSE, 2, wire.pulse(1))[:12])
        settle(twin)
        time.sleep(0.3)
        assert wire.say(client.port, "read step") == "ok 32"
    assert_intact(twin)


def test_random_bytes(twin):
    with raw(twin.port) as fd, open(fd, "wb", closefd=False) as port:
        port.write(random.Random(1).randbytes(300_000))
    assert_intact(twin)


def test_a_client_that_floods_and_never_reads(twin):
    def resident():
        with open(f"/proc/{twin.pid}/statm") as statm:
            return int(statm.read().split()[1]) * os.sysconf("SC_PAGESIZE")

    before = resident()
    with raw(twin.port) as fd, open(fd, "wb", closefd=False) as port:
        port.write(b"help\n" * 150_000)  # 90 MB of replies
        port.flush()
        with ledtwin.connect(twin.unix) as other:
            assert other.read("step") == 32
        assert resident() - before < 45 << 20
    assert_intact(twin)


@pytest.mark.parametrize(
    "flags", [termios.ECHO, termios.ICANON, termios.ECHO | termios.ICANON | termios.ISIG]
)
def test_echo_and_canonical_mode(twin, flags):
    with raw(twin.port) as fd:
        for _ in range(2):
            mode = termios.tcgetattr(fd)
            mode[0] |= termios.ICRNL
            mode[1] |= termios.OPOST | termios.ONLCR
            mode[3] |= flags
            termios.tcsetattr(fd, termios.TCSANOW, mode)
            os.write(fd, b"read step\n")
            assert raw_line(fd).strip() == b"ok 32"
        assert not select.select([fd], [], [], 0.2)[0]
    assert_intact(twin)


@pytest.mark.parametrize("first", [ledtwin.connect, wire.terminal])
def test_our_clients_refuse_to_be_the_second(twin, first):
    with first(twin.port):
        with pytest.raises(ledtwin.LinkError, match="another client"):
            ledtwin.connect(twin.port)
        with pytest.raises(ledtwin.LinkError, match="another client"):
            asyncio.run(ledtwin.connect_async(twin.port).__aenter__())
    assert_intact(twin)


def test_a_client_never_takes_anothers_reply(twin):
    with ledtwin.connect(twin.port) as board, raw(twin.port) as intruder:
        os.write(intruder, b"read time\n" + wire.frame(wire.READ, 5, wire.read("time")))
        assert board.read("step") == 32
        os.write(intruder, wire.frame(wire.HELLO, 5, bytes(8)) + wire.frame(wire.READ, 6, wire.read("time")))
        with pytest.raises(ledtwin.LinkError, match="out of order"):
            board.read("step")
        assert board.read("step") == 32
    assert_intact(twin)


def test_a_frame_with_any_bit_flipped_never_runs(twin):
    # Its widths spell a console line, which must not run either.
    body = wire.name("EN") + struct.pack("<BBI16sQ", 0, 4, 16, b"\rx\nset EN 0\n\r*#\x08", 0)
    with wire.Client(twin.port) as client:
        for bit in range(8 * len(wire.frame(wire.PLAY, 1, body))):
            damaged = bytearray(wire.frame(wire.PLAY, client.request + 1, body))
            if bit // 8 < len(damaged):
                damaged[bit // 8] ^= 1 << bit % 8
                client.port.write(damaged)
                assert client.count("time") == 66_000, bit
    assert_intact(twin)


def test_a_lost_command_is_not_skipped_and_a_repeated_one_runs_once(served):
    with wire.Client(served.port) as client:
        client.port.write(wire.frame(wire.PULSE, 3, wire.pulse(7)))
        kind, body = client.reply(3)
        assert (kind, body[0]) == (wire.REFUSAL, 5)
        client.port.write(wire.frame(wire.PULSE, 2, wire.pulse(1)) * 3)
        assert [client.reply(2)[0] for _ in range(3)] == [wire.DONE] * 3
        client.request = 2
        assert client.count("EN.rises") == 1


def test_our_client_gets_through_a_line_that_damages_and_loses_bytes(twin, tmp_path):
    draw, harmed = random.Random(1), []

    def relay(server):
        with server.accept()[0] as near, socket.socket(socket.AF_UNIX) as far:
            far.connect(str(twin.unix))
            for count in range(10_000):
                source = select.select([near, far], [], [], 30)[0][0]
                if not (data := bytearray(source.recv(65536))):
                    return
                if count > 1 and draw.random() < 0.15:
                    data[draw.randrange(1, len(data) - 1)] ^= 1 << draw.randrange(8)
                    harmed.append(source is near)
                if count not in (20, 41):
                    (far if source is near else near).sendall(data)

    with socket.create_server(str(tmp_path / "relay"), family=socket.AF_UNIX) as server:
        thread = threading.Thread(target=relay, args=[server], daemon=True)
        thread.start()
        with ledtwin.connect(tmp_path / "relay") as board:
            for _ in range(60):
                board.pulse("EN", 1)
            assert board.read("EN.rises") == 93
        thread.join(30)
    assert set(harmed) == {True, False}


async def test_a_killed_daemon(tmp_path):
    link, unix = tmp_path / "t", tmp_path / "s"
    with daemon("bd1754", "--link", link, "--unix", unix) as first:
        board, other = ledtwin.connect(link, timeout=600), await ledtwin.connect_async(unix, timeout=600)
        threading.Timer(0.3, first.kill).start()
        with pytest.raises(ledtwin.LinkError, match="has gone"):
            board.pulse("EN", 10**12)
        with pytest.raises(ledtwin.LinkError, match="has gone"):
            await other.read("step")
    # Another terminal now has the pty that the link points at.
    master, slave = pty.openpty()
    link.unlink()
    link.symlink_to(os.ttyname(slave))
    with pytest.raises(ledtwin.LinkError, match="stale link"):
        ledtwin.connect(link)
    assert not select.select([master], [], [], 0)[0]
    with (
        daemon("bd1601", "--link", link, "--unix", unix),
        ledtwin.connect(link) as board,
        ledtwin.connect(unix) as other,
    ):
        assert board.describe().board == other.describe().board == "BD1601MUV"
    os.close(master)
    os.close(slave)


def test_a_frozen_daemon_times_out(served):
    with ledtwin.connect(served.port, timeout=3) as board:
        served.send_signal(signal.SIGSTOP)
        try:
            os.waitid(os.P_PID, served.pid, os.WSTOPPED)
            with pytest.raises(ledtwin.LinkError, match="no daemon has answered"):
                board.read("step")
        finally:
            served.send_signal(signal.SIGCONT)
        assert board.read("step") == 0


def test_a_second_daemon_refuses_a_live_path(twin):
    for flags in (["--link", twin.port], ["--unix", twin.unix]):
        done = cli("serve", "bd1601", *flags)
        assert (done.returncode, "another ledtwin daemon" in done.stderr) == (2, True)
    assert_intact(twin)


@pytest.mark.parametrize("flag", ["--link", "--unix"])
def test_no_file_of_the_users_is_replaced(tmp_path, flag):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "poetry.lock").write_text("mine")
    (tmp_path / "alias").symlink_to("file")
    for name in ("file", "alias", "poetry", "no/folder"):
        assert cli("serve", "bd1601", flag, tmp_path / name).returncode == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
        ["file", "alias", "poetry.lock"], "mine"
    )


HUGE = ["pulse EN 1000000000000", "pwm EN high=1us low=1us\nwait 31536000s", f"repeat {2**60}\nwait 1ns\nend"]


def begin(port, huge, other):
    before = other.read("time")
    *first, last = huge.split("\n")
    assert all(wire.say(port, line) == "ok" for line in first)
    port.write(last.encode() + b"\n")
    while other.read("time") == before:
        pass


@pytest.mark.parametrize("huge", HUGE)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_huge_request_leaves_signals_and_other_connections_answered(twin, huge, number):
    with wire.terminal(twin.port) as port, ledtwin.connect(twin.unix) as other:
        begin(port, huge, other)
        twin.send_signal(number)
        assert twin.wait(20) in (1, 2)  # a command did not end, so there is no pass
    assert list(twin.unix.parent.iterdir()) == []


@pytest.mark.parametrize("huge", HUGE)
@pytest.mark.parametrize("stop", [b"stop\n", b"\x03"])
def test_a_huge_request_can_be_stopped(twin, huge, stop):
    with wire.terminal(twin.port) as port, ledtwin.connect(twin.unix) as other:
        begin(port, huge, other)
        port.write(stop)
        while (reply := port.readline()).startswith(b"!"):
            pass
        assert b"was stopped at" in reply
        other.board("bd1601")


def test_a_huge_request_makes_others_wait_and_ends_with_its_client(twin):
    with ledtwin.connect(twin.unix) as other:
        with wire.terminal(twin.port) as port:
            begin(port, HUGE[0], other)
            with pytest.raises(ledtwin.BusyError, match="another connection"):
                other.mark()
        with wire.terminal(twin.port) as port:
            assert wire.say(port, "read state") == "ok on"
        other.restore(twin.before)
    assert_intact(twin)


async def test_a_cancelled_call_leaves_the_client_usable(twin):
    async with ledtwin.connect_async(twin.port) as board:
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(board.pulse("EN", 10**12), 1.5)
        await board.restore(twin.before)
        assert await asyncio.gather(board.read("step"), board.read("time")) == [32, 66_000]


def test_the_pty_and_the_socket_are_their_users_alone(twin):
    assert [stat.S_IMODE(os.stat(path).st_mode) for path in (twin.port, twin.unix)] == [0o600, 0o600]


def test_connections_are_limited(twin):
    with contextlib.ExitStack() as stack:
        for _ in range(limits.CONNECTIONS):
            stack.enter_context(ledtwin.connect(twin.unix))
        extra = stack.enter_context(socket.socket(socket.AF_UNIX))
        extra.settimeout(20)
        extra.connect(str(twin.unix))
        assert b"at most" in extra.recv(100)
    assert_intact(twin)


def test_no_request_makes_the_daemon_touch_a_file(twin, tmp_path):
    os.mkfifo(tmp_path / "trap")  # opening it would hang the daemon
    with wire.Client(twin.port) as client:
        kind, body = client.call(0x04, wire.name(str(tmp_path / "trap")) + bytes(8))
        assert (kind, b"unknown part" in body) == (wire.REFUSAL, True)
        assert wire.say(client.port, f"board ../{tmp_path}/trap").startswith("error: unknown part")
    assert_intact(twin)
