"""JUnit XML. A failure is a `<failure>`, and a doubt or input that could not be used is an `<error>`."""

import contextlib
import shlex
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ledtwin.clients.checks.results import FAIL, INCOMPLETE, PASS, UNSURE, Outcome, Policy, Sweep, Trial
from ledtwin.clients.reports import KINDS, terminal, wording
from ledtwin.clients.reports.wording import FileLine, printable

if TYPE_CHECKING:
    from ledtwin.clients.checks.explore.results import ProjectResult

_TAGS = {FAIL: "failure", UNSURE: "error", INCOMPLETE: "error", "skipped": "skipped"}
_NO_PART_OF_A_NAME = {f"--{flag}" for flag in (*KINDS, "jobs", "baseline")}  # they change no check
_NAME_LENGTH = 200


def _class_name(command: str) -> str:
    """CI services show only one of the tests that share a class and a name, so other arguments need another class."""
    own, dashes, program = command.partition(" -- ")
    with contextlib.suppress(ValueError):  # a Python caller's command may be any text
        words, kept = iter(shlex.split(own)), []
        for word in words:
            if word in _NO_PART_OF_A_NAME:
                next(words, None)
            elif word.partition("=")[0] not in _NO_PART_OF_A_NAME:
                kept.append(word)
        own = shlex.join(kept)
    name = printable(own + dashes + program)
    return name if len(name) <= _NAME_LENGTH else f"{name[:_NAME_LENGTH]}… {zlib.crc32(name.encode()):08x}"


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, lines))


def _case(
    suite: Element,
    name: str,
    result: str,
    reasons: Sequence[str] = (),
    place: FileLine | None = None,
    output: Sequence[str] = (),
) -> None:
    case = SubElement(suite, "testcase", classname="", name=printable(name), time="0")
    if result in _TAGS:
        verdict = SubElement(case, _TAGS[result], message=printable(reasons[0]))
        if result != "skipped":
            verdict.text, verdict.attrib["type"] = _lines(reasons), result
    if place:
        case.attrib |= {"file": printable(place[0]), "line": str(place[1])}
    if any(output):
        SubElement(case, "system-out").text = _lines(output)


def _boards(suite: Element, outcome: Outcome) -> None:
    policy = outcome.policy
    for run in outcome.trial.runs:
        result, reasons = wording.result(run, outcome), run.reasons(policy) or wording.errors(outcome)
        if run.skipped and result == PASS:
            result, reasons = "skipped", [run.skipped]
        alone = Outcome(outcome.command, policy, Trial((run,)))
        output = [head + rest for _, head, rest in terminal.body(alone)]
        name = f"{run.name} {wording.board_title(run)}"
        _case(suite, name, result, reasons, wording.place(alone.trial, policy), output)


def _topics(suite: Element, project: "ProjectResult", policy: Policy) -> None:
    for topic in project.topics:
        problems = [problem for problem in project.problems if problem.topic == topic.name]
        counted = [p for p in problems if wording.problem_tone(p, policy) in ("error", "doubt")]
        reasons = [line for problem in counted for line in wording.problem_lines(problem)] or [topic.text]
        others = [
            line for problem in problems if problem not in counted for line in wording.problem_lines(problem)
        ]
        place = wording.first_place(place for problem in counted for place in problem.places)
        _case(suite, topic.name, topic.result, reasons, place, [topic.text, *others])
    # The file must never look like a pass where the command's status is none.
    result = (PASS, FAIL, UNSURE)[project.status]
    if result != PASS and suite.find(f".//{_TAGS[result]}") is None:
        reasons = [line for problem in project.problems for line in wording.problem_lines(problem)]
        _case(suite, "the project", result, reasons or [result])


def _sweep(suite: Element, sweep: Sweep, policy: Policy) -> None:
    if sweep.skipped:
        _case(suite, f"sweep {sweep.name}", "skipped", [sweep.summary])
    first = sweep.first
    for case in sweep.cases:
        again = f"To repeat it alone, give {shlex.join(case.flags)} in place of --sweep."
        place = wording.place(sweep.trial, policy) if sweep.trial and case is first else None
        _case(suite, case.label, case.result, [*case.reasons, again], place, [case.detail])
    if sweep.untried:
        _case(suite, f"the rest of sweep {sweep.name}", UNSURE, [wording.sweep_counts(sweep)])
    if sweep.finding or sweep.notes:
        SubElement(suite, "system-out").text = _lines([sweep.finding, *sweep.notes])


def _name_and_count(root: Element, command: str) -> None:
    class_name, seen = _class_name(command), Counter[str]()
    for case in root.iter("testcase"):
        seen[name := case.attrib["name"]] += 1
        case.attrib |= {"classname": class_name, "name": name if seen[name] == 1 else f"{name} #{seen[name]}"}
    for group in (root, *root):
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            group.set(count, str(len(group.findall(f".//{tag}"))))
        group.set("time", "0")
        if group is not root and (skipped := group.findall(".//skipped")):
            group.set("skipped", str(len(skipped)))


def text(outcome: Outcome) -> Iterator[str]:
    root = Element("testsuites", name="ledtwin")
    suite = SubElement(root, "testsuite", name="ledtwin")
    properties = SubElement(suite, "properties")
    summary = (
        (row.topic, f"{row.result}: {row.text}" if row.text else row.result) for row in outcome.summary
    )
    for name, value in [("command", outcome.command), *summary]:
        SubElement(properties, "property", name=printable(name), value=printable(value))
    _boards(suite, outcome)
    if outcome.project:
        _topics(suite, outcome.project, outcome.policy)
    for number, error in enumerate(wording.errors(outcome), 1):
        _case(suite, f"unusable input {number}", INCOMPLETE, error.split("\n"))
    for sweep in outcome.sweeps:
        _sweep(SubElement(root, "testsuite", name=f"ledtwin sweep {sweep.kind}"), sweep, outcome.policy)
    _name_and_count(root, outcome.command)
    ElementTree.indent(root)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield ElementTree.tostring(root, "unicode")
    yield "\n"
