"""Shared by the benchmarks. Each is a module here with `measure(quick: bool)`, which gives its rows."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

# A child's peak memory counts its parent's at the fork, so a small process starts it and reports for it.
_METER = """
import os, sys, time
began = time.perf_counter()
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)])
_, status, used = os.wait4(child, 0)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(os.waitstatus_to_exitcode(status), time.perf_counter() - began, used.ru_utime + used.ru_stime, peak / 1e6)
"""


class Row(NamedTuple):
    """`value` is held to `target`: as a floor with `at_least`, else as a ceiling. `detail` has the medians."""

    measure: str
    value: float
    unit: str
    target: float | None
    at_least: bool
    detail: str = ""

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return self.value >= self.target if self.at_least else self.value <= self.target


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak of the largest process


def usage(command: Sequence[str], statuses: Collection[int] = (0,), **options: Any) -> Usage:
    """That of a whole command, which must end with one of these statuses. `options` are those of `subprocess`."""
    done = subprocess.run(
        [sys.executable, "-S", "-c", _METER, *command], capture_output=True, text=True, **options
    )
    status, *figures = done.stdout.split()
    if int(status) not in statuses:
        raise RuntimeError(f"{' '.join(command)} ended with {status}: {done.stderr}")
    return Usage(*map(float, figures))


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def medians(contenders: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """Each contender returns its own measurement. They take turns, so that a busy spell hits them alike."""
    results: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, contender in contenders.items():
            results[name].append(contender())
    return {name: statistics.median(values) for name, values in results.items()}
