"""`ledtwin exec` and `ledtwin cflags` as a user meets them: reports, bad input, and what is left behind."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys

import pytest
from exec.kit import bare, main
from support import LEDTWIN, cli

from ledtwin.clients import cli as command_line

pytestmark = pytest.mark.slow

EXEC = ["exec", "BD1754HFN", "--pin", "EN=5"]
LIGHTS = "ledtwin_write(en, 1);"
SHORT_LOW = f"{LIGHTS} ledtwin_delay(1000); ledtwin_write(en, 0); {LIGHTS} ledtwin_delay(1000);"


@pytest.fixture
def ledtwin(capfd):
    """The command line in this process: its status, and all that it and the program printed."""

    def call(*words):
        status = command_line.main(list(map(str, words)))
        return status, "".join(capfd.readouterr())

    return call


def test_every_report_gives_the_gpio_cost(tmp_path):
    paths = {kind: tmp_path / f"report.{kind}" for kind in ("json", "junit", "vcd", "html")}
    flags = [word for kind, path in paths.items() for word in (f"--{kind}", path)]
    done = cli(*EXEC, "--gpio-cost", "123ns", "--expect", "step 64", *flags, "--", bare(LIGHTS))
    assert done.returncode == 0
    for text in (done.stdout, *(path.read_text() for path in paths.values())):
        assert "A GPIO call costs 123 ns." in text


@pytest.mark.parametrize(
    ("end", "cause"),
    [
        ("abort();", "crashed with SIGABRT"),
        ("raise(SIGKILL);", "crashed with SIGKILL"),
        ("exit(3);", "exited with status 3"),
        ('ledtwin_fail("no %s", "luck");', "gave up at 2.06 µs: no luck"),
    ],
)
def test_a_bad_end_is_no_pass_and_what_came_before_is_reported(ledtwin, tmp_path, end, cause):
    status, text = ledtwin(*EXEC, "--json", tmp_path / "r.json", "--", bare(SHORT_LOW + end))
    assert status == 2
    assert cause in text
    assert "t_lo.min at 1.06 µs: EN was low for 20 ns" in text
    assert "PASS" not in text
    assert cause in json.dumps(json.loads((tmp_path / "r.json").read_text()), ensure_ascii=False)


@pytest.mark.parametrize(
    ("flags", "advice"), [([], "give --for"), (["--for", "1s"], "at 2.06 µs, short of --for")]
)
def test_a_hang_is_killed_and_reported(ledtwin, flags, advice):
    status, text = ledtwin(
        *EXEC, *flags, "--timeout", "1s", "--", bare(SHORT_LOW + "for (volatile unsigned i = 1;; i++) {}")
    )
    assert status == 2
    assert "still running after 1 s" in text
    assert advice in text
    assert "t_lo.min" in text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--pin EN=5 -- true", "never connected"),
        ("--pin EN=5 -- false", "exited with status 1; it had not connected"),
        ("--pin EN=5 -- ./absent", "cannot run ./absent"),
        ("--pin EN=5 ./driver", "after two dashes"),
        ("-- true", "no pin is mapped"),
        ("--pin EM=5 -- true", "did you mean EN"),
        ("--pin 5=EN -- true", "did you mean EN=5"),
        ("--pin EN -- true", "as in EN=5"),
        ("--pin EN=5 --pin EN=6 -- true", "two drivers on one net"),
        ("--pin EN=5 --for 10 -- true", "--for"),
        ("--pin EN=5 --gpio-cost 0ns -- true", "--gpio-cost"),
        ("--pin EN=5 --sweep gpio=5us..5ns -- true", "the shortest cost"),
        ("--pin EN=5 --stall 1ms -- true", "DURATION@POINT"),
    ],
)
def test_bad_input_is_named(ledtwin, words, cause):
    status, text = ledtwin("exec", "BD1754HFN", *words.split())
    assert status == 2
    assert cause in text


def test_a_wrong_pin_number_fails_unless_allowed(ledtwin):
    words = ["exec", "BD1754HFN", "--pin", "EN=6"]
    status, text = ledtwin(*words, "--", bare(LIGHTS))
    assert status == 1
    assert "pin.idle" in text
    assert "pins that no --pin maps: 5." in text
    assert ledtwin(*words, "--after", "allow pin.idle", "--", bare(LIGHTS))[0] == 0


def test_a_pin_that_is_only_written_low_or_never_read_is_idle(ledtwin):
    assert ledtwin(*EXEC, "--", bare("ledtwin_write(en, 0);"))[0] == 1
    status, text = ledtwin("exec", "BD6150MUV", "--pin", "PWMPOW=5,FAILFLAG=7", "--", bare(LIGHTS))
    assert status == 1
    assert "FAILFLAG=7: the program never read this pin" in text


# The program and its child hold a lock for as long as either lives, and say when they have begun.
LINGERS = """#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
static void linger(void) {
    flock(open(getenv("LOCK"), O_RDONLY), LOCK_SH);
    if (!fork()) { execlp("sleep", "sleep", "600", (char *)NULL); _exit(1); }
    if (write(open(getenv("BEGUN"), O_WRONLY), ".", 1) != 1) abort();
}"""


@contextlib.contextmanager
def lingering(folder, body, *flags):
    """`ledtwin exec`, once its program has begun. Afterwards every process that it started must end."""
    (folder / "lock").touch()
    os.mkfifo(folder / "begun")
    begun = os.open(folder / "begun", os.O_RDWR)
    env = os.environ | {"LOCK": str(folder / "lock"), "BEGUN": str(folder / "begun"), "TMPDIR": str(folder)}
    command = [*LEDTWIN, *EXEC, *flags, "--", bare(LIGHTS + body, top=LINGERS)]
    try:
        with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
            assert select.select([begun], [], [], 60)[0]
            yield process
            process.communicate(timeout=60)  # a sweep's workers hold this pipe too
    finally:
        os.close(begun)
    taker = "import fcntl, sys; fcntl.flock(open(sys.argv[1]), fcntl.LOCK_EX)"
    subprocess.run([sys.executable, "-S", "-c", taker, folder / "lock"], check=True, timeout=60)


def test_a_programs_children_end_with_it(tmp_path):
    with lingering(tmp_path, "linger();") as process:
        assert process.wait(60) == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_a_killed_exec(tmp_path, number):
    with lingering(tmp_path, "linger(); pause();") as process:
        process.send_signal(number)
    assert process.returncode in (130, -number)


def test_no_process_outlives_a_killed_sweep(tmp_path):
    body = 'if (getenv("LEDTWIN_GPIO_NS")) { linger(); pause(); }'
    with lingering(tmp_path, body, "--sweep", "gpio=1us..1us", "--jobs", "1") as process:
        process.kill()
    assert process.returncode == -signal.SIGKILL


def test_a_program_that_never_calls_the_client_needs_no_board():
    assert subprocess.run([main('puts("usage");', "stm32")], capture_output=True).stdout == b"usage\n"
