"""sigrok's session files: a zip archive of a description, and of raw samples in numbered chunks."""

import configparser
import contextlib
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

from ledtwin.clients import files
from ledtwin.clients.captures import foreign, limits
from ledtwin.clients.captures.capture import Capture, Channel, Hints, period_of
from ledtwin.clients.captures.sigrok_scan import Scanner
from ledtwin.clients.captures.track import Track
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote

_BLOCK = 1 << 18
_FLOAT = 4
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    RuntimeError,
    ValueError,
    OverflowError,
    OSError,
)


class _Bounded:
    """zipfile takes an archive's whole index in one read, and makes an object of each entry."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def read(self, size: int = -1) -> bytes:
        if size > limits.ARCHIVE_INDEX:
            raise InputError(
                f"the archive's index is larger than the limit of {limits.ARCHIVE_INDEX >> 20} MiB"
            )
        return self._file.read(size)


class SigrokFile(Capture):
    """A channel's key is its stream's name and its bit in a sample, which is -1 if it is analog."""

    def __init__(self, path: str, file: BinaryIO, hints: Hints) -> None:
        super().__init__(path)
        with self._explained():
            self._archive = zipfile.ZipFile(_Bounded(file))
        if not {"version", "metadata"} <= set(self._archive.namelist()):
            raise foreign.refusal(path, b"PK\3\4" + " ".join(self._archive.namelist()[:100]).encode())
        with self._explained():
            if (version := self._text("version").strip()) not in ("1", "2"):
                raise InputError(f"its format is version {quote(version)}; ledtwin reads versions 1 and 2")
            device = self._device()
            self._size = units.count(device.get("unitsize", "1"), "unitsize", limits.SAMPLE) or 1
            self._list(device)
            rate = device.get("samplerate", "0")
            stated = None if re.fullmatch("0? *(Hz)?", rate) else period_of(rate)
        self.period = self.settle("--samplerate", hints.period, stated)
        if hints.tick:
            raise self.error("a sigrok file counts samples, so it takes --samplerate and no --timescale")
        if not self.period:
            raise self.error("the file gives no sample rate; give it, as in --samplerate 24MHz")
        self.tick = self.period

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(error) from None
        except _DAMAGE as error:
            detail = (
                "its index is missing" if "not a zip" in str(error) else str(error)[:200] or "data is missing"
            )
            raise self.error(f"the archive is damaged or cut short: {detail}") from None

    def _unpacked(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
            raise InputError(f"{quote(member.filename)} is packed in a way that sigrok never uses")
        size = 0
        with self._archive.open(member) as file:
            while piece := file.read(_BLOCK):
                size += len(piece)
                yield piece
        if size != member.file_size:
            raise EOFError(f"{quote(member.filename)} has {size} of its {member.file_size} bytes")

    def _text(self, name: str) -> str:
        member = self._archive.getinfo(name)
        if member.file_size > limits.METADATA:
            raise InputError(f"its {name} is larger than the limit of {limits.METADATA >> 10} KiB")
        return files.decode(b"".join(self._unpacked(member)))

    def _device(self) -> dict[str, str]:
        parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters=("=",))
        try:
            # Old versions indent some keys, which configparser would join to the line above.
            parser.read_file(map(str.strip, self._text("metadata").split("\n")), "metadata")
        except (configparser.Error, AttributeError):
            raise InputError("its metadata is damaged") from None
        devices = [name for name in parser.sections() if name.startswith("device ")]
        if len(devices) != 1:
            raise InputError(f"it describes {len(devices)} devices; ledtwin reads a file of one")
        return dict(parser[devices[0]])

    def _list(self, device: dict[str, str]) -> None:
        for key, name in device.items():
            if match := re.fullmatch("(probe|analog)([1-9][0-9]{0,3})", key):
                name, number = name.replace("\\s", " ").strip(), int(match[2])
                if match[1] == "analog":
                    self.channels.append(Channel(name, "volts", (f"analog-1-{number}", -1)))
                else:
                    kind = "logic" if number <= 8 * self._size else "not recorded"
                    self.channels.append(
                        Channel(name, kind, (device.get("capturefile", "logic-1"), number - 1))
                    )

    def _chunks(self, stream: str) -> list[zipfile.ZipInfo]:
        pattern = re.compile(rf"{re.escape(stream)}(?:-([1-9][0-9]{{0,8}}))?")
        named = ((pattern.fullmatch(member.filename), member) for member in self._archive.infolist())
        found = sorted(((int(match[1] or 1), member) for match, member in named if match), key=lambda p: p[0])
        for wanted, (number, _) in enumerate(found, 1):
            if number != wanted:
                how = f"lacks chunk {wanted}" if number > wanted else f"has two chunks {number}"
                raise InputError(f"the archive {how} of {quote(stream)}")
        return [member for _, member in found]

    def _count(self, stream: str, size: int) -> int:
        total = sum(member.file_size for member in self._chunks(stream))
        if total > limits.UNPACKED:
            raise InputError(f"its samples unpack to more than the limit of {limits.UNPACKED >> 30} GiB")
        if not total or total % size:
            cause = "ends within a sample" if total else "has no samples"
            raise InputError(f"the file is cut short: {quote(stream)} {cause}")
        return total // size

    def _blocks(self, stream: str, size: int) -> Iterator[bytes]:
        """The stream, `size` bytes at a time."""
        held = b""
        for member in self._chunks(stream):
            for piece in self._unpacked(member):
                held += piece
                whole = len(held) - len(held) % size
                yield from (held[start : start + size] for start in range(0, whole, size))
                held = held[whole:]
        if held:
            yield held

    def scan(self, track: Track, channels: Sequence[Channel]) -> Iterator[float]:
        scanner = Scanner(track, [channel.key[1] for channel in channels], self._size)
        logic = {channel.key[0]: self._size for channel in channels if channel.kind == "logic"}
        streams = [(channel.key[0], _FLOAT) for channel in channels if channel.kind == "volts"]
        streams += logic.items()
        with self._explained():
            counts = {self._count(*stream) for stream in streams}
            if len(counts) > 1:
                raise InputError(
                    f"the file is cut short: its channels have {min(counts)} to {max(counts)} samples"
                )
            step = max(1, _BLOCK // len(channels) // max(size for _, size in streams))
            for blocks in zip(*(self._blocks(name, step * size) for name, size in streams), strict=True):
                analog = list(blocks[: len(blocks) - len(logic)])
                try:
                    scanner.feed(len(blocks[0]) // streams[0][1], blocks[-1] if logic else b"", analog)
                except InputError as error:
                    raise InputError(f"sample {scanner.sample}: {error}") from None
                yield scanner.sample / max(counts)
            scanner.finish()
