"""Runs each section of the guides that has a `console` block: its commands must print the lines shown."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from building import CFLAGS, STRICT
from exec.kit import main, run
from support import ROOT, daemon, need

from ledtwin.clients.cli import cflags

pytestmark = pytest.mark.slow

PAGES = ["examples/drivers/README.md", "docs/firmware.md", "docs/c-api.md", "docs/unit-tests.md"]
PAGES += ["docs/hals/linux.md", "docs/hals/zephyr.md"]
PAGES += ["docs/hals/stm32.md", "docs/hals/arduino.md", "docs/hals/esp-idf.md"]
SECTIONS = [
    pytest.param(section, id=f"{page}: {section.splitlines()[0]}")
    for page in PAGES
    for section in (ROOT / page).read_text().split("\n## ")
    if "```console" in section
]


def commands(section):
    for block in re.findall(r"```console\n(.*?)```", section, re.S):
        for entry in f"\n{block}".split("\n$ ")[1:]:
            command, *shown = entry.splitlines()
            yield command, [line.strip() for line in shown]


@pytest.mark.parametrize("section", SECTIONS)
def test_the_commands_print_what_is_shown(section, tmp_path, request):
    shutil.copytree(ROOT / "examples/drivers", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "tests/unit_tests/unity", tmp_path / "unity")
    (tmp_path / "unity/unity.c").write_text("/* The stand-in is all in its header. */")
    for page in PAGES:
        for source, name in re.findall(r"```c\n(/\* (\S+) \*/\n.*?)```", (ROOT / page).read_text(), re.S):
            (tmp_path / name).write_text(source)
    words = {
        "cc": [need("cc"), *STRICT, *CFLAGS],
        "c++": [need("c++"), *STRICT, *CFLAGS],
        "ledtwin": [sys.executable, "-m", "ledtwin"],
    }
    (tmp_path / "bin").mkdir()
    for name, program in words.items():
        (tmp_path / "bin" / name).write_text(f'#!/bin/sh\nexec {shlex.join(program)} "$@"\n')
        (tmp_path / "bin" / name).chmod(0o755)
    env = os.environ | {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    for command, shown in commands(section):
        if command.startswith("ledtwin serve"):
            serving = daemon(*command.split()[2:-1], cwd=tmp_path)
            serving.__enter__()
            request.addfinalizer(lambda serving=serving: serving.__exit__(None, None, None))
            continue
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=120
        )
        printed = done.stdout + done.stderr
        assert done.returncode == any(line.startswith("FAIL") and "FLAG" not in line for line in shown), (
            printed
        )
        assert [line for line in shown if line not in printed] == [], printed


def test_each_chip_has_a_correct_and_a_naive_driver_in_the_readme():
    folder = ROOT / "examples/drivers"
    names = [path.name for path in folder.glob("*.c*")]
    assert len(names) == 10
    assert [name for name in names if f" {name} " not in (folder / "README.md").read_text()] == []


@pytest.mark.parametrize("hal", [None, *cflags.HALS])
def test_the_guide_gives_each_default_cost(hal):
    (note, *_) = run(main("ledtwin_charge();", hal)).runs[0].notes
    cost = re.match(r"A GPIO call costs (.*?) \(the default", note)[1]
    assert f"| {f'`{hal}`' if hal else 'none'} | {cost} |" in (ROOT / "docs/firmware.md").read_text()


def test_the_manual_names_every_function():
    functions = set(re.findall(r"\b(ledtwin_\w+)\(", (ROOT / "clients/sdk/ledtwin.h").read_text()))
    functions -= {"ledtwin_checks_at", "ledtwin_expect_clean_at"}  # only its macros call these
    assert functions - set(re.findall(r"ledtwin_\w+", (ROOT / "docs/c-api.md").read_text())) == set()
