"""Value change dumps. The header is read here, and the changes by `vcd_scan`."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ledtwin.clients.api.waveforms import LOSS_NOTE
from ledtwin.clients.captures import limits, sampling
from ledtwin.clients.captures.capture import Capture, Channel, Hints, period_of, tick_of
from ledtwin.clients.captures.lines import Lines
from ledtwin.clients.captures.track import Track
from ledtwin.clients.captures.vcd_scan import Scanner
from ledtwin.protocol.errors import InputError, quote

_REAL, _RAMP = -1, -2
_WORDS_KEPT = 200
_LARGE_HEADER = f"the header is larger than the limit of {limits.VCD_HEADER >> 20} MiB"
_WORD = re.compile(rb"\S+")
_KINDS = {"real": "volts", "realtime": "volts", "shortreal": "volts", "string": "text", "event": "an event"}
_RANGE = re.compile(r" ?\[(-?[0-9]{1,9}):(-?[0-9]{1,9})\]$")
_SIGROK_RATE = re.compile(r"Acquisition with \S+ (?:channels|probes) at (\S+ \S+)")
_SIMULATOR = re.compile(
    "ledtwin|icarus|verilat|ghdl|nvc|modelsim|questa|vcs|vivado|xcelium|xmsim|simavr|wokwi|systemc|yosys|amaranth",
    re.IGNORECASE,
)
_ANALYSER = re.compile("saleae|kingst|dsview|sigrok|analy[sz]er", re.IGNORECASE)
_STAMP = re.compile(rb"^#([0-9]{1,30})\b", re.MULTILINE)
_OWN_END = re.compile(r"board[0-9]*: .*, until ([0-9]{1,19}) ns")


class Dump(Capture):
    """A channel's key is its identifier, and its name has its scopes: `top.mcu.en`."""

    def __init__(self, lines: Lines, hints: Hints) -> None:
        super().__init__(lines.path)
        self._lines = lines
        self._line, self._body = 1, 0
        self._scopes: list[str] = []
        self._stated_tick: Fraction | None = None
        self._stated_period: Fraction | None = None
        self._end = self._letters = 0
        self._writer = ""  # what the header says of the program that wrote it
        self._refuse_large_header()
        self._read_header()
        tick = self.settle("--timescale", hints.tick, self._stated_tick)
        if not tick:
            raise self.error(
                "the file has no $timescale, so its times have no unit; give it, as in --timescale 1ns"
            )
        self.tick = tick
        self.period = self.settle("--samplerate", hints.period, self._stated_period)
        if tick != self._stated_tick:
            self._end = 0
        if not self.period and not _SIMULATOR.search(self._writer):
            self.assume_period(self._apparent_period())

    def _apparent_period(self) -> Fraction | None:
        if not _ANALYSER.search(self._writer):
            return self.tick if self.tick > 1 else None
        stamps = _STAMP.findall(self._lines.head())[:-1]  # the last may be only the capture's end
        return sampling.coarsest_period([int(stamp) * self.tick for stamp in stamps[:2000]])

    def _refuse_large_header(self) -> None:
        """To look for its end is a hundred times quicker than to read it."""
        size = 0
        for block in self._lines.blocks():
            if b"$enddefinitions" in block:
                return
            if (size := size + len(block)) > limits.VCD_HEADER:
                raise self.error(_LARGE_HEADER)

    def _words(self) -> Iterator[bytes]:
        """`_line` and `_body` follow the words, so that the scanner can go on where the header ends."""
        offset = 0
        for block in self._lines.blocks():
            if offset > limits.VCD_HEADER:
                raise self.error(_LARGE_HEADER)
            last = 0
            for word in _WORD.finditer(block):
                self._line += block.count(b"\n", last, word.start())
                last = word.end()
                self._body = offset + last
                yield word[0]
            self._line += block.count(b"\n", last)
            offset += len(block)

    def _read_header(self) -> None:
        keyword, start, begun = b"", 0, False
        words: list[bytes] = []
        for word in self._words():
            if not keyword and word.startswith(b"$") and word != b"$end":
                keyword, start, words, begun = word, self._line, [], True
            elif not keyword and begun:
                cause = (
                    f"{quote(word.decode())} comes before $enddefinitions, where only a declaration can be"
                )
                raise self.error(cause, self._line)
            elif word != b"$end":
                words += [word] * (len(words) < _WORDS_KEPT)
            elif keyword == b"$enddefinitions":
                if words:
                    raise self.error("$enddefinitions lacks its $end", start)
                return
            else:
                try:
                    self._declare(keyword.decode(), words)
                except InputError as error:
                    raise self.error(error, start) from None
                keyword = b""
        raise self.error("the file is cut short: it ends before $enddefinitions $end", self._line)

    def _declare(self, keyword: str, words: list[bytes]) -> None:
        text = b" ".join(words).decode()
        if keyword == "$var":
            self._variable(words, text)
        elif keyword == "$scope":
            if (
                len(self._scopes) == limits.SCOPE_DEPTH
                or len(text) + sum(map(len, self._scopes)) > limits.NAME
            ):
                raise InputError(
                    f"scopes are past the limits of {limits.SCOPE_DEPTH} deep and {limits.NAME} letters"
                )
            self._scopes.append(text.partition(" ")[2])
        elif keyword == "$upscope":
            del self._scopes[-1:]
        elif keyword == "$timescale":
            tick = tick_of(text)
            if self._stated_tick not in (None, tick):
                raise InputError("this $timescale contradicts an earlier one")
            self._stated_tick = tick
        elif keyword == "$version":
            self.own = text.startswith("ledtwin ")
            self._writer += text
        elif keyword == "$comment":
            self._writer += text[:200] * (len(self._writer) < 1000)
            self._comment(text)

    def _comment(self, text: str) -> None:
        if rate := _SIGROK_RATE.fullmatch(text):
            self._stated_period = period_of(rate[1])
        elif self.own and (end := _OWN_END.fullmatch(text)):
            self._end = max(self._end, int(end[1]))
        elif self.own and text == "result: fail":
            self.notes.append(
                "The run that wrote this file failed. Its faults, temperatures, floating pins and "
                "expectations are not replayed."
            )
        elif self.own and text.startswith(("result: error", LOSS_NOTE)):
            raise InputError(f"ledtwin wrote only a part of a run to this file: {quote(text)}")

    def _variable(self, words: list[bytes], text: str) -> None:
        if len(words) < 4 or not words[1].isdigit() or len(words[1]) > 9 or b"$var" in words:
            raise InputError(f"{quote(f'$var {text}')} is not a type, a size, an identifier and a name")
        size, name = int(words[1]), b" ".join(words[3:]).decode()
        left, right = size - 1, 0
        if bounds := _RANGE.search(name[-30:]):
            name, left, right = name.removesuffix(bounds[0]), int(bounds[1]), int(bounds[2])
        name = ".".join([*self._scopes, name.replace(" [", "[").removeprefix("\\")])
        self._letters += len(name)
        if self._letters > limits.VCD_HEADER:
            raise InputError(f"the signals' names are past the limit of {limits.VCD_HEADER >> 20} MiB")
        if len(self.channels) == limits.SIGNALS or len(name) > limits.NAME:
            raise InputError(
                f"the file is past the limits of {limits.SIGNALS} signals and {limits.NAME} letters a name"
            )
        kind = _KINDS.get(words[0].decode().lower(), "logic" if size == 1 else "vector")
        if kind == "vector":
            way = 1 if left >= right else -1
            self.channels.append(Channel(name, kind, words[2], range(right, left + way, way)[:size]))
        else:
            self.channels.append(Channel(name, kind, words[2]))

    def scan(self, track: Track, channels: Sequence[Channel]) -> Iterator[float]:
        watches = [(c.key, slot, _REAL if c.kind == "volts" else c.bit) for slot, c in enumerate(channels)]
        codes = {channel.name: channel.key for channel in self.channels if self.own}
        ramps = ((codes.get(f"{channel.name}_ramp"), slot) for slot, channel in enumerate(channels))
        watches += [(code, slot, _RAMP) for code, slot in ramps if code]
        scanner = Scanner(track, {channel.key for channel in self.channels}, watches, self._line)
        yield from self.feed(scanner, self._lines, self._body)
        if track.time < self._end:
            cause = f"the file is cut short: it ends at {track.time} ns of {self._end}"
            raise self.error(cause, scanner.line - 1)
