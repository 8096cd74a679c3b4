"""Reads users' text files, however they were saved."""

import math
import os
from collections.abc import Mapping

from ledtwin.catalog import datasheet
from ledtwin.protocol import commands, limits
from ledtwin.protocol.errors import InputError, unknown
from ledtwin.protocol.messages import NewBoard

Path = str | os.PathLike[str]
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 with its mark, or Windows-1252; with any kind of line end made a newline.

    Raises ValueError if it is none of them.
    """
    from charset_normalizer import from_bytes

    # It is shown one byte, so the first encoding that fits wins. Left to judge, it takes `±1%` in UTF-8 for noise.
    found = from_bytes(
        data, steps=1, chunk_size=1, threshold=math.inf, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    ).best()
    if found is None:
        raise ValueError("it is not text")
    return str(found).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_text(path: Path, limit: int) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
        if len(data) > limit:
            raise InputError(f"{path}: the file is larger than the limit of {limit} bytes")
        text = decode(data)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as UTF-8")
    return text


def _gather(root: str, chain: tuple[str, ...], text: str, found: dict[str, str]) -> None:
    """Add the chip files that the last file of `chain` names. Each is known by its path from the folder of `root`."""
    from ledtwin.boards import documents

    paths = [documents.beside(root, name) if name else root for name in chain]
    for key, named in documents.files_named(documents.parse(paths[-1], text)):
        name = documents.beside(chain[-1], named)
        if name in found:
            continue
        path = documents.beside(root, name)
        try:
            own = read_text(path, limits.BOARD_FILE)
            if any(os.path.samefile(path, earlier) for earlier in paths):
                raise InputError(f"the files name each other in a loop: {' -> '.join([*paths, path])}")
            if len(chain) > documents.MOST_LIKES:
                raise InputError(f"the chain is past its limit of {documents.MOST_LIKES} chip files")
        except InputError as error:
            raise InputError(f"{paths[-1]}: {key}: {error}") from None
        _gather(root, (*chain, name), own, found)
        found[name] = own
        if sum(map(len, found.values())) > limits.BOARD_FILE:
            raise InputError(f"{root}: its chip files are larger than the limit of {limits.BOARD_FILE} bytes")


def _with_chip_files(path: str, source: str) -> str:
    """A board's or a chip's text, with each chip file that it names and does not yet carry."""
    from ledtwin.boards import documents

    carried = documents.ChipFiles(path, documents.parse(path, source)).texts
    found = dict(carried)
    _gather(path, ("",), source, found)
    return source + "".join(
        documents.embed(name, text) for name, text in found.items() if name not in carried
    )


def board(name: Path, options: Mapping[str, object], folder: str = "") -> NewBoard:
    """The command that starts the board of a part, a chip file or a board file, which is looked for in `folder`."""
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"a board is a part's name or a TOML file, not {type(name).__name__}")
    given = os.fspath(name)
    if isinstance(name, str) and datasheet.find_part(name):
        return NewBoard(name, commands.options(options))
    path = os.path.join(folder, given)
    if not os.path.exists(path) and os.path.exists(given):
        path = given
    if not (given.lower().endswith(".toml") or os.sep in given or os.path.isfile(path)):
        raise unknown("part", given, datasheet.part_names())
    source = read_text(path, limits.BOARD_FILE)
    if not source.strip():
        raise InputError(f"{path}: the file is empty")
    if ".toml" in source.lower():
        source = _with_chip_files(path, source)
    return NewBoard(os.path.normpath(path), commands.options(options), source)
