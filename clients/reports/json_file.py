"""The JSON report. A later release may add keys; one that changes a key's meaning raises VERSION."""

import json
import math
from collections.abc import Iterator
from typing import Any

from ledtwin import __version__
from ledtwin.clients import files
from ledtwin.clients.checks import caveats
from ledtwin.clients.checks.explore.results import Figure, Mark, Problem, ProjectResult, Topic
from ledtwin.clients.checks.results import (
    Case,
    CloseCall,
    Failure,
    Outcome,
    Policy,
    Run,
    Source,
    Sweep,
    Trial,
)
from ledtwin.clients.reports import wording
from ledtwin.protocol.errors import InputError, quote
from ledtwin.protocol.findings import Margin, Verdict, from_data, to_data

FORMAT = "ledtwin report"
VERSION = 2
LARGEST = 256 << 20
Data = dict[str, Any]
_OF_A_RUN = ("name", "expectations", "printed", "notes", "skipped", "is_test", "cut_short")


def _finite(data: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def _fields(record: Any, *but: str) -> Data:
    return {name: to_data(value) for name, value in record._asdict().items() if name not in but}


def _run(run: Run, outcome: Outcome) -> Data:
    verdict = _fields(run.verdict, "notes")
    for finding, data in zip(run.verdict.findings, verdict["findings"], strict=True):
        data["fails"] = outcome.policy.counts(finding)
    return {
        **{name: getattr(run, name) for name in _OF_A_RUN},
        "result": wording.result(run, outcome),
        "reasons": run.reasons(outcome.policy),
        "failures": to_data(run.failures),
        **verdict,
        "sources": to_data(run.sources),
    }


def _close_call(call: CloseCall) -> Data:
    return _fields(call.margin) | {"where": call.where}


def _sweep(sweep: Sweep) -> Data:
    return _fields(sweep, "trial", "cases", "margins") | {
        "result": sweep.result,
        "cases": [_fields(case, "unsure") | {"result": case.result} for case in sweep.cases],
        "margins": list(map(_close_call, sweep.margins)),
        "sources": [to_data(s) for run in (sweep.trial.runs if sweep.trial else ()) for s in run.sources],
    }


def _project(project: ProjectResult) -> Data:
    return _fields(project, "problems", "checks", "run", "marks") | {
        "problems": [_fields(problem, "run") for problem in project.problems],
        "checks": [{"name": name, **_outcome(outcome)} for name, outcome in project.checks],
    }


def _outcome(outcome: Outcome) -> Data:
    return {
        "command": outcome.command,
        "result": outcome.result,
        "status": outcome.status,
        "policy": to_data(outcome.policy),
        "errors": wording.errors(outcome),
        "margins": list(map(_close_call, outcome.margins)),
        "runs": [_run(run, outcome) for run in outcome.trial.runs],
        "sweeps": list(map(_sweep, outcome.sweeps)),
        "summary": to_data(outcome.summary),
        "project": outcome.project and _project(outcome.project),
    }


def text(outcome: Outcome) -> Iterator[str]:
    document = {"format": FORMAT, "version": VERSION, "ledtwin": __version__, **_outcome(outcome)}
    yield json.dumps(_finite(document), indent=1)
    yield "\n"


def _record(kind: Any, data: Data, **made: Any) -> Any:
    """A record from its keys, but for the fields that are `made` already."""
    return kind(**{name: from_data(None, data[name]) for name in kind._fields if name in data} | made)


def _read_run(data: Data) -> Run:
    verdict = from_data(Verdict, data | {"notes": []})
    return Run(
        **{name: from_data(None, data[name]) for name in _OF_A_RUN},
        verdict=verdict,
        visible=tuple(caveats.visible(verdict)),
        failures=from_data(Failure, data["failures"]),
        sources=from_data(Source, data["sources"]),
    )


def _read_sweep(data: Data) -> Sweep:
    # Of the first failure's trial, a report holds only the source lines.
    sources = from_data(Source, data["sources"])
    trial = Trial((Run("", Verdict("", {}, 0, (), (), {}, ()), sources=sources),)) if sources else None
    cases = tuple(_record(Case, case, unsure=case["result"] == "unsure") for case in data["cases"])
    margins = tuple(CloseCall(from_data(Margin, call), call["where"]) for call in data["margins"])
    sweep: Sweep = _record(Sweep, data, cases=cases, margins=margins, trial=trial)
    return sweep


def _read_project(data: Data) -> ProjectResult:
    project: ProjectResult = _record(
        ProjectResult,
        data,
        topics=from_data(Topic, data["topics"]),
        problems=tuple(_record(Problem, p, marks=from_data(Mark, p["marks"])) for p in data["problems"]),
        figures=from_data(Figure, data["figures"]),
        checks=tuple((check["name"], _read_outcome(check)) for check in data["checks"]),
    )
    return project


def _read_outcome(data: Data) -> Outcome:
    outcome = Outcome(
        data["command"],
        from_data(Policy, data["policy"]),
        Trial(tuple(map(_read_run, data["runs"])), tuple(data["errors"])),
        tuple(map(_read_sweep, data["sweeps"])),
        data["project"] and _read_project(data["project"]),
    )
    if outcome.status != data["status"]:
        raise ValueError("its status does not follow from its runs")
    return outcome


def _from_version_1(data: Data) -> Data:
    """It knew no doubts. It kept a flash among a run's notes, or under --visible among its failures."""
    policy, runs = data["policy"], []
    for run in data["runs"]:
        seen = set(caveats.visible(from_data(Verdict, run)))
        failures = [failure for failure in run["failures"] if failure["message"] not in seen]
        policy = policy | ({"visible": True} if failures != run["failures"] else {})
        notes = [note for note in run["notes"] if note not in seen]
        added = {"skipped": "", "is_test": False, "cut_short": False, "sources": []}
        runs.append(added | run | {"failures": failures, "notes": notes})
    sweeps = []
    for sweep in data.get("sweeps", [] if data["sweep"] is None else [data["sweep"]]):
        cases = [case | {"result": "fail" if case["reasons"] else "pass"} for case in sweep["cases"]]
        sweeps.append({"sources": [], "margins": []} | sweep | {"cases": cases})
    return data | {"policy": policy, "runs": runs, "sweeps": sweeps, "project": None}


def load(path: files.Path) -> Outcome:
    try:
        data = json.loads(files.read_text(path, LARGEST))
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError(f"{path}: this is not a ledtwin report")
        if data["version"] not in (1, VERSION):
            raise InputError(
                f"{path}: the report has version {quote(data['version'])}, and this release reads versions "
                f"up to {VERSION}; upgrade ledtwin"
            )
        return _read_outcome(_from_version_1(data) if data["version"] == 1 else data)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: the report is not whole JSON: {error.msg}") from None
    except KeyError as error:
        raise InputError(f"{path}: the report is damaged: it lacks the key {error}") from None
    except (TypeError, ValueError, AttributeError, IndexError, RecursionError) as error:
        raise InputError(f"{path}: the report is damaged: {error}") from None
