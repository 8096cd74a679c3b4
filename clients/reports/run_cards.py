"""One board as a piece of a page: its waveforms, its findings, its margins and its ending."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ledtwin.clients.checks.explore.results import Mark
from ledtwin.clients.checks.results import INCOMPLETE, PASS, Policy, Run
from ledtwin.clients.checks.traces import MOST
from ledtwin.clients.reports import cards, charts, dimming, markup, plot, wording
from ledtwin.clients.reports.markup import Markup, tag
from ledtwin.protocol import units
from ledtwin.protocol.findings import Finding, Violation
from ledtwin.protocol.units import show_time
from ledtwin.runtime.names import STATES


class Shown(NamedTuple):
    """A board as the page shows it.

    A swept one has the `plain` run to compare. `marks` are drawn beside its violations, and `calls` are the driver's.
    """

    run: Run
    result: str
    role: str = ""
    plain: Run | None = None
    marks: tuple[dict[str, Any], ...] = ()
    calls: Sequence[Mark] = ()
    notes_told: Sequence[str] = ()
    reasons: Sequence[str] = ()  # a sweep's own, which the run alone does not have


def _in_memory(run: Run) -> Run:
    """With as much of its waveforms as a page can hold."""
    if not run.waveforms:
        return run
    kept = run.waveforms.latest(MOST)
    notes = [note for note in run.notes if note not in run.waveforms.notes()]
    return run._replace(waveforms=kept, notes=(*notes, *kept.notes()))


def _marks(run: Run, policy: Policy) -> Iterator[dict[str, Any]]:
    kept: dict[tuple[str, str], list[Violation]] = {}
    for violation in run.violations:
        kept.setdefault((violation.chip, violation.rule), []).append(violation)
    for finding in run.verdict.findings:
        own = kept.get((finding.chip, finding.rule), [])
        claimed = finding.total - finding.unclaimed
        # The worst, and the first that is unclaimed, may have come after those that are kept.
        # A host may have added to their messages, so they are told by their keys.
        keys = set(map(plot.key, own))
        later = [v for v in dict.fromkeys((*finding.cases, finding.worst)) if plot.key(v) not in keys]
        for number, violation in enumerate(own + later):
            quiet = number < claimed and number < len(own)
            yield plot.mark(
                violation, "quiet" if quiet else wording.tone(finding, policy), run.waveforms or {}
            )
    yield from (
        plot.visible_mark(seen, "error" if policy.visible else "warning") for seen in run.verdict.visible
    )
    yield from (plot.visible_mark(seen, "quiet") for seen in run.verdict.claimed_visible)
    for each in wording.protections(run.verdict):
        yield plot.moment_mark("protection", each.name, "warning", each.time_ns, str(each))


def _head_start(run: Run, plain: Run) -> int:
    """How much later the host began than in the plain run, as it does after a start that lights the chip."""
    return run.setup.began_ns - plain.setup.began_ns if run.setup and plain.setup else 0


def _plot(shown: Shown, policy: Policy) -> Markup:
    run = shown.run
    traces: plot.Traces = run.waveforms or {}
    plain: plot.Traces = (shown.plain and _in_memory(shown.plain).waveforms) or {}
    marks = sorted([*_marks(run, policy), *shown.marks], key=lambda mark: mark["time"])
    lanes = plot.lanes(traces, (mark["lane"] for mark in marks))
    # Sinks mostly carry the same current, and a pin's voltage changes when its level does.
    blobs: dict[bytes, int] = {}
    for lane in lanes:
        for key, each in (("columns", traces), ("plain", plain)):
            if lane["name"] in each:
                lane[key] = [blobs.setdefault(c, len(blobs)) for c in plot.columns(each[lane["name"]])]
    data = {
        "end": run.verdict.time_ns,
        "states": STATES,
        "lanes": lanes,
        "marks": marks,
        "calls": [call._asdict() for call in shown.calls],
        "measured": [each._asdict() for each in run.measured],
        "blobs": list(map(plot.pack, blobs)),
    }
    if shown.plain:
        shift = _head_start(run, shown.plain)
        data |= {"plainShift": shift, "plainEnd": shown.plain.verdict.time_ns + shift}
    written = json.dumps(data, separators=(",", ":"))
    return tag(
        "div.plot",
        tag("script", Markup(written.replace("<", "\\u003c")), type="application/json"),
        tag("noscript", "The waveforms need JavaScript."),
    )


def _legend(shown: Shown) -> Iterator[str]:
    if shown.plain and shown.plain.waveforms:
        shift = _head_start(shown.run, shown.plain)
        moved = f", moved by {show_time(shift)} so that the hosts start together" if shift else ""
        yield f"Dashed lines are the undisturbed run{moved}."
    if shown.run.measured:
        yield "A measured trace lies over the green band of every conforming chip. Red is where no such chip gives it."


def _dimming(run: Run) -> Iterator[Markup]:
    if found := dimming.of(run):
        yield tag("h2", "Dimming against IEEE 1789, as information")
        for each in found:
            facts = (
                f"{each.chip} dims at {units.show(each.hertz, 'Hz')} with {100 * each.flicker:g} % flicker"
            )
            yield tag("p", f"{facts} and a flicker index of {each.flicker_index:g}: {each.standing}.")
        yield charts.against_ieee_1789(found)


def body(shown: Shown, policy: Policy) -> Iterator[Markup]:
    run = _in_memory(shown.run)
    verdict = run.verdict

    def finding(found: Finding) -> Markup:
        return cards.finding(found, policy, bool(run.waveforms), verdict.margins, run.message)

    if run.waveforms:
        yield _plot(shown._replace(run=run), policy)
        yield from (tag("p.soft", line) for line in _legend(shown))
    for reason in shown.reasons:
        yield tag(f"article.finding.{wording.TONES[shown.result]}", tag("p", reason))
    yield from map(finding, run.broken(policy))
    for failure in run.failed(policy):
        head = tag("header", tag("span.pill", wording.failure_head(failure)), tag("code", failure.place))
        tone = wording.TONES[policy.result(failure.severity)]
        yield tag(f"article.finding.{tone}", tag("div", head, tag("p", wording.failure_text(failure))))
    yield from (finding(found) for found in verdict.findings if not policy.counts(found))
    for each in wording.protections(verdict):
        when = tag("span", f"{each.chip} at {show_time(each.time_ns)}")
        head = tag("header", tag("span.pill", "protection"), tag("code.rule", each.name), when)
        yield tag("article.finding.warning", tag("div", head, tag("p", each.cause)))
    yield from (tag("p.note", note) for note in wording.notes(run, policy) if note not in shown.notes_told)
    if verdict.margins:
        yield tag("h2", "Margins")
        yield cards.margins(verdict.margins, run.waveforms or {})
    if shown.result == PASS or not shown.calls:  # beside a driver's problem, the chart would only distract
        yield from _dimming(run)
    yield tag("h2", f"At the end, {show_time(verdict.time_ns)}")
    yield from (tag("p", f"{wording.ending(end)}.") for end in verdict.endings)
    if verdict.events:
        events = (tag("span.chip", f"{name} × {count}") for name, count in verdict.events.items())
        yield tag("p.events", tag("span.soft", "Events"), *events)
    if run.printed:
        yield tag("h2", "Readings")
        yield markup.lines(run.printed)


def card(shown: Shown, policy: Policy, opened: bool) -> Markup:
    head = (
        tag("span.pill", "incomplete" if shown.result == INCOMPLETE else shown.result),
        tag("b", wording.board_title(shown.run)),
        tag("span.soft", shown.run.name),
        tag("span.role", shown.role),
    )
    return cards.folded("run", wording.TONES[shown.result], head, body(shown, policy), opened)
