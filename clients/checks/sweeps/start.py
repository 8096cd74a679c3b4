"""`--sweep start`: the chip is already on when the host starts, as after a boot loader or a watchdog's reset."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ledtwin.boards.design import Chip
from ledtwin.clients.checks.comparison import Leeway, with_plain
from ledtwin.clients.checks.results import Case, Setup, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps.kinds import Plan
from ledtwin.clients.checks.sweeps.numbers import ranges
from ledtwin.clients.checks.sweeps.runner import Judged, NoMeaningError, Runner, Standard
from ledtwin.protocol.errors import unknown
from ledtwin.runtime.engine import Engine

# The host takes the pins in a high of the brighter dimming, and in a low of the dimmer.
_DUTIES = (100, 50, 5)
_PERIOD, _INTO_A_PERIOD = 5_000_000, 1_000_000
# Counting up to a step can be seen, and is none of the host's doing. If it is not seen, these fail nothing.
_CLAIMS = ("expect event flash", "expect event dropout")
_LEEWAY = Leeway("from a cold board", started_lit=True)


class Start(NamedTuple):
    """`owner` names the board or the chip where there are several."""

    owner: str
    name: str
    lines: tuple[str, ...]

    @property
    def label(self) -> str:
        return self.owner + self.name


def _steps(chip: Chip, net: str) -> Iterator[tuple[str, list[str]]]:
    sheet, values = chip.sheet, chip.values
    # Well inside the limits, so that a filter on the pin lets them through.
    low, high = (
        int(max(values[f"{width}_min"], values.get(f"{width}_max", values["t_lo_max"]) / 10))
        for width in ("t_lo", "t_hi")
    )
    off = [f"set {net} 0", f"wait {int(values['t_off_sure'])}ns"]
    wake = [f"set {net} 1", f"wait {int(values['t_acc'])}ns"] if sheet.control == "burst" else []
    for step in range(1, sheet.steps + 1):
        pulses = sheet.steps + 1 - step if sheet.counts_down else step
        yield f"step {step}", [*off, *wake, f"pulse {net} {pulses} low={low}ns high={high}ns"]


def _dimmings(nets: dict[str, str]) -> Iterator[tuple[str, list[str]]]:
    """`nets` has the host's nets by their role."""
    on = [
        line for role in ("reset", "enable") if role in nets for line in (f"set {nets[role]} 1", "wait 5ms")
    ]
    if "dim" in nets and on:
        yield f"{nets['dim']} 0%", on
    dimmer = nets.get("dim") or nets.get("enable")
    for duty in _DUTIES if dimmer else ():
        yield f"{dimmer} {duty}%", [*on, f"pwm {dimmer} freq={10**9 // _PERIOD}Hz duty={duty}%"]
    if on and not dimmer:
        yield "on", on


def _of_board(setup: Setup) -> Iterator[Start]:
    engine = Engine(setup.board)
    design, driven = engine.design, set(map(engine.net_name, setup.driven))
    for chip in design.chips:
        sources = {
            pin: design.nets[net].follows or net for pin, net in chip.pins.items() if pin in chip.sheet.pins
        }
        nets = {chip.sheet.pins[pin].role: net for pin, net in sources.items() if net in driven}
        if chip.sheet.steps:
            found = _steps(chip, nets["enable"]) if "enable" in nets else iter(())
        else:
            found = _dimmings(nets)
        owner = f"{chip.name} " if len(design.chips) > 1 else ""
        # So long that the eye does not take the start itself for a flash.
        lit_for = (int(chip.values["t_visible"]) // _PERIOD + 10) * _PERIOD + _INTO_A_PERIOD
        yield from (Start(owner, name, (*lines, f"wait {lit_for}ns", *_CLAIMS)) for name, lines in found)


def _starts(runner: Runner) -> dict[Variation, Start]:
    """A script's boards get theirs one at a time. All the runs of a program share one board's."""
    setups = [(index, run.name, run.setup) for index, run in enumerate(runner.plain.runs) if run.setup]
    setups = setups[:1] if runner.host.abilities.runs_code else setups
    return {
        runner.base._replace(start=start.lines, start_run=index): start._replace(
            owner=f"{name} {start.owner}" if len(setups) > 1 else start.owner
        )
        for index, name, setup in setups
        for start in _of_board(setup)
    }


def _compared(standard: Standard, trial: Trial) -> Trial:
    """A cold board's flashes and dropouts are the plain run's to tell of."""
    cold = {id(run): len(other.verdict.visible) for run, other in with_plain(trial, standard.plain)}
    runs = (
        run if len(run.verdict.visible) > cold.get(id(run), 0) else run._replace(visible=())
        for run in trial.runs
    )
    return standard.compared(trial._replace(runs=tuple(runs)), _LEEWAY)


def _judge(standard: Standard, _: Variation, trial: Trial) -> Judged:
    """Its facts are the flashes and dropouts that the start has added."""
    trial = _compared(standard, trial)
    return standard.judged(trial, [sentence for run in trial.runs for sentence in run.visible])


def _listed(wrong: list[Start]) -> str:
    parts = []
    for owner in dict.fromkeys(start.owner for start in wrong):
        names = [start.name for start in wrong if start.owner == owner]
        if names[0].startswith("step "):
            numbers = ", ".join(ranges([int(name.removeprefix("step ")) for name in names]))
            parts.append(f"{owner}{'steps' if len(names) > 1 else 'step'} {numbers}")
        else:
            parts.append(owner + ", ".join(names))
    return "; ".join(parts)


def sweep(runner: Runner, plan: Plan) -> Sweep:
    starts = _starts(runner)
    if not starts:
        raise NoMeaningError(
            "no pin that switches a chip on or dims it is driven, so there is no start to try"
        )

    def case(variation: Variation, judged: Judged) -> Case:
        return judged.case(f"start={starts[variation].label}", "--start", starts[variation].label)

    judge = partial(_judge, runner.standard)
    found = runner.map(judge, starts)
    visible = {starts[each]: judged.facts[0] for each, judged in found.items() if judged.facts}
    wrong = [starts[each] for each, judged in found.items() if judged.fails]
    notes = [
        f"A start from {_listed(list(visible))} can be seen. From {start.label}, {sentence}"
        for start, sentence in list(visible.items())[:1]
    ]
    done = runner.concluded(str(plan), found, case, judge)._replace(notes=tuple(notes))
    if wrong:
        return done._replace(summary=f"it goes wrong after a start from {_listed(wrong)}")
    return (
        done
        if done.first or done.untried
        else done._replace(summary="the light is the same from every start")
    )


def repeat(runner: Runner, text: str) -> tuple[Variation, Trial]:
    known = {start.label.lower(): variation for variation, start in _starts(runner).items()}
    if text.lower() not in known:
        raise unknown("start", text, known)
    variation = known[text.lower()]
    return variation, _compared(runner.standard, runner.host.check(variation, runner.shown))
