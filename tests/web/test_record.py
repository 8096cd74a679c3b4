"""`serve --record`: a replay ends as the daemon's board did, or is refused with the cause."""

import contextlib
import os
import random
import resource
import struct
import subprocess
from pathlib import Path

import pytest
from reports.pages import examples
from support import PARTS, cli, daemon
from wire import terminal

import ledtwin
from ledtwin.clients.checks.bench import Scripts
from ledtwin.clients.checks.results import Keep, Policy, Variation
from ledtwin.clients.recorder.script import Recorder
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.runtime.engine import Engine
from ledtwin.server.arbiter import Arbiter

TOML = '[chips.A]\npart = "BD1754HFN"\n[chips.B]\npart = "BD1601MUV"\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class HostLink:
    def __init__(self, arbiter):
        self.arbiter = arbiter

    def execute(self, command):
        job = self.arbiter.perform(command)
        try:
            while True:
                next(job)
        except StopIteration as finished:
            return finished.value


@contextlib.contextmanager
def recorded(part="BD1754HFN", path="r.twin", realtime=False):
    arbiter = Arbiter(Engine(m.NewBoard(part)), realtime)
    board = ledtwin.Board.over(HostLink(arbiter))
    board.warnings = []
    with contextlib.closing(Recorder(arbiter, path, board.warnings.append)):
        yield board


def replay(path="r.twin"):
    return Scripts((path,)).check(Variation(), Keep(trace=True))


def edges(nets, *changes):
    words = (delay << 8 | slot << 2 | level for delay, slot, level in changes)
    return m.Edges(nets, struct.pack(f"<{len(changes)}Q", *words))


def slopes(nets, *records):
    return m.Slopes(nets, b"".join(struct.pack(m.SLOPE_FORMAT, *record) for record in records))


def act(board, dice, saved):
    """One command of any kind that a script can follow."""
    about = board.describe()
    inputs = tuple(net for net, kind in about.nets.items() if kind == "input")
    net, supply, pick = dice.choice(inputs), about.chips[0].supply, dice.choice

    def span():
        return pick([0, 1, 49, 299, 300, 1000, 1000, 20_000, 100_001, 640_000, 2_000_003])

    def widths():
        return [
            w
            for _ in range(dice.randrange(4))
            for w in [span() for _ in range(pick([1, 2, 2]))] * pick([1, 4, 19])
        ]

    actions = [
        lambda: board.set(net, pick([0, 1, 1, 1, "z", 1.0, "0.9V"])),
        lambda: board.set(supply, pick([0, 1, 3.3, 5, dice.uniform(2, 13)])),
        lambda: board.set("TJ", pick([180, "z", "z"])),
        lambda: board.ramp(pick([net, supply, "TA"]), dice.uniform(0, 6), span()),
        lambda: board.wait(span()),
        lambda: board.wait_for_change(pick(["state", "LED1"]), span()),
        lambda: board.wait_for_event(pick(["off", "soft_start"]), span()),
        lambda: board.pulse(net, dice.randrange(9), span(), span()),
        lambda: board.pwm(net, 30_000 + span(), span()),
        lambda: board.play(net, widths(), pick([0, 1])),
        lambda: board.execute(m.Play(net, 1, 4, struct.pack("<3I", span(), span(), span()))),
        lambda: board.execute(edges(inputs, *((w, 0, i & 1) for i, w in enumerate(widths())))),
        lambda: board.execute(edges(inputs, *((w, dice.randrange(len(inputs)), dice.randrange(4)) for w in widths()))),
        lambda: board.execute(
            slopes((net, supply), *((w, span(), dice.uniform(0, 5), pick([0, 1]), 0) for w in widths()[:5]))
        ),
        lambda: board.fault(*pick(about.faults).split()),
        lambda: board.repair(pick(about.faults).split()[1]),
        lambda: board.allow(pick(about.rules)),
        lambda: [board.claim(f.rule, f.cases[0].time_ns, f.unclaimed) for f in board.verdict().failing(True)[:1]],
        lambda: board.mark(),
        lambda: board.read("LED1.mean", "state"),
        lambda: saved.append(board.snapshot()),
        lambda: board.restore(pick(saved)) if saved else None,
    ]  # fmt: skip
    with contextlib.suppress(ledtwin.InputError):
        pick(actions)()


@pytest.mark.parametrize("part", PARTS)
def test_any_commands_replay_to_the_same_record(part):
    for seed in range(6):
        dice, saved = random.Random(f"{part} {seed}"), []
        with recorded(part, f"{seed}.twin") as board:
            for _ in range(80):
                act(board, dice, saved)
        again = replay(f"{seed}.twin")
        assert (board.warnings, again.errors, [f for run in again.runs for f in run.failures]) == ([], (), [])
        assert (again.runs[-1].verdict, list(again.runs[-1].violations)) == (
            board.verdict(),
            board.violations,
        )


def test_the_docs_example():
    with daemon(*examples("live.md", "sh")[0].split()[2:]) as process, terminal(process.port) as port:
        for line in examples("live.md", "console")[0].splitlines():
            port.write(f"{line}\n".encode())
            while (reply := port.readline()).startswith(b"!"):
                pass
            assert reply.startswith(b"ok")
    assert process.returncode == 1
    assert Path("session.twin").read_text().partition("\n\n")[2] == examples("live.md", "twin")[0]
    done = cli("run", "session.twin")
    assert done.returncode == 1 and "error t_lo.min at 66.299 µs" in done.stdout
    with open("session.twin", "a") as script:
        script.write("expect violation t_lo.min\n")
    assert cli("run", "session.twin").returncode == 0


def test_a_killed_daemon_loses_nothing_that_it_answered():
    with daemon("BD1754HFN", "--record", "r.twin", "--tcp", "0") as process:
        with ledtwin.connect(process.port) as one, ledtwin.connect(process.ready.split()[-3]) as other:
            one.play("EN", [300 + i % 700 for i in range(100_001)])
            other.pulse("EN", 2, low="299ns")
            one.wait("999ns")
            other.wait("1ns")
            verdict = one.verdict()
        process.kill()
        process.wait()
    assert replay().runs[0].verdict == verdict and verdict.failing()


def test_the_wall_clock_becomes_waits():
    with recorded(realtime=True) as board:
        board.pulse("EN", 33)
        for _ in range(500):
            board.link.arbiter.catch_up()
    [run] = replay().runs
    assert (run.verdict.time_ns, run.verdict.endings[0].step) == (board.link.arbiter.now, 32)
    assert len(Path("r.twin").read_text().splitlines()) < 10


def test_boards_keep_their_files_and_options():
    Path("mine.toml").write_text(TOML)
    Path("a_b.board1.toml").write_text("not yours")
    with recorded(path="a#b.twin") as board:
        board.board("BD1754HFN", riset="60 kΩ", t_off=200_000, vf=3.05, seed=7)
        board.pulse("EN", 2, low="300us")
        first = board.verdict()
        for _ in range(2):
            board.board("mine.toml", **{"B.corner": "max"})
            board.pulse("B.EN", 64, high="100us")
    os.unlink("mine.toml")
    runs = replay("a#b.twin").runs
    assert runs[1].verdict._replace(options={}) == first._replace(options={}) and first.endings[0].step == 64
    assert runs[3].verdict.endings[1].currents["LED1"] == pytest.approx(0.0315)
    assert {path.name: path.read_text() for path in Path().glob("*.toml")} == {
        "a_b.board1.toml": "not yours",
        "a_b.board2.toml": TOML,
    }


def test_a_failed_expect_fails_again_and_a_refused_command_does_not_run():
    with recorded() as board:
        with pytest.raises(ledtwin.CheckError):
            board.execute(m.Expect("LED1", "=", "16 mA", "1 %"))
        with pytest.raises(ledtwin.InputError):
            board.execute(m.Set("X\nset EN 1", 1, m.LOGIC))
    [reason] = replay().reasons(Policy())
    assert "expected LED1 16 mA ±1%, but it is 0 A" in reason


def under_way(board):
    job = board.link.arbiter.perform(m.Pulse("EN", 10**9, 1000, 1000))
    next(job)
    return job


def stop_a_train(board):
    job = under_way(board)
    next(board.link.arbiter.perform(m.Stop()))
    with pytest.raises(ledtwin.BusyError):
        next(job)


def expect_during_a_train(board):
    with contextlib.closing(under_way(board)), pytest.raises(ledtwin.CheckError):
        board.execute(m.Expect("step", "=", "0"))


@pytest.mark.parametrize(
    ("deed", "cause"),
    [
        (
            lambda board: board.restore(ledtwin.Board("bd1601").snapshot()),
            "it restored an unrecorded snapshot",
        ),
        (lambda board: board.execute(m.Sampling("EN", 100, True)), "scripts have no Sampling command"),
        (lambda board: board.execute(m.Idle("EN")), "scripts have no Idle command"),
        (
            lambda board: board.execute(slopes(("EN",), (0, 9, 1.0, 0, 1))),
            "scripts have no passing ramp",
        ),
        (lambda board: board.set("VIN", 1e-150), "a Set has no exact text"),
        (stop_a_train, "a waveform was stopped part way"),
        (under_way, "the daemon stopped during a command"),
        (expect_during_a_train, "an expect failed during a command"),
    ],
)
def test_what_no_script_can_do_is_said_and_fails(deed, cause):
    with recorded() as board:
        deed(board)
    assert board.warnings[0] == f"r.twin cannot replay: {cause}"
    assert f"cannot replay: {cause}" in replay().errors[0]


def test_a_width_on_the_wall_clock_is_said_and_fails():
    with daemon("bd1754", "--clock", "realtime", "--record", "r.twin", stderr=subprocess.PIPE) as process:
        with ledtwin.connect(process.port) as board:
            board.pulse("EN", 1, high="200us")
            board.pulse("EN", 1)
            assert [violation.rule for violation in board.violations] == ["clock.realtime"]
        assert "r.twin cannot replay" in process.stderr.readline()
    done = cli("run", "r.twin")
    assert (process.returncode, done.returncode) == (
        2,
        2,
    ) and "a width rested on the wall clock" in done.stderr


def test_a_recording_too_long_for_a_script_fails(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(limits, "SCRIPT_FILE", 1000)
        with recorded() as board:
            for _ in range(100):
                board.mark()
                board.wait("1us")
    assert os.path.getsize("r.twin") <= 1000 and "cannot replay: it is past the limit" in replay().errors[0]


def test_a_full_disk_fails_the_recording_and_not_the_clients():
    def cramp():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))

    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    with (
        daemon("bd1754", "--record", "r.twin", preexec_fn=cramp, env=env, stderr=subprocess.PIPE) as process,
        ledtwin.connect(process.port) as board,
    ):
        for _ in range(33):
            board.pulse("EN", 1)
        assert board.read("step") == 32
    assert (
        process.returncode == 2 and "r.twin:1: " in replay().errors[0] and "too large" in replay().errors[0]
    )


def test_a_write_that_a_kill_cuts_short_cannot_pass_for_whole(monkeypatch):
    write = os.pwrite

    def torn(fd, data, at):
        write(fd, bytes(data[: bytes(data).index(b"\n", 4096) + 1]), at)
        raise SystemExit

    recorder = Recorder(arbiter := Arbiter(Engine(m.NewBoard("bd1754"))), "r.twin", print)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(os, "pwrite", torn)
        ledtwin.Board.over(HostLink(arbiter)).play("EN", [*range(300, 3000), 1])
    assert "unknown command '!lay'" in replay().errors[0]
    recorder.close()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--record", "mine.twin"], "the file exists"),
        (["--record", "notes.txt"], "ends with .twin"),
        (["--record", "no/where.twin"], "No such file"),
        (["--record", "r.twin", "--link", "mine.twin"], "is not ledtwin's"),
    ],
)
def test_a_refused_start_leaves_the_folder_as_it_was(flags, cause):
    Path("mine.twin").write_text("mine")
    done = cli("serve", "bd1754", *flags)
    assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr
    assert os.listdir() == ["mine.twin"] and Path("mine.twin").read_text() == "mine"
