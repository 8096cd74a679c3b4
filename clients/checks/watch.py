"""Follows a board's light as a run goes on."""

import copy
from typing import Any, Self

from ledtwin.clients.api.links import Link
from ledtwin.clients.checks.holds import Scanner
from ledtwin.clients.checks.light import is_held
from ledtwin.clients.checks.results import Execute, Hold, Light
from ledtwin.clients.checks.rig import RigLink
from ledtwin.protocol import limits
from ledtwin.protocol import messages as m
from ledtwin.protocol.findings import ChipInfo

_SETTLING = 100_000_000  # ns; past the longest soft start, and several periods of the slowest dimming


def _read(execute: Execute, *names: str) -> Any:
    return execute(m.Read(names)).values


class Watch:
    """Give it every `Samples` of a board that is traced from now on."""

    def __init__(self, link: Link) -> None:
        execute: Execute = link.execute
        self._chips: tuple[ChipInfo, ...] = execute(m.Describe()).chips
        [now] = _read(execute, "time")
        self._scanners = [Scanner(now) for _ in self._chips]
        self._flagged: frozenset[str] = frozenset()

    def copy(self) -> Self:
        other = copy.copy(self)
        other._scanners = [scanner.copy() for scanner in self._scanners]
        return other

    def add(self, samples: m.Samples) -> None:
        signals = {signal.name: signal for signal in samples.signals}
        for chip, scanner in zip(self._chips, self._scanners, strict=True) if signals else ():
            sinks = [signals[chip.prefix + sink] for sink in chip.sinks]
            scanner.feed(sinks, signals.get(f"{chip.prefix}step"))
            if any(0 in memoryview(signals[chip.prefix + pin].values).cast("d") for pin in chip.outputs):
                self._flagged |= {chip.name}

    def light(self, link: Link, stopped: bool) -> tuple[Light, ...]:
        """At the run's end. If `--for` `stopped` it, the host had more to do, so nothing is known of later."""
        [now] = _read(link.execute, "time")
        found = []
        for chip, scanner in zip(self._chips, self._scanners, strict=True):
            holds = tuple(map(Hold._make, scanner.holds(now)))
            # Dimming is listed up to its last rise.
            last = next((hold for hold in reversed(holds[-2:]) if now - hold.end_ns <= hold.period_ns), None)
            if last and is_held(last) and (stopped or not last.period_ns):
                found.append(Light(chip.name, holds, last.amps))
            elif stopped or not isinstance(link, RigLink):
                amps = last.amps if last else _read(link.execute, f"{chip.prefix}ILED")[0]
                # Where the light has dimmed, a brief level may be only one high or low of that.
                is_settled = bool(last) and not any(hold.period_ns for hold in holds)
                found.append(Light(chip.name, holds, amps, is_settled))
            else:
                found.append(Light(chip.name, holds, _left_alone(link, chip, now)))
        return tuple(light._replace(flagged=light.chip in self._flagged) for light in found)


def _left_alone(link: RigLink, chip: ChipInfo, now: int) -> float:
    """The light that the chip comes to with its pins as they are, found on a copy of the board."""
    board = link.engine.copy()
    board.execute(m.Wait(min(_SETTLING, limits.TIME - now)))
    amps: float = _read(board.execute, f"{chip.prefix}light")[0]
    return amps
