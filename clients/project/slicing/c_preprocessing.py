"""Runs the user's preprocessor, with an empty file for each absent header, and sorts its lines by their owners."""

import os
import re
import shutil
import subprocess
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.hosts.mcu import toolchain
from ledtwin.clients.sdk.build import ROOT
from ledtwin.protocol.errors import InputError

# `# 12 "file.c" 1 3` says that line 12 of that file follows. The flag 1 enters a file, 2 returns to one, and 3 marks
# a system header.
_MARKER = re.compile(rb'^# (\d+) "((?:[^"\\\n]|\\.)*)"([ \d]*)\n', re.M)
_ESCAPE = re.compile(rb"\\([0-7]{3}|.)")
# Only these come through. Another line that starts with # is in a raw string, as a web page's styles are.
DIRECTIVE = rb"#(?:pragma|define|undef|ident) .*"
_DIRECTIVE = re.compile(rb"^" + DIRECTIVE, re.M)
_MACRO = re.compile(rb"^#(?:define|undef) .*", re.M)
# Room for an absent "../../config.h" to stay within our folder.
_NEST = "_/" * 8


class Span(NamedTuple):
    """A run of lines of one file in the preprocessor's output. `whose` is "user", "ours", "system" or "absent"."""

    start: int
    end: int
    file: str
    line: int
    whose: str
    enters: bool
    returns: bool


@dataclass(frozen=True)
class Preprocessed:
    """`errors` is what the preprocessor said if it failed, which may be only for want of the absent headers."""

    text: bytes
    spans: list[Span]
    errors: str

    @cached_property
    def missing(self) -> list[str]:
        return list(dict.fromkeys(span.file for span in self.spans if span.whose == "absent"))

    @cached_property
    def users_code(self) -> bytes:
        """The text with all but the user's own code turned to spaces, so that an offset is the same in both."""
        code = bytearray(b" " * len(self.text))
        for span in self.spans:
            if span.whose == "user":
                code[span.start : span.end] = _DIRECTIVE.sub(_blank, self.text[span.start : span.end])
        return bytes(code)

    def text_of(self, *owners: str) -> bytes:
        """The code of those owners' files."""
        text = b"".join(self.text[span.start : span.end] for span in self.spans if span.whose in owners)
        return _MACRO.sub(b"", text)

    @cached_property
    def _starts(self) -> list[int]:
        return [span.start for span in self.spans]

    def place(self, offset: int) -> tuple[str, int]:
        """The file and the line."""
        span = self.spans[bisect_right(self._starts, offset) - 1]
        return span.file, span.line + self.text.count(b"\n", span.start, offset)

    def spans_in(self, start: int, end: int) -> list[Span]:
        return self.spans[bisect_right(self._starts, start) - 1 : bisect_right(self._starts, end)]

    def users_parts(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """That stretch of the text, less the line markers and the other headers in it."""
        for span in self.spans_in(start, end):
            if span.whose == "user" and span.start < end:
                yield max(start, span.start), min(end, span.end)


def _blank(match: re.Match[bytes]) -> bytes:
    return b" " * len(match[0])


def without_macros(text: bytes) -> bytes:
    """The definitions were asked for only to judge the `#if`s, and Clang would expand them a second time."""
    return _MACRO.sub(b"", text)


def _unescape(name: bytes) -> str:
    return os.fsdecode(_ESCAPE.sub(lambda m: bytes([int(m[1], 8)]) if len(m[1]) == 3 else m[1], name))


def _spans(text: bytes, folder: Path) -> list[Span]:
    markers = list(_MARKER.finditer(text))
    owners, spans = ["user"], []
    for marker, end in zip(markers, [*(each.start() for each in markers[1:]), len(text)], strict=True):
        file, flags = _unescape(marker[2]), marker[3].split()
        if file.startswith(f"{folder}/"):
            file = os.path.relpath(file, folder / _NEST)
            owners += ["absent"] * (b"1" in flags)
        elif b"1" in flags and os.path.abspath(file).startswith(f"{ROOT}/"):
            owners.append("ours")
        elif b"1" in flags:
            owners.append("system" if b"3" in flags else "user")
        elif b"2" in flags and len(owners) > 1:
            owners.pop()
        spans.append(Span(marker.end(), end, file, int(marker[1]), owners[-1], b"1" in flags, b"2" in flags))
    return spans


def _run(words: Sequence[str | Path]) -> subprocess.CompletedProcess[bytes]:
    toolchain.find(str(words[0]))
    english = os.environ | {"LC_ALL": "C"}
    return subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, env=english)


def _make_stand_ins(command: Sequence[str], unit: Path, folder: Path, stand_ins: Path) -> None:
    """With -MG the list of dependencies has each absent header, as it was spelled. The stand-ins are searched last, so
    one that is made for a header that does exist is never used."""
    rule = os.fsdecode(_run([*command, "-M", "-MG", "-MT", "all", unit]).stdout)
    stand_ins.mkdir(parents=True)
    for word in re.findall(r"(?:\\[ #]|[^\s\\])+", rule)[1:]:
        path = Path(os.path.normpath(stand_ins / re.sub(r"\\(.)", r"\1", word)))
        if path.is_relative_to(folder) and not os.path.isabs(word) and not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("\n")


def preprocess(command: Sequence[str], unit: Path) -> Preprocessed:
    """The empty headers go in a folder beside `unit`."""
    folder = unit.resolve().with_name(f"{unit.name}.absent")
    stand_ins = folder / _NEST
    shutil.rmtree(folder, ignore_errors=True)
    done = _run([*command, "-w", "-E", unit])
    if done.returncode:
        _make_stand_ins(command, unit, folder, stand_ins)
        done = _run([*command, "-w", "-idirafter", stand_ins, "-E", "-dD", unit])
    errors = done.stderr.decode(errors="replace").strip() if done.returncode else ""
    if done.returncode and not _MARKER.search(done.stdout):
        raise InputError(errors)
    return Preprocessed(done.stdout, _spans(done.stdout, folder), errors)
