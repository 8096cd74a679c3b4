"""How long the command takes to start, against Python doing nothing."""

import compileall
import shutil
import subprocess
import sysconfig
import tempfile
import venv
from functools import partial
from pathlib import Path

from harness import Row, medians, timed

ROOT = Path(__file__).parent.parent
MAIN = ["-c", "import sys; from ledtwin.clients.cli import main; sys.exit(main())"]
COMMANDS = {
    "python": ["-c", "pass"],
    "`ledtwin --help`": [*MAIN, "--help"],
    "`ledtwin run` on a short script": [*MAIN, "run", ROOT / "examples/interrupt.twin"],
}


def installed(folder: Path) -> Path:
    """A Python with the files that the wheel brings. An editable install would slow bare Python too."""
    venv.create(folder)
    package = next(folder.glob("lib/*/site-packages")) / "ledtwin"
    # The dependencies come from this environment. A plain path brings none of its import hooks.
    package.with_name("borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.copytree(ROOT / "twin", package)
    for name in ("ext", "protocol", "clients", "seeds"):
        shutil.copytree(ROOT / name, package / name)
    compileall.compile_dir(package, quiet=1)
    return folder / "bin/python"


def start(*command: object) -> float:
    return timed(lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True))


def measure(quick: bool) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        python = installed(Path(folder))
        took = medians(
            {name: partial(start, python, *words) for name, words in COMMANDS.items()}, 5 if quick else 41
        )
    bare = took.pop("python")
    return [
        Row(
            f"{name}, against bare Python",
            t / bare,
            "×",
            target,
            False,
            f"{t * 1e3:.0f} ms against {bare * 1e3:.0f}",
        )
        for (name, t), target in zip(took.items(), (3, 6), strict=True)
    ]
