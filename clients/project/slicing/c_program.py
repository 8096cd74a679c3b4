"""Slices a program in C or C++: keeps what its entry points reach, on its own lines, and drops the rest.

Each source is preprocessed (c_preprocessing) and cut into declarations (c_pieces), whose names (c_names) are followed
from the entry points (c_reach). If headers were absent, c_conditions says whether they could have changed the result.
"""

import os
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from ledtwin.clients.project.slicing import c_names, c_writes
from ledtwin.clients.project.slicing.c_conditions import Conditions, Lines, Linked
from ledtwin.clients.project.slicing.c_pieces import Piece
from ledtwin.clients.project.slicing.c_preprocessing import (
    DIRECTIVE,
    Preprocessed,
    preprocess,
    without_macros,
)
from ledtwin.clients.project.slicing.c_reach import find_reached
from ledtwin.clients.project.slicing.c_units import ENTRY_FOLLOWS, Unit
from ledtwin.protocol.errors import InputError

MOST_WRITES = 4096
_ALL_BUT_DIRECTIVES = re.compile(rb"^(?!%s).+" % DIRECTIVE, re.M)

# Put that text in place of the text from one offset to the other.
_Edit = tuple[int, int, bytes]


@dataclass(frozen=True)
class Source:
    """`command` is the compiler with its flags. `before` goes in front of the file, and `entry` after it, in its
    scope. All of `entry` is kept."""

    path: Path
    command: tuple[str, ...]
    before: str = ""
    entry: str = ""


@dataclass(frozen=True)
class Sliced:
    """`files` are preprocessed, one for each source. `doubts` are sentences for the rule host.missing_header, and
    `missing` the absent headers. `unreached` has "file:line name" of each dropped function that writes a pin, and
    `writes` "file:line" of each mark. `left_out` has that of each thread or handler that could not be kept."""

    files: list[Path]
    doubts: list[str]
    missing: list[str]
    unreached: list[str]
    writes: list[str]
    left_out: list[str]


def _is_cpp(source: Source) -> bool:
    return source.path.suffix != ".c"


def _preprocess(source: Source, stem: Path, mark: str) -> Preprocessed:
    path = stem.with_name(stem.name + (".cpp" if _is_cpp(source) else ".c"))
    linkage = '"C" ' if _is_cpp(source) else ""
    marks = f"extern {linkage}unsigned char *{mark};\n" if mark else ""
    text = f'{marks}{source.before}\n#include "{source.path}"\n{ENTRY_FOLLOWS}\n{source.entry}\n'
    path.write_bytes(os.fsencode(text))
    return preprocess(source.command, path)


def _is_dropped(unit: Unit, piece: Piece, mark: str) -> bool:
    """The members of a dropped class go with it."""
    is_on_its_own = not piece.owner or piece.owner in unit.kept
    return is_on_its_own and piece not in unit.kept and mark not in unit.declared[piece].names


def _emptying(unit: Unit, start: int, end: int) -> Iterator[_Edit]:
    """Its lines stay, empty."""
    for first, last in unit.preprocessed.users_parts(start, end):
        yield first, last, _ALL_BUT_DIRECTIVES.sub(b"", unit.preprocessed.text[first:last])


def _dropping(unit: Unit, piece: Piece) -> Iterator[_Edit]:
    """A field leaves another in its place, so that an initializer's values stay in theirs."""
    found = unit.declared[piece]
    if found.is_field:
        kind = "void *" if found.is_pointer else "int "
        yield piece.start, piece.start, "".join(f"{kind}{name}; " for name in sorted(found.names)).encode()
    yield from _emptying(unit, piece.start, piece.end)


def _uninitializing(unit: Unit, constructor: Piece) -> Iterator[_Edit]:
    """A field that was dropped takes no values."""
    owner = constructor.owner or unit.class_named(unit.declared[constructor].names)
    members = owner.members if owner else []
    dropped = {name for each in members if each not in unit.kept for name in unit.declared[each].names}
    root, shift = c_names.parse(unit.code, constructor, unit.is_cpp, with_body=False)
    for name, start, end in c_names.initializers(root):
        if name in dropped:
            yield from _emptying(unit, start + shift, end + shift)


def _marking(unit: Unit, piece: Piece, mark: str, places: dict[str, int]) -> Iterator[_Edit]:
    """The writes of one line share a mark, since a macro may expand to several of which only one can run."""
    for start, end in c_writes.writes(unit, piece):
        place = "{}:{}".format(*unit.preprocessed.place(start))
        if place in places or len(places) < MOST_WRITES:
            yield start, start, f"({mark}[{places.setdefault(place, len(places))}] = 1, ".encode()
            yield end, end, b")"


def _sliced_text(unit: Unit, mark: str, places: dict[str, int]) -> bytes:
    edits: list[_Edit] = []
    for piece in unit.pieces:
        if _is_dropped(unit, piece, mark):
            edits += _dropping(unit, piece)
        elif piece in unit.kept and piece.kind == "function":
            edits += _uninitializing(unit, piece) if unit.declared[piece].names & unit.classes else ()
            edits += _marking(unit, piece, mark, places) if mark else ()
    text, done = unit.preprocessed.text, 0
    parts: list[bytes] = []
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        parts += text[done:start], new
        done = end
    return without_macros(b"".join([*parts, text[done:]]))


def _lines(unit: Unit, piece: Piece) -> Lines:
    """A kept class counts by its kept members, so that an `#if` round another of them is no doubt."""
    end = piece.body[0] if piece.body and piece.members and piece in unit.kept else piece.end
    (file, first), (last_file, last) = map(unit.preprocessed.place, (piece.start, end - 1))
    return file, first, last if last_file == file else first


def _refuse_gaps(unit: Unit) -> None:
    """An absent file within a kept function or table would be taken as empty, and that may well compile."""
    for piece in unit.pieces:
        spans = unit.preprocessed.spans_in(piece.start, piece.end) if piece in unit.kept else []
        for span in (span for span in spans if span.whose == "absent"):
            if not any(member.start < span.start < member.end for member in piece.members):
                file, line = unit.preprocessed.place(piece.start)
                raise InputError(
                    f"{file}:{line}: error: this includes {span.file}, which was not found; "
                    "`include` can name its folder"
                )


def _doubts(unit: Unit, source: Source, linked: Linked) -> list[str]:
    """It also raises the preprocessor's errors, which only now can be told from those that do not matter."""
    if not unit.preprocessed.missing and not unit.preprocessed.errors:
        return []
    _refuse_gaps(unit)
    conditions = Conditions(unit.preprocessed, source.path)
    dropped = (_lines(unit, piece) for piece in unit.pieces if piece not in unit.kept)
    if unit.preprocessed.errors and not conditions.excuse_the_errors(list(dropped)):
        raise InputError(unit.preprocessed.errors)
    kept = [piece for piece in unit.pieces if piece in unit.kept]
    names = {name for piece in kept for name in unit.declared[piece].names}
    return conditions.doubts([_lines(unit, piece) for piece in kept], source.entry, names, linked)


def _free_functions(unit: Unit) -> Iterator[str]:
    for piece in unit.kept:
        if piece.kind == "function" and not unit.is_member(piece):
            yield from unit.declared[piece].names


def _unreached(unit: Unit, source: Source) -> Iterator[str]:
    for piece in unit.pieces:
        if piece not in unit.kept and c_writes.has_writes(unit, piece):
            file, line = unit.preprocessed.place(piece.start)
            if file == str(source.path):
                yield f"{file}:{line} {min(unit.declared[piece].names, default='')}"


def slice_program(sources: Sequence[Source], folder: Path, keep: str = "", mark: str = "") -> Sliced:
    """Writes the files in `folder`. `keep` is a pattern of names that are needed though nothing calls them, such as
    handlers. With a `mark`, each kept write of a pin first sets its own byte of the array that this name points to."""
    stems = [folder / f"{number}-{source.path.stem}" for number, source in enumerate(sources)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        texts = list(pool.map(lambda source, stem: _preprocess(source, stem, mark), sources, stems))
    units = [Unit(text, _is_cpp(source)) for text, source in zip(texts, sources, strict=True)]
    left_out = [unit.preprocessed.place(piece.start) for unit, piece in find_reached(units, keep)]
    linked = Linked({name for unit in units for name in _free_functions(unit)}, keep)
    doubts = [doubt for pair in zip(units, sources, strict=True) for doubt in _doubts(*pair, linked)]
    files, places = [], dict[str, int]()
    for unit, stem in zip(units, stems, strict=True):
        files.append(stem.with_name(stem.name + (".ii" if unit.is_cpp else ".i")))
        files[-1].write_bytes(_sliced_text(unit, mark, places))
    return Sliced(
        files,
        list(dict.fromkeys(doubts)),
        list(dict.fromkeys(name for text in texts for name in text.missing)),
        [line for unit, source in zip(units, sources, strict=True) for line in _unreached(unit, source)],
        list(places),
        list(dict.fromkeys(f"{os.path.basename(file)}:{line}" for file, line in left_out)),
    )
