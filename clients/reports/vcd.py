"""Value change dumps, at 1 ns.

`$dumpvars` holds each value before anything happened, so an edge at time 0 follows it. Changes within one
nanosecond keep their order, so a pulse of width 0 is two of them. A bare timestamp closes the file.
A net's ramps are drawn as steps, and spelt out beside them in `NAME_ramp`, from which `check` replays them exactly.

The waveforms are read and written a piece at a time, so memory does not grow with the run.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, pairwise, repeat
from operator import itemgetter
from typing import Any, NamedTuple

from ledtwin import __version__
from ledtwin.clients.api.waveforms import Waveform
from ledtwin.clients.checks.results import Outcome, Run
from ledtwin.clients.reports import wording
from ledtwin.runtime.names import STATES

_RAMP_STEPS = 16
# A variable's type and size, and how one of its values is written.
Form = tuple[str, Callable[[Any], str]]
_WIRE: Form = ("wire 1", lambda value: str(int(value)))
_INTEGER: Form = ("integer 32", lambda value: f"b{int(value):b} ")
_REAL: Form = ("real 64", lambda value: f"r{value:.12g} ")
_STRING: Form = ("string 1", lambda value: f"s{value} ")
_FORMS: dict[str, Form] = {
    "logic": _WIRE,
    "count": _INTEGER,
    "state": (_STRING[0], lambda value: f"s{STATES[int(value)]} "),
}


# A time, a turn and a value. Of the changes within one nanosecond, those with a lower turn are written first.
Change = tuple[int, int, Any]
Sample = tuple[int, float, int]  # a time, a value, and whether a ramp leads to it


class Variable(NamedTuple):
    """`changes` come in order of time, a batch at a time."""

    scope: tuple[str, ...]
    name: str
    form: Form
    changes: Iterator[list[Change]]


def _word(name: str) -> str:
    return re.sub(r"[^\w.+-]", "_", name, flags=re.ASCII) or "_"


def _comment(text: str) -> str:
    """With no `$`, a user's text cannot end the comment."""
    plain = wording.printable(text).replace("µ", "u").replace("$", "?")
    return f"$comment {plain.encode('ascii', 'replace').decode()[:1000]} $end\n"


def _code(number: int) -> str:
    """Letters alone: some readers stumble over `$` and `#` in an identifier."""
    return (_code(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _samples(piece: Waveform) -> Iterator[Sample]:
    return zip(piece.times, piece.values, piece.sloped, strict=True)


def _whole_nanoseconds(waveform: Waveform) -> Iterator[tuple[Sample, Waveform]]:
    """Pieces that split no nanosecond's samples, each with the sample before it, or else with its own first."""
    held, before = Waveform(waveform.unit), None
    for piece in chain(waveform.pieces(), [None]):
        if piece:
            held.extend(piece.times.tobytes(), piece.values.tobytes(), bytes(piece.sloped))
        if cut := bisect_left(held.times, held.times[-1]) if piece else held.size:
            done, held = held[:cut], held[cut:]
            yield before or next(_samples(done)), done
            before = next(_samples(done[-1:]))


def _stairs(before: Sample, piece: Waveform, steps: int) -> tuple[Sequence[int], Sequence[float]]:
    """A VCD has no ramps, so each becomes steps."""
    if steps < 2 or not piece.ramps:
        return piece.times, piece.values
    times, values = [], []
    for (since, old, _), (time, value, sloped) in pairwise(chain([before], _samples(piece))):
        for between in sorted({since + (time - since) * i // steps for i in range(steps * sloped)} - {since}):
            times.append(between)
            values.append(old + (value - old) * (between - since) / (time - since))
        times.append(time)
        values.append(value)
    return times, values


def _turns(before: Sample, piece: Waveform, broken: Container[int]) -> dict[int, int]:
    """An input's turn at each of its times. Waveforms do not keep the order of nets within a nanosecond.

    Inputs fall, supplies move and then inputs rise, as a careful host has it; where a rule broke, the reverse.
    """
    settled = dict(zip(piece.times, piece.values, strict=True))
    moves = zip(settled.items(), chain([before[1]], settled.values()), strict=False)
    return {time: 1 if (new > old) != (time in broken) else -1 for (time, new), old in moves}


def _values(waveform: Waveform, broken: Container[int] | None = None) -> Iterator[list[Change]]:
    """An input takes its turns by `broken`, the times of the violations."""
    # Where ramps are many, they are short enough as they are.
    steps = min(_RAMP_STEPS, 100_000 // max(1, waveform.ramps))
    for before, piece in _whole_nanoseconds(waveform):
        turns = {} if broken is None else _turns(before, piece, broken)
        times, values = _stairs(before, piece, steps)
        yield list(zip(times, map(turns.get, times, repeat(0)), values, strict=True))


def _ramps(waveform: Waveform, is_input: bool, broken: Container[int], end_ns: int) -> Iterator[list[Change]]:
    """`1.8V/500ns` at the start of each ramp, with `/on` if the net does not rest at its end.

    A waveform cannot tell a ramp that was cut short from one that arrived; only a violation can show the rest.
    """
    ended: list[
        tuple[int, int, float]
    ] = []  # the start, end and voltage of those that wait for a later sample
    turns: dict[int, int] = {}

    def spelt_out(followed: bool) -> Iterator[Change]:
        for start, end, volts in ended:
            passing = (followed or end == end_ns) and end not in broken
            yield start, turns.get(start, 0), f"{volts:.12g}V/{end - start}ns{'/on' * passing}"
            if not followed:
                yield end, turns.get(end, 0), "none"
        ended.clear()

    yield [(0, 0, "none")]
    for before, piece in _whole_nanoseconds(waveform):
        if is_input:
            latest = list(turns.items())[-2:]
            turns = dict(latest) | _turns(before, piece, broken)
        batch: list[Change] = []
        for (since, _, _), (time, volts, sloped) in pairwise(chain([before], _samples(piece))):
            if time > since:
                batch += spelt_out(followed=bool(sloped))
            if sloped and (time, volts, sloped) != before:  # a first sample has no ramp's start before it
                ended.append((since, time, volts))
        yield batch
    yield list(spelt_out(followed=False))


def _listed(times: Iterable[int], values: Iterable[object]) -> Iterator[list[Change]]:
    yield list(zip(times, repeat(0), values))


def _everything(run: Run, board: str, _: bool) -> Iterator[Variable]:
    broken = {violation.time_ns for violation in run.violations}
    for reading, waveform in sorted((run.waveforms or {}).items(), key=lambda pair: pair[1].unit != "logic"):
        chip, _dot, name = re.sub(r"\.voltage$", "_voltage", reading).rpartition(".")
        scope = (board, _word(chip)) if chip else (board,)
        form, is_input = _FORMS.get(waveform.unit, _REAL), reading.endswith(".voltage")
        yield Variable(scope, _word(name), form, _values(waveform, broken if is_input else None))
        if waveform.unit == "V" and waveform.ramps and not reading.endswith("VOUT"):
            ramps = _ramps(waveform, is_input, broken, run.verdict.time_ns)
            yield Variable(scope, f"{_word(name)}_ramp", _STRING, ramps)
    violations = sorted(run.violations, key=lambda violation: violation.time_ns)
    times = [0, *(violation.time_ns for violation in violations)]
    yield Variable((board,), "violations", _INTEGER, _listed(times, range(len(times))))
    yield Variable((board,), "violation", _STRING, _listed(times, ["none", *(v.rule for v in violations)]))


def _pins(run: Run, board: str, alone: bool) -> Iterator[Variable]:
    """sigrok ignores scopes, so the names must differ without them."""
    broken = {violation.time_ns for violation in run.violations}
    for reading, waveform in (run.waveforms or {}).items():
        if waveform.unit == "logic":
            name = _word(reading if alone else f"{board}_{reading}")
            yield Variable((board,), name, _WIRE, _values(waveform, broken))


def _declarations(variables: list[Variable]) -> Iterator[str]:
    inside: tuple[str, ...] = ()
    for number, variable in enumerate(variables):
        while inside != variable.scope[: len(inside)]:
            inside = inside[:-1]
            yield "$upscope $end\n"
        yield from (f"$scope module {name} $end\n" for name in variable.scope[len(inside) :])
        inside = variable.scope
        yield f"$var {variable.form[0]} {_code(number)} {variable.name} $end\n"
    yield "$upscope $end\n" * len(inside) + "$enddefinitions $end\n"


class _Reader:
    """A variable's changes that have been read, as lines, and not yet written. All before `known_until` are read."""

    def __init__(self, variable: Variable, code: str) -> None:
        show = variable.form[1]
        self._line = lru_cache(1024)(lambda value: f"{show(value)}{code}\n")
        self._batches = filter(None, variable.changes)
        self.waiting: list[Change] = []
        self.known_until: float = 0
        self.read()

    def read(self) -> None:
        batch, line = next(self._batches, []), self._line
        self.waiting += [(time, turn, line(value)) for time, turn, value in batch]
        self.known_until = batch[-1][0] if batch else math.inf

    def take_before(self, time: float) -> list[Change]:
        count = bisect_left(self.waiting, time, key=itemgetter(0))
        taken, self.waiting[:count] = self.waiting[:count], []
        return taken


def _changes(variables: list[Variable]) -> Iterator[str]:
    readers = [_Reader(variable, _code(number)) for number, variable in enumerate(variables)]
    yield "#0\n$dumpvars\n"
    # A waveform whose start was lost is unknown until its first sample.
    yield from (reader.waiting.pop(0)[2] for reader in readers if reader.waiting[0][0] == 0)
    yield "$end\n"
    while readers:
        behind = min(readers, key=lambda reader: reader.known_until)
        batch = list(chain.from_iterable(reader.take_before(behind.known_until) for reader in readers))
        batch.sort(key=itemgetter(0, 1))
        lines, now = [], 0
        for time, _, line in batch:
            if time != now:
                now = time
                lines.append(f"#{time}\n")
            lines.append(line)
        yield "".join(lines)
        behind.read()
        readers = [reader for reader in readers if reader.waiting or reader.known_until < math.inf]


def _dump(outcome: Outcome, choose: Callable[[Run, str, bool], Iterator[Variable]]) -> Iterator[str]:
    runs = outcome.trial.runs
    yield f"$version ledtwin {__version__} $end\n"
    yield _comment(f"result: {outcome.result}")
    yield from (_comment(f"error: {error}") for error in wording.errors(outcome))
    variables: list[Variable] = []
    for number, run in enumerate(runs, 1):
        board = f"board{number}" if len(runs) > 1 else "board"
        yield _comment(f"{board}: {run.name} {wording.board_title(run)}, until {run.verdict.time_ns} ns")
        yield from map(_comment, run.notes)
        variables += sorted(choose(run, board, len(runs) == 1), key=lambda variable: variable.scope)
    yield "$timescale 1 ns $end\n"
    yield from _declarations(variables)
    yield from _changes(variables)
    yield f"#{max((run.verdict.time_ns for run in runs), default=0)}\n"


def everything(outcome: Outcome) -> Iterator[str]:
    return _dump(outcome, _everything)


def pins(outcome: Outcome) -> Iterator[str]:
    return _dump(outcome, _pins)
