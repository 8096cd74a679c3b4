"""JSON and JUnit, and how every report reaches its file."""

import json
import os
import resource
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from reports.kit import BAD, DOUBT, GOOD, plain, project, swept
from reports.pages import examples
from support import LEDTWIN, ROOT, cli

import ledtwin
from ledtwin.clients import reports

pytestmark = pytest.mark.slow

STORED = Path(__file__).with_name("version1.json")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("good.twin").write_text(GOOD)
    Path("bad.twin").write_text(BAD)


def written(name="r.json"):
    return json.loads(Path(name).read_text())


def keys(data, path=""):
    if isinstance(data, list):
        return set().union(*(keys(item, path) for item in data))
    if not isinstance(data, dict) or path.endswith(("options", "events", "currents")):
        return {path}
    return {path}.union(*(keys(value, f"{path} {key}") for key, value in data.items()))


def test_json_holds_the_verdict():
    assert cli("run", "good.twin", "bad.twin", "--json", "r.json").returncode == 1
    data = written()
    assert (data["format"], data["version"], data["result"], data["status"]) == (
        "ledtwin report",
        2,
        "fail",
        1,
    )
    good, bad = data["runs"]
    assert (good["result"], good["time_ns"], good["endings"][0]["currents"]["L1"]) == (
        "pass",
        66_000,
        0.016,
    )
    [finding] = bad["findings"]
    worst = finding["worst"]
    assert (bad["result"], finding["rule"], finding["fails"]) == ("fail", "t_lo.min", True)
    assert (worst["time_ns"], worst["measured"], worst["limit"]) == (1598, 299, 300)
    assert bad["margins"][0]["margin_ns"] == -1


@pytest.mark.parametrize(
    "make", [swept, project, lambda: plain(BAD + "read step\nexpect step 1\n" + GOOD, DOUBT)]
)
def test_json_reads_back_the_same(make):
    outcome = make()
    reports.write("json", "r.json", outcome)
    loaded = reports.load("r.json")
    reports.write("json", "again.json", loaded)
    assert written("again.json") == written()
    assert [run.verdict for run in loaded.trial.runs] == [run.verdict for run in outcome.trial.runs]
    assert loaded.sweeps == outcome.sweeps
    assert not outcome.project or loaded.project._replace(checks=()) == outcome.project._replace(checks=())


def test_a_stored_report_of_version_1_is_still_read():
    """Never write this file again. It is of a low of 299 ns, a failed `expect`, and a sweep of six stalls."""
    outcome = reports.load(STORED)
    [run] = outcome.trial.runs
    [finding] = run.verdict.findings
    assert (outcome.status, finding.rule, finding.worst.measured, finding.worst.limit) == (
        1,
        "t_lo.min",
        299,
        300,
    )
    assert (run.verdict.endings[0].possible_steps, len(run.failures), len(outcome.sweeps[0].cases)) == (
        (62, 63, 64),
        1,
        6,
    )
    for kind in reports.KINDS:
        reports.write(kind, kind, outcome)
    now = keys(written("json"))
    assert {key.replace(" sweep", " sweeps") for key in keys(written(STORED))} <= now


def test_version_1_told_of_a_flash_among_the_failures():
    """Never write this file again. It is of a flash of 21 ms under --visible, and two sweeps."""
    stored = STORED.with_name("version1_visible.json")
    outcome, data = reports.load(stored), written(stored)
    assert outcome.trial.reasons(outcome.policy) == data["runs"][0]["reasons"]
    assert outcome.trial.runs[0].verdict.visible[0].details["duration_ns"] == 21_000_000
    assert [sweep.name for sweep in outcome.sweeps] == ["stall=1ms", "stall=2ms"]


def test_a_stored_report_of_version_2_is_still_read():
    """Never write this file again. It is of a project whose checks have a doubt, a sweep and an open string."""
    stored = STORED.with_name("version2.json")
    outcome = reports.load(stored)
    checks = dict(outcome.project.checks)
    assert [check.result for check in checks.values()] == ["unsure", "fail", "pass"]
    assert (outcome.status, outcome.project.problems[0].sequence) == (1, ("light_init()", "light_set(0)"))
    assert checks["sweep"].margins[0].margin.margin_ns == 10
    verdict = checks["open"].trial.runs[0].verdict
    assert (verdict.protections[-1].pin, verdict.endings[0].light) == ("LED2", pytest.approx(5 * 0.016))
    for kind in reports.KINDS:
        reports.write(kind, kind, outcome)
    assert keys(written(stored)) <= keys(written("json"))


def test_the_docs_name_every_flag_and_key_and_their_example_runs():
    page = (ROOT / "docs/reports.md").read_text()
    reports.write("json", "now.json", reports.load(STORED.with_name("version2.json")))
    names = {key.split()[-1] for key in keys(written("now.json")) if key} | {
        f"--{k} FILE" for k in reports.KINDS
    }
    assert [name for name in names if f"`{name}`" not in page] == []
    Path("backlight.twin").write_text(examples("reports.md", "twin")[0])
    cli(*examples("reports.md", "sh")[0].split()[1:])
    exec(examples("reports.md", "python")[0], {})


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:500], "not whole JSON"),
        (lambda _: "[1]", "not a ledtwin report"),
        (lambda text: text.replace('"version": 1', '"version": 3'), "upgrade ledtwin"),
        (lambda text: text.replace('"status": 1', '"status": 0'), "does not follow"),
        (lambda text: text.replace('"runs"', '"walks"'), "lacks the key 'runs'"),
        (lambda text: text.replace('"severity"', '"mood"'), "damaged"),
        (lambda _: "[" * 100_000, "damaged"),
    ],
)
def test_a_damaged_report_is_refused(spoil, cause):
    Path("r.json").write_text(spoil(STORED.read_text()))
    with pytest.raises(ledtwin.InputError, match=cause):
        reports.load("r.json")


def test_junit_counts_boards_and_unusable_input():
    odd = "<a>&\"'\x01.twin"
    Path(odd).write_text(BAD)
    assert cli("run", "good.twin", odd, "--junit", "r.xml").returncode == 1
    root = ElementTree.parse("r.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["2", "1", "0"]
    assert root.find(".//testcase[failure]").get("name") == "<a>&\"'?.twin:1 BD1754HFN"
    assert "299 ns" in root.find(".//failure").get("message")
    assert cli("run", "good.twin", "missing.twin", "--junit", "r.xml").returncode == 2
    assert "missing.twin" in ElementTree.parse("r.xml").find(".//error").get("message")


@pytest.mark.parametrize("kind", reports.KINDS)
def test_a_report_that_does_not_fit_leaves_no_part_of_itself(kind):
    Path("r").write_text("mine")
    done = cli(
        "run", "good.twin", f"--{kind}", "r", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )  # fmt: skip
    assert done.returncode == 2 and "r: the report cannot be written: File too large" in done.stderr
    assert "PASS" not in done.stdout
    assert Path("r").read_text() == "mine" and sorted(os.listdir()) == ["bad.twin", "good.twin", "r"]


def test_a_killed_run_leaves_no_old_pass():
    flags = ["--json", "r.json", "--junit", "r.xml", "--html", "r.html"]
    assert cli("run", "good.twin", *flags).returncode == 0
    os.mkfifo("never.twin")
    with subprocess.Popen([*LEDTWIN, "run", "never.twin", *flags]) as process:
        deadline = time.monotonic() + 60
        while "did not finish" not in Path("r.html").read_text() and time.monotonic() < deadline:
            time.sleep(0.02)
        process.kill()
    assert (written()["status"], written()["errors"]) == (2, ["the run did not finish"])
    assert ElementTree.parse("r.xml").getroot().get("errors") == "1"
    assert "<h1>UNSURE</h1>" in Path("r.html").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--html", "good.twin"], "must not overwrite an input"),
        (["--html", "bad.twin"], "must not overwrite an input"),
        (["--html", "r.json"], "both name r.json"),
        (["--html", "."], "this is a folder"),
        (["--html", "no/where.html"], "No such file"),
        (["--html", ""], "needs a file's name"),
        (["--with", "riset"], "option=value"),
    ],
)
def test_a_refusal_is_explained_and_reaches_the_other_reports(flags, cause):
    done = cli("run", "good.twin", "--json", "r.json", *flags)
    assert done.returncode == 2 and cause in done.stderr
    assert written()["result"] == "error" and cause in written()["errors"][0]
    assert (Path("good.twin").read_text(), Path("bad.twin").read_text()) == (GOOD, BAD)


def test_a_report_goes_to_a_pipe_and_through_a_link():
    os.symlink("real.json", "r.json")
    done = cli("run", "good.twin", "--junit", "/dev/stdout", "--json", "r.json")
    assert (
        done.stdout.startswith("<?xml") and os.path.islink("r.json") and written("real.json")["status"] == 0
    )
