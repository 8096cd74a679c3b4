"""`--sweep start`: the chip is already on when the host starts, as after a boot loader or a watchdog's reset."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ledtwin.clients.checks.comparison import Leeway, revised
from ledtwin.clients.checks.results import Case, Run, Setup, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps.kinds import Plan
from ledtwin.clients.checks.sweeps.numbers import ranges
from ledtwin.clients.checks.sweeps.runner import Judged, NoMeaningError, Runner, Standard
from ledtwin.protocol.errors import unknown
from ledtwin.protocol.findings import Finding
from ledtwin.runtime.engine import Engine

_LIT_PAST_VISIBLE = 50_000_000  # ns; so that the eye does not take the start itself for a flash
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


def _of_board(setup: Setup) -> Iterator[Start]:
    engine = Engine(setup.board)
    design, driven = engine.design, set(map(engine.net_name, setup.driven))
    for controller in engine.controllers:
        chip = controller.chip
        sources = {pin: design.nets[net].follows or net for pin, net in controller.pins.items()}
        owner = f"{chip.name} " if len(design.chips) > 1 else ""
        for level in controller.levels({pin: net for pin, net in sources.items() if net in driven}):
            lit_for = int(chip.values["t_visible"]) + _LIT_PAST_VISIBLE
            # The host takes the pins in a high of the brighter dimming, and in a low of the dimmer.
            if level.period_ns:
                lit_for += -lit_for % level.period_ns + level.period_ns // 5
            yield Start(owner, level.name, (*level.lines, f"wait {lit_for}ns", *_CLAIMS))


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


def _is_an_artefact(finding: Finding, setup: Setup) -> bool:
    """Whether it is one short low that began as the host made a pin an output, before giving it any level.

    Our host starts with its registers as at reset. A boot loader that has lit the chip leaves that pin's high there.
    """
    case = finding.cases[0]
    is_short = case.unit == "s" and case.measured < case.limit and finding.unclaimed == 1
    return is_short and case.time_ns - case.measured - setup.began_ns in setup.unset_ns


def _hosts_part(run: Run, cold: Run) -> Run:
    """Leaves out a cold board's flashes and dropouts, which are the plain run's to tell of."""
    if not run.setup:
        return run
    findings = tuple(finding for finding in run.verdict.findings if not _is_an_artefact(finding, run.setup))
    is_new = len(run.verdict.visible) > len(cold.verdict.visible)
    return run._replace(
        verdict=run.verdict._replace(findings=findings), visible=run.visible if is_new else ()
    )


def _compared(standard: Standard, trial: Trial) -> Trial:
    return standard.compared(revised(trial, standard.plain, _hosts_part), _LEEWAY)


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
