"""Each report tells of a pass, a doubt and a failure in its own way, and of a project's result."""

import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from reports.kit import BAD, DOUBT, GOOD, plain, project, swept
from support import LEDTWIN, trial

from ledtwin.clients import reports
from ledtwin.clients.checks.results import Failure, Outcome, Policy, Trial
from ledtwin.clients.reports import github, terminal


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(kind, outcome):
    reports.write(kind, "report", outcome)
    return Path("report").read_text()


def shown(outcome):
    return [head + rest for _, head, rest in terminal.lines(outcome)]


def cases(outcome):
    """Each JUnit case's name, and the tag of its verdict."""
    found = ElementTree.fromstring(written("junit", outcome)).iter("testcase")
    return {case.get("name"): next((e.tag for e in case if e.tag != "system-out"), "") for case in found}


@pytest.mark.parametrize(
    ("script", "failures", "strict", "word", "status", "tag"),
    [
        (GOOD, (), False, "PASS", 0, ""),
        (GOOD, (DOUBT,), False, "UNSURE", 2, "error"),
        (GOOD, (DOUBT,), True, "FAIL", 1, "failure"),
        (BAD, (DOUBT,), False, "FAIL", 1, "failure"),
    ],
)
def test_every_report_gives_the_same_verdict(script, failures, strict, word, status, tag):
    outcome = plain(script, *failures, policy=Policy(strict=strict))
    assert shown(outcome)[-1].startswith(f"{word}: ")
    assert list(cases(outcome).values()) == [tag]
    data = json.loads(written("json", outcome))
    assert (data["result"], data["runs"][0]["result"], data["status"]) == (word.lower(), word.lower(), status)
    assert f"<h1>{word}</h1>" in written("html", outcome)
    assert f"\n### {word}: " in written("markdown", outcome)
    assert f"result: {word.lower()}" in written("vcd", outcome)
    assert len(github.annotations(outcome)) == bool(status)


def test_the_verdict_comes_after_errors_and_annotations(monkeypatch):
    Path("a.twin").write_text(GOOD + "set NOTHING 1")
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    done = subprocess.run(
        [*LEDTWIN, "run", "a.twin"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    *_, annotation, error, last = done.stdout.splitlines()
    assert annotation.startswith("::error") and error.startswith("ledtwin: error: a.twin:4")
    assert (last, done.returncode) == ("UNSURE: the check is incomplete, 1 board, 1 expectation", 2)


@pytest.mark.parametrize("kind", ["junit", "markdown", "html"])
def test_a_compilers_error_keeps_its_lines(kind):
    outcome = Outcome(
        "ledtwin test", Policy(), Trial((), ("a.c does not compile:\n  3 | int x\n    |     ^",))
    )
    assert "\n  3 | int x\n    |     ^" in written(kind, outcome)


def test_tests_are_counted_as_tests_and_their_common_note_shows_once():
    runs = [run._replace(is_test=True, notes=("common",)) for run in trial(GOOD + GOOD + BAD).runs]
    runs[0] = runs[0]._replace(notes=("common", "own"))
    lines = shown(Outcome("", Policy(), Trial(tuple(runs))))
    assert [line for line in lines if "common" in line or "own" in line] == [
        "  note: own",
        "Note on every test: common",
    ]
    assert lines[-1] == "FAIL: 1 of 3 tests failed, 2 expectations"


def test_a_sweep_tells_its_unsure_and_untried_runs_and_its_tighter_margin():
    outcome = swept()
    assert list(cases(outcome).values()) == ["", "", "error", "failure", "error"]
    assert "Sweep start: 1 of 3 runs failed, 1 unsure, 4 not tried for lack of time" in shown(outcome)
    margin = "10 ns to spare: 310 ns against 300 ns (BD1754HFN at 1.62 µs, start=step 1)"
    for text in ("\n".join(shown(outcome)), written("markdown", outcome), written("html", outcome)):
        assert margin in text
    assert "--start &#x27;step 2&#x27;" in written("html", outcome)


def test_junit_names_follow_the_arguments_and_not_the_reports():
    def names(command):
        root = ElementTree.fromstring(written("junit", plain(f"repeat 2\n{GOOD}end", command=command)))
        return {(case.get("classname"), case.get("name")) for case in root.iter("testcase")}

    one = names("ledtwin exec X --junit 1.xml -- ./a 1")
    assert len(one) == 2 and one == names("ledtwin exec X --jobs 2 '--junit=a b.xml' --html 'c d' -- ./a 1")
    assert not one & names("ledtwin exec X --junit 1.xml -- ./a 0")
    assert not names(f"ledtwin run {'a' * 300}1") & names(f"ledtwin run {'a' * 300}2")


def test_a_projects_failure_is_told_as_the_users_own_calls():
    assert shown(project()) == [
        "error driver.zero: level 0 gives 384 µA, and should be dark.",
        "    light_init()",
        "    light_set(0)",
        "  See light.c:40",
        "  Repeat it with: ledtwin test --calls 'init; set 0'",
        "",
        "doubt host.delay_loop: a loop may take any time.",
        "",
        "(waived) error driver.smooth: the logo may blink",
        "ok      driver.order    256 levels",
        "FAIL    driver.zero     1 problem",
        "waived  driver.smooth   1 problem",
        "UNSURE  timing          1 doubt",
        "skip    driver.threads  not promised",
        "Changes since the baseline",
        "  BD6150MUV pwmdrv.high_min in driver: from 2 µs to 500 ns (-75.0%)",
        "note: a note",
        "FAIL: 1 of 4 checks failed and 1 unsure, 1 problem waived, 1 not tried",
    ]


def test_a_project_in_the_other_reports():
    outcome = project()
    assert list(cases(outcome).values()) == ["", "failure", "", "error", "skipped"]
    assert 'file="light.c" line="40"' in written("junit", outcome)
    assert "| driver | BD6150MUV pwmdrv.high_min | 2 µs | 500 ns | -75.0% |" in written("markdown", outcome)
    assert "low_min" not in written("markdown", outcome)
    assert [line.split("title")[0] for line in github.annotations(outcome)] == [
        "::error file=light.c,line=40,",
        "::error ",
    ]


def test_a_project_that_fails_under_no_topic_still_fails_in_junit():
    outcome = project()
    assert "failure" in cases(outcome._replace(project=outcome.project._replace(topics=()))).values()


def test_users_text_stays_text_in_markdown():
    nasty = "a|b <img src=x> [c](http://d) **e** _f_ `g` &amp; \\| ~~h~~ ``` i_j"
    outcome = plain(GOOD, Failure("", nasty), command=f"{nasty}\n```\n# k")
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(written("markdown", outcome))
    assert [token.content for token in tokens if token.type == "fence"] == [f"{nasty}?```?# k\n"]
    cells = [[(part.type, part.content) for part in token.children] for token in tokens if token.children]
    assert [("text", nasty)] in cells
