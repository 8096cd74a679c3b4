"""`ledtwin test` on the example drivers, its build included."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import Row, medians, timed

EXAMPLES = Path(__file__).parent.parent / "examples" / "drivers"


def _test(project: Path) -> float:
    """In a fresh folder, so that the driver is built anew."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".ledtwin"))
        command = [sys.executable, "-m", "ledtwin", "test", project.name]
        return timed(partial(subprocess.run, command, cwd=folder, capture_output=True, check=True))


def measure(quick: bool) -> Iterator[Row]:
    projects = [path for path in sorted(EXAMPLES.glob("*.toml")) if not path.stem.endswith("_naive")]
    found = medians({path.stem: partial(_test, path) for path in projects}, 1 if quick else 3)
    detail = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in found.items())
    yield Row(
        "`ledtwin test` on the slowest example driver, with its build",
        max(found.values()),
        "s",
        10,
        False,
        detail,
    )
