import os
import pty
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import LEDTWIN, cli

from ledtwin.clients.checks import sweep
from ledtwin.clients.checks.bench import Scripts
from ledtwin.clients.checks.results import Policy, Variation

pytestmark = pytest.mark.slow

GOOD = "board BD1754HFN  # ±µ\npulse EN 33 low=1µs\nexpect LED1 16mA ±1%\nread step LED1\n"


@pytest.fixture
def run(tmp_path):
    def run(content, *flags):
        (tmp_path / "a.twin").write_bytes(content if isinstance(content, bytes) else content.encode())
        return cli("run", "a.twin", *flags, cwd=tmp_path)

    return run


def test_a_pass_prints_its_readings_and_ends_with_the_margins(run):
    done = run(GOOD)
    assert done.returncode == 0
    assert "step = 32, LED1 = 16 mA" in done.stdout
    assert "t_lo.min  700 ns to spare: 1 µs against 300 ns" in done.stdout.partition("Tightest margins")[2]
    # 1 µs is 3 times the shortest low, but a hundredth of the longest.
    assert done.stdout.partition("Tightest margins")[2].split()[0] == "t_lo.min"
    assert "\x1b" not in done.stdout


def test_a_repeated_violation_is_shown_once_with_its_count_and_its_worst(run):
    done = run("board bd1754\npulse EN 51 low=299ns\npulse EN 1 low=10ns")
    assert done.returncode == 1
    assert done.stdout.count("error t_lo.min") == 1
    assert "51 times in all; the worst was 10 ns" in done.stdout
    assert "Add a delay" in done.stdout


def test_strict_fails_a_warning(run):
    held = "board bd6583\nset RSTB 1\nset PWMPOW 1\nwait 5ms\npulse PWMDRV 9 low=20us high=20us"
    assert (run(held).returncode, run(held, "--strict").returncode) == (0, 1)


def test_units_survive_an_ascii_terminal(tmp_path):
    (tmp_path / "a.twin").write_text(GOOD)
    assert (
        "1 us against 300 ns" in cli("run", tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    )


def test_colour_on_a_terminal(tmp_path):
    (tmp_path / "a.twin").write_text(GOOD)
    master, slave = pty.openpty()
    environment = {k: v for k, v in os.environ.items() if k != "NO_COLOR"} | {"TERM": "xterm"}
    subprocess.run([*LEDTWIN, "run", tmp_path], stdout=slave, env=environment, check=True)
    assert b"\x1b[1;32mok" in os.read(master, 4096)
    os.close(master)
    os.close(slave)


@pytest.mark.parametrize(
    "content",
    [
        GOOD.replace("\n", "\r\n").encode("utf-8-sig"),
        GOOD.replace("\n", "\r").encode(),
        GOOD.replace("\n", "\r\n").encode("utf-16"),
        GOOD.encode("cp1252"),
        GOOD.replace(" ", "\u00a0").rstrip().encode(),
    ],
    ids=["BOM and CRLF", "CR", "UTF-16", "Windows-1252", "no-break spaces"],
)
def test_files_as_people_save_them(run, content):
    assert run(content).stdout == run(GOOD).stdout


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "a.twin: the script is empty"),
        ("# only a comment\n\nrepeat 0\nmark\nend", "a.twin: the script is empty"),
        ("pulse EN 1", "a.twin:1: there is no board yet"),
        (b"\x7fELF\0\0\x81", "not a text file"),
        (GOOD + "read stepp", "a.twin:5: unknown reading 'stepp'; did you mean step?"),
    ],
)
def test_input_that_cannot_be_used_is_no_pass(run, content, cause):
    done = run(content)
    assert (done.returncode, "PASS" in done.stdout) == (2, False)
    assert cause in done.stderr
    assert not done.stdout.startswith("ok")


def test_folders(tmp_path):
    (tmp_path / "deep").mkdir()
    assert "no .twin script" in cli("run", tmp_path).stderr
    assert cli("run", tmp_path / "missing.twin").returncode == 2
    (tmp_path / "deep/b.twin").write_text(GOOD)
    assert cli("run", tmp_path).returncode == 0
    (tmp_path / "deep/c.twin").write_text("expect step 32")  # it must not inherit b's board
    assert cli("run", tmp_path).returncode == 2


def test_a_script_without_a_board_uses_the_daemons(run, served):
    assert run("pulse EN 2", "--port", served.port).returncode == 0
    assert run("pulse EN 1\nexpect step 62", "--port", served.port).returncode == 0
    assert run("pulse EN 1 low=1ns", "--port", served.port).returncode == 1
    assert "Is `ledtwin serve` running" in run(GOOD, "--port", "nothing.tty").stderr


def test_the_command_line_names_the_nearest_command():
    assert "did you mean serve?" in cli("serv").stderr
    assert (cli().returncode, cli("--help").returncode, cli("run").returncode) == (2, 0, 2)


def repeated(done, tmp_path):
    command = shlex.split(done.stdout.partition("repeat it with: ")[2].splitlines()[0])
    assert "--sweep" not in command
    return cli(*command[1:], cwd=tmp_path)


def test_a_corner_sweep_names_the_corner_that_fails(run, tmp_path):
    assert "0 of 103 runs failed" in run(GOOD.replace("1%", "7%"), "--sweep", "corners").stdout
    done = run("board bd1754\npulse EN 1\nexpect LED1 < 34.24mA", "--sweep=corners")
    assert done.returncode == 1
    assert "the first is corner=max" in done.stdout
    assert repeated(done, tmp_path).returncode == 1


def test_a_sweep_leaves_a_board_its_own_corner(run):
    script = "board bd1754 corner=min\npulse EN 1\nexpect LED1 29.76mA\nboard bd1754\npulse EN 1"
    assert run(script, "--sweep", "corners").returncode == 0


def test_a_stall_can_fail_a_script_with_no_rule_broken(run, tmp_path):
    # Held low for 1.5 ms in pulse 2 or 3, the chip starts over. A held high is legal on this chip.
    done = run("board bd1601\npulse EN 3", "--sweep", "stall=1.5ms")
    assert "2 of 6 runs failed" in done.stdout
    assert "FAIL: 1 board, 0 expectations, 2 of 6 swept runs failed" in done.stdout
    again = repeated(done, tmp_path)
    assert again.returncode == 1
    assert "ends on at step 2, but on at step 3 when undisturbed" in again.stdout
    assert run("board bd1601\npulse EN 3", "--sweep", "stall=1.5ms", "--any-ending").returncode == 0
    assert (
        "2 of 6 runs failed" in run("board bd1601\nplay EN 0" + " 1us" * 6, "--sweep", "stall=1.5ms").stdout
    )


def test_allow_recovered(run):
    doubt = "board bd1754\npulse EN 2\npulse EN 1 low=400us\n"
    assert run(doubt, "--allow-recovered").returncode == 1
    assert run(doubt + "pulse EN 1 low=1ms").returncode == 1
    assert run(doubt + "pulse EN 1 low=1ms", "--allow-recovered").returncode == 0


def test_the_caller_may_replace_the_executor(tmp_path):
    (tmp_path / "a.twin").write_text("board bd1601\npulse EN 3")
    check = Scripts((str(tmp_path / "a.twin"),)).check
    with ThreadPoolExecutor(2) as threads:
        done = sweep.sweep(
            check, sweep.parse("stall=1.5ms"), Variation(), check(Variation()), Policy(), executor=threads
        )
    assert [case.label for case in done.failed] == ["stall=1500us@3", "stall=1500us@5"]


@pytest.mark.parametrize("sweep", ["gpio=5ns..5us", "corner", "stall=", "stall=0ns"])
def test_a_sweep_that_cannot_be_made(run, sweep):
    assert run(GOOD, "--sweep", sweep).returncode == 2


@pytest.mark.parametrize("work", ["pulse('EN', 10**12)", "pwm('EN', 1000, 1000) or board.wait('31536000s')"])
def test_ctrl_c_stops_a_huge_request_in_process(work):
    program = (
        "import ledtwin, signal\nboard = ledtwin.Board('bd1754')\n"
        "signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))\n"
        f"signal.signal(signal.SIGINT, signal.default_int_handler)\nsignal.setitimer(0, 0.3)\ntry: board.{work}\n"
        "except KeyboardInterrupt:\n t = board.read('time'); board.set('EN', 0); board.wait('1ms')\n"
        " print(t > 0, board.read('time') - t, board.read('state'))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
    assert done.stdout == "True 1000000 off\n", done.stderr


def test_a_script_with_no_board_line_starts_on_the_one_that_is_given(run):
    assert run("pulse EN 3\nexpect step 3", "--board", "BD1601MUV").returncode == 0
    assert run("board BD1754HFN\npulse EN 3\nexpect step 62", "--board", "BD1601MUV").returncode == 0
