"""JUnit XML: a test case for each board, each run of a sweep, and each input that could not be used."""

import shlex
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ledtwin.clients import terminal
from ledtwin.clients.checks.results import Outcome, Policy, Sweep, Trial
from ledtwin.clients.reports import wording
from ledtwin.clients.terminal import printable

_TAGS = {"fail": "failure", "error": "error"}


def _lines(lines: Sequence[str]) -> str:
    """XML cannot hold control characters, even escaped."""
    return "\n".join(map(printable, lines))


def _case(
    suite: Element, name: str, result: str, reasons: Sequence[str], place: tuple[str, int] | None = None
) -> Element:
    case = SubElement(suite, "testcase", classname=suite.attrib["name"], name=printable(name), time="0")
    if result != "pass":
        SubElement(case, _TAGS[result], message=printable(reasons[0]), type=result).text = _lines(reasons)
    if place:
        case.attrib |= {"file": printable(place[0]), "line": str(place[1])}
    return case


def _properties(suite: Element, pairs: Sequence[tuple[str, str]]) -> None:
    properties = SubElement(suite, "properties")
    for name, value in pairs:
        SubElement(properties, "property", name=printable(name), value=printable(value))


def _boards(suite: Element, outcome: Outcome) -> None:
    errors = wording.errors(outcome)
    for run in outcome.trial.runs:
        result = wording.result(run, outcome)
        reasons = run.reasons(outcome.policy) or errors
        trial = Trial((run,), errors if result == "error" else ())
        name = f"{run.name} {terminal.board_title(run)}"
        case = _case(suite, name, result, reasons, wording.place(trial, outcome.policy))
        if run.skipped and result == "pass":
            SubElement(case, "skipped", message=printable(run.skipped))
        alone = Outcome(outcome.command, outcome.policy, trial)
        SubElement(case, "system-out").text = _lines([head + rest for _, head, rest in terminal.lines(alone)])
    for number, error in enumerate(errors, 1):
        _case(suite, f"unusable input {number}", "error", [error])


def _sweep(suite: Element, sweep: Sweep, policy: Policy) -> None:
    if sweep.skipped:
        SubElement(_case(suite, sweep.name, "pass", ()), "skipped", message=printable(sweep.summary))
    place = sweep.trial and wording.place(sweep.trial, policy)  # of the first failure
    for case in sweep.cases:
        if case.reasons:
            again = f"To repeat it alone, give {shlex.join(case.flags)} in place of --sweep."
            element, place = _case(suite, case.label, "fail", [*case.reasons, again], place), None
        else:
            element = _case(suite, case.label, "pass", ())
        if case.detail:
            SubElement(element, "system-out").text = printable(case.detail)
    if sweep.finding or sweep.notes:
        SubElement(suite, "system-out").text = _lines([sweep.finding, *sweep.notes])


def text(outcome: Outcome) -> Iterator[str]:
    root = Element("testsuites", name="ledtwin")
    suite = SubElement(root, "testsuite", name="ledtwin")
    summary = [
        (row.topic, f"{row.result}: {row.text}" if row.text else row.result) for row in outcome.summary
    ]
    _properties(suite, [("command", outcome.command), *summary])
    _boards(suite, outcome)
    for sweep in outcome.sweeps:
        _sweep(SubElement(root, "testsuite", name=f"ledtwin sweep {sweep.kind}"), sweep, outcome.policy)
    for group in (root, *root):
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            group.set(count, str(len(group.findall(f".//{tag}"))))
        group.set("time", "0")
        if group is not root and (skipped := group.findall(".//skipped")):
            group.set("skipped", str(len(skipped)))
    ElementTree.indent(root)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield ElementTree.tostring(root, "unicode")
    yield "\n"
