"""What a failed test shows, and the reports that it leaves."""

import os
import re
import shlex
import zlib
from collections.abc import Iterator

import pytest

from ledtwin.clients.checks.results import Outcome, Policy, Trial
from ledtwin.clients.pytest_plugin.sketch import sketch
from ledtwin.clients.reports import terminal, wording
from ledtwin.protocol.errors import Error

_SKETCHES = 3


def _leave_reports(item: pytest.Item, outcome: Outcome) -> Iterator[str]:
    folder = item.config.getoption("twin_reports")
    if not folder or not outcome.trial.runs:
        return
    from ledtwin.clients import reports

    # The checksum keeps apart two tests whose names differ only in what a file's name cannot hold.
    name = re.sub(r"[^A-Za-z0-9_]+", "-", item.nodeid)[-120:].strip("-")
    name += f"-{zlib.crc32(item.nodeid.encode(errors='replace')):08x}"
    folder = item.config.invocation_params.dir / folder
    for kind in ("vcd", "html"):
        path = os.fspath(folder / f"{name}.{kind}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            reports.write(kind, path, outcome)
        except (Error, OSError) as error:
            yield f"no {kind} report: {error}"
        else:
            yield f"{kind} report: {path}"


def _lines(trial: Trial, policy: Policy) -> Iterator[str]:
    yield from (f"error: {error}" for error in trial.errors)
    for run in trial.runs:
        if not run.reasons(policy):
            continue
        yield from (head + rest for _, head, rest in terminal.run_lines(run, policy))
        for finding in run.broken(policy)[:_SKETCHES]:
            if run.waveforms:
                yield ""
                yield from (f"    {line}" for line in sketch(run.waveforms, finding.cases[0]))


def text(item: pytest.Item, trial: Trial, policy: Policy, headline: bool = True) -> str:
    """The headline is what pytest's summary shows: the first reason, up to the end of its first sentence."""
    first = [trial.reasons(policy)[0].partition(". ")[0], ""] if headline else []
    left = list(_leave_reports(item, Outcome(shlex.join(["pytest", item.nodeid]), policy, trial)))
    return "\n".join(map(wording.printable, [*first, *_lines(trial, policy), *[""] * bool(left), *left]))
