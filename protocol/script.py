"""Lines gathered into loops."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.text import At, End, Repeat


class Step(NamedTuple):
    place: str
    text: str
    command: m.Command


class Loop(NamedTuple):
    place: str
    times: int
    body: list["Step | Loop"]


class Blocks:
    """Takes statements one by one, and gives back each step or loop that is complete."""

    def __init__(self) -> None:
        self.open: list[Loop] = []

    def add(self, place: str, text: str, statement: m.Command | Repeat | End | At) -> Step | Loop | None:
        done: Step | Loop
        if isinstance(statement, Repeat):
            if len(self.open) == limits.LOOP_DEPTH:
                raise InputError(f"loops nest deeper than the limit of {limits.LOOP_DEPTH}")
            self.open.append(Loop(place, statement.times, []))
            return None
        if isinstance(statement, At):
            done = Loop(
                place,
                1,
                [Step(place, text, m.WaitUntil(statement.time)), Step(place, text, statement.command)],
            )
        elif not isinstance(statement, End):
            done = Step(place, text, statement)
        elif self.open:
            done = self.open.pop()
        else:
            raise InputError("this end has no repeat")
        if not self.open:
            return done
        if isinstance(done, Step) or (done.times and done.body):  # an idle loop would spin, unstoppably
            self.open[-1].body.append(done)
        return None


def walk(steps: Sequence[Step | Loop]) -> Iterator[Step]:
    """Every step, in the order in which it runs."""
    for step in steps:
        if isinstance(step, Step):
            yield step
        elif step.body:
            for _ in range(step.times):
                yield from walk(step.body)
