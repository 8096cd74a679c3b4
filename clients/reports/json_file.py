"""The JSON report. A later release may add keys; one that changes a key's meaning raises VERSION."""

import json
import math
from collections.abc import Iterator
from typing import Any

from ledtwin import __version__
from ledtwin.clients import files
from ledtwin.clients.checks import caveats
from ledtwin.clients.checks.results import Case, Failure, Outcome, Policy, Run, Source, Sweep, Trial
from ledtwin.clients.reports import wording
from ledtwin.protocol.errors import InputError, quote
from ledtwin.protocol.findings import Verdict, from_data, to_data

FORMAT = "ledtwin report"
VERSION = 1
LARGEST = 256 << 20


def _finite(data: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def _run(run: Run, outcome: Outcome) -> dict[str, Any]:
    verdict = to_data(run.verdict)
    for finding, data in zip(run.verdict.findings, verdict["findings"], strict=True):
        data["fails"] = outcome.policy.counts(finding)
    return {
        "name": run.name,
        "result": wording.result(run, outcome),
        "reasons": run.reasons(outcome.policy),
        "expectations": run.expectations,
        "failures": to_data(run.failures),
        "printed": run.printed,
        **verdict,
        "notes": run.notes,
        "sources": to_data(run.sources),
    }


def _sweep(sweep: Sweep) -> dict[str, Any]:
    data: dict[str, Any] = to_data(sweep._replace(trial=None))
    del data["trial"]
    return data | {
        "sources": [to_data(s) for run in (sweep.trial.runs if sweep.trial else ()) for s in run.sources]
    }


def text(outcome: Outcome) -> Iterator[str]:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "ledtwin": __version__,
        "command": outcome.command,
        "result": outcome.result,
        "status": outcome.status,
        "policy": to_data(outcome.policy),
        "errors": wording.errors(outcome),
        "runs": [_run(run, outcome) for run in outcome.trial.runs],
        "sweep": next(map(_sweep, sorted(outcome.sweeps, key=lambda sweep: not sweep.failed)), None),
        "sweeps": [_sweep(sweep) for sweep in outcome.sweeps],
        "summary": to_data(outcome.summary),
    }
    yield json.dumps(_finite(document), indent=1)
    yield "\n"


def _outcome(data: dict[str, Any]) -> Outcome:
    verdicts = [from_data(Verdict, run | {"notes": []}) for run in data["runs"]]
    runs = tuple(
        Run(
            name=run["name"],
            verdict=verdict,
            visible=tuple(caveats.visible(verdict)),
            failures=from_data(Failure, run["failures"]),
            expectations=run["expectations"],
            printed=tuple(run["printed"]),
            notes=tuple(run["notes"]),
            sources=from_data(Source, run.get("sources", [])),
        )
        for run, verdict in zip(data["runs"], verdicts, strict=True)
    )
    outcome = Outcome(data["command"], from_data(Policy, data["policy"]), Trial(runs, tuple(data["errors"])))
    sweeps = data.get("sweeps", [] if data["sweep"] is None else [data["sweep"]])
    return outcome.with_sweeps(
        [
            from_data(Sweep, sweep | {"cases": [], "margins": []})._replace(
                cases=from_data(Case, sweep["cases"])
            )
            for sweep in sweeps
        ]
    )


def load(path: files.Path) -> Outcome:
    try:
        data = json.loads(files.read_text(path, LARGEST))
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError(f"{path}: this is not a ledtwin report")
        if data["version"] != VERSION:
            raise InputError(
                f"{path}: the report has version {quote(data['version'])}, and this release reads version "
                f"{VERSION}; upgrade ledtwin"
            )
        outcome = _outcome(data)
        if outcome.status != data["status"]:
            raise ValueError("its status does not follow from its runs")
        return outcome
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: the report is not whole JSON: {error.msg}") from None
    except KeyError as error:
        raise InputError(f"{path}: the report is damaged: it lacks the key {error}") from None
    except (TypeError, ValueError, AttributeError, IndexError, RecursionError) as error:
        raise InputError(f"{path}: the report is damaged: {error}") from None
