"""Puts the sweeps on a sequence: stalls, starts, corners, the cost of a GPIO call, and faults."""

import os
import re
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledtwin.clients.checks import sweep
from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore import notation, rules
from ledtwin.clients.checks.explore.calls import AT_ONCE, Calls
from ledtwin.clients.checks.explore.findings import Findings, place_of
from ledtwin.clients.checks.explore.plans import Planner
from ledtwin.clients.checks.explore.results import Mark, Problem
from ledtwin.clients.checks.results import FAIL, SWEPT, Case, Failure, Keep, Policy, Sweep, Trial
from ledtwin.clients.checks.sweeps.kinds import KINDS
from ledtwin.clients.checks.sweeps.runner import NoMeaningError
from ledtwin.protocol import units

GPIO_FLAG = "--gpio-cost"
_BROKEN = re.compile(r"(?:error|doubt|warning) ([\w.]+) at ")
_SHOWN = Keep(trace=True, output=False)


def rules_of(reasons: Sequence[str], kind: str) -> list[str]:
    """Those that a swept run broke. One that broke none has shown another light, or has crashed."""
    return [found[1] for reason in reasons if (found := _BROKEN.match(reason))] or [f"sweep.{kind}"]


def first_of_each_rule(done: Sweep) -> dict[str, Case]:
    """Of the cases that do not pass."""
    firsts: dict[str, Case] = {}
    for case in (*done.failed, *done.unsure):
        for rule in rules_of(case.reasons, done.kind):
            firsts.setdefault(rule, case)
    return firsts


def _flags(kind: str, case: Case) -> tuple[str, ...]:
    return (GPIO_FLAG, case.label.partition("=")[2]) if kind == "gpio" else case.flags


class Disturber(NamedTuple):
    """`deadline` is a time of `time.monotonic`."""

    findings: Findings
    policy: Policy
    workers: int | None
    deadline: float

    def kinds(self, calls: Calls) -> list[str]:
        """The sweeps that have a meaning for this driver."""
        subject = self.findings.subject
        plain, abilities = subject.host.check(subject.variation(calls), SWEPT), subject.host.abilities
        abilities = abilities._replace(gpio_cost=False) if subject.gpio_ns else abilities
        return [kind.name for kind in KINDS.values() if kind.in_all(plain) and not kind.refusal(abilities)]

    def _standard(self, calls: Calls, kind: str) -> tuple[Policy, bool]:
        """The policy, and whether a swept run must show the plain run's light."""
        judge = self.findings.judge
        # What a sequence breaks undisturbed has been told of, and would only hide what a sweep finds.
        excused = set(self.findings.broken)
        is_hurried = any(call.gap_ns < judge.habits.pause_ns for call in calls[kind == "start" :])
        if is_hurried:  # a disturbance changes its pace, and with that what shows on the way
            excused.update(filter(judge.depends_on_pace, judge.subject.board.rules))
        if (
            kind == "stall"
            and not judge.subject.counts
            and any(map(judge.depends_on_pace, self.findings.broken))
        ):
            excused.update(filter(judge.depends_on_pace, judge.subject.board.rules))  # one is advice enough
        if kind == "start":  # to take over a pin that is in use is bound to cut one pulse short
            excused.update(filter(rules.is_about_pulses, judge.subject.board.rules))
        idles = any(judge.habits.outlasts_the_light(call.gap_ns) for call in calls)
        same_light = not (is_hurried or idles or self.findings.light_is_wrong)
        return self.policy._replace(excused=tuple(sorted(excused))), same_light

    def _sweep(self, calls: Calls, plan: sweep.Plan) -> Sweep:
        host, base = self.findings.subject.host, self.findings.subject.variation(calls)
        policy, same_light = self._standard(calls, plan.kind)
        limits = {"workers": self.workers, "budget": self.deadline - time.monotonic()}
        try:
            return sweep.sweep(
                host.check, plan, base, host.check(base, SWEPT), policy, same_ending=same_light, **limits
            )
        except NoMeaningError as error:
            return Sweep(str(plan), (), summary=f"not tried: {error}", skipped=True)

    def _shorter(self, calls: Calls) -> Iterator[Calls]:
        """Nearly all that fail do so in their first change of the level, or in one call or pair that follows it."""
        planner = Planner(self.findings.judge)
        calls = planner.unhurried(calls)
        yield planner.ended(calls[:2])
        for index in range(2, len(calls)):
            words = (calls[index : index + 1], calls[index - 1 : index + 1])
            if word := next(
                (each for each in words if each[0].entry != c.ON and planner.is_legal(each)), None
            ):
                yield planner.ended(calls[:2] + word)

    def _shortest(self, calls: Calls, done: Sweep, case: Case, rule: str) -> tuple[Calls, Case]:
        # The search for a budget need not be made again.
        plan = sweep.parse(case.label.partition("@")[0] if done.kind == "stall" and case.flags else done.name)
        for shorter in dict.fromkeys(self._shorter(calls)):
            if shorter != calls and (again := first_of_each_rule(self._sweep(shorter, plan)).get(rule)):
                return shorter, again
        return calls, case

    def _repeated(self, calls: Calls, kind: str, value: str) -> Trial:
        host, base = self.findings.subject.host, self.findings.subject.variation(calls)
        policy, same_light = self._standard(calls, kind)
        if kind != "gpio":
            return sweep.repeat(host, kind, value, base, policy, _SHOWN, same_light)[1]
        [case] = self._sweep(calls, sweep.parse(f"gpio={value}..{value}")).cases
        trial = host.check(base._replace(gpio_ns=units.duration(value)), _SHOWN)
        return trial if trial.reasons(policy) else trial.failing(Failure("", each) for each in case.reasons)

    def problem(self, calls: Calls, flags: Sequence[str], rule: str = "") -> Problem | None:
        """That of the one run of a sweep that these flags name, if it has one. `rule` is the one to prefer."""
        subject, rest = self.findings.subject, self.findings.judge.habits.rest_ns
        kind = next((kind.name for kind in KINDS.values() if flags[0] == f"--{kind.flag}"), "gpio")
        trial, policy = self._repeated(calls, kind, flags[1]), self._standard(calls, kind)[0]
        if not (reasons := trial.reasons(policy)):
            return None
        broken = rules_of(reasons, kind)
        rule = rule if rule in broken else broken[0]
        reason = next((each.partition(": ")[2] for each in reasons if f" {rule} at " in each), reasons[0])
        run = next((run for run in trial.runs if run.reasons(policy)), None)
        places = [
            place_of(each.file, each.line) for each in (run.sources if run else ()) if each.rule == rule
        ]
        if trial.stall_place and trial.stall_place not in map(os.path.basename, places):
            places.append(trial.stall_place)
        marks = (
            Mark(notation.own_words(call, subject), each.began_ns, each.ended_ns or each.began_ns)
            for call, each in zip(calls, run.call_times if run else (), strict=False)
        )
        return Problem(
            kind,
            rule,
            "error" if trial.result(policy) == FAIL else "doubt",
            f"{notation.disturbance(kind, flags[1], trial.stall_place)}, {reason.rstrip('.')}.",
            notation.shown(calls, subject, rest),
            tuple(places),
            self.findings.reporting.command(["--calls", notation.written(calls, rest), *flags]),
            run,
            tuple(marks),
        )

    def _needs_its_moment(self, calls: Calls, flags: Sequence[str], rule: str) -> bool:
        """A disturbance moves the later calls, so one of them may come just after an edge of the dimming."""
        judge = self.findings.judge
        if flags[0] == "--stall" and judge.depends_on_pace(rule) and not judge.subject.counts:
            return True  # a dimming that software makes catches up after an interrupt, with one short pulse
        if not (later := self.findings.at_another_phase(calls, rule)):
            return False
        again = self.problem(later, flags, rule)
        return not again or again.rule != rule

    def swept(self, calls: Calls, kind: str) -> tuple[Sweep, list[Problem]]:
        """A problem for each rule that is waived, and for the first that is not: the rest are likely the same bug."""
        if kind == "start":  # a wait after `init` would switch the chip off on the driver's behalf
            calls = (calls[0]._replace(gap_ns=AT_ONCE), *calls[1:])
        done, problems = self._sweep(calls, sweep.parse(kind)), []
        for rule, case in first_of_each_rule(done).items():
            shorter, found = self._shortest(calls, done, case, rule)
            flags = _flags(kind, found)
            problem = self.problem(shorter, flags, rule) if flags else None
            if problem and rule not in self.findings.broken and self._needs_its_moment(shorter, flags, rule):
                self.findings.add_cut_pulse(problem)
                return self.swept(calls, kind)
            severity = "error" if case.result == FAIL else "doubt"
            problem = problem or Problem(kind, rule, severity, f"with {case.label}: {case.reasons[0]}")
            problems.append(problem._replace(waived=self.findings.reporting.waiver(problem)[0]))
            if not problems[-1].waived:
                break
        return done, problems
