"""All that happened to one board, so that a run can be made again without its host."""

from collections.abc import Hashable
from typing import NamedTuple


class Point(NamedTuple):
    """A place where the host can be held up: after every edge up to `time_ns`, and before the next.

    `number` counts the trial's points from 0. Points of one `site` are reached by the same calls.
    """

    number: int
    time_ns: int
    site: Hashable


class Tape:
    """A stall at `shifts_from` or later only delays all that follows it. With None, no stall is known to."""

    def __init__(self) -> None:
        self.points: list[Point] = []
        self.shifts_from: int | None = None
