"""`ledtwin init`."""

import json
import os
import re
import shlex
import subprocess
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import PARTS, ROOT, cli

from ledtwin.clients.cli import init
from ledtwin.clients.project import proposing

pytestmark = pytest.mark.slow

WORKFLOW = Path(".github/workflows/ledtwin.yml")
# The nominal current in mA at the pytest starter's setting, and the datasheet's accuracy.
CURRENTS = {
    "BD1601MUV": (15, 0.05),
    "BD1754HFN": (16, 0.07),
    "BD82103GWL": (6, 0.10),
    "BD6583MUV-A": (20, 0.05),
    "BD6150MUV": (16, 0.03),
}
CHIP_FILE = ROOT / "examples/chips/aw9364.toml"


def files(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize(
    "part", ["BD82103GWL", "BD6583MUV-A", "generic-pwm", CHIP_FILE], ids=os.path.basename
)
def test_its_driver_passes_by_the_workflows_own_commands(tmp_path, part):
    assert cli("init", part, "--into", tmp_path).returncode == 0
    test, summary = re.findall(r"run: ((?:ledtwin|cat) .*)", (tmp_path / WORKFLOW).read_text())
    done = cli(*shlex.split(test)[1:], "--strict", cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    subprocess.run(summary, shell=True, cwd=tmp_path, env=os.environ | {"GITHUB_STEP_SUMMARY": "summary"})
    assert "driver.last_call" in (tmp_path / "summary").read_text()


@pytest.mark.parametrize(
    ("part", "source"),
    [("BD1601MUV", "bd1601muv.c"), ("BD1754HFN", "bd1754hfn.c"), ("BD6150MUV", "bd6150muv.c")],
)
def test_it_proposes_the_platform_and_the_entry_points_of_an_example(tmp_path, part, source):
    example = ROOT / "examples/drivers" / source
    assert cli("init", example, part, cwd=tmp_path).returncode == 0
    proposed, own = (
        tomllib.loads(path.read_text()) for path in (tmp_path / "ledtwin.toml", example.with_suffix(".toml"))
    )
    for key in ("platform", "levels", "init", "set"):
        assert proposed["driver"].get(key) == own["driver"].get(key)
    assert all(pin in ("?", own["pins"][net]) for net, pin in proposed["pins"].items())


def test_it_proposes_an_object_for_a_class(tmp_path):
    methods = "".join(f"    def {name}(self): pass\n" for name in ("begin", "turn_off", "turn_on"))
    (tmp_path / "l.py").write_text(
        f"EN_PIN = 7\nclass Lamp:\n{methods}    def set_level(self, percent): pass\n"
    )
    cli("init", "l.py", cwd=tmp_path)
    proposed = tomllib.loads((tmp_path / "ledtwin.toml").read_text())
    assert proposed["pins"] == {"EN": "7"}
    assert proposed["driver"] == {
        "platform": "python",
        "sources": ["l.py"],
        "levels": "0..100",
        "declare": "light = Lamp()",
        "init": "light.begin()",
        "set": "light.set_level(level)",
        "off": "light.turn_off()",
        "on": "light.turn_on()",
    }


@pytest.mark.parametrize("part", [*PARTS, "generic-pwm", CHIP_FILE], ids=os.path.basename)
def test_the_pytest_starter_passes_on_any_chip_within_the_datasheets_limits(run, part):
    assert cli("init", part, "--pytest").returncode == 0
    limits = re.findall(r"expect \w+ [<>]= ([\d.]+)mA", Path("tests/backlight/backlight.twin").read_text())
    if part in CURRENTS:
        nominal, accuracy = CURRENTS[part]
        assert list(map(float, limits)) == pytest.approx([nominal * (1 - accuracy), nominal * (1 + accuracy)])
    workflow = WORKFLOW.with_stem("ledtwin-pytest").read_text()
    flags = shlex.split(re.search(r"run: python -m pytest (.*)", workflow)[1])
    run(*flags, "--twin-strict", "--twin-seeds=5").assert_outcomes(passed=2 * 8)


def test_the_pytest_starter_fails_on_a_wrong_board(run):
    cli("init", "--pytest")
    with open("tests/backlight/board.toml", "a") as board:
        board.write('riset = "90k"\n')
    run("tests/backlight").assert_outcomes(failed=1 + 8)


def test_it_overwrites_nothing(tmp_path):
    cli("init", cwd=tmp_path)
    (tmp_path / "backlight.c").write_text("mine")
    before = files(tmp_path)
    (tmp_path / WORKFLOW).unlink()
    done = cli("init", cwd=tmp_path)
    assert (done.returncode, done.stdout.count("kept"), files(tmp_path)) == (0, 2, before)
    (tmp_path / "ledtwin.toml").unlink()
    before = files(tmp_path)
    done = cli("init", "BD6150MUV", cwd=tmp_path)
    assert (done.returncode, files(tmp_path)) == (2, before) and "init BD6150MUV backlight.c" in done.stderr


@pytest.mark.parametrize(
    ("words", "cause"), [(["BD175"], "did you mean BD1754HFN"), ([], "no file was written")]
)
def test_it_writes_all_or_nothing(tmp_path, words, cause):
    (tmp_path / ".github").write_text("in the way")
    done = cli("init", *words, "--into", tmp_path)
    assert done.returncode == 2 and cause in done.stderr
    assert list(files(tmp_path)) == [tmp_path / ".github"]


@pytest.mark.parametrize(
    ("url", "wanted"),
    [
        ("https://git.example/a/ledtwin", "git+https://git.example/a/ledtwin@c0ffee"),
        ("https://me:secret@git.example/a/ledtwin", "git+https://git.example/a/ledtwin@c0ffee"),
        ("ssh://git:secret@git.example/a/ledtwin", "git+ssh://git@git.example/a/ledtwin@c0ffee"),
        ("file:///home/me/ledtwin", ""),
        ("https://git.example/${{ x }}", ""),
    ],
)
def test_the_workflow_gets_a_source_with_no_password(monkeypatch, url, wanted):
    origin = json.dumps({"url": url, "vcs_info": {"vcs": "git", "commit_id": "c0ffee"}})
    monkeypatch.setattr(init.metadata, "distribution", lambda _: SimpleNamespace(read_text=lambda _: origin))
    assert init.source() == wanted


@pytest.mark.parametrize(("source", "status"), [("", 1), ("ledtwin", 1), ("./vendor/ledtwin", 0)])
def test_the_workflow_never_installs_by_the_bare_name(tmp_path, source, status):
    cli("init", cwd=tmp_path)
    step = re.search(r"run: \|\n(.*?esac)", (tmp_path / WORKFLOW).read_text(), re.S)[1]
    script = f'python() {{ echo "python $*"; }}\n{step}'
    done = subprocess.run(
        ["bash", "-c", script], env=os.environ | {"LEDTWIN_SOURCE": source}, capture_output=True, text=True
    )
    assert (done.returncode, "pip install" in done.stdout) == (status, not status)


@pytest.mark.parametrize(
    "source",
    [
        'en = devm_gpiod_get(dev, "acme,enable", GPIOD_OUT_LOW); pwm = devm_pwm_get(dev, "dim");',
        "a = GPIO_DT_SPEC_GET(NODE, dim_gpios), b = GPIO_DT_SPEC_GET(NODE, enable_gpios);",
    ],
)
def test_pins_that_are_asked_for_by_name_are_proposed(tmp_path, source):
    (tmp_path / "light.c").write_text(source)
    pins = proposing.proposed(tmp_path / "light.c", ["PWMPOW", "PWMDRV"], 0)[0]
    assert pins == {"PWMPOW": "enable", "PWMDRV": "dim"}
