"""Finds the `#if`s that an absent header could have turned the other way, and that bear on the code that is kept.

An `#if` is unsure if it follows an absent header and tests a macro that nothing has defined, or one that another unsure
`#if` defines. So is one that tests a macro for want of which an `#error` was reached, which the real build must have.
The preprocessor's output has no `#if`s, so they are read from the files and laid over it.
"""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.hosts.mcu.uno.sketch import TABS
from ledtwin.clients.project.slicing.c_groups import CONDITIONAL, WORD, Group, groups_of, tested_at, text_of
from ledtwin.clients.project.slicing.c_preprocessing import Preprocessed, Span

_DEFINITION = re.compile(r"^\s*#\s*(define|undef)\s+(\w+)(.*)", re.M)
_INCLUDE = re.compile(r"^\s*#\s*include\b", re.M)
# A definition that starts at the margin, and so is no method.
_FUNCTION = re.compile(r"^(?:\w[\w *&]*[ *&])?(\w+)\s*\([^;{}]*\)\s*\{", re.M)
# Zephyr's and Linux's way to test a macro outside an `#if`.
_OPTION_TEST = re.compile(r"\b(?:IS_ENABLED|IF_ENABLED|IF_DISABLED|COND_CODE_[01])\s*\(\s*(\w+)")
# The compiler or the build's own flags give these, and no header does.
_FROM_THE_BUILD = re.compile(r"_[A-Z_]\w*|NDEBUG|ARDUINO\w*|ESP32|ESP8266|ESP_PLATFORM|CONFIG_IDF_TARGET_\w+")
# These headers of ESP-IDF and Arduino define macros of their own, and none of a driver's.
_SDK_HEADER = re.compile(
    r"(?:driver|hal|soc|rom|lwip|mbedtls|freertos|esp_\w+)/.*|(?:esp_\w+|Wire|SPI|WiFi\w*|SD\w*|FS|SPIFFS|LittleFS)\.h"
)
_SDK_MACRO = re.compile(r"(?:SOC|ESP|SPI|I2C|I2S|UART|ADC|LWIP|MBEDTLS|WIFI|WIRE)_.*")
_SETTINGS = re.compile(r"(?i)conf|pin|setting|define|option|board\.h")
_ERROR_PLACE = re.compile(r"^(.+?):(\d+):(?:\d+:)? (fatal )?error: ", re.M)

# A file, with a first line and a last.
Lines = tuple[str, int, int]


def _could_define(header: str, macro: str) -> bool:
    if _FROM_THE_BUILD.fullmatch(macro):
        return False
    if "conf" in header.lower():
        return True
    # Kconfig's options come from one generated header, such as sdkconfig.h or autoconf.h.
    return not macro.startswith("CONFIG_") and bool(
        _SDK_MACRO.match(macro) or not _SDK_HEADER.fullmatch(header)
    )


class Linked(NamedTuple):
    """The names of the program's kept `functions`, and the pattern of its `handlers`."""

    functions: set[str]
    handlers: str

    def would_use(self, code: str, names: set[str]) -> bool:
        """Whether that code has another version of a kept function, or a handler that uses one of the `names`."""
        defined = set(_FUNCTION.findall(code))
        has_handler = any(name == "ISR" or re.fullmatch(self.handlers, name) for name in defined)
        return bool(defined & self.functions or (has_handler and names.intersection(WORD.findall(code))))


class _Test(NamedTuple):
    file: str
    line: int
    macros: set[str]


class Conditions:
    """Follows the preprocessor's output, which must have the macros' definitions in it."""

    def __init__(self, preprocessed: Preprocessed, source: Path) -> None:
        self._folder = source.parent
        self._bodies: dict[str, set[str]] = defaultdict(set)  # the words in each macro's definitions
        self._homes: dict[str, set[str]] = defaultdict(set)  # the files that define it
        self._defined: set[str] = set()
        # The macros that an unsure group defines, each with that group's suspects.
        self._tainted: dict[str, tuple[str, ...]] = {}
        # The absent headers, each with the files that it was included through.
        self._absent: dict[str, set[str]] = defaultdict(set)
        self._unsure: list[Group] = []
        self._ahead: dict[str, list[Group]] = {}  # each file's groups that are yet to come, last first
        self._shown: dict[str, set[int]] = defaultdict(set)  # each file's lines that are in the output
        self._errors = [
            (file, int(line), fatal) for file, line, fatal in _ERROR_PLACE.findall(preprocessed.errors)
        ]
        self._demanded = {name for file, line, _ in self._errors for name in tested_at(file, line)}
        spans = [
            (span, preprocessed.text[span.start : span.end].decode("latin-1")) for span in preprocessed.spans
        ]
        for span, text in spans:
            if span.whose == "user":
                lines = enumerate(text.split("\n"), span.line)
                self._shown[span.file] |= {number for number, line in lines if line.strip()}
        self._follow(spans)

    def _follow(self, spans: list[tuple[Span, str]]) -> None:
        includers: list[tuple[str, int]] = []
        place = "", 0
        for span, text in spans:
            if span.enters:
                self._come_to(*place)
                includers.append(place)
                for group in self._unsure:
                    if any(group.file == file and group.holds(line) for file, line in includers):
                        group.entered.add(span.file)
                if span.whose == "absent":
                    self._absent[span.file] |= {file for file, _ in includers}
            elif span.returns and includers:
                self._come_to(place[0], sys.maxsize)
                includers.pop()
            elif span.file != place[0]:  # a `#line` leads to a sketch's next tab
                self._come_to(place[0], sys.maxsize)
                if span.file.lower().endswith(TABS):
                    self._folder = Path(span.file).parent
            if span.whose == "user" and span.file not in self._ahead:
                self._ahead[span.file] = groups_of(span.file)[::-1]
            line, offset = span.line, 0
            for definition in re.finditer(r"^#(define|undef) (\w+)(.*)", text, re.M):
                line, offset = line + text.count("\n", offset, definition.start()), definition.start()
                self._come_to(span.file, line)
                self._define(span, *definition.groups())
            place = span.file, span.line + text.count("\n")

    def _define(self, span: Span, verb: str, name: str, body: str) -> None:
        if verb == "undef":
            self._defined.discard(name)
            return
        self._defined.add(name)
        if span.whose == "user":
            self._bodies[name].update(WORD.findall(body))
            self._homes[name].add(span.file)

    def _come_to(self, file: str, line: int) -> None:
        """Judge the groups that begin before that line, by what is defined so far."""
        ahead = self._ahead.get(file, [])
        while ahead and ahead[-1].bounds[0] < line:
            if not self._is_dead(group := ahead.pop()):
                self._judge(group)

    def _suspects(self, macro: str, file: str) -> tuple[str, ...]:
        """A library's header cannot count on what a source happened to include before it, except for settings."""
        if macro in self._tainted or macro in self._defined:
            return self._tainted.get(macro, ())
        is_own = len(Path(os.path.relpath(file, self._folder)).parts) <= 3  # as near as ../include/light.h
        return tuple(
            header
            for header, includers in self._absent.items()
            if _could_define(header, macro) and (is_own or file in includers or _SETTINGS.search(header))
        )

    def _judge(self, group: Group) -> None:
        # A word in lower case within a macro is most likely its parameter.
        tested = group.tested | set(filter(str.isupper, self._expanded(group.tested)))
        doubtful = self._tainted.keys() | (self._demanded - self._defined)
        group.unsure = {name for name in tested if name in doubtful or self._suspects(name, group.file)}
        if group.unsure:
            group.suspects = tuple(
                dict.fromkeys(
                    each for name in sorted(group.unsure) for each in self._suspects(name, group.file)
                )
            )
            self._unsure.append(group)
            self._tainted |= {
                name: group.suspects for _, name, _ in _DEFINITION.findall(self._branch_text(group))
            }

    def _expanded(self, names: Iterable[str]) -> set[str]:
        """With the words of the user's macros among them, and of those in turn."""
        found, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self._bodies.get(name, ())
        return found

    @staticmethod
    def _branch_text(group: Group, branch: int | None = None) -> str:
        first, last = (
            (group.bounds[0], group.bounds[-1]) if branch is None else group.bounds[branch : branch + 2]
        )
        return text_of(group.file, first + 1, last - 1)

    def _was_taken(self, group: Group, branch: int) -> bool:
        """Whether any of it is in the output."""
        lines = range(group.bounds[branch] + 1, group.bounds[branch + 1])
        return not self._shown[group.file].isdisjoint(lines)

    def _is_dead(self, group: Group) -> bool:
        """Whether it lies in a branch that was surely left out, for a reason that no absent header could change."""
        if not group.parent:
            return len(group.bounds) < 2
        parent, branch = group.parent
        if self._is_dead(parent):
            return True
        if parent.unsure or self._was_taken(parent, branch):
            return False
        another_was = any(self._was_taken(parent, other) for other in range(len(parent.bounds) - 1))
        before = text_of(group.file, parent.bounds[branch] + 1, group.bounds[0] - 1)
        return another_was or any(line.strip() and "#" not in line for line in before.split("\n"))

    def excuse_the_errors(self, dropped: list[Lines]) -> bool:
        """Whether each of the preprocessor's errors is in dropped code, or in an unsure group."""
        excused = [*dropped, *((group.file, group.bounds[0], group.bounds[-1]) for group in self._unsure)]
        return bool(self._errors) and all(
            not is_fatal and any(home == file and first <= line <= last for home, first, last in excused)
            for file, line, is_fatal in self._errors
        )

    def _bears_on(
        self, group: Group, kept: list[Lines], words: set[str], names: set[str], linked: Linked
    ) -> bool:
        inside = (
            first < line < last for file, first, last in kept if file == group.file for line in group.bounds
        )
        if any(inside) or group.unsure & group.tested & words:
            return True
        branches = [
            (self._branch_text(group, n), self._was_taken(group, n)) for n in range(len(group.bounds) - 1)
        ]
        taken = "\n".join(text for text, was_taken in branches if was_taken)
        skipped = "\n".join(text for text, was_taken in branches if not was_taken)
        changed = {name for _, name, _ in _DEFINITION.findall(skipped)}
        changed |= {name for verb, name, _ in _DEFINITION.findall(taken) if verb == "undef"}
        homes = {file for file, _, _ in kept}.union(*(self._homes.get(word, ()) for word in words))
        has_other_header = len(_INCLUDE.findall(self._branch_text(group))) > 1 and len(branches) > 1
        is_kept_here = any(file == group.file and group.holds(first) for file, first, _ in kept)
        has_other_code = is_kept_here and not names.isdisjoint(WORD.findall(skipped))
        has_other_code |= linked.would_use(skipped, names)
        return bool(changed & words or (has_other_header and group.entered & homes) or has_other_code)

    def doubts(self, kept: list[Lines], entry: str, names: set[str], linked: Linked) -> list[str]:
        """`names` are what the `kept` pieces declare. The `entry` points' code is in no file of theirs."""
        texts = [text_of(*lines) for lines in kept]
        code = "\n".join(line for text in texts for line in text.split("\n") if not CONDITIONAL.match(line))
        words = self._expanded(WORD.findall(f"{code}\n{entry}"))
        found: dict[tuple[str, ...], list[_Test]] = defaultdict(list)
        for group in self._unsure:
            if self._bears_on(group, kept, words, names, linked):
                found[group.suspects].append(_Test(group.file, group.bounds[0], group.unsure))
        for (file, first, _), text in zip(kept, texts, strict=True):
            for test in _OPTION_TEST.finditer(text):
                if suspects := self._suspects(test[1], file):
                    found[suspects].append(_Test(file, first + text.count("\n", 0, test.start()), {test[1]}))
        return [_sentence(tests, suspects) for suspects, tests in found.items()]


def _some(names: Iterable[str], joint: str) -> str:
    *first, last = names
    if len(first) > 4:
        first, last = first[:4], f"{len(first) - 3} more"
    return f"{', '.join(first)} {joint} {last}" if first else last


def _sentence(tests: list[_Test], suspects: tuple[str, ...]) -> str:
    places = _some([f"{os.path.basename(test.file)}:{test.line}" for test in tests], "and")
    macros = _some(sorted(set().union(*(test.macros for test in tests))), "and")
    cause = f"an absent header could define: {_some(suspects, 'or')}" if suspects else "an #error asks for"
    return f"At {places}, code that the entry points reach depends on {macros}, which {cause}."
