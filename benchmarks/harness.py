"""Shared by the benchmarks. Each is a module here with `measure(quick: bool)`, which gives its rows."""

import statistics
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple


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
