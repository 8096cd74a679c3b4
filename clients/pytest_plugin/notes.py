"""What the tests that passed did not check. Notes travel as a report's section, so they survive pytest-xdist."""

from collections.abc import Iterable, Iterator

import pytest

from ledtwin.clients.checks.results import Policy, Run
from ledtwin.clients.reports import wording

KEPT_ITS_CORNER = "A board or a snapshot has its own corner or seed, so it was not tried on any other chip."
_SECTION = "ledtwin notes"
_SHOWN = 10


def of(run: Run, policy: Policy) -> list[str]:
    """Its warnings too, since nothing else would show them."""
    advice = [str(each.cases[0]) for each in run.verdict.findings if wording.tone(each, policy) == "warning"]
    return [*advice, *wording.notes(run, policy)]


def add(item: pytest.Item, notes: Iterable[str]) -> None:
    item.add_report_section("call", _SECTION, "\n".join(dict.fromkeys(notes)))


def summary(reports: Iterable[pytest.TestReport]) -> Iterator[str]:
    """Each note once, with the first test that has it."""
    tests: dict[str, list[str]] = {}
    for report in reports:
        for _, text in report.get_sections(f"Captured {_SECTION}"):
            for note in text.splitlines():
                tests.setdefault(note, []).append(report.nodeid)
    for note, (first, *others) in list(tests.items())[:_SHOWN]:
        yield f"{first} and {len(others)} more: {note}" if others else f"{first}: {note}"
    if len(tests) > _SHOWN:
        yield f"There are {len(tests) - _SHOWN} more notes; -rP shows them."
