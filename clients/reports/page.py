"""The HTML report: one file that needs no other. All but the waveforms can be read with no script."""

from collections.abc import Iterator

from ledtwin import __version__
from ledtwin.clients.checks.results import FAIL, PASS, UNSURE, Outcome, Sweep
from ledtwin.clients.reports import cards, markup, plot, project_cards, run_cards, sweep_cards, wording
from ledtwin.clients.reports.markup import Markup, tag
from ledtwin.clients.reports.run_cards import Shown
from ledtwin.protocol.units import show_time

_SIGNS = {PASS: "✓", FAIL: "✕"}
_OPEN = 3  # boards that do not pass
_ABOUT = f"ledtwin {__version__}. The chips are simulated from their datasheets, not measured."


def _reasons(outcome: Outcome) -> Iterator[str]:
    """The first of each thing that has the outcome's own result."""
    policy, result = outcome.policy, outcome.result
    for problem in outcome.project.problems if outcome.project else ():
        if wording.problem_tone(problem, policy) == wording.TONES[result]:
            yield f"{problem.rule}: {problem.message}"
    for run in outcome.trial.runs:
        if run.result(policy) == result:
            yield from run.reasons(policy)
    for sweep in outcome.sweeps:
        if sweep.result == result and sweep.first:
            yield f"With {sweep.first.label}: {sweep.first.reasons[0]}"
        elif sweep.result == result == UNSURE:
            yield f"Sweep {sweep.name}: {wording.sweep_counts(sweep)}."


def _why(outcome: Outcome) -> list[str]:
    if errors := wording.errors(outcome):
        return list(errors)
    if reason := next(_reasons(outcome), ""):
        return [reason.partition(". ")[0]]
    return [
        f"The tightest margin is {show_time(m.margin_ns)}, on {m.rule}: "
        f"{show_time(m.measured)} against a limit of {show_time(m.limit)}."
        for m, _ in outcome.margins[:1]
    ]


def _banner(outcome: Outcome) -> Markup:
    result = outcome.result
    words = tag(
        "div",
        tag("div.headline", tag("h1", wording.VERDICTS[result]), tag("span", wording.counts(outcome))),
        *(markup.lines(why.split("\n")) if "\n" in why else tag("p.why", why) for why in _why(outcome)),
        tag("code.soft", outcome.command),
    )
    sign = tag("span.sign", _SIGNS.get(result, "?"), aria_hidden="true")
    return tag(f"header.verdict.{wording.TONES[result]}", sign, words)


def _first_case(sweep: Sweep, outcome: Outcome) -> Shown | None:
    """The board that shows it best: the one that was stalled, or else the first that does not pass."""
    trial, first = sweep.trial, sweep.first
    if not (first and trial and trial.runs and trial.runs[0].verdict.endings):
        return None
    failing = (index for index, run in enumerate(trial.runs) if run.reasons(outcome.policy))
    index, *stall = trial.stall or (next(failing, len(trial.runs) - 1),)
    plain = trial.unstalled or next(iter(outcome.trial.runs[index:]), None)
    role = f"the first {'unsure' if first.unsure else 'failing'} run: {first.label}"
    marks = (plot.stall_mark(*stall),) if stall else ()
    reasons = () if trial.runs[index].reasons(outcome.policy) else first.reasons
    return Shown(trial.runs[index], first.result, role, plain, marks, reasons=reasons)


def _plain_runs(outcome: Outcome, notes_told: list[str]) -> list[Shown]:
    """Those that fail come first, and then those that are unsure."""
    shown = []
    for index, run in enumerate(outcome.trial.runs):
        result, stall = wording.result(run, outcome), outcome.trial.stall
        role = "the undisturbed run" if outcome.sweeps else ""
        if result == PASS and any(sweep.failed for sweep in outcome.sweeps):
            role += " passes; it is the sweep that fails"
        marks = (plot.stall_mark(*stall[1:]),) if stall and stall[0] == index else ()
        shown.append(Shown(run, result, role, marks=marks, notes_told=notes_told))
    return sorted(shown, key=lambda each: (each.result != FAIL, each.result != UNSURE))


def _runs_and_sweeps(outcome: Outcome) -> Iterator[Markup]:
    policy, several, swept_shown = outcome.policy, len(outcome.sweeps) > 1, False
    if several:
        yield sweep_cards.summary(outcome)
    for sweep in sorted(outcome.sweeps, key=lambda sweep: (not sweep.failed, not sweep.first)):
        first = _first_case(sweep, outcome)
        if first and not swept_shown:
            yield run_cards.card(first, policy, opened=True)
        if not sweep.skipped:
            yield sweep_cards.card(sweep, opened=not several or bool(sweep.first or sweep.curve))
        if first and swept_shown:
            yield run_cards.card(first, policy, opened=False)
        swept_shown |= bool(first)
    if outcome.margins and (outcome.sweeps or len(outcome.trial.runs) > 1):
        rows = [
            (tag("code", call.margin.rule), wording.close_call(call, outcome)) for call in outcome.margins
        ]
        yield tag("section.card.body", cards.table("figures", ("Rule", "The tightest of all runs"), rows))
    shared = wording.shared_notes(outcome.trial.runs, policy)
    if shared:
        yield tag("section.card.body", tag("h2", "Of every run"), *(tag("p", note) for note in shared))
    for number, shown in enumerate(_plain_runs(outcome, shared)):
        opened = number < _OPEN if shown.result in (FAIL, UNSURE) else not (number or swept_shown)
        yield run_cards.card(shown, policy, opened)


def _pieces(outcome: Outcome) -> Iterator[Markup]:
    if not outcome.project:
        yield from _runs_and_sweeps(outcome)
        return
    yield from project_cards.pieces(outcome.project, outcome.policy)
    for name, check in outcome.project.checks:
        result = wording.VERDICTS[check.result]
        head = tag("span.pill", result), tag("b", name), tag("span.soft", wording.counts(check))
        body = tag("code.soft", check.command), *(tag("p", error) for error in wording.errors(check))
        yield cards.folded("check", wording.TONES[check.result], head, (*body, *_pieces(check)), opened=False)


def text(outcome: Outcome) -> Iterator[str]:
    title = f"{wording.VERDICTS[outcome.result]} · {outcome.command[:100]}"
    head, tail = markup.frame(title, markup.ASSETS / "report.css", [markup.ASSETS / "report.js"])
    yield f"{head}<main>{_banner(outcome)}\n"
    yield from (f"{piece}\n" for piece in _pieces(outcome))
    yield f"{tag('footer.soft', _ABOUT)}</main>{tail}"
