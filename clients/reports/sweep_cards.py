"""Sweeps as pieces of a page."""

import re
import shlex
from collections.abc import Iterator, Sequence

from ledtwin.clients.checks.results import FAIL, PASS, Case, Outcome, Sweep, worst
from ledtwin.clients.reports import cards, charts, wording
from ledtwin.clients.reports.cards import table
from ledtwin.clients.reports.markup import Markup, join, tag

_CELLS = 600
_FAILED_SHOWN = 3
_FAILED_LISTED = 200
_REASONS_LISTED = 3


def summary(outcome: Outcome) -> Markup:
    rows = [(row.result, row.topic, found) for row, found in wording.summary(outcome)]
    return tag("section.card.body", cards.results(rows))


def _cells(cases: Sequence[Case]) -> Iterator[Markup]:
    """Where there are many runs a cell stands for several, and shows the worst of them."""
    size = -(-len(cases) // _CELLS) or 1
    for start in range(0, len(cases), size):
        group = cases[start : start + size]
        result = worst(case.result for case in group)
        label = " to ".join(dict.fromkeys((group[0].label, group[-1].label)))
        said = wording.tally((case.result for case in group), "run") if size > 1 else result
        sign = "" if result == PASS else "×" if result == FAIL else "?"
        yield tag(f"i.{wording.TONES[result]}", sign, title=f"{label}: {said}")


def _failures(failed: Sequence[Case]) -> Iterator[Markup]:
    rows = [
        [tag("code", shlex.join(case.flags)), join(*(tag("p", r) for r in case.reasons[:_REASONS_LISTED]))]
        for case in failed[:_FAILED_LISTED]
    ]
    heads = ("Run", "Why it did not pass")
    yield table("failed", heads, rows[:_FAILED_SHOWN])
    if more := rows[_FAILED_SHOWN:]:
        opener = tag("summary", f"Show {wording.plural(len(more), 'more run')}")
        yield tag("details.more", opener, table("failed", heads, more))
    if len(failed) > _FAILED_LISTED:
        yield tag(
            "p.soft", f"{len(failed) - _FAILED_LISTED} more did not pass. A JSON report lists them all."
        )


def _body(done: Sweep) -> Iterator[Markup]:
    yield tag("div.cells", *_cells(done.cases))
    if done.finding:
        yield tag("p", done.finding[0].upper() + done.finding[1:].rstrip(".") + ".")
    yield from (tag("p.note", note) for note in done.notes)
    if done.curve:
        labels = (re.search(r"level=(-?[0-9]+)", case.label) for case in done.failed)
        yield charts.light_against_level(done.curve, {int(label[1]) for label in labels if label})
    if told := [[tag("code", case.label), case.detail] for case in done.cases if case.detail]:
        yield table("failed", ("Run", "What happened"), told[:_FAILED_LISTED])
    if done.first:
        yield tag("p", "Repeat the first: ", tag("code", done.repeat))
        yield from _failures(done.failed + done.unsure)


def card(done: Sweep, opened: bool) -> Markup:
    head = (
        tag("span.pill", done.result),
        tag("b", f"Sweep {done.name}"),
        tag("span.soft", wording.sweep_counts(done)),
    )
    return cards.folded("sweep", wording.TONES[done.result], head, _body(done), opened)
