"""The text side of a connection. Each line gets one reply, `ok` or `error:`, which is the last line sent for it."""

from collections.abc import Callable, Generator

from ledtwin import __version__
from ledtwin.protocol import limits, text, units
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import Error, InputError, quote, unknown
from ledtwin.protocol.findings import Event, Violation
from ledtwin.protocol.script import Blocks, Loop, walk
from ledtwin.runtime.engine import Job, timed_out
from ledtwin.server.arbiter import Arbiter
from ledtwin.server.conduct import EXPECTING

_LOOP_SLICE = 100
# The commands that a script does not have.
_OWN_USAGE = {
    "verdict": "verdict",
    "violations": "violations",
    "margins": "margins",
    "reset": "reset",
    "version": "version",
    "help": "help [COMMAND]",
}
USAGE = text.USAGE | _OWN_USAGE


def line_bytes(line: str, newline: bytes) -> bytes:
    """Replies are ASCII, so that any terminal and any firmware can read them."""
    if not line.isascii() or not line.isprintable():
        line = units.as_ascii(line)
    return line.encode() + newline


def notice_line(notice: m.Notice) -> str:
    sign = "!" if isinstance(notice.record, Violation) else "*"
    return f"{sign} {notice.record}" + (f" (the latest of {notice.unlisted})" if notice.unlisted > 1 else "")


def _ok(reply: m.Reply) -> str:
    if isinstance(reply, m.Values):
        return " ".join(["ok", *map(text.plain, reply.values)])
    return f"ok {reply.time_ns}" if isinstance(reply, Event) else "ok"


def _help(words: list[str]) -> str:
    """Asking for help in vain is no fault of a run's, so this raises nothing."""
    if words and words[0] not in USAGE:
        return f"error: {unknown('command', words[0], USAGE)}"
    return f"ok {USAGE[words[0]] if words else '; '.join(USAGE.values())}"


class Console:
    def __init__(self, arbiter: Arbiter, subscribe: Callable[[tuple[str, ...]], None]) -> None:
        self.arbiter = arbiter
        self._subscribe = subscribe
        self._clear()

    def unfinished(self) -> str:
        return "a `repeat` with no `end`" if self._blocks.open else ""

    def forget(self) -> None:
        """Forget an unfinished loop."""
        if what := self.unfinished():
            self.arbiter.dropped(what)
        self._clear()

    def _clear(self) -> None:
        self._blocks = Blocks()
        self._held = 0
        self._spoilt = False

    def _command(self, command: m.Command, abandoned: Callable[[], bool], arrives: bool = True) -> Job:
        if isinstance(command, m.Subscribe):
            self._subscribe(command.names)
            return m.DONE
        if isinstance(command, m.NewBoard) and command.name.lower().endswith(".toml") and not command.source:
            raise InputError(
                "the daemon opens no files; send a TOML board with `ledtwin run --port` or Python"
            )
        reply = yield from self.arbiter.perform(command, abandoned, arrives)
        if isinstance(command, m.WaitFor) and isinstance(reply, m.Done):
            raise timed_out(command)
        return reply

    def _loop(self, loop: Loop, abandoned: Callable[[], bool], is_at: bool) -> Job:
        """Its reply is that of its last `read`. An `at` line is a loop too: of a wait, and its command."""
        last: m.Reply = m.DONE
        stops = self.arbiter.stops
        for count, step in enumerate(walk([loop])):
            try:
                reply = yield from self._command(step.command, abandoned, arrives=not count)
            except Error as error:
                raise type(error)(f"{step.text}: {error}") from None
            last = reply if isinstance(reply, m.Values) or (is_at and isinstance(reply, Event)) else last
            if count % _LOOP_SLICE == _LOOP_SLICE - 1:
                yield
                if self.arbiter.stops != stops or abandoned():
                    raise self.arbiter.stopped()
        return last

    def refuse(self, error: Error) -> str:
        """The reply to a line that cannot be used. A loop that lacks one of its lines must not run."""
        self._spoilt |= bool(self._blocks.open)
        self.arbiter.note(error)
        return f"error: {error}"

    def _margins(self) -> str:
        engine = self.arbiter.engine
        prefixes = {chip.name: chip.prefix for chip in engine.design.chips}
        spare = (f"{prefixes[each.chip]}{each.rule}={each.margin_ns}" for each in engine.ledger.margins())
        return " ".join(["ok", *spare])

    def _tell(self, keyword: str) -> list[str]:
        """The answer to a question about the board or the daemon."""
        if keyword == "violations":
            ledger = self.arbiter.engine.ledger
            total = sum(finding.total for finding in ledger.findings())
            return [*(notice_line(m.Notice(each)) for each in ledger.all_violations()), f"ok {total}"]
        if keyword == "margins":
            return [self._margins()]
        return [f"ok {self.arbiter.verdict() if keyword == 'verdict' else __version__}"]

    def _statement(self, line: str, statement: text.Statement | None, abandoned: Callable[[], bool]) -> Job:
        if statement is None:
            return m.DONE
        self._held += bool(self._blocks.open)
        if self._held > limits.LOOP_LINES:
            self._clear()
            raise InputError(
                f"the loop is longer than the limit of {limits.LOOP_LINES} lines, and is dropped"
            )
        if isinstance(statement, EXPECTING) and not all(loop.times for loop in self._blocks.open):
            self.arbiter.dropped(f"{quote(line.strip())}, which is in a `repeat 0`")
        step = self._blocks.add("", line.strip(), statement)
        if step is None:
            return m.DONE
        if not isinstance(step, Loop):
            return (yield from self._command(step.command, abandoned))
        spoilt = self._spoilt
        self._clear()
        if spoilt:
            raise InputError("the loop did not run, because one of its lines was refused")
        return (yield from self._loop(step, abandoned, isinstance(statement, text.At)))

    def answer(self, line: str, abandoned: Callable[[], bool]) -> Generator[None, None, list[str]]:
        """The lines to send back."""
        keyword, *words = line.partition("#")[0].lower().split(maxsplit=2) or [""]
        try:
            if keyword == "help":
                return [_help(words)]
            if keyword not in _OWN_USAGE:
                return [_ok((yield from self._statement(line, text.parse_line(line), abandoned)))]
            if words:
                raise InputError(f"{quote(line.strip())} does not fit the form: {USAGE[keyword]}")
            if keyword == "reset":
                return [_ok((yield from self._statement(line, self.arbiter.first_board, abandoned)))]
            if self._blocks.open:
                raise InputError(f"{keyword} answers at once, so it cannot be part of a loop")
            return self._tell(keyword)
        except Error as error:
            return [self.refuse(error)]
