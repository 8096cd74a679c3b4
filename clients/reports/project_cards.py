"""What `ledtwin test` found, as pieces of a page."""

from collections.abc import Iterator

from ledtwin.clients.checks.explore.results import Problem, ProjectResult
from ledtwin.clients.checks.results import FAIL, PASS, Policy
from ledtwin.clients.reports import cards, charts, markup, plot, run_cards, wording
from ledtwin.clients.reports.markup import Markup, tag
from ledtwin.clients.reports.run_cards import Shown

_OPEN = 2  # problems


def _problem_body(problem: Problem, project: ProjectResult, policy: Policy) -> Iterator[Markup]:
    if problem.waived:
        yield tag("p.note", f"Waived: {problem.waived}")
    if problem.sequence:
        yield markup.lines(problem.sequence)
    if problem.places:
        yield tag("p", "See ", tag("code", ", ".join(problem.places)))
    if problem.repeat:
        yield tag("p", "Repeat it with ", tag("code", problem.repeat))
    if run := problem.run:
        marks = []
        # A chip's rule has its mark already.
        if problem.time_ns is not None and all(f.rule != problem.rule for f in run.verdict.findings):
            tone = wording.problem_tone(problem, policy)
            marks.append(plot.moment_mark("problem", problem.rule, tone, problem.time_ns, problem.message))
        shown = Shown(run, FAIL, marks=tuple(marks), calls=problem.marks, notes_told=project.notes)
        yield from run_cards.body(shown, policy)


def _problem(problem: Problem, project: ProjectResult, policy: Policy, opened: bool) -> Markup:
    head = (
        tag("span.pill", "waived" if problem.waived else problem.severity),
        tag("code.rule", problem.rule),
        tag("span.soft", "" if problem.topic == problem.rule else problem.topic),
        tag("span.message", problem.message),
    )
    return cards.folded(
        "run", wording.problem_tone(problem, policy), head, _problem_body(problem, project, policy), opened
    )


def _section(title: str, *body: Markup) -> Markup:
    return tag("section.card.body", tag("h2", title), *body)


def pieces(project: ProjectResult, policy: Policy) -> Iterator[Markup]:
    live = [problem for problem in project.problems if not problem.waived]
    yield from (_problem(problem, project, policy, number < _OPEN) for number, problem in enumerate(live))
    rows = [(topic.result, topic.name, topic.text) for topic in project.topics]
    yield _section("What was covered", cards.results(rows), *(tag("p.note", note) for note in project.notes))
    yield from (_problem(problem, project, policy, False) for problem in project.problems if problem.waived)
    if changes := wording.changes(project):
        yield _section("Changes since the baseline", cards.table("margins", wording.CHANGE_HEADS, changes))
    if project.figures:
        figures = [(figure.check, tag("code", figure.name), figure.text) for figure in project.figures]
        yield _section(
            "Margins and budgets", cards.table("figures", ("Check", "Figure", "Tightest"), figures)
        )
    if project.curve:
        yield _section("Light against level", charts.light_against_level(project.curve, ()))
    if project.run:
        shown = Shown(project.run, PASS, calls=project.marks, notes_told=project.notes)
        head = [tag("b", "A sequence with every entry point")]
        yield cards.folded("run", "quiet", head, run_cards.body(shown, policy), opened=not live)
