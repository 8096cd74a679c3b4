"""The HTML report: one file that needs no other. All but the waveforms can be read with no script."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ledtwin import __version__
from ledtwin.clients import terminal
from ledtwin.clients.checks.results import Outcome, Policy, Run, Sweep
from ledtwin.clients.reports import cards, charts, dimming, markup, plot, sweep_cards, wording
from ledtwin.clients.reports.markup import Markup, tag
from ledtwin.protocol import units
from ledtwin.protocol.findings import Finding, Violation
from ledtwin.protocol.units import show_time
from ledtwin.runtime.names import STATES

_VERDICTS = (("pass", "PASS", "✓"), ("error", "FAIL", "✕"), ("warning", "INCOMPLETE", "!"))
_PILLS = {"pass": ("pass", "pass"), "fail": ("error", "fail"), "error": ("warning", "incomplete")}
_OPEN = 3


class Shown(NamedTuple):
    """A board as the page shows it. A swept one has the `plain` run to compare, and perhaps its `stall`."""

    run: Run
    result: str
    role: str = ""
    plain: Run | None = None
    stall: tuple[int, ...] = ()


def _why(outcome: Outcome) -> list[str]:
    if outcome.result == "error":
        return list(wording.errors(outcome))
    reasons = outcome.trial.reasons(outcome.policy)
    first = next((sweep.first for sweep in outcome.sweeps if sweep.first), None)
    if first and not reasons:
        return [f"With {first.label}: {first.reasons[0]}"]
    if reasons:
        return [reasons[0].partition(". ")[0]]
    return [
        f"The tightest margin is {show_time(m.margin_ns)}, on {m.rule}: "
        f"{show_time(m.measured)} against a limit of {show_time(m.limit)}."
        for m, _ in terminal.tightest(outcome.trial.runs)[:1]
    ]


def _counts(outcome: Outcome) -> str:
    runs, plural = outcome.trial.runs, terminal.plural
    failed = sum(bool(run.reasons(outcome.policy)) for run in runs)
    boards = plural(len(runs), "board")
    counts = [f"{failed} of {boards} failed" if failed else boards]
    if expectations := sum(run.expectations for run in runs):
        counts.append(plural(expectations, "expectation"))
    kinds = Counter(
        terminal.standing(f) + " violation"
        if not f.fails(True, outcome.policy.allow_recovered)
        else f.severity
        for run in runs
        for f in run.verdict.findings
    )
    counts += [plural(count, kind) for kind, count in kinds.items()]
    if swept := sum(len(sweep.cases) for sweep in outcome.sweeps):
        counts.append(
            f"{sum(len(sweep.failed) for sweep in outcome.sweeps)} of {plural(swept, 'swept run')} failed"
        )
    return " · ".join(counts)


def _banner(outcome: Outcome) -> Markup:
    shade, word, sign = _VERDICTS[outcome.status]
    words = tag(
        "div",
        tag("div.headline", tag("h1", word), tag("span", _counts(outcome))),
        *(tag("p.why", line) for line in _why(outcome)),
        tag("code.soft", outcome.command),
    )
    return tag(f"header.verdict.{shade}", tag("span.sign", sign, aria_hidden="true"), words)


def _marks(run: Run, policy: Policy) -> Iterator[dict[str, Any]]:
    kept: dict[tuple[str, str], list[Violation]] = {}
    for violation in run.violations:
        kept.setdefault((violation.chip, violation.rule), []).append(violation)
    for finding in run.verdict.findings:
        own = kept.get((finding.chip, finding.rule), [])
        claimed = finding.total - finding.unclaimed
        # The worst, and the first that is unclaimed, may have come after those that are kept.
        # A host may have added to their messages, so they are told by their keys.
        keys = set(map(wording.key, own))
        later = [v for v in dict.fromkeys((*finding.cases, finding.worst)) if wording.key(v) not in keys]
        for number, violation in enumerate(own + later):
            quiet = number < claimed and number < len(own)
            yield plot.mark(violation, "quiet" if quiet else plot.tone(finding, policy), run.waveforms or {})
    yield from map(plot.visible_mark, run.verdict.visible)


def _plot(shown: Shown, policy: Policy) -> Markup:
    run = shown.run
    traces: plot.Traces = run.waveforms or {}
    plain: plot.Traces = (shown.plain and shown.plain.waveforms) or {}
    stall = [plot.stall_mark(*shown.stall)] if shown.stall else []
    marks = sorted([*_marks(run, policy), *stall], key=lambda mark: mark["time"])
    lanes = plot.lanes(traces, (mark["lane"] for mark in marks))
    # Sinks mostly carry the same current, and a pin's voltage changes when its level does.
    blobs: dict[bytes, int] = {}
    for lane in lanes:
        for key, each in (("columns", traces), ("plain", plain)):
            if lane["name"] in each:
                lane[key] = [blobs.setdefault(c, len(blobs)) for c in plot.columns(each[lane["name"]])]
    data = {"end": run.verdict.time_ns, "states": STATES, "lanes": lanes, "marks": marks}
    if shown.plain:
        data["plainEnd"] = shown.plain.verdict.time_ns
    written = json.dumps(data | {"blobs": list(map(plot.pack, blobs))}, separators=(",", ":"))
    return tag(
        "div.plot",
        tag("script", Markup(written.replace("<", "\\u003c")), type="application/json"),
        tag("noscript", "The waveforms need JavaScript."),
    )


def _dimming(run: Run) -> Iterator[Markup]:
    if found := dimming.of(run):
        yield tag("h2", "Dimming against IEEE 1789, as information")
        for chip, hertz, flicker in found:
            facts = f"{chip} dims at {units.show(hertz, 'Hz')} with {100 * flicker:g} % flicker"
            yield tag("p", f"{facts}: {dimming.Dimming(chip, hertz, flicker).standing}.")
        yield charts.against_ieee_1789(found)


def _body(shown: Shown, policy: Policy) -> Iterator[Markup]:
    run, verdict = shown.run, shown.run.verdict

    def card(finding: Finding) -> Markup:
        return cards.finding(finding, policy, bool(run.waveforms), verdict.margins, run.message)

    if run.waveforms:
        yield _plot(shown, policy)
    if shown.plain and shown.plain.waveforms:
        yield tag("p.soft", "Dashed lines are the undisturbed run.")
    yield from (tag("p.note", note) for note in run.notes)
    yield from map(card, filter(policy.counts, verdict.findings))
    for failure in run.failures:
        head = tag("header", tag("span.pill", "failed"), tag("code", failure.place))
        again = f" ({failure.times} times)" if failure.times > 1 else ""
        yield tag("article.finding.error", tag("div", head, tag("p", failure.message + again)))
    yield from (card(finding) for finding in verdict.findings if not policy.counts(finding))
    if verdict.margins:
        yield tag("h2", "Margins")
        yield cards.margins(verdict.margins, run.waveforms or {})
    yield from _dimming(run)
    yield tag("h2", f"At the end, {show_time(verdict.time_ns)}")
    yield from (tag("p", f"{end.chip} is {terminal.ending_text(end)}.") for end in verdict.endings)
    if verdict.events:
        events = (tag("span.chip", f"{name} × {count}") for name, count in verdict.events.items())
        yield tag("p.events", tag("span.soft", "Events"), *events)
    if run.printed:
        yield tag("h2", "Readings")
        yield tag("pre", Markup("\n".join(map(markup.join, run.printed))))


def _run(shown: Shown, policy: Policy, opened: bool) -> Markup:
    shade, word = _PILLS[shown.result]
    head = tag("span.pill", word), tag("b", terminal.board_title(shown.run)), tag("span.soft", shown.run.name)
    title = tag(f"summary.title.{shade}", *head, tag("span.role", shown.role))
    return tag("details.card.run", title, tag("div.body", *_body(shown, policy)), open=opened)


def _first_failure(sweep: Sweep, outcome: Outcome) -> Shown | None:
    """The board that shows it best: the one that was stalled, or else the first that fails."""
    trial, plain = sweep.trial, outcome.trial.runs
    if not (sweep.failed and trial and trial.runs):
        return None
    failing = (index for index, run in enumerate(trial.runs) if run.reasons(outcome.policy))
    index, *stall = trial.stall or (next(failing, len(trial.runs) - 1),)
    before = [trial.unstalled] if trial.unstalled else plain[index:][:1]
    role = f"the first failing run: {sweep.failed[0].label}"
    return Shown(trial.runs[index], "fail", role, before[0] if before else None, tuple(stall))


def _plain_runs(outcome: Outcome) -> list[Shown]:
    """Those that fail come first."""
    shown = []
    for index, run in enumerate(outcome.trial.runs):
        result, stall = wording.result(run, outcome), outcome.trial.stall
        role = "the undisturbed run" if outcome.sweeps else ""
        if result == "pass" and any(sweep.failed for sweep in outcome.sweeps):
            role += " passes; it is the sweep that fails"
        shown.append(Shown(run, result, role, stall=stall[1:] if stall and stall[0] == index else ()))
    return sorted(shown, key=lambda each: each.result != "fail")


def text(outcome: Outcome) -> Iterator[str]:
    title = f"{_VERDICTS[outcome.status][1]} · {outcome.command[:100]}"
    head, tail = markup.frame(title, markup.ASSETS / "report.css", [markup.ASSETS / "report.js"])
    yield f"{head}<main>{_banner(outcome)}\n"
    several, swept_shown = len(outcome.sweeps) > 1, False
    if several:
        yield sweep_cards.summary(outcome.summary)
    for sweep in sorted(outcome.sweeps, key=lambda sweep: not sweep.failed):
        failure = _first_failure(sweep, outcome)
        if failure and not swept_shown:
            yield _run(failure, outcome.policy, opened=True) + "\n"
        if not sweep.skipped:
            yield sweep_cards.card(sweep, opened=not several or bool(sweep.failed or sweep.curve))
        if failure and swept_shown:
            yield _run(failure, outcome.policy, opened=False) + "\n"
        swept_shown |= bool(failure)
    for number, shown in enumerate(_plain_runs(outcome)):
        opened = number < _OPEN if shown.result == "fail" else not (number or swept_shown)
        yield _run(shown, outcome.policy, opened) + "\n"
    about = f"ledtwin {__version__}. The chips are simulated from their datasheets; nothing here was measured on one."
    yield f"{tag('footer.soft', about)}</main>{tail}"
