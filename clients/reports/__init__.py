"""An outcome as a file: JSON, JUnit XML, Markdown, VCD or HTML. Each is written whole or not at all."""

import contextlib
import errno
import os
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import NamedTuple

from ledtwin.clients.checks.results import Outcome
from ledtwin.clients.files import Path
from ledtwin.protocol.errors import InputError, unknown


class Kind(NamedTuple):
    """`writer` is a module here and its function, from an outcome to text. Every such file starts with `start`."""

    holds: str
    writer: str
    traced: bool
    start: str


_VCD = "$version ledtwin "
KINDS = {
    "json": Kind("the verdict as JSON", "json_file.text", False, '{\n "format": "ledtwin report"'),
    "junit": Kind(
        "the verdict as JUnit XML",
        "junit.text",
        False,
        '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="ledtwin"',
    ),
    "markdown": Kind("the summary as Markdown", "markdown.text", False, "<!-- ledtwin -->\n"),
    "vcd": Kind("every waveform as a VCD, for GTKWave or Surfer", "vcd.everything", True, _VCD),
    "vcd-pins": Kind("the pins alone as a VCD, for PulseView", "vcd.pins", True, _VCD),
    "html": Kind(
        "one page with the verdict and zoomable waveforms",
        "page.text",
        True,
        "<!doctype html><!-- ledtwin -->",
    ),
}


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: the report cannot be written: {error.strerror}") from None


def _is_stream(path: Path) -> bool:
    """A device or a pipe cannot be replaced, only written to."""
    if os.path.isdir(path) or not os.path.basename(path):
        raise OSError(errno.EISDIR, "this is a folder; name a file")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    own = os.fspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/"))
    return own or (os.path.exists(path) and not os.path.isfile(path))


@contextlib.contextmanager
def _draft(target: str) -> Iterator[str]:
    """A new file beside the target, which is gone afterwards."""
    draft = os.path.join(os.path.dirname(target), f".ledtwin-{os.urandom(6).hex()}.tmp")
    try:
        open(draft, "x").close()
        yield draft
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


def _put(path: Path, text: Iterable[str]) -> None:
    with open(path, "a", encoding="utf-8", errors="replace", newline="\n") as file:
        file.writelines(text)


def check_writable(path: Path) -> None:
    """Raise now what `write` would raise later, and change nothing."""
    with _explained(path):
        if not _is_stream(path):
            with contextlib.suppress(FileNotFoundError):
                os.stat(path)
            with _draft(os.path.realpath(path)):
                pass


def kind_of(path: Path) -> str | None:
    """The kind of report that this file is, if ledtwin wrote it."""
    with contextlib.suppress(OSError, ValueError):
        if not _is_stream(path):
            with open(path, "rb") as file:
                start = file.read(100)
            return next((name for name, kind in KINDS.items() if start.startswith(kind.start.encode())), None)
    return None


def write(kind: str, path: Path, outcome: Outcome) -> None:
    """`kind` is one of KINDS. Those that are `traced` show waveforms only for runs that have them."""
    if kind not in KINDS:
        raise unknown("report", kind, KINDS)
    module, function = KINDS[kind].writer.split(".")
    text = getattr(import_module(f"{__name__}.{module}"), function)(outcome)
    with _explained(path):
        if _is_stream(path):
            _put(path, text)
            return
        target = os.path.realpath(path)
        with _draft(target) as draft:
            _put(draft, text)
            os.replace(draft, target)


def load(path: Path) -> Outcome:
    """The outcome in a JSON report of this or any earlier release."""
    from ledtwin.clients.reports import json_file

    return json_file.load(path)
