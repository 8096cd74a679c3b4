"""Real libraries and tools, unchanged: Debian's libgpiod (the first version of the ioctls) and PyPI's (the second)."""

import re
import shlex
import sys

import pytest
from devices.kit import BOOST, compiled, run, shell
from exec.kit import MS, ending, reasons
from support import ROOT, cli, need

pytestmark = pytest.mark.slow
FAULT = {"at": [(300 * MS, "fault open LED3")], "span": 400 * MS, "after": ["expect state off"]}


def test_libgpiod():
    need("gpioset")
    body = """struct gpiod_line *en = gpiod_line_find("GPIO5");
        if (!en || gpiod_line_request_output(en, "test", 1)) return 1;
        for (int i = 0; i < 8; i++) gpiod_line_set_value(en, i % 2);
        return gpiod_line_get_value(en) != 1;"""
    trial = run(compiled(body, "#include <gpiod.h>", ("-lgpiod",)), after=["expect step 60"], settle=MS)
    assert reasons(trial) == []


def test_gpioset_and_its_fellows(capfd):
    need("gpioset")
    script = """gpioset --mode=signal 0 5=1 & power=$!
        sleep 0.03; gpioset --mode=signal gpiochip0 6=1 &
        sleep 0.03; gpioget 0 5 2>&1 || gpioget 0 7
        gpiomon --falling-edge --num-events=1 --format=%o 0 7; kill $power; wait $power; gpioget 0 5; wait"""
    assert (
        reasons(shell(script, **BOOST | FAULT | {"before": ["allow led.headroom", "allow host.line_freed"]}))
        == []
    )
    assert re.fullmatch(r".*busy\n1\n7\n0\n", capfd.readouterr().out)


def test_gpioset_that_exits_at_once_promises_nothing():
    need("gpioset")
    assert "host.line_freed" in reasons(shell("gpioset 0 5=1; sleep 1"))[0]
    assert ending(run("gpioset", "0", "5=1", release=True, settle=5 * MS)).state == "off"


def test_pypis_gpiod_with_a_thread(tmp_path, capfd):
    (tmp_path / "driver.py").write_text("""
import threading, time, gpiod
from gpiod.line import Direction, Edge, Value
lines = gpiod.request_lines("/dev/gpiochip0", {
    (5, 6): gpiod.LineSettings(direction=Direction.OUTPUT),
    "GPIO7": gpiod.LineSettings(direction=Direction.INPUT, edge_detection=Edge.FALLING),
})
failed = threading.Event()
def watch():
    assert not lines.wait_edge_events(0.1)
    print([event.line_offset for event in lines.read_edge_events()])
    failed.set()
threading.Thread(target=watch).start()
began = time.monotonic()
lines.set_value(5, Value.ACTIVE); time.sleep(0.002); lines.set_value(6, Value.ACTIVE)
print(failed.wait(0.2), failed.wait(), round(time.monotonic() - began, 1))
lines.set_values({5: Value.INACTIVE, 6: Value.INACTIVE})
""")
    assert reasons(run(sys.executable, str(tmp_path / "driver.py"), settle=20 * MS, **BOOST, **FAULT)) == []
    assert capfd.readouterr().out == "[7]\nFalse True 0.3\n"


def test_the_guides_commands(tmp_path):
    need("gpioset")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/devices.md").read_text(), re.DOTALL)
    commands = [shlex.split(line) for line in "".join(blocks).replace("\\\n", "").splitlines()]
    assert len(commands) >= 3
    for command in commands:
        done = cli(*command[1:], cwd=tmp_path)
        assert done.returncode == 0, (command, done.stdout, done.stderr)
