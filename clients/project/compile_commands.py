"""The flags that a user's own build gives a source, from its `compile_commands.json`.

Only the flags named here are taken, so neither the entry's compiler nor a plugin of it is ever run.
"""

import json
import re
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path

from ledtwin.clients import files
from ledtwin.protocol.errors import InputError, unknown

LARGEST = 1 << 28  # bytes
_WITH_PATH = ("-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros")
_WITH_VALUE = ("-D", "-U")
_LANGUAGE = re.compile(
    r"-std=[\w+]+|-f(no-)?((un)?signed-char|permissive|gnu89-inline|ms-extensions|wrapv|common)"
)
# The user's compiler may be newer than this computer's.
_OLDER_NAMES = {"-std=c23": "-std=c2x", "-std=gnu23": "-std=gnu2x"}
# These are for the target's compiler alone.
_MACHINE = re.compile(
    r"-m(?!llvm)[\w.+=-]+|-O\w*|-f(no-)?(short-(enums|wchar)|builtin|freestanding|exceptions|rtti|threadsafe-statics"
    r"|strict-aliasing|use-cxa-atexit|pack-struct|(un)?signed-bitfields|inline[\w-]*|unroll-loops)"
)


def _expanded(words: list[str], directory: Path) -> Iterator[str]:
    """Build tools move long lists of flags into files, which they name as `@file`. `-Wp,` has a list of the
    preprocessor's."""
    for word in words:
        if word.startswith("@"):
            yield from shlex.split(files.read_text(directory / word[1:], LARGEST))
        elif word.startswith("-Wp,"):
            yield from word.split(",")[1:]
        else:
            yield word


def _flags(words: Iterator[str], directory: Path, cross: bool) -> Iterator[str]:
    for word in words:
        flag = next((flag for flag in (*_WITH_PATH, *_WITH_VALUE) if word.startswith(flag)), "")
        if flag:
            value = word.removeprefix(flag) or next(words, "")
            # A header may also be named as in an #include, to be looked for in the folders.
            is_path = flag in _WITH_PATH and (directory / value).exists()
            yield from (flag, str(directory / value) if is_path else value)
        elif _LANGUAGE.fullmatch(word) or (cross and _MACHINE.fullmatch(word)):
            yield _OLDER_NAMES.get(word, word)


class Database:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            entries = json.loads(files.read_text(path, LARGEST))
            self._entries = {
                (path.parent / entry["directory"] / entry["file"]).resolve(): entry
                for entry in reversed(entries)
            }
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path}: not valid JSON: {error}") from None
        except (KeyError, TypeError):
            raise InputError(
                f"{path}: a list is needed, each of whose entries has a directory and a file"
            ) from None

    def sources(self) -> Iterable[Path]:
        return self._entries.keys()

    def _listed_as(self, source: Path) -> Path:
        """Arduino's tools compile `a.ino` as `a.ino.cpp` in a folder of their own, and so do we."""
        sketch = source.name.removesuffix(".cpp")
        if source in self._entries or not sketch.endswith(".ino"):
            return source
        return next((path for path in self._entries if path.name.removesuffix(".cpp") == sketch), source)

    def flags(self, source: Path, cross: bool) -> list[str]:
        """With `cross`, also those that choose the processor and the optimization."""
        source = self._listed_as(source)
        if source not in self._entries:
            hint = str(unknown("source", source, map(str, self._entries))).partition("; ")[2]
            raise InputError(
                f"{self._path} has no command for {source}" + (f"; {hint}" if "mean" in hint else "")
            )
        entry = self._entries[source]
        directory = self._path.parent / entry["directory"]
        try:
            words = entry["arguments"] if "arguments" in entry else shlex.split(entry["command"])
            return list(_flags(_expanded(words[1:], directory), directory, cross))
        except (AttributeError, KeyError, TypeError, ValueError):
            raise InputError(f"{self._path}: the entry of {source} has no command that can be read") from None
