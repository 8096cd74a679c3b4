"""Value change dumps, at 1 ns.

`$dumpvars` holds each value before anything happened, so an edge at time 0 follows it. Changes within one
nanosecond keep their order, so a pulse of width 0 is two of them. A bare timestamp closes the file.
A net's ramps are drawn as steps, and spelt out beside them in `NAME_ramp`, from which `check` replays them exactly.
"""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from operator import itemgetter
from types import MappingProxyType
from typing import Any, NamedTuple

from ledtwin import __version__
from ledtwin.clients import terminal
from ledtwin.clients.api.waveforms import Waveform
from ledtwin.clients.checks.results import Outcome, Run
from ledtwin.clients.reports import wording
from ledtwin.runtime.names import STATES

_RAMP_STEPS = 16
_BATCH = 20_000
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


class Variable(NamedTuple):
    scope: tuple[str, ...]
    name: str
    form: Form
    times: Sequence[int]
    values: Sequence[Any]
    turns: Mapping[int, int] = MappingProxyType({})  # by time: lower goes first within that nanosecond


def _word(name: str) -> str:
    return re.sub(r"[^\w.+-]", "_", name, flags=re.ASCII) or "_"


def _comment(text: str) -> str:
    """With no `$`, a user's text cannot end the comment."""
    plain = terminal.printable(text).replace("µ", "u").replace("$", "?")
    return f"$comment {plain.encode('ascii', 'replace').decode()[:1000]} $end\n"


def _code(number: int) -> str:
    """Letters alone: some readers stumble over `$` and `#` in an identifier."""
    return (_code(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _stairs(waveform: Waveform) -> tuple[Sequence[int], Sequence[float]]:
    """A VCD has no ramps, so each becomes steps. Where they are many, they are short enough as they are."""
    ramps = waveform.sloped.count(1)
    steps = min(_RAMP_STEPS, 100_000 // ramps) if ramps else 0
    if steps < 2:
        return waveform.times, waveform.values
    times, values = array("q"), array("d")
    for time, value, sloped in zip(waveform.times, waveform.values, waveform.sloped, strict=True):
        if sloped and times:
            since, old = times[-1], values[-1]
            for between in sorted({since + (time - since) * i // steps for i in range(steps)} - {since}):
                times.append(between)
                values.append(old + (value - old) * (between - since) / (time - since))
        times.append(time)
        values.append(value)
    return times, values


def _ramps(waveform: Waveform, run: Run) -> tuple[list[int], list[str]]:
    """`1.8V/500ns` at the start of each ramp, with `/on` if the net does not rest at its end.

    A waveform cannot tell a ramp that was cut short from one that arrived; only a violation can show the rest.
    """
    rests = {violation.time_ns for violation in run.violations}
    times, values = [0], ["none"]
    for index in (index for index, sloped in enumerate(waveform.sloped) if sloped and index):
        start, end = waveform.times[index - 1 : index + 1]
        later = bisect_right(waveform.times, end, index)
        followed = waveform.sloped[later : later + 1] == b"\1"
        passing = (followed or end == run.verdict.time_ns) and end not in rests
        times += [start] + [end] * (not followed)
        values += [f"{waveform.values[index]:.12g}V/{end - start}ns{'/on' * passing}"] + ["none"] * (
            not followed
        )
    return times, values


def _turns(run: Run, nets: dict[str, Waveform]) -> dict[str, dict[int, int]]:
    """An order for nets that change in one nanosecond, which their waveforms do not keep.

    Inputs fall, supplies move and then inputs rise, as a careful host has it; where a rule broke, the reverse.
    """
    moving = {name: waveform for name, waveform in nets.items() if len(waveform.times) > 1}
    turns: dict[str, dict[int, int]] = {name: {} for name in nets}
    if len(moving) < 2:
        return turns
    counts = Counter(time for waveform in moving.values() for time in set(waveform.times[1:]))
    shared = {time for time, count in counts.items() if count > 1}
    broken = {violation.time_ns for violation in run.violations}
    for name, waveform in moving.items():
        supply = waveform.unit == "V" and not name.endswith(".voltage")
        for time in shared.intersection(waveform.times[1:]) if not supply else ():
            before = waveform.values[max(0, bisect_left(waveform.times, time) - 1)]
            turns[name][time] = 1 if (waveform.at(time) > before) != (time in broken) else -1
    return turns


def _everything(run: Run, board: str, _: bool) -> Iterator[Variable]:
    nets = {
        name: w for name, w in (run.waveforms or {}).items() if w.unit == "V" and not name.endswith("VOUT")
    }
    turns = _turns(run, nets)
    for reading, waveform in sorted((run.waveforms or {}).items(), key=lambda pair: pair[1].unit != "logic"):
        chip, _dot, name = re.sub(r"\.voltage$", "_voltage", reading).rpartition(".")
        scope = (board, _word(chip)) if chip else (board,)
        form, own = _FORMS.get(waveform.unit, _REAL), turns.get(reading, {})
        yield Variable(scope, _word(name), form, *_stairs(waveform), own)
        if reading in nets and 1 in waveform.sloped:
            yield Variable(scope, f"{_word(name)}_ramp", _STRING, *_ramps(waveform, run), own)
    violations = sorted(run.violations, key=lambda violation: violation.time_ns)
    times = [0, *(violation.time_ns for violation in violations)]
    yield Variable((board,), "violations", _INTEGER, times, range(len(times)))
    yield Variable((board,), "violation", _STRING, times, ["none", *(v.rule for v in violations)])


def _pins(run: Run, board: str, alone: bool) -> Iterator[Variable]:
    """sigrok ignores scopes, so the names must differ without them."""
    pins = {name: waveform for name, waveform in (run.waveforms or {}).items() if waveform.unit == "logic"}
    for reading, turns in _turns(run, pins).items():
        name = _word(reading if alone else f"{board}_{reading}")
        yield Variable((board,), name, _WIRE, pins[reading].times, pins[reading].values, turns)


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


def _line_maker(variable: Variable, code: str) -> Callable[[Any], str]:
    show = variable.form[1]
    return lru_cache(1024)(lambda value: f"{show(value)}{code}\n")


def _changes(variables: list[Variable]) -> Iterator[str]:
    """A batch at a time, so that memory does not grow with the run."""
    makers = [_line_maker(variable, _code(number)) for number, variable in enumerate(variables)]
    # A waveform whose start was lost is unknown until its first sample.
    taken = [int(variable.times[0] == 0) for variable in variables]
    yield "#0\n$dumpvars\n"
    yield from (make(v.values[0]) for make, v, known in zip(makers, variables, taken, strict=True) if known)
    yield "$end\n"
    while ends := [
        v.times[min(start + _BATCH, len(v.times) - 1)]
        for v, start in zip(variables, taken, strict=True)
        if start < len(v.times)
    ]:
        batch: list[tuple[int, int, str]] = []
        until = min(ends)
        for index, (variable, make) in enumerate(zip(variables, makers, strict=True)):
            part = slice(taken[index], bisect_right(variable.times, until, taken[index]))
            times = variable.times[part]
            turns = map(variable.turns.get, times, repeat(0))
            batch += zip(times, turns, map(make, variable.values[part]), strict=True)
            taken[index] = part.stop
        batch.sort(key=itemgetter(0, 1))
        lines, now = [], 0
        for time, _, line in batch:
            if time != now:
                now = time
                lines.append(f"#{time}\n")
            lines.append(line)
        yield "".join(lines)


def _dump(outcome: Outcome, choose: Callable[[Run, str, bool], Iterator[Variable]]) -> Iterator[str]:
    runs = outcome.trial.runs
    yield f"$version ledtwin {__version__} $end\n"
    yield _comment(f"result: {outcome.result}")
    yield from (_comment(f"error: {error}") for error in wording.errors(outcome))
    variables: list[Variable] = []
    for number, run in enumerate(runs, 1):
        board = f"board{number}" if len(runs) > 1 else "board"
        yield _comment(f"{board}: {run.name} {terminal.board_title(run)}, until {run.verdict.time_ns} ns")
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
