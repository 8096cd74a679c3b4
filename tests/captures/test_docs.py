"""The guide's examples print what it shows, where `...` stands for anything."""

import re
import shlex

import pytest
from support import ROOT, cli

GUIDE = (ROOT / "docs/captures.md").read_text()
BLOCKS = "".join(re.findall(r"```console\n(.*?)```", GUIDE, re.DOTALL))
EXAMPLES = [example.split("\n", 1) for example in BLOCKS.split("$ ledtwin ")[1:]]


@pytest.mark.parametrize("example, status", list(zip(EXAMPLES, (1, 0, 0, 2), strict=True)))
def test_example(example, status):
    command, shown = example
    done = cli(*shlex.split(command), cwd=ROOT)
    assert done.returncode == status
    assert re.fullmatch(".*".join(map(re.escape, shown.split("..."))), done.stdout + done.stderr, re.DOTALL)
