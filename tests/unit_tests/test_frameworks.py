"""Unity and GoogleTest tests under `ledtwin exec`, and the CMake package. A test's name says how it must end."""

import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from exec import kit
from support import PARTS, ROOT, cli, need, unavailable

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
EXEC = ["exec", "BD1754HFN", "--pin", "EN=5"]
ON_PATH = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def call(command, **options):
    done = subprocess.run(
        command,
        env=ON_PATH,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
        **options,
    )
    return done.returncode, done.stdout


def cases(path):
    """Each test's name, with `failure`, `error`, `skipped` or `pass`."""
    return {
        case.get("name").removesuffix(" BD1754HFN"): next(
            (tag for tag in ("failure", "error", "skipped") if case.find(tag) is not None), "pass"
        )
        for case in ElementTree.parse(path).iter("testcase")
    }


def by_name(name):
    name = name.lower()
    return "failure" if name.startswith("fails") else "skipped" if re.search("skip|ignor", name) else "pass"


@pytest.fixture(scope="module")
def gtest():
    need("cmake")
    if call([need("g++"), "-E", "-xc++", "-include", "gtest/gtest.h", os.devnull, "-o", os.devnull])[0]:
        unavailable("GoogleTest is not installed")


def test_unity(tmp_path):
    source = f'#include "{HERE / "unity/tests.c"}"'
    program = kit.build(source, "host", flags=(f"-I{HERE / 'unity'}",))
    done = cli(*EXEC, "--junit", tmp_path / "ours.xml", "--", program)
    found = cases(tmp_path / "ours.xml")
    assert (done.returncode, len(found)) == (1, 9)
    assert found == {name: by_name(name) for name in found}
    words = {"failure": "FAIL", "skipped": "IGNORE", "pass": "PASS"}
    told = dict(re.findall(r"^:(\w+):([A-Z]+)", done.stdout, re.M))
    assert told == {name.split()[0]: words[result] for name, result in found.items()}
    assert ":fails_by_its_board_alone:FAIL: error t_lo.min at 1.09 us" in done.stdout


def test_a_cmake_project_with_googletest_on_every_hal(gtest, tmp_path):
    """One test, since the build is what takes the time."""
    package = cli("cflags", "--cmake").stdout.strip()
    for step in (["-S", HERE / "project", "-B", tmp_path, f"-Dledtwin_DIR={package}"], ["--build", tmp_path]):
        status, said = call(["cmake", *step])
        assert status == 0, said
    status, said = call(["ctest", "--output-on-failure"], cwd=tmp_path)
    passed = re.findall(r"Test #\d: (\S+) \.+ +Passed", said)
    assert (status != 0, passed) == (True, ["esp-idf", "linux", "stm32", "zephyr", "arduino"]), said
    assert list(cases(tmp_path / "zephyr.junit.xml").values()) == ["pass", "pass"]

    ours = cases(tmp_path / "everything.junit.xml")
    assert (len(ours), ours) == (10, {name: by_name(name) for name in ours})
    places = [
        (case.get("file"), case.get("line"))
        for case in ElementTree.parse(tmp_path / "everything.junit.xml").iter("testcase")
    ]
    assert places[:2] == [(str(HERE / "project/arduino.cpp"), line) for line in ("8", "15")]

    # GoogleTest's own report agrees, and tells of the first run, whatever a sweep does later.
    program = [tmp_path / "arduino", f"--gtest_output=xml:{tmp_path / 'theirs.xml'}"]
    assert cli(*EXEC, "--", *program).returncode == 1
    assert cases(tmp_path / "theirs.xml") == {name.split(".")[1]: result for name, result in ours.items()}
    swept = cli(*EXEC, "--sweep", "gpio=200us..200us", "--", *program, "--gtest_filter=Passes.OnA*")
    assert (swept.returncode, cases(tmp_path / "theirs.xml")) == (1, {"OnAFreshBoard": "pass"})

    done = cli(*EXEC, "--", *program, "--gtest_filter=Nothing")
    assert (done.returncode, "GoogleTest ran no test" in done.stderr) == (2, True)


def test_the_guides_commands_pass_and_a_wrong_board_does_not(gtest, tmp_path):
    commands = re.search(r"```sh\n(.*?)```", (ROOT / "docs/unit-tests.md").read_text(), re.S)[1]
    project = tmp_path / "my project"
    project.mkdir()
    status, said = call(["sh", "-ec", commands], cwd=project)
    assert (status, "100% tests passed" in said) == (0, True), said
    workflow = (project / ".github/workflows/ledtwin-cmake.yml").read_text()
    assert [line for line in commands.splitlines()[1:] if line not in workflow] == []
    with open(project / "tests/backlight/board.toml", "a") as board:
        board.write('riset = "90k"\n')
    assert call(["sh", "-ec", commands.splitlines()[-1]], cwd=project)[0]
    assert "failure" in cases(project / "build/backlight/test_backlight.junit.xml").values()


def test_the_starter_passes_on_each_chip(gtest, tmp_path):
    """All five are built as one program, since GoogleTest's header is slow to compile."""
    source = "#include <ledtwin_gtest.h>\n"
    for number, part in enumerate(PARTS):
        assert cli("init", part, "--cmake", "--into", tmp_path / part).returncode == 0
        source += f"#define Backlight Chip{number}\nnamespace chip{number} {{\n"
        for name in ("backlight.c", "test_backlight.cpp"):
            source += re.sub("#include.*", "", (tmp_path / part / "tests/backlight" / name).read_text())
        source += "}\n#undef Backlight\n"
    source += f'#include "{ROOT / "clients/sdk/cmake/gtest_main.cpp"}"'
    program = kit.build(source, language="c++", flags=("-std=c++14", "-lgtest"))
    for number, part in enumerate(PARTS):
        folder = tmp_path / part / "tests/backlight"
        pins = re.search(r"PINS (.*)", (folder / "CMakeLists.txt").read_text())[1].replace(" ", ",")
        done = cli(
            "exec", folder / "board.toml", "--pin", pins, "--", program, f"--gtest_filter=Chip{number}.*"
        )
        assert (done.returncode, "PASS: 2 tests" in done.stdout) == (0, True), done.stdout
