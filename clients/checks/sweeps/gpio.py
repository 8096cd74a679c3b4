"""`--sweep gpio`: the costs of a GPIO call at which a program passes."""

from collections.abc import Collection
from functools import partial
from itertools import groupby, pairwise
from math import ceil, log

from ledtwin.clients.checks.comparison import Leeway
from ledtwin.clients.checks.results import Case, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps.kinds import Plan
from ledtwin.clients.checks.sweeps.runner import Judged, Runner, Standard
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError

_FACTOR = 4 / 3  # at most this lies between two neighbours of the first costs
_MOST_STEPS = 24
_LEEWAY = Leeway("at the usual cost", other_pace=True)


def _plan(least: int, most: int) -> Plan:
    return Plan("gpio", f"{units.write_time(least)}..{units.write_time(most)}", (least, most))


def parse(text: str, marks: Collection[str]) -> Plan:
    ends = [units.duration(part) for part in text.split("..")]
    if len(ends) != 2 or not 0 < ends[0] <= ends[1]:
        raise InputError("give the shortest cost and then the longest, above 0 ns")
    return _plan(*ends)


def _judge(standard: Standard, _: Variation, trial: Trial) -> Judged:
    """Its fact is whether it fails by itself, and not only beside the plain run."""
    return standard.judged(standard.compared(trial, _LEEWAY), bool(trial.reasons(standard.policy)))


def _case(variation: Variation, judged: Judged) -> Case:
    cost = units.write_time(variation.gpio_ns or 0)
    alone = judged.facts or not judged.reasons
    return judged.case(
        f"gpio={cost}", *(("--gpio-cost", cost) if alone else ("--sweep", f"gpio={cost}..{cost}"))
    )


def sweep(runner: Runner, plan: Plan) -> Sweep:
    """Try a geometric grid, then halve each gap between a pass and a failure down to one nanosecond."""
    plan = plan if plan.value else _plan(*runner.setups()[0][1].gpio_range)
    least, most = plan.value
    steps = min(_MOST_STEPS, ceil(log(most / least, _FACTOR)))
    costs = sorted({round(least * (most / least) ** (step / steps)) for step in range(steps)} | {most})
    judge = partial(_judge, runner.standard)
    tried: dict[int, Judged] = {}
    while found := runner.map(judge, (runner.base._replace(gpio_ns=cost) for cost in costs)):
        tried = dict(sorted((tried | {each.gpio_ns or 0: found[each] for each in found}).items()))
        costs = [(a + b) // 2 for a, b in pairwise(tried) if b - a > 1 and tried[a].fails != tried[b].fails]
    every = {runner.base._replace(gpio_ns=cost): judged for cost, judged in tried.items()}
    passing = [
        list(group) for bad, group in groupby(tried, lambda cost: bool(tried[cost].reasons)) if not bad
    ]
    done = runner.concluded(str(plan), every, _case, judge)
    return done if done.untried else done._replace(passing=tuple((each[0], each[-1]) for each in passing))
