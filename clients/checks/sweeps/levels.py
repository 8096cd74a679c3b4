"""`--sweep levels`: every brightness that a driver offers, and each after each."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from itertools import chain, islice
from math import isqrt
from typing import NamedTuple

from ledtwin.clients.checks import light
from ledtwin.clients.checks.curve import Shown, flaws
from ledtwin.clients.checks.host import FROM
from ledtwin.clients.checks.results import Case, Failure, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps.kinds import Plan
from ledtwin.clients.checks.sweeps.numbers import ranges
from ledtwin.clients.checks.sweeps.runner import Judged, Runner, Standard
from ledtwin.protocol import limits
from ledtwin.protocol.errors import InputError

_RANGE = re.compile(r"\s*(-?[0-9]{1,18})\s*(?:\.\.\s*(-?[0-9]{1,18})\s*)?")
_RANGES_SHOWN = 12
Lights = tuple[Shown, ...]  # one for each chip


class Levels(NamedTuple):
    """They are run one by one, or with `pairs` each after each."""

    levels: tuple[int, ...]
    pairs: bool


class _Facts(NamedTuple):
    ends: Lights = ()
    last_lit: Lights = ()
    idle: tuple[str, ...] = ()


def plan_of(levels: Iterable[int], pairs: bool = False) -> Plan:
    most = isqrt(limits.SWEEP_RUNS) if pairs else limits.SWEEP_RUNS
    given = list(islice(levels, most + 1))
    if not given:
        raise InputError("a sweep of levels needs at least one level")
    if len(given) > most:
        paired = f", which is {most} levels in pairs" if pairs else ""
        raise InputError(f"these levels are past a sweep's limit of {limits.SWEEP_RUNS} runs{paired}")
    ordered = tuple(sorted(set(given)))
    return Plan("levels", ",".join(ranges(ordered, "..")), Levels(ordered, pairs))


def parse(text: str, marks: Collection[str]) -> Plan:
    spans = []
    for part in text.split(","):
        if not (match := _RANGE.fullmatch(part)):
            raise InputError("give the lowest and the highest, in whole numbers")
        first, last = int(match[1]), int(match[2] or match[1])
        if first > last:
            raise InputError(f"it runs backwards; write {last}..{first}")
        spans.append(range(first, last + 1))
    return plan_of(chain(*spans), FROM in marks)


def _judge(standard: Standard, _: Variation, trial: Trial) -> Judged:
    if trial.errors:
        return standard.judged(trial, _Facts())
    run = trial.runs[0]
    if not run.light:
        unfollowed = Failure("", "the light could not be followed", severity="doubt")
        return standard.judged(trial.failing([unfollowed]), _Facts())
    ends, lit, wraps = [], [], run.verdict.events.get("wrap", 0)
    for each, end in zip(run.light, run.verdict.endings, strict=True):
        hold = light.last_lit(each) or light.last_lit(each, briefly=True)
        lit.append(Shown(hold.amps, hold.step, wraps) if hold else Shown(0, 0))
        ends.append(Shown(each.amps, end.step or 0, wraps) if each.amps else Shown(0, 0))
        if not each.settled:
            why = f"{each.chip}'s light is still changing when the run ends; give it a longer --for"
            trial = trial.failing([Failure("", why, severity="doubt")])
    return standard.judged(trial, _Facts(tuple(ends), tuple(lit), run.idle))


def _lights(found: dict[Variation, Judged]) -> dict[Variation, Lights]:
    """Where each run ends. If the program always switches off at the end, the light that it last held."""
    facts: dict[Variation, _Facts] = {
        each: judged.facts for each, judged in found.items() if judged.facts.ends and not judged.unsure
    }
    if any(shown.amps for own in facts.values() for shown in own.ends):
        return {each: own.ends for each, own in facts.items()}
    # After a level that is dark, the last light would be that of the level before.
    dark = {
        each.level
        for each, own in facts.items()
        if each.level == each.from_level and own.last_lit == own.ends
    }
    return {each: own.ends if each.level in dark else own.last_lit for each, own in facts.items()}


class _Comparison:
    """Adds to each run's own reasons those that come of its light beside the others'."""

    def __init__(self, found: dict[Variation, Judged], strict: bool, complete: bool) -> None:
        self.found, self._strict = dict(found), strict
        self.together: dict[Variation, Sequence[int]] = {}  # the levels that must run to show a failure again
        self.usual: dict[int, Lights] = {}
        self._runs: dict[int, dict[Variation, Lights]] = defaultdict(dict)
        for variation, lights in _lights(found).items():
            self._runs[variation.level or 0][variation] = lights
        for level, runs in self._runs.items():
            self._compare_pairs(level, runs)
        if complete:
            self._judge_pins()
            self._judge_curves()

    def _fail(self, variation: Variation, why: str, levels: Sequence[int], unsure: bool = False) -> None:
        old = self.found[variation]
        if not old.reasons:
            self.together[variation] = levels
        unsure = unsure and not (self._strict or old.fails)
        self.found[variation] = old._replace(reasons=(*old.reasons, why), unsure=unsure)

    def _compare_pairs(self, level: int, runs: dict[Variation, Lights]) -> None:
        counts = Counter(runs.values())
        model = max(runs, key=lambda each: (counts[runs[each]], each.from_level == level))
        self.usual[level] = runs[model]
        for variation, lights in runs.items():
            before, other = variation.from_level or 0, model.from_level or 0
            for got, wanted in zip(lights, runs[model], strict=True):
                if not got.same(wanted):
                    why = f"level {level} gives {got} after level {before}, but {wanted} after level {other}"
                    self._fail(variation, why, sorted({level, before, other}))

    def _judge_curves(self) -> None:
        """A level that breaks a rule says nothing of its neighbours."""
        sound = [
            level for level, runs in self._runs.items() if not all(self.found[each].fails for each in runs)
        ]
        chips = range(max(map(len, self.usual.values()), default=0))
        whole = len(sound) == len({each.level for each in self.found})
        for flaw in flaws([{level: self.usual[level][chip] for level in sound} for chip in chips], whole):
            for variation in self._runs[flaw.level]:
                self._fail(variation, flaw.why, flaw.levels, flaw.unsure)

    def _judge_pins(self) -> None:
        """One level may leave a pin alone. If all do, it is the wrong pin."""
        levels = sorted({each.level or 0 for each in self.found})
        idle = sorted(set.intersection(*(set(judged.facts.idle) for judged in self.found.values())))
        for variation in list(self.found) if idle and len(levels) > 1 else ():
            why = f"no level uses {', '.join(idle)}. Check --pin, or add the line `allow pin.idle`."
            self._fail(variation, why, levels[:2])

    def case(self, variation: Variation, judged: Judged) -> Case:
        flags = ["--level", variation.written_level]
        if variation in self.together:
            flags += ["--sweep", str(plan_of(self.together[variation]))]
        before = "" if variation.from_level is None else f"from={variation.from_level},"
        return judged.case(f"{before}level={variation.level}", *flags)


def _listed(levels: Sequence[int]) -> str:
    found = ranges(levels)
    return ", ".join(found[:_RANGES_SHOWN]) + (", ..." if len(found) > _RANGES_SHOWN else "") or "none"


def sweep(runner: Runner, plan: Plan) -> Sweep:
    levels, pairs = plan.value
    variations = [
        runner.base.at_level(level, before) for level in levels for before in (levels if pairs else [None])
    ]
    judge = partial(_judge, runner.standard)
    found = runner.map(judge, variations)
    compared = _Comparison(found, runner.standard.policy.strict, complete=len(found) == len(variations))
    curve = {level: sum(shown.amps for shown in lights) for level, lights in compared.usual.items()}
    dark = [level for level, amps in curve.items() if not amps]
    left = {each.level for each in variations if each not in found or compared.found[each].reasons}
    return runner.concluded(str(plan), compared.found, compared.case, judge)._replace(
        summary=f"levels that pass: {_listed([level for level in levels if level not in left])}",
        notes=(f"Levels that leave it dark: {_listed(dark)}.",) if dark else (),
        curve=tuple(curve.items()),
    )
