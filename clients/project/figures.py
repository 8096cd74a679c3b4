"""A project's margins and interrupt budgets, held to `min_margin` and to a baseline."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath

from ledtwin.clients import files
from ledtwin.clients.checks.explore.results import Figure, Problem
from ledtwin.clients.checks.results import CloseCall, Sweep
from ledtwin.clients.checks.sweeps.stall import LONGEST
from ledtwin.clients.project.model import Project
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.units import show_time

MARGINS, BASELINE = "margins", "baseline"
TOO_NEAR, WORSE = "project.min_margin", "project.baseline"
BUDGET = "interrupt budget"
_MAY_LOSE = 0.1
_LARGEST_REPORT = 1 << 28
Baseline = Mapping[tuple[str, str, str], int]  # by check, chip and name


def identity(project: Project) -> str:
    """It stays the same while a project grows, and wherever it is checked out."""
    board = PurePath(project.board_name).name.upper()
    driver = project.driver
    return f"{driver.sources[0].name} ({driver.platform}) on {board}" if driver else f"the checks on {board}"


def read_baseline(path: str, project: Project) -> Baseline:
    text = files.read_text(path, _LARGEST_REPORT)
    try:
        earlier = json.loads(text)["project"]
        found = {(each["check"], each["chip"], each["name"]): int(each["ns"]) for each in earlier["figures"]}
        other = earlier["identity"]
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        raise InputError(
            f"--baseline {path}: this is not the report of a `ledtwin test --json` that ran to its end"
        ) from None
    if other != identity(project):
        raise InputError(
            f"--baseline {path}: it is another project's: of {other}, not of {identity(project)}"
        )
    return found


def _words(call: CloseCall) -> str:
    margin = call.margin
    widths = f"{show_time(margin.measured)} against {show_time(margin.limit)}"
    return f"{show_time(margin.margin_ns)} to spare ({widths}, {call.where})"


def of_check(check: str, margins: Iterable[CloseCall], sweeps: Iterable[Sweep]) -> Iterator[Figure]:
    for call in margins:
        yield Figure(check, call.margin.chip, call.margin.rule, call.margin.margin_ns, _words(call))
    stalls = [each for each in sweeps if each.name == "stall" and not each.skipped]
    if stalls and all(each.budget_ns is not None or each.result == "pass" for each in stalls):
        budget, text = min(
            (LONGEST if each.budget_ns is None else each.budget_ns, each.summary) for each in stalls
        )
        yield Figure(check, "", BUDGET, budget, text)


def too_near(margins: Iterable[CloseCall], share: float) -> Iterator[tuple[str, Problem]]:
    """Each with the rule whose margin it is."""
    for call in margins:
        if call.margin.margin_ns < share * call.margin.limit:
            message = (
                f"{call.margin.rule} has only {_words(call)}; min_margin asks for {share:.0%} of the limit."
            )
            yield call.margin.rule, Problem(MARGINS, TOO_NEAR, "error", message.replace("%", " %"))


def compared(figures: Sequence[Figure], baseline: Baseline) -> list[Figure]:
    return [figure._replace(before_ns=baseline.get(figure[:3])) for figure in figures]


def losses(figures: Iterable[Figure]) -> Iterator[tuple[Figure, Problem]]:
    for figure in figures:
        if figure.before_ns and figure.ns < (1 - _MAY_LOSE) * figure.before_ns:
            what = f"the {BUDGET}" if figure.name == BUDGET else f"the margin of {figure.name}"
            fallen = f"has fallen from {show_time(figure.before_ns)} to {show_time(figure.ns)}"
            yield (
                figure,
                Problem(BASELINE, WORSE, "error", f"in {figure.check}, {what} {fallen}: {figure.text}."),
            )
