"""`--sweep faults`: each of the board's faults while it is lit, and what the host does about it."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ledtwin.clients.checks import light
from ledtwin.clients.checks.host import attempt
from ledtwin.clients.checks.results import SWEPT, Case, Failure, Run, Setup, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps.kinds import Plan
from ledtwin.clients.checks.sweeps.runner import Judged, NoMeaningError, Runner, Standard, as_failures
from ledtwin.protocol import units
from ledtwin.protocol.findings import Finding
from ledtwin.protocol.units import show_time, write_time
from ledtwin.runtime.engine import Engine
from ledtwin.runtime.host_findings import CHIP as HOST

_INTO_THE_LIGHT = 5_000_000
_TRACED = SWEPT._replace(trace=True)
Changes = dict[str, list[int]]  # the times at which each pin changed


class _Unharmed(NamedTuple):
    """The plain run, and the board's pins."""

    standard: Standard
    run: Run
    pins: Changes  # those that the host drives
    flags: dict[str, str]  # the net of each of the chips' outputs
    inputs: frozenset[tuple[str, str]]  # as a violation names them: (chip, pin)


class _Facts(NamedTuple):
    detail: str = ""
    flagged: bool = False
    answered_ns: int | None = None


def _injected(base: Variation, time: int, fault: str) -> Variation:
    return base._replace(at=((time, f"fault {fault}"),))


def _departures(unharmed: Changes, run: Run, since: int) -> Iterator[tuple[int, str]]:
    """When each pin first made an edge that it does not make with no fault, or left one out."""
    for pin, times in unharmed.items():
        other = set(times).symmetric_difference(light.changes(run.waveforms[pin]) if run.waveforms else ())
        if later := [time for time in other if time >= since]:
            yield min(later), pin


def _hosts_part(unharmed: _Unharmed, run: Run) -> Run:
    """What the fault itself breaks is not the host's doing, and nor is what it breaks with no fault."""
    known = {(finding.chip, finding.rule) for finding in unharmed.run.broken(unharmed.standard.policy)}

    def is_its_own(finding: Finding) -> bool:
        on_a_pin = (finding.chip, finding.cases[0].pin) in unharmed.inputs
        return (finding.chip, finding.rule) not in known and (finding.chip == HOST or on_a_pin)

    verdict = run.verdict._replace(findings=tuple(filter(is_its_own, run.verdict.findings)))
    return run._replace(verdict=verdict, failures=(), visible=())


def _unheard(run: Run, net: str, fell: int) -> Iterator[Failure]:
    """A host that is wired to the flag must at least look at it. What it does then is up to it."""
    assert run.setup
    if net not in run.setup.read or net in run.setup.heard:
        return
    if run.setup.stopped and fell >= run.setup.ended_ns:
        yield Failure("", f"{net} falls only after the run's end; give it a longer --for", severity="doubt")
    else:
        left = show_time(max(0, run.setup.ended_ns - fell))
        yield Failure(
            "",
            f"{net} falls at {show_time(fell)}, and the host never reads it low in the {left} that it runs on. "
            "Poll it or take its interrupt, or else leave it out of --pin.",
        )


def _judge(unharmed: _Unharmed, variation: Variation, trial: Trial) -> Judged:
    trial = trial._replace(runs=tuple(_hosts_part(unharmed, run) for run in trial.runs))
    if not trial.runs:
        return unharmed.standard.judged(trial, _Facts())
    run, [(time, _)] = trial.runs[0], variation.at
    events = [name for name, n in run.verdict.events.items() if n > unharmed.run.verdict.events.get(name, 0)]
    parts = [", ".join(name for name in events if name not in ("on", "off")) or "no protection trips"]
    falls = [
        (change, net)
        for flag, net in unharmed.flags.items()
        if run.waveforms and flag in run.waveforms
        for change in light.changes(run.waveforms[flag])
        if change >= time
    ]
    answered = None
    if falls:
        fell, net = min(falls)
        how = "the host never answers"
        if first := min(_departures(unharmed.pins, run, fell), default=None):
            answered = first[0] - fell
            how = f"the host answers on {first[1]} {show_time(answered)} later"
        elif not trial.errors:
            trial = trial.failing(list(_unheard(run, net, fell)))
        parts.append(f"FAILFLAG falls after {show_time(fell - time)}, and {how}")
    ends = zip(run.verdict.endings, run.light, strict=False)
    parts += [f"{end.chip} ends {end.state} with {light.words(shown.amps)}" for end, shown in ends]
    return unharmed.standard.judged(trial, _Facts("; ".join(parts), bool(falls), answered))


def _moment(run: Run, setup: Setup, chip: str) -> int | None:
    """Early in the longest light while the host runs, which leaves it the most time to answer."""
    holds = [hold for each in run.light if each.chip == chip for hold in each.holds if hold.amps]
    spans = [
        (max(hold.start_ns, setup.began_ns), hold.end_ns) for hold in holds if hold.end_ns > setup.began_ns
    ]
    if not spans:
        return None
    start, end = max(spans, key=lambda span: (min(span[1], setup.ended_ns) - span[0], span[1] - span[0]))
    start = start + min(_INTO_THE_LIGHT, (end - start) // 4)
    return min(start, run.verdict.time_ns - 1)


def _summary(seen: list[_Facts]) -> str:
    flagged = [each for each in seen if each.flagged]
    answers = [each.answered_ns for each in flagged if each.answered_ns is not None]
    if not flagged:
        return f"none of {len(seen)} faults lowers a FAILFLAG"
    answered = (
        f"the host answers {len(answers)}, within {show_time(max(answers))}"
        if answers
        else "the host answers none"
    )
    return f"{len(flagged)} of {len(seen)} faults lower FAILFLAG; {answered}"


def _case(variation: Variation, judged: Judged) -> Case:
    [(time, line)] = variation.at
    fault = line.removeprefix("fault ")
    case = judged.case(f"fault={fault}", "--inject", f"{fault}@{write_time(time)}")
    return case._replace(detail=judged.facts.detail)


def _unharmed(runner: Runner, board: Engine) -> _Unharmed:
    run, setup = runner.setups()[0]
    chips = board.describe().chips
    traced = [
        each.waveforms for each in attempt(runner.host, runner.base, _TRACED).runs[:1] if each.waveforms
    ]
    driven = [chip.prefix + pin for chip in chips for pin, net in chip.inputs.items() if net in setup.driven]
    nets = {chip.name: chip.pins for chip in board.design.chips}
    return _Unharmed(
        runner.standard,
        run,
        {pin: light.changes(waveforms[pin]) for waveforms in traced for pin in driven if pin in waveforms},
        {chip.prefix + pin: nets[chip.name].get(pin, pin) for chip in chips for pin in chip.outputs},
        frozenset((chip.name, pin) for chip in chips for pin in chip.inputs),
    )


def sweep(runner: Runner, plan: Plan) -> Sweep:
    run, setup = runner.setups()[0]
    engine = Engine(setup.board)
    board = engine.describe()
    variations = [
        _injected(runner.base, time, fault)
        for chip in board.chips
        if (time := _moment(run, setup, chip.name)) is not None
        for fault in board.faults
        if fault.split()[1].startswith(chip.prefix)
    ]
    if not variations:
        raise NoMeaningError("the light is never held, so there is no time at which to inject a fault")
    judge = partial(_judge, _unharmed(runner, engine))
    found = runner.map(judge, variations, _TRACED)
    done = runner._replace(shown=runner.shown._replace(trace=True)).concluded(str(plan), found, _case, judge)
    return done._replace(summary=_summary([judged.facts for judged in found.values()]))


def repeat(runner: Runner, text: str) -> tuple[Variation, Trial]:
    fault, _, time = text.rpartition("@")
    variation = _injected(runner.base, units.duration(time), fault)
    trial = runner.host.check(variation, runner.shown._replace(trace=True))
    judged = _judge(_unharmed(runner, Engine(runner.setups()[0][1].board)), variation, trial)
    return variation, as_failures(trial, judged, runner.standard.policy)
