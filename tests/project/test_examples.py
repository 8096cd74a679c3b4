"""The example drivers from their project files alone, and the tutorial."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from project import kit
from support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("here")]
BUGS = {
    "bd1601muv": "t_lo.max",
    "bd1754hfn": "t_lo.max",
    "bd6150muv": "pwmdrv.after_pwmpow",
    "bd6583muv-a": "pwmdrv.high_min",
    "bd82103gwl": "t_lo.min",
}


@pytest.mark.parametrize(("name", "rule"), BUGS.items())
def test_the_correct_driver_passes_and_the_naive_one_fails(here, name, rule):
    shutil.copytree(ROOT / "examples/drivers", here, dirs_exist_ok=True)
    correct = kit.run(f"{name}.toml")
    assert correct.status == 0, correct.printed
    naive = kit.run(f"{name}_naive.toml")
    assert (naive.status, naive.rules[0]) == (1, rule)


def _apply(diff):
    """The tutorial's changes to its driver, each of which takes some lines out and puts others in."""
    old, new = (
        "".join(line[1:] for line in diff.splitlines(True) if line[0] in signs) for signs in (" -", " +")
    )
    text = Path("light.c").read_text()
    assert text.count(old) == 1
    Path("light.c").write_text(text.replace(old, new))


def _type(block):
    ledtwin = f'ledtwin() {{ {shlex.quote(sys.executable)} -m ledtwin "$@"; }}'
    for entry in f"\n{block}".split("\n$ ")[1:]:
        command, *shown = entry.splitlines()
        done = subprocess.run(
            ["bash", "-c", f"{ledtwin}; {command} 2>&1"], capture_output=True, text=True, env=os.environ
        )
        assert done.returncode == shown[-1].startswith("FAIL"), done.stdout
        printed = " ".join(done.stdout.split())
        parts = [" ".join(part.split()) for line in shown for part in line.split("…")]
        assert [part for part in parts if part not in printed] == [], done.stdout


def test_the_tutorial():
    for language, block in re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S):
        if language == "c":
            Path("light.c").write_text(block)
        elif language == "diff":
            _apply(block)
        elif language == "toml":
            with open("ledtwin.toml", "a") as project:
                project.write(block)
        elif language == "console":
            _type(block)
