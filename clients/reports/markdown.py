"""The summary as Markdown, for a CI job's page or a comment on a pull request."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from ledtwin.clients.checks.results import FAIL, INCOMPLETE, PASS, UNSURE, Outcome
from ledtwin.clients.reports import wording
from ledtwin.clients.reports.wording import printable

if TYPE_CHECKING:
    from ledtwin.clients.checks.explore.results import ProjectResult

_ROWS = 100  # GitHub drops a job's summary that is over 1 MiB
_MARGINS = 10
_RESULTS = {FAIL: "**FAIL**", UNSURE: "**UNSURE**", INCOMPLETE: "**incomplete**", "skipped": "not tried"}
# An underscore within a word is no emphasis, so a rule's name can be searched for as it is.
_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#!]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")


def _text(words: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", printable(words))


def _code(lines: Iterable[str]) -> str:
    block = "\n".join(map(printable, lines))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", block))])
    return f"{fence}text\n{block}\n{fence}"


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The cells are Markdown already."""
    if rows:
        yield "\n".join(f"| {' | '.join(row)} |" for row in (heads, ["---"] * len(heads), *rows[:_ROWS]))
    if more := rows[_ROWS:]:
        yield f"{wording.plural(len(more), 'more row')} left out."


def _results(rows: Iterable[tuple[str, str, str]]) -> Iterator[str]:
    cells = [(_RESULTS.get(result, result), _text(name), _text(found)) for result, name, found in rows]
    return _table(("Result", "Check", "What it found"), cells)


def _rows(outcome: Outcome) -> Iterator[tuple[str, str, str]]:
    for run in sorted(outcome.trial.runs, key=lambda run: run.result(outcome.policy) == PASS):
        result = wording.result(run, outcome)
        endings = "; ".join([*map(wording.ending, run.verdict.endings), *map(str, run.verdict.protections)])
        found = next(iter(run.reasons(outcome.policy)), run.skipped or endings)
        yield "skipped" if run.skipped and result == PASS else result, run.name, found


def _runs(outcome: Outcome) -> Iterator[str]:
    swept = [(row.result, row.topic, found) for row, found in wording.summary(outcome)]
    yield from _results([*swept, *_rows(outcome)])
    for sweep in outcome.sweeps:
        if sweep.first:
            yield _code([f"{sweep.first.label}: {sweep.first.reasons[0]}", f"Repeat it with: {sweep.repeat}"])
    margins = [(call.margin.rule, _text(wording.close_call(call, outcome))) for call in outcome.margins]
    yield from _table(("Rule", "Tightest margin"), margins[:_MARGINS])


def _project(project: "ProjectResult") -> Iterator[str]:
    yield from _results((topic.result, topic.name, topic.text) for topic in project.topics)
    if changes := wording.changes(project):
        yield "#### Changes since the baseline"
        yield from _table(wording.CHANGE_HEADS, [list(map(_text, row)) for row in changes])
    for problem in project.problems[:_ROWS]:
        yield f"**{problem.severity}** {_text(f'{problem.rule}: {problem.message}')}"
        if details := list(wording.problem_details(problem)):
            yield _code(details)
    yield from (f"Note: {_text(note)}" for note in project.notes)


def _blocks(outcome: Outcome) -> Iterator[str]:
    yield "<!-- ledtwin -->"
    yield f"### {wording.VERDICTS[outcome.result]}: {wording.counts(outcome)}"
    yield _code([outcome.command])
    for first, *more in (error.split("\n") for error in wording.errors(outcome)):
        yield f"**Error:** {_text(first)}"
        if more:  # a compiler's words
            yield _code(more)
    yield from _project(outcome.project) if outcome.project else _runs(outcome)


def text(outcome: Outcome) -> Iterator[str]:
    return (f"{block}\n\n" for block in _blocks(outcome))
