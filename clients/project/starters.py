"""What the files of `ledtwin init` say of one chip. Its controller is asked, so a chip file does as well as a part."""

import math
from collections.abc import Iterable, Sequence

from ledtwin.boards.controllers import Level
from ledtwin.clients.checks import script
from ledtwin.clients.checks.bench import Bench
from ledtwin.clients.checks.results import Keep, Run, Variation
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.script import walk
from ledtwin.protocol.units import write_time
from ledtwin.runtime.engine import Engine

MS = 1_000_000
_MOST_LEVELS = 100
Fields = dict[str, str]


def _commands(lines: Iterable[str]) -> list[m.Command]:
    return [step.command for step in walk(script.parse(("starter", line) for line in lines))]


def _with_room(span: int) -> int:
    """A fifth longer, so that the starter keeps a margin."""
    return span + span // 5


def _spelled(command: m.Command) -> tuple[str, str, str]:
    """As a script has it, as Python has it, and as C has it."""
    if isinstance(command, m.Wait):
        time = write_time(command.span)
        return f"wait {time}", f'board.wait("{time}")', f"ledtwin_delay({command.span});"
    if isinstance(command, m.Pulse):
        net, low, high = command.net, write_time(command.low), write_time(command.high)
        return (
            f"pulse {net} {command.times} low={low} high={high}",
            f'board.pulse("{net}", {command.times}, low="{low}", high="{high}")',
            f'backlight_pulse("{net}", {command.times}, {command.low}, {command.high});',
        )
    assert isinstance(command, m.Set | m.Pwm)
    net, level = command.net, int(isinstance(command, m.Pwm) or command.value)
    return f"set {net} {level}", f'board.set("{net}", {level})', f'set("{net}", {level});'


class Starter:
    """`board` is that of one chip."""

    def __init__(self, board: m.NewBoard) -> None:
        engine = Engine(board)
        if len(engine.controllers) > 1:
            raise InputError(
                "a starter is for one chip; name its part or its chip file, and change the board afterwards"
            )
        self.board, self.controller = board, engine.controllers[0]
        self.chip, self.sink = self.controller.chip, engine.describe().chips[0].sinks[0]
        self.logic, self.supply = engine.design.logic, engine.read(engine.describe().chips[0].supply)
        self.nets = [net for net in self.controller.pins.values() if engine.design.nets[net].kind == "input"]
        self.levels = list(
            self.controller.levels(
                {pin: net for pin, net in self.controller.pins.items() if net in self.nets}
            )
        )

    def _run(self, lines: Sequence[str], corner: str = "typ") -> Run:
        bench = Bench(Variation(options=(("corner", corner),)), Keep(light=False))
        bench.begin("starter", self.board)
        bench.run(script.parse(("starter", line) for line in lines))
        return bench.trial().runs[0]

    def _lit(self, level: Level) -> list[str]:
        return [*level.lines, f"wait {self.controller.settle_ns + 5 * MS}ns"]

    def _amps(self, level: Level, corner: str = "typ") -> float:
        return self._run(self._lit(level), corner).verdict.endings[0].currents[self.sink]

    def test_fields(self) -> Fields:
        """For the pytest and CMake starters: one level, the limits of its current, and a low that is too short."""
        steps = self.controller.steps
        level = (
            self.levels[steps // 2 - 1]
            if steps
            else next(each for each in self.levels if "100%" in each.name)
        )
        lit = [_spelled(command) for command in _commands(self._lit(level))]
        lines = [spellings[0] for spellings in lit]
        # A chip that has no least width has a least period.
        for train in (m.Pulse(self.nets[-1], 1, low=1, high=MS), m.Pulse(self.nets[-1], 2, low=1, high=1000)):
            slip = _spelled(train)
            if rules := [finding.rule for finding in self._run([*lines, slip[0]]).verdict.findings]:
                break
        currents = [1000 * self._amps(level, corner) for corner in ("min", "max")]
        return {
            "about": f"Bring the chip to {level.name if steps else 'its full current'}",
            "script": "\n".join(lines),
            "driver": "\n    ".join(spellings[1] for spellings in lit),
            "c_driver": "\n    ".join(spellings[2] for spellings in lit),
            "slip": "\n".join([slip[0], *(f"expect violation {rule}" for rule in rules)]),
            "c_slip": "\n    ".join([slip[2], *(f'ledtwin_claim("{rule}");' for rule in rules)]),
            "sink": self.sink,
            "least": f"{math.floor(round(100 * min(currents), 6)) / 100:g}",
            "most": f"{math.ceil(round(100 * max(currents), 6)) / 100:g}",
            "pins": " ".join(f"{net}={net}" for net in self.nets),
            "supply": f"{self.supply:g}V",
            "logic": f"{self.logic:g}V",
        }

    def _counting_fields(self) -> Fields:
        by_light = [_commands(level.lines) for level in sorted(self.levels, key=self._amps)]
        trains = [next(each for each in commands if isinstance(each, m.Pulse)) for commands in by_light]
        off, first = (each.span for each in by_light[0] if isinstance(each, m.Wait))
        counts, top = [train.times for train in trains], len(trains)
        pulses = f"static const int table[] = {{0, {str(counts)[1:-1]}}};\n    int pulses = table[level]"
        if counts == list(range(counts[0], counts[0] + top)):
            pulses = f"int pulses = level{' - 1' * (1 - counts[0])}"
        elif counts == list(range(counts[0], counts[0] - top, -1)):
            pulses = f"int pulses = {counts[0] + 1} - level"
        times = {
            "off_ns": _with_room(off),
            "first_ns": _with_room(first),
            "settle_ns": self.controller.settle_ns + MS,
        }
        times |= {"low_ns": _with_room(trains[0].low), "high_ns": _with_room(trains[0].high), "top": top}
        return {"template": "counting.c", "pulses": pulses} | {
            key: str(value) for key, value in times.items()
        }

    def _dimming_fields(self) -> Fields:
        controller, period = self.controller, max(level.period_ns for level in self.levels)
        dimmer, times = controller.pins[controller.dimming[0]], controller.times
        shortest = max(
            time for name, time in times.items() if name in ("t_hi_min", "t_lo_min", "t_pwmdrv_min")
        )
        first = _with_room(times.get("t_first_min", 0))
        on = [_spelled(each)[2] for each in _commands(self.levels[0].lines)] if self.nets != [dimmer] else []
        on = on or [f'set("{dimmer}", 1);', f"ledtwin_delay({first});"] * bool(first)
        waking = "".join(f"        {line}\n" for line in on)
        off = [f'set("{net}", 0);' for net in reversed(self.nets)]
        return {
            "template": "dimming.c",
            "dimmer": dimmer,
            "period_ns": str(period),
            "top": str(max(1, min(_MOST_LEVELS, period // (2 * max(1, shortest))))),
            "switch_on": f"    if (level && !is_on) {{\n{waking}    }}\n" if on else "",
            "switch_off": "\n    ".join([*off, f"ledtwin_delay({_with_room(max(controller.off_ns, MS))});"]),
        }

    def driver_fields(self) -> Fields:
        """For a small driver that passes `ledtwin test`. `template` names its kind, and `top` is its highest level."""
        return self._counting_fields() if self.controller.steps else self._dimming_fields()
