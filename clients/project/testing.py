"""`ledtwin test`: every check of a project, and one verdict on them all."""

from collections.abc import Callable, Iterator, Sequence

from ledtwin.clients.checks.explore.results import Figure, Problem, ProjectResult, Topic
from ledtwin.clients.checks.results import FAIL, PASS, UNSURE, Outcome, Policy, worst
from ledtwin.clients.project import driver_test, figures, parts
from ledtwin.clients.project.coverage import CHIP_RULES
from ledtwin.clients.project.driver_test import Settings, Tested
from ledtwin.clients.project.model import Project
from ledtwin.clients.project.parts import Part
from ledtwin.clients.project.waivers import Waivers
from ledtwin.clients.reports.wording import plural
from ledtwin.protocol.errors import InputError

# Runs the command of the check of this name. The rules that it is given are to count for nothing.
RunCheck = Callable[[str, tuple[str, ...]], Outcome]
_STATUSES = {PASS: 0, FAIL: 1, UNSURE: 2}
_MARGINS_SHOWN = 2


def _result(problems: Sequence[Problem], policy: Policy) -> str:
    live = (each.severity for each in problems if not each.waived)
    return worst(policy.result(severity) for severity in live if policy.strict or severity != "warning")


def _topic(name: str, text: str, problems: Sequence[Problem], policy: Policy, is_skipped: bool) -> Topic:
    own = [problem for problem in problems if problem.topic == name]
    if not own:
        return Topic(name, "skipped" if is_skipped else PASS, text)
    live = [problem for problem in own if not problem.waived]
    result = _result(live, policy)
    if name == own[0].rule:  # its text would say that the rule is kept
        text = plural(len(live), "problem") if live else "; ".join(dict.fromkeys(each.waived for each in own))
    return Topic(name, "waived" if not live else "warning" if result == PASS else result, text)


def _topics(done: Sequence[Part], problems: Sequence[Problem], policy: Policy) -> Iterator[Topic]:
    """A rule that has no line of its own gets one when it is broken."""
    texts = {name: text for part in done for name, text in part.texts.items()}
    broken = {each.topic: each.rule for each in problems if each.topic not in texts}
    if CHIP_RULES in texts and not all(name.startswith(("driver.", "waivers")) for name in broken):
        texts[CHIP_RULES] = f"all others hold, in {texts[CHIP_RULES]}"
    for name, text in (broken | texts).items():
        yield _topic(name, text, problems, policy, any(name in part.skipped for part in done))


def _check(name: str, run: RunCheck, waivers: Waivers) -> tuple[Part, Outcome]:
    outcome = run(name, ())
    plain = parts.checked(name, outcome.with_sweeps(()), waivers).problems
    # A sweep goes no further than the first failure that it meets, even if that is waived.
    if outcome.sweeps and (waived := {each.rule for each in plain if each.waived}):
        outcome = run(name, tuple(sorted(waived)))
    return parts.checked(name, outcome, waivers), outcome


def _margins(project: Project, done: Sequence[Part], found: Sequence[Figure], waivers: Waivers) -> Part:
    problems = [
        waivers.applied(part.check, problem, name=rule)
        for part in done
        for rule, problem in figures.too_near(part.margins, project.min_margin)
    ]
    widths = [f"{each.name} has {each.text}" for each in found if each.name != figures.BUDGET]
    briefly = [text.partition(" to spare")[0] for text in widths[1:_MARGINS_SHOWN]]
    return Part(
        figures.MARGINS, {figures.MARGINS: "; ".join([widths[0], *briefly])} if widths else {}, problems
    )


def _against_baseline(found: Sequence[Figure], waivers: Waivers) -> Part:
    problems = [
        waivers.applied(each.check, problem, name=each.name) for each, problem in figures.losses(found)
    ]
    shared = [each for each in found if each.before_ns is not None]
    changed = sum(each.ns != each.before_ns for each in shared)
    return Part(
        figures.BASELINE,
        {figures.BASELINE: f"{changed} of {plural(len(shared), 'figure')} changed"},
        problems,
    )


def test(
    project: Project, settings: Settings, baseline: figures.Baseline | None, run: RunCheck
) -> ProjectResult:
    waivers = Waivers(project.waivers)
    if settings.calls and not project.driver:
        raise InputError(f"--calls needs a driver, and {project.path} has no [driver] table")
    tested = driver_test.test(project, waivers, settings) if project.driver else Tested(Part("", {}))
    done, outcomes, found = [tested.part], {}, []
    if not settings.calls:
        done.insert(0, parts.linted(project, waivers))
        for name in project.checks:
            part, outcomes[name] = _check(name, run, waivers)
            done.append(part)
        found = [each for part in done for each in figures.of_check(part.check, part.margins, part.sweeps)]
        done.append(_margins(project, done, found, waivers))
    if baseline is not None:
        found = figures.compared(found, baseline)
        done.append(_against_baseline(found, waivers))
    problems = [problem for part in done for problem in part.problems]
    if all(part.is_whole for part in done):
        problems += waivers.unused()
    return ProjectResult(
        str(project.path),
        figures.identity(project),
        _STATUSES[_result(problems, settings.policy)],
        tuple(_topics(done, problems, settings.policy)),
        tuple(problems),
        tuple(found),
        tuple(dict.fromkeys(tested.notes)),
        tuple(outcomes.items()),
        tested.curve,
        tested.run,
        tested.marks,
    )
