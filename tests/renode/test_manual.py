"""The first run of docs/renode.md, on the session's Renode."""

import re
import shlex
import subprocess

import pytest
from support import ROOT, need

from ledtwin.clients import cli

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs/renode.md").read_text()


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.S)[1]


def test_the_first_run_prints_what_is_shown(workshop, tmp_path, monkeypatch, capsys):
    need("arm-none-eabi-gcc")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pulse.c").write_text(block("c"))
    (tmp_path / "own.repl").write_text(block("text"))
    build, check, *shown = block("console").splitlines()
    subprocess.run(shlex.split(build)[1:], check=True)
    for command in (check, check.replace("stm32f4", "own.repl")):
        assert cli.main(shlex.split(command)[2:]) == 1
        printed = capsys.readouterr().out
        assert [line for line in shown if line not in printed] == [], printed
