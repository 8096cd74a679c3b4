"""The daemon as a bench for CI: its log, its verdict, and the command that it runs."""

import json
import os
import shlex
import subprocess
import sys

import pytest
from reports.pages import examples
from support import ROOT, cli, daemon, need, unavailable
from wire import say, terminal

import ledtwin

pytestmark = pytest.mark.slow

SHORT_LOW = "pulse EN 2 low=299ns"  # BD1754HFN needs 300 ns


def serve(*lines, flags=(), board="BD1754HFN", end="\n", **options):
    """A client that writes its lines and exits, without reading a reply."""
    write = 'printf %s "$1" >"$LEDTWIN_PORT"'
    return cli("serve", board, *flags, "--", "sh", "-c", write, "sh", "\n".join(lines) + end, **options)


@pytest.mark.parametrize(
    ("lines", "status", "said"),
    [
        (["pulse EN 2 low=300ns"], 0, "step 63"),
        ([SHORT_LOW, "board BD1754HFN riset=60k", "pulse EN 1"], 1, "1 of 2 boards"),
        ([SHORT_LOW, "allow t_lo.min"], 0, "(allowed)"),
        (["pulse EN 2", "expect step 62"], 1, "expected step 62, but it is 63"),
        (["pulse EN 2", "plse EN 2"], 2, "did you mean pulse?"),
        (["pulse EN 2", "repeat 2", "pulse EN 1"], 2, "`repeat` with no `end`"),
        (["set VIN 3.3V", "set EN 0", "wait 1ms", "read step"], 2, "no client drove the board"),
        (["pulse EN 2", "repeat 0", "expect step 1", "end"], 2, "`repeat 0`"),
        (["at 2us set EN 1", "at 1us set EN 0"], 2, "at 1us set EN 0"),
        ([SHORT_LOW, "plse EN 2"], 1, "t_lo.min"),
        (["pwm EN high=1us low=299ns"], 2, "the board breaks t_lo.min at 1.299 µs"),
        (["board BD1754HFN supply=2.9V", "set EN 1"], 2, "the board breaks led.headroom at 2 ms"),
    ],
)
def test_a_client_that_reads_no_reply_still_gets_the_true_verdict(lines, status, said):
    done = serve(*lines)
    assert done.returncode == status and said in done.stdout + done.stderr


def test_the_docs_example(tmp_path):
    [line] = examples("port.md", "sh")
    assert cli(*shlex.split(line)[1:], cwd=tmp_path).returncode == 0
    assert 'tests="1" failures="0"' in (tmp_path / "port.xml").read_text()


def test_a_last_line_with_no_end_is_no_pass():
    assert serve("pulse EN 1", SHORT_LOW, end="").returncode == 2


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (["sh", "-c", 'echo pulse EN 1 >"$LEDTWIN_PORT"; exit 3'], "exited with status 3"),
        (["./absent"], "cannot run ./absent"),
        ([], "no command follows"),
    ],
)
def test_a_command_that_fails(command, said):
    done = cli("serve", "BD1754HFN", "--", *command)
    assert done.returncode == 2 and said in done.stderr


@pytest.mark.parametrize(("own", "status"), [(1, 1), (3, 2)])
def test_a_command_may_exit_with_1_because_the_board_fails(own, status):
    command = f'echo {SHORT_LOW} >"$LEDTWIN_PORT"; exit {own}'
    assert cli("serve", "BD1754HFN", "--", "sh", "-c", command).returncode == status


def test_the_reports_hold_every_board_and_its_waveforms(tmp_path):
    flags = ["--json", "a.json", "--vcd-pins", "a.vcd"]
    assert serve(SHORT_LOW, "reset", "pulse EN 1 low=777ns", flags=flags, cwd=tmp_path).returncode == 1
    assert [run["result"] for run in json.loads((tmp_path / "a.json").read_text())["runs"]] == [
        "fail",
        "pass",
    ]
    assert {"#299", "#777"} <= set((tmp_path / "a.vcd").read_text().split())


def test_a_violation_is_logged_before_the_daemon_ends():
    with daemon("BD1754HFN", stderr=subprocess.PIPE) as process, ledtwin.connect(process.port) as board:
        board.pulse("EN", 2, low=299)
        assert process.stderr.readline().startswith("error t_lo.min at 1.598 µs")
        process.terminate()
        assert process.wait(20) == 1


def test_the_console_answers_for_the_board(tmp_path):
    (tmp_path / "b.toml").write_text('[chips.U1]\npart = "BD1754HFN"\nriset = "60k"')
    with daemon(tmp_path / "b.toml") as process, terminal(process.port) as port:
        assert [say(port, line) for line in ("pulse EN 2", "verdict", "violations")] == [
            "ok",
            "ok pass",
            "ok 0",
        ]
        assert "t_lo.min=700" in say(port, "margins").split()  # 1 µs against 300 ns
        before = say(port, "read LED1")
        assert [say(port, line) for line in ("pulse EN 1 low=299ns", "VERDICT # now")] == ["ok", "ok fail"]
        port.write(b"violations\n")
        assert port.readline().startswith(b"! error t_lo.min") and port.readline() == b"ok 1\n"
        lines = ("board BD1601MUV", "reset", "verdict", "pulse EN 2", "read LED1")
        assert [say(port, line) for line in lines] == ["ok", "ok", "ok pass", "ok", before]
        assert [say(port, line) for line in ("set EN 0", "at 10us wait 1ms until event off")] == [
            "ok",
            "ok 516000",  # the low began at 4 µs, and t_off is 512 µs
        ]
        assert say(port, "version") == f"ok {ledtwin.__version__}"
        assert say(port, "help set") == "ok set NET VALUE"
        assert "did you mean verdict?" in say(port, "help verdikt") and say(port, "verdict") == "ok pass"
        assert "does not fit" in say(port, "reset EN") and say(port, "verdict") == "ok unsure"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("high_ns", "status", "said"), [(1_250_000, 0, "PASS"), (4000, 1, "pwmdrv.high_min")]
)
def test_cocotb_drives_the_port_from_verilog(tmp_path, high_ns, status, said):
    need("iverilog")
    if subprocess.run([sys.executable, "-c", "import cocotb_tools"]).returncode:
        unavailable("cocotb is not installed")
    environment = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    command = [sys.executable, ROOT / "examples/cocotb/simulate.py", high_ns]
    done = cli("serve", "BD6150MUV", "--", *command, cwd=tmp_path, env=environment)
    assert done.returncode == status and said in done.stdout, done.stdout + done.stderr
