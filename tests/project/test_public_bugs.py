"""Faults from public reports, restated as small drivers. FIXED=1 mends each."""

import shutil
from pathlib import Path

import pytest
from project.kit import run

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "calls", "rule"),
    [("top_wraps", "set 254, set 255", "driver.order"), ("off_is_full", "set 3, set 0", "driver.zero")],
)
def test_the_fault_is_found_and_its_fix_is_not_blamed(here, name, calls, rule):
    shutil.copytree(Path(__file__).with_name("public_bugs"), here, dirs_exist_ok=True)
    assert rule in run(f"{name}.toml", "--calls", calls).rules
    project = here / f"{name}.toml"
    project.write_text(project.read_text().replace("FIXED=0", "FIXED=1"))
    assert run(project.name, "--calls", calls).status == 0
