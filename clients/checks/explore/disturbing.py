"""Puts the sweeps on a sequence: stalls, starts, corners, the cost of a GPIO call, and faults."""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ledtwin.clients.checks import sweep
from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore import notation
from ledtwin.clients.checks.explore.calls import Calls
from ledtwin.clients.checks.explore.findings import Findings
from ledtwin.clients.checks.explore.plans import Planner
from ledtwin.clients.checks.explore.results import Mark, Problem
from ledtwin.clients.checks.results import FAIL, Case, Failure, Keep, Policy, Sweep, Trial, Variation
from ledtwin.clients.checks.sweeps.kinds import KINDS
from ledtwin.protocol import units
from ledtwin.protocol.errors import Error

_BROKEN = re.compile(r"(?:error|doubt|warning) ([\w.]+) at ")
_SHOWN = Keep(trace=True, output=False)
_PLACE = re.compile(r"[\w.+-]+\.\w+:\d+")


def rule_of(reasons: Sequence[str], kind: str) -> str:
    """The first rule that a swept run broke. One that broke none has shown another light, or has crashed."""
    return next((found[1] for reason in reasons if (found := _BROKEN.match(reason))), f"sweep.{kind}")


def first_of_each_rule(done: Sweep) -> dict[str, Case]:
    """Of the cases that do not pass."""
    firsts: dict[str, Case] = {}
    for case in (*done.failed, *done.unsure):
        firsts.setdefault(rule_of(case.reasons, done.kind), case)
    return firsts


class Disturber(NamedTuple):
    """`deadline` is a time of `time.monotonic`."""

    findings: Findings
    policy: Policy
    workers: int | None
    deadline: float

    def _sweeps(self, calls: Calls, plans: Sequence[sweep.Plan]) -> Iterator[Sweep]:
        host, base = self.findings.subject.host, Variation(calls=calls)
        # What a sequence breaks undisturbed has been told of, and would only hide what a sweep finds.
        policy = self.policy._replace(excused=tuple(sorted(self.findings.broken)))
        budget = self.deadline - time.monotonic()
        return sweep.sweeps(host.check, plans, base, Trial(()), policy, workers=self.workers, budget=budget)

    def _shorter(self, calls: Calls) -> Iterator[Calls]:
        """Nearly all that fail do so in their first change of the level, or in one pair of calls."""
        planner = Planner(self.findings.judge)
        yield calls[:2]
        for index in range(2, len(calls)):
            for word in (calls[index : index + 1], calls[index - 1 : index + 1]):
                if word[0].entry != c.ON and planner.is_legal(word):
                    yield calls[:2] + word
                    break

    def _shortest(self, calls: Calls, done: Sweep, case: Case) -> tuple[Calls, Case]:
        rule = rule_of(case.reasons, done.kind)
        # The search for a budget need not be made again.
        plan = sweep.parse(case.label.partition("@")[0] if done.kind == "stall" and case.flags else done.name)
        for shorter in self._shorter(calls):
            with suppress(Error):  # a sweep may have no meaning for so few calls
                for again in (*self._sweeps(shorter, [plan]),):
                    for other in again.cases:
                        if other.result == case.result and rule_of(other.reasons, done.kind) == rule:
                            return shorter, other
        return calls, case

    def repeated(self, calls: Calls, flags: Sequence[str]) -> tuple[Trial, Policy]:
        """The one run of a sweep that these flags name."""
        host, base = self.findings.subject.host, Variation(calls=calls)
        policy = self.policy._replace(excused=tuple(sorted(self.findings.broken)))
        for kind in KINDS.values():
            if flags[0] == f"--{kind.flag}":
                return sweep.repeat(host, kind.name, flags[1], base, policy, _SHOWN)[1], policy
        cost = flags[1].rpartition("..")[2]
        [done] = self._sweeps(calls, [sweep.parse(f"gpio={cost}..{cost}")])
        trial = host.check(base._replace(gpio_ns=units.duration(cost)), _SHOWN)
        own = trial.reasons(policy)
        return trial.failing([Failure("", each) for each in done.cases[0].reasons if each not in own]), policy

    def problem(self, calls: Calls, flags: Sequence[str], summary: str = "") -> Problem | None:
        subject, rest = self.findings.subject, self.findings.judge.habits.rest_ns
        kind = next((kind.name for kind in KINDS.values() if flags[0] == f"--{kind.flag}"), "gpio")
        flags = ("--gpio-cost", flags[1].rpartition("..")[2]) if kind == "gpio" else flags
        trial, policy = self.repeated(calls, flags)
        if not (reasons := trial.reasons(policy)):
            return None
        rule = rule_of(reasons, kind)
        reason = next((each for each in reasons if f" {rule} at " in each), reasons[0])
        run = next((run for run in trial.runs if run.reasons(policy)), None)
        reason = reason.partition(": ")[2] if _BROKEN.match(reason) else reason
        message = f"with {flags[0].removeprefix('--')} {flags[1]}: {reason}"
        marks = tuple(
            Mark(notation.own_words(call, subject), each.began_ns, each.ended_ns or each.began_ns)
            for call, each in zip(calls, run.call_times if run else (), strict=False)
        )
        places = [f"{each.file}:{each.line}" for each in (run.sources if run else ()) if each.rule == rule]
        return Problem(
            kind,
            rule,
            "error" if trial.result(policy._replace(strict=False)) == FAIL or policy.strict else "doubt",
            f"{message.rstrip('.')}. {summary[:1].upper()}{summary[1:]}".strip(),
            notation.shown(calls, subject, rest),
            tuple(dict.fromkeys([*places, *_PLACE.findall(trial.stall_place)])),
            self.findings.reporting.command(["--calls", notation.written(calls, rest), *flags]),
            run,
            marks,
        )

    def problems(self, calls: Calls, done: Sweep) -> Iterator[Problem]:
        """One for each rule that is waived, up to the first that is not: the rest are likely to be the same bug."""
        for rule, case in first_of_each_rule(done).items():
            summary = f"it {done.finding}." if done.finding.startswith(("survives", "passes", "does")) else ""
            shorter, found = self._shortest(calls, done, case)
            problem = self.problem(shorter, found.flags, summary) if found.flags else None
            severity = "error" if case.result == FAIL else "doubt"
            problem = problem or Problem(done.kind, rule, severity, f"with {case.label}: {case.reasons[0]}")
            why = self.findings.reporting.waiver(problem)[0]
            yield problem._replace(waived=why)
            if not why:
                return

    def sweeps(self, calls: Calls) -> Iterator[Sweep]:
        return self._sweeps(calls, [sweep.parse("all")])
