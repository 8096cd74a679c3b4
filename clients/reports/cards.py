"""Pieces of a page: a finding, the margins, a table of results, and a card that folds."""

import math
from collections.abc import Callable, Iterable, Sequence

from ledtwin.clients.checks.results import Policy
from ledtwin.clients.reports import plot, wording
from ledtwin.clients.reports.markup import Markup, join, tag
from ledtwin.protocol.findings import Finding, Margin, Violation
from ledtwin.protocol.units import show_time


def _bar(name: str, shown: str, share: float) -> Markup:
    bar = tag(f"span.track.{name}", tag("i", style=f"width:{share:.1%}"))
    return join(tag("span.soft", name), bar, tag("b", shown))


def _gauge(violation: Violation) -> Markup:
    shown = wording.figures(violation)
    if shown is None:
        return Markup()
    sizes = abs(violation.measured), abs(violation.limit)
    shares = [1 if math.isinf(size) else size / (max(sizes) or 1) for size in sizes]
    return tag("div.gauge", *map(_bar, ("measured", "limit"), shown, shares))


def _when(violation: Violation, plotted: bool) -> Markup:
    time = show_time(violation.time_ns)
    return tag("button.link", time, data_mark=plot.key(violation)) if plotted else join(time)


def _range(margin: Margin) -> str:
    return f"{show_time(margin.forbidden[0])} to {show_time(margin.forbidden[1])}"


def finding(
    found: Finding,
    policy: Policy,
    plotted: bool,
    margins: Sequence[Margin] = (),
    message: Callable[[Violation], str] = lambda violation: violation.message,
) -> Markup:
    """With `plotted`, each time is a button that shows it on the waveforms."""
    first, excuse = found.cases[0], wording.excuse(found, policy)
    head = [tag("span.pill", found.severity), tag("code.rule", found.rule)]
    head += [tag("span", f"{found.chip} at ", _when(first, plotted))]
    own = (margin for margin in margins if (margin.chip, margin.rule) == (found.chip, found.rule))
    head += [tag("span.chip", f"forbidden: {_range(margin)}") for margin in own if margin.forbidden]
    if excuse:
        head.append(tag("span.chip", excuse))
    body = [tag("p", message(case)) for case in found.cases]
    if found.total > len(found.cases):
        said, worst = wording.how_often(found)
        body.append(tag("p.soft", said, _when(worst, plotted) if worst else ""))
    return tag(
        f"article.finding.{wording.tone(found, policy)}",
        tag("div", tag("header", *head), *body),
        _gauge(first),
    )


def table(name: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> Markup:
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    whole = tag(f"table.{name}", tag("thead", tag("tr", *(tag("th", h) for h in heads))), tag("tbody", *body))
    return tag("div.wide", whole)


def results(rows: Iterable[tuple[str, str, str]]) -> Markup:
    """Each row has a result, a name and what was found. On a narrow screen that goes under the others."""
    cells = (
        tag("div", tag(f"span.pill.{wording.TONES[result]}", result), tag("b", name), tag("span", found))
        for result, name, found in rows
    )
    return tag("div.results", *cells)


def folded(kind: str, tone: str, head: Iterable[Markup], body: Iterable[Markup], opened: bool) -> Markup:
    return tag(
        f"details.card.{kind}", tag(f"summary.title.{tone}", *head), tag("div.body", *body), open=opened
    )


def margins(found: Sequence[Margin], traces: plot.Traces) -> Markup:
    """A full bar is a margin of the limit's own size, or more."""

    def row(margin: Margin) -> list[str]:
        share = margin.margin_ns / max(1, margin.limit)
        shade = "error" if share < 0 else "warning" if share < 0.1 else "pass"
        bar = tag(f"span.track.{shade}", tag("i", style=f"width:{min(1, abs(share)):.1%}"))
        broken = "inside it" if margin.forbidden else "beyond"
        spare = f"{show_time(abs(margin.margin_ns))} {broken if share < 0 else 'to spare'}"
        span = " ".join(map(str, plot.span_of(margin, traces)))
        time = show_time(margin.time_ns)
        return [
            tag("code", margin.rule),
            f"{margin.chip} {margin.pin}",
            show_time(margin.measured),
            f"not {_range(margin)}" if margin.forbidden else show_time(margin.limit),
            tag(f"span.spare.{shade}", bar, spare),
            tag("button.link", time, data_span=span) if traces else time,
        ]

    return table("margins", ("Rule", "Pin", "Closest", "Limit", "Margin", "At"), [row(m) for m in found])
