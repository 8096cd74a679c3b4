"""`--sweep all` in the terminal, in JSON and JUnit, and as GitHub's annotations."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

from support import ROOT
from sweeps.kit import CASES, build

from ledtwin.clients import files, reports
from ledtwin.clients.checks import sweep
from ledtwin.clients.checks.results import Keep, Policy, Variation
from ledtwin.clients.hosts.native.program import Program

FLASH = (
    "board BD1601MUV; set EN 0; wait 1ms; pulse EN 40; wait 30ms; set EN 0; wait 1ms; pulse EN 2; wait 50ms"
)


def test_each_form_has_the_summary_and_the_line(ledtwin, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(ROOT))
    flags = "--sweep all --json r.json --junit r.xml"
    done = ledtwin(f"exec BD1601MUV --pin EN=EN {flags} -- {build('naive.c')} 3")
    results = {
        "corners": "pass",
        "stall": "fail",
        "start": "fail",
        "gpio=5ns..5us": "pass",
        "visible": "pass",
    }

    report = json.loads(Path("r.json").read_text())
    assert {row["topic"]: row["result"] for row in report["summary"]} == results
    assert (report["sweeps"][1]["name"], report["sweeps"][1]["budget_ns"]) == ("stall", 98_000)
    assert report["sweeps"][3]["passing"] == [[5, 5000]]
    assert all(row["text"] in done.out for row in report["summary"])
    assert len([line for line in done.out.splitlines() if not line.startswith("::")]) <= 24

    junit = ElementTree.parse("r.xml")
    properties = {each.get("name"): each.get("value") for each in junit.iter("property")}
    assert {topic: properties[topic].partition(":")[0] for topic in results} == results
    first = junit.find("testsuite[@name='ledtwin sweep stall']/testcase[failure]")
    assert (Path(first.get("file")).resolve(), first.get("line")) == ((CASES / "naive.c").resolve(), "9")
    assert "::error file=tests/sweeps/cases/naive.c,line=9,title=ledtwin stall=98001ns@3::" in done.out


def test_a_scripts_stall_is_put_at_its_line(ledtwin, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_WORKSPACE", os.getcwd())
    done = ledtwin("run a.twin --sweep stall=1.5ms", "board BD1601MUV; pulse EN 1; pulse EN 1")
    assert "::error file=a.twin,line=3," in done.out
    assert "::error title=ledtwin::a.twin:2: " in ledtwin("run a.twin", "board BD1601MUV; read 100%").out


def test_a_report_opens_with_the_summary_that_it_was_written_with(ledtwin):
    for flags, visible in (("", "note"), ("--visible", "fail")):
        ledtwin(f"run a.twin --sweep start --sweep stall=1us --json r.json {flags}", FLASH)
        written, opened = json.loads(Path("r.json").read_text()), reports.load("r.json")
        assert [row._asdict() for row in opened.summary] == written["summary"]
        assert opened.summary[-1][:2] == ("visible", visible)


def test_a_sweep_that_all_cannot_make_is_told_of(ledtwin):
    done = ledtwin("run a.twin --sweep all --junit r.xml", "board BD1601MUV; expect state off")
    assert (done.status, done.out.endswith(", 2 sweeps not tried\n")) == (0, True)
    assert len(ElementTree.parse("r.xml").findall(".//skipped")) == 2
    assert ledtwin("run a.twin --sweep stall").status == 2


def test_the_run_that_is_drawn_is_the_one_that_fails():
    """This driver's shortest stall breaks t_lo.max only if its delays take their longest."""
    argv = (str(build(ROOT / "examples/drivers/bd1754hfn_naive.c", "linux")), "brightness=62")
    check, base = Program(files.board("BD1754HFN", {}), argv, ("EN=enable",)).check, Variation()
    with ThreadPoolExecutor(1) as pool:
        trial = sweep.sweep(
            check, sweep.parse("stall"), base, check(base, Keep(trace=True)), Policy(), executor=pool
        ).trial
    drawn = trial.runs[trial.stall[0]]
    assert [finding.rule for finding in drawn.verdict.failing()] == ["t_lo.max"]
    assert (trial.unstalled.name, trial.unstalled.reasons(Policy())) == (drawn.name, [])
