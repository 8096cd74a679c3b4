"""The C client on its own, against `ledtwin serve`."""

import contextlib
import os
import select
import socket
import subprocess
import threading

import pytest
from exec.kit import bare, main
from support import daemon

import ledtwin

pytestmark = pytest.mark.slow

COUNT_DOWN = """
    ledtwin_write(en, 0); ledtwin_delay(1000000); ledtwin_write(en, 1);
    for (int i = 0; i < 64 * 200 + 16; i++) {
        ledtwin_delay(1000); ledtwin_write(en, 0); ledtwin_delay(1000); ledtwin_write(en, 1);
    }"""
WAITS = 'ledtwin_flush(); puts("ready"); fflush(stdout); getchar(); ledtwin_write(en, 1);'


def environment(port, **more):
    settings = {"PORT": port, "PINS": "EN=5"} | more
    return os.environ | {f"LEDTWIN_{name}": str(value) for name, value in settings.items()}


def start(program, port, **more):
    return subprocess.run(
        [program], env=environment(port, **more), capture_output=True, text=True, timeout=60
    )


def refused(done, cause):
    assert done.returncode == 2
    assert done.stderr.startswith("ledtwin: error: ")
    assert cause in done.stderr


def read(port, *names):
    with ledtwin.connect(str(port)) as board:
        return [board.read(name) for name in names]


@contextlib.contextmanager
def waiting(port):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([bare(WAITS)], env=environment(port), text=True, **pipes) as process:
        assert process.stdout.readline() == "ready\n"
        yield process


@pytest.fixture(scope="module")
def ports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ports")
    with daemon("BD1754HFN", "--link", folder / "board.tty", "--unix", folder / "s", "--tcp", 0) as process:
        tcp = next(word for word in process.ready.split() if word.startswith("tcp://"))
        with ledtwin.connect(
            process.port
        ) as board:  # the tests share it, and each starts where the last ended
            for rule in ("en.pwm", "t_hi.min", "t_hi.max", "t_lo.max"):
                board.allow(rule)
        yield {"pty": process.port, "unix": folder / "s", "tcp": tcp}


@pytest.mark.parametrize("way", ["pty", "unix", "tcp"])
def test_a_driver_reaches_the_board(ports, way):
    (before,) = read(ports[way], "time")
    done = start(bare(COUNT_DOWN), ports[way])
    assert (done.returncode, done.stderr) == (0, "")
    assert read(ports[way], "step", "time") == [48, before + 1_000_040 + 12816 * 2040]


def test_with_no_map_a_pin_is_a_net(ports):
    body = 'ledtwin_connect("%s", NULL); ledtwin_write(ledtwin_pin_named("%s"), 0);'
    assert start(main(body % (ports["pty"], "en")), "", PINS="").returncode == 0
    assert read(ports["pty"], "EN") == [0]
    refused(start(main(body % (ports["pty"], "EM")), "", PINS=""), "EM")


@pytest.mark.parametrize(
    ("rest", "status"), [("", 1), ("ledtwin_halt();", 1), ("return 7;", 7), ('ledtwin_claim("t_lo.min");', 0)]
)
def test_a_program_that_leaves_the_board_failing_exits_1(rest, status):
    body = f"ledtwin_write(en, 1); ledtwin_delay(1000); ledtwin_write(en, 0); ledtwin_write(en, 1); {rest}"
    with daemon("BD1754HFN") as process:
        done = start(bare(body), process.port, FOR_NS=10**6)
    assert (done.returncode, "error t_lo.min" in done.stderr) == (status, status == 1)


def test_a_failed_expectation_exits_1(served):
    done = start(
        bare('ledtwin_write(en, 0); ledtwin_delay(1000000); ledtwin_expect("step", "3");'), served.port
    )
    assert (done.returncode, done.stderr) == (1, "ledtwin: failed: expected step 3, but it is 0\n")


def test_for_and_the_cost_come_from_the_environment(ports):
    (before,) = read(ports["pty"], "time")
    program = bare("for (;;) { ledtwin_write(en, 1); putchar('.'); }")
    done = start(program, ports["pty"], FOR_NS=1000, GPIO_NS=300)
    assert (done.returncode, done.stdout, read(ports["pty"], "time")) == (0, "...", [before + 1000])


def test_a_wrong_pin_is_noted(ports):
    assert "wired to nothing: 5" in start(bare(COUNT_DOWN), ports["pty"], PINS="EN=6").stderr


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"PINS": "EN"}, "as in EN=5"),
        ({"PINS": "EN="}, "1 to 63 bytes"),
        ({"GPIO_NS": "1us"}, "LEDTWIN_GPIO_NS=1us"),
        ({"GPIO_NS": "0"}, "above 0"),
        ({"FOR_NS": "-1"}, "LEDTWIN_FOR_NS=-1"),
        ({"STALL": "5"}, "NANOSECONDS@POINT"),
        ({"JOURNAL": os.devnull}, "no journal"),
    ],
)
def test_a_bad_setting_is_named(ports, setting, cause):
    refused(start(bare(COUNT_DOWN), ports["unix"], **setting), cause)


def test_what_is_no_port_is_refused_and_not_written_to(tmp_path):
    (tmp_path / "file").write_text("mine")
    refused(start(bare(COUNT_DOWN), ""), "run this under `ledtwin exec`")
    refused(start(bare(COUNT_DOWN), tmp_path / "absent"), "Is `ledtwin serve` running there?")
    refused(start(bare(COUNT_DOWN), tmp_path / "file"), "neither a serial port nor a socket")
    refused(start(bare(COUNT_DOWN), os.devnull), "neither a serial port nor a socket")
    refused(start(bare(COUNT_DOWN), "tcp://127.0.0.1:99999"), "write tcp://127.0.0.1:PORT")
    assert (tmp_path / "file").read_text() == "mine"


def test_nothing_is_written_to_a_stale_link(tmp_path):
    master, slave = os.openpty()
    try:
        (tmp_path / "board.tty").symlink_to(os.ttyname(slave))
        (tmp_path / "board.tty.lock").touch()
        (tmp_path / "alias").symlink_to("board.tty")
        for name in ("board.tty", "alias"):
            refused(start(bare(COUNT_DOWN), tmp_path / name), "stale link")
        assert select.select([master], [], [], 0)[0] == []
    finally:
        os.close(master)
        os.close(slave)


def test_a_second_client_of_a_pty_is_refused(ports):
    with waiting(ports["pty"]) as first:
        refused(start(bare(COUNT_DOWN), ports["pty"]), "has another client")
        first.communicate("\n")
    assert (first.returncode, read(ports["pty"], "EN")) == (0, [1])


def test_what_an_earlier_client_left_is_skipped(served):
    fd = os.open(served.port, os.O_RDWR | os.O_NOCTTY)
    try:
        os.write(fd, b"read time\n" * 20 + b"\xf8\x01\x17half a frame")
        assert "ledtwin: error:" not in start(bare(COUNT_DOWN), served.port).stderr
    finally:
        os.close(fd)
    assert read(served.port, "step") == [48]


def test_a_killed_daemon_is_no_pass(served):
    with waiting(served.port) as client:
        served.kill()
        served.wait()
        complaint = client.communicate("\n")[1]
    assert client.returncode == 2
    assert "the daemon has gone" in complaint


def test_a_wall_clock_daemon_is_refused():
    with daemon("BD1754HFN", "--clock", "realtime") as process:
        refused(start(bare(COUNT_DOWN), process.port), "--clock virtual")


def flip(frame):
    at = next(i for i in range(3, len(frame)) if 0x10 <= frame[i] < 0xF0 or frame[i] == 0)
    return frame[:at] + bytes([frame[at] ^ 1]) + frame[at + 1 :]


def relay(listener, port, harms):
    """Carry frames between a client and the daemon. `harms` has what befalls the nth that goes each way."""
    with listener.accept()[0] as client, socket.socket(socket.AF_UNIX) as board:
        board.connect(str(port))
        ways = {client: ["request", board, b"", 0], board: ["reply", client, b"", 0]}
        while data := (source := select.select(list(ways), [], [])[0][0]).recv(1 << 16):
            way = ways[source]
            *frames, way[2] = (way[2] + data).split(b"\n")
            for frame in frames:
                way[3] += 1
                with contextlib.suppress(OSError):
                    way[1].sendall(harms.pop((way[0], way[3]), bytes)(frame + b"\n"))


@pytest.mark.parametrize("way", ["request", "reply"])
@pytest.mark.parametrize(
    "harm", [flip, lambda frame: b"", lambda frame: frame * 2], ids=["flip", "lose", "repeat"]
)
def test_a_harmed_frame_runs_exactly_once(ports, tmp_path, way, harm):
    harms = {(way, 3): harm}  # the greeting, the time, and then the first batch
    (before,) = read(ports["unix"], "time")
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(tmp_path / "r"))
        listener.listen()
        thread = threading.Thread(target=relay, args=(listener, ports["unix"], harms), daemon=True)
        thread.start()
        done = start(bare(COUNT_DOWN), tmp_path / "r")
        thread.join()
    assert (done.returncode, done.stderr, harms) == (0, "", {})
    assert read(ports["unix"], "step", "time") == [48, before + 1_000_040 + 12816 * 2040]


def test_a_hal_can_make_failflag_an_input_and_read_it():
    program = main('pinMode(6, INPUT_PULLUP); printf("%d", digitalRead(6));', "arduino")
    with daemon("BD6150MUV") as process:
        done = start(program, process.port, PINS="PWMPOW=5,FAILFLAG=6")
    assert (done.returncode, done.stdout, done.stderr) == (0, "1", "")
