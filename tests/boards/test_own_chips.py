"""A chip file, wherever a part's name may stand."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from chips.kit import ALL, LIGHT, do
from support import ROOT, cli, daemon, need

import ledtwin
from ledtwin import Board, InputError
from ledtwin.clients import files
from ledtwin.protocol.messages import NewBoard

pytestmark = pytest.mark.slow

GUIDE = (ROOT / "docs/own-chips.md").read_text()
DEMO = re.search(r"```toml\n(.*?)```", GUIDE, re.S)[1]
PAIR = '[chips.own]\npart = "chips/child.toml"\npins = { EN = "EN" }\n[chips.rohm]\npart = "bd1754"\npins = { EN = "EN" }\n'  # noqa: E501


@pytest.fixture
def folder(tmp_path):
    """A board, whose chip is like a chip in a third folder."""
    for name, text in {
        "base/demo.toml": DEMO,
        "work/chips/child.toml": 'part = "CHILD"\nlike = "../../base/demo.toml"\nsteps = 8  # \'\'\' \\ "\n',
        "work/pair.toml": PAIR,
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def forget(folder):
    shutil.rmtree(folder / "base")
    shutil.rmtree(folder / "work")


def test_the_guides_commands():
    for line in re.search(r"```sh\n(.*?)```", GUIDE, re.S)[1].splitlines():
        assert cli(*shlex.split(line)[1:], cwd=ROOT).returncode == 0, line


def test_its_steps_and_limits_replace_the_inherited_ones(folder):
    board = do(Board(folder / "base/demo.toml", riset="240k"), "pulse EN 17 low=500ns; expect clean")
    assert board.read("step", "L1", "ILED") == (16, 0.008, 0.008)
    do(
        board,
        "pulse EN 1 low=499ns; expect violation t_lo.min; pulse EN 1 low=2999us; expect violation t_lo.max",
    )
    assert board.read("step") == 32


def test_a_violation_says_when_its_limit_is_inherited(folder):
    board = do(Board(folder / "base/demo.toml"), "pulse EN 1; pulse EN 1 low=1ns high=1ns; set EN 0")
    own, inherited = (each.message for each in board.violations)
    assert "inherited" not in own and inherited.endswith("This limit is inherited from BD1754HFN.")


def test_each_file_is_looked_for_beside_the_one_that_names_it(folder):
    board = do(Board(folder / "work/pair.toml"), "pulse EN 9; pulse EN 1 low=400ns")
    assert board.read("own.step", "rohm.step") == (8, 55)
    assert [(each.chip, each.rule) for each in board.violations] == [("own", "t_lo.min")]


def test_the_page_tells_whose_each_figure_is(folder):
    page = cli("chips", folder / "work/chips/child.toml").stdout
    assert re.search(r"t_off_sure +3 ms +inherited from DEMO32", page)
    assert re.search(r"t_hi_min +50 ns +inherited from BD1754HFN", page)
    assert "11040EBT25" not in page and "64" not in page.partition("Figures")[0].partition("Kind")[0]
    own, _, inherited = cli("chips", folder / "base/demo.toml").stdout.partition("Inherited figures")
    assert re.search(r"t_lo_min +500 ns +\[U\]", own) and re.search(r"t_off_sure +3 ms +\[D\]", own)
    assert "t_lo_min" not in inherited and "t_hi_max" not in own + inherited
    assert "a chip file is needed" in cli("chips", folder / "work/pair.toml").stderr


@pytest.mark.parametrize("name", ["work/pair.toml", "work/chips/child.toml"])
def test_a_snapshot_opens_once_the_files_are_gone(folder, name):
    saved = do(Board(folder / name), "pulse EN 3").snapshot()
    forget(folder)
    board = Board("bd6150")
    board.restore(saved)
    assert do(board, "pulse EN 7").read("own.step" if "pair" in name else "step") == 7


async def test_the_port_gets_the_content_and_a_recording_outlasts_the_files(folder):
    (folder / "elsewhere").mkdir()
    with daemon("bd1601", "--record", "session.twin", cwd=folder / "elsewhere") as served:
        async with ledtwin.connect_async(served.port) as board:
            await board.board(folder / "work/chips/child.toml")
            await board.pulse("EN", 3)
            assert await board.read("step") == 6
            await board.board(folder / "work/pair.toml")
            await board.pulse("EN", 2)
            # The file is there to be read, and the daemon must not read it.
            with pytest.raises(InputError, match="opens no files"):
                await board.execute(NewBoard("b", (), f'[chips.U1]\npart = "{folder}/base/demo.toml"'))
    forget(folder)
    assert "expect own.step 7" in (folder / "elsewhere/session.twin").read_text()
    assert cli("run", folder / "elsewhere/session.twin").returncode == 0


def test_pytest_finds_it_beside_the_test(folder):
    test = folder / "work/test_own.py"
    test.write_text(
        'def test_it(twin):\n    b = twin("chips/child.toml")\n    b.pulse("EN", 2, low="400ns")\n'
    )
    done = subprocess.run([sys.executable, "-m", "pytest", test], capture_output=True, text=True, cwd=folder)
    assert done.returncode == 1 and "CHILD needs at least 500 ns" in done.stdout, done.stdout


def test_a_capture_is_judged_by_it(folder):
    (folder / "en.csv").write_text("Time [s],EN\n0,0\n0.01,1\n0.010001,0\n0.0100014,1\n0.02,1\n")
    assert (
        cli("check", "bd1754", "en.csv", "--pin", "EN=EN", "--samplerate", "1GHz", cwd=folder).returncode == 0
    )
    done = cli("check", "base/demo.toml", "en.csv", "--pin", "EN=EN", "--samplerate", "1GHz", cwd=folder)
    assert done.returncode == 1 and "t_lo.min" in done.stdout


def test_a_driver_is_judged_by_it(folder):
    flags = shlex.split(cli("cflags", "arduino").stdout)
    (folder / "d.cpp").write_text(
        "#include <Arduino.h>\nvoid setup() { pinMode(5, OUTPUT); for (int i = 0; i < 3; i++) {"
        "digitalWrite(5, LOW); digitalWrite(5, HIGH); } exit(0); }\nvoid loop() {}\n"
    )
    subprocess.run([need("c++"), "d.cpp", *flags, "-o", "d"], cwd=folder, check=True)
    command = ["exec", "work/chips/child.toml", "--pin", "EN=5", "--expect", "step 6"]
    assert cli(*command, "--gpio-cost", "500ns", "--", "./d", cwd=folder).returncode == 0
    assert cli(*command, "--gpio-cost", "499ns", "--", "./d", cwd=folder).returncode == 1


@pytest.mark.parametrize("part", ALL)
@pytest.mark.parametrize("way", ["like", "copy"])
def test_a_built_in_part_as_a_chip_file_is_the_same_chip(tmp_path, part, way):
    copy = (ROOT / f"seeds/chips/{part.lower()}.toml").read_text()
    (tmp_path / "c.toml").write_text(copy if way == "copy" else f'part = "{part}"\nlike = "{part}"')
    own, built_in = (do(Board(name, seed=5), LIGHT[part]) for name in (tmp_path / "c.toml", part))
    names = list(built_in.describe().readings)
    assert list(own.describe().readings) == names and own.describe().rules == built_in.describe().rules
    assert [own.read(name) for name in names] == [built_in.read(name) for name in names]


@pytest.mark.parametrize(
    ("name", "steps", "low", "longest", "off"),
    [("ktd253", 32, 200, 100_000, 3_000_000), ("aw9364", 16, 500, 500_000, 2_500_000)],
)
def test_the_examples_have_their_drivers_figures(name, steps, low, longest, off):
    board = Board(ROOT / f"examples/chips/{name}.toml")
    for index, step in enumerate([*range(steps, 0, -1), steps]):
        board.pulse("EN", 1, low=low, high=low if index else "20us")
        assert board.read("possible_steps") == {step}
    do(
        board,
        f"wait 1s; pulse EN 1 low={longest}ns; pulse EN 1 low={off}ns high=20us; expect step {steps}; expect clean",
    )
    for width, rule in ((low - 1, "t_lo.min"), (longest + 1, "t_lo.max"), (off - 1, "t_lo.max")):
        do(board, f"pulse EN 1 low={width}ns; expect violation {rule} count 1")
    assert 'mark = "D"' not in files.board(ROOT / f"examples/chips/{name}.toml", {}).source
