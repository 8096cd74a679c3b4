"""The engine and the C client beside those of an earlier checkout, which must be built in its own `.venv`.

    python benchmarks/releases.py ../earlier-checkout

Each release runs this file as a worker, and the two take turns.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import c_driver
import engine
import peers
from harness import Row, medians
from run import line

EDGES = 2_000_010
ROUNDS = 21
C_DRIVER = "A C driver under `exec`"


def _c_driver(folder: str) -> Callable[[], float]:
    ledtwin, program = [sys.executable, "-m", "ledtwin"], Path(folder, "driver")
    program.with_suffix(".c").write_text(c_driver.SOURCE)
    flags = subprocess.check_output([*ledtwin, "cflags"], text=True).split()
    subprocess.run(["cc", "-O2", program.with_suffix(".c"), *flags, "-o", program], check=True)
    command = [*ledtwin, "exec", "BD1754HFN", "--pin", "EN=EN", "--", program, str(EDGES)]
    return lambda: 1 / float(subprocess.check_output(command).split()[0])


def work() -> None:
    """Says what it can measure, and then answers each name with its seconds an edge."""
    widths = peers.work(EDGES // 200 * 200)
    with tempfile.TemporaryDirectory() as folder:
        works = {"BD1754HFN under `play`": engine.pulses("BD1754HFN", widths)} | engine.power_stages(widths)
        works[C_DRIVER] = _c_driver(folder)
        print(*works, sep="\t", flush=True)
        for name in sys.stdin:
            print(works[name.strip()](), flush=True)


def _ask(worker: subprocess.Popen[str], name: str) -> float:
    assert worker.stdin and worker.stdout
    print(name, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("checkout", type=Path)
    old_python = parser.parse_args().checkout.resolve() / ".venv/bin/python"
    start = partial(
        subprocess.Popen, cwd=Path(__file__).parent, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    words = ["-c", "import releases; releases.work()"]
    with start([old_python, *words]) as old, start([sys.executable, *words]) as new:
        assert old.stdout and new.stdout
        names, _ = (worker.stdout.readline().strip().split("\t") for worker in (old, new))
        print("| Measure | Result | Target | Medians |\n|---|---|---|---|")
        for name in names:
            took = medians({"old": partial(_ask, old, name), "new": partial(_ask, new, name)}, ROUNDS)
            detail = f"{took['new'] * 1e9:.3g} ns an edge against {took['old'] * 1e9:.3g}"
            target = 2 if name == C_DRIVER else 1.1
            print(
                line(Row(f"{name}, time", took["new"] / took["old"], "×", target, False, detail)), flush=True
            )


if __name__ == "__main__":
    main()
