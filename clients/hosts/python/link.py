"""A host's end of `ledtwin exec`: its settings, its batch of edges, what it hears, and the ways in which it ends.

A net is known by its index, and a set of nets by a bit for each. Times are the board's.
"""

import contextlib
import os
import sys

from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.python import frames
from ledtwin.clients.hosts.python.frames import Place
from ledtwin.clients.hosts.python.spread import Spread, Strand
from ledtwin.clients.hosts.python.wire import Broken, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

RELEASED = 2
PULSING = 3  # in a report of a place; in an edge word, it is no change
_LONGEST_DELAY = 2**56 - 1  # that an edge word holds
_TRIPS_BEFORE_LOOKING_AHEAD = 4
_LEAST_LOOK_AHEAD = 10**6


def setting(name: str, default: str = "") -> str:
    return os.environ.get(f"LEDTWIN_{name}") or default


def leave(status: int) -> "NoReturn":
    """No `except` can catch this, and no `finally` can touch a pin after it."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(Exception):
            stream.flush()
    os._exit(status)


class Unavailable(BaseException):
    """The program needs something that is not here. No handler of its own should catch this."""


class Link:
    """`pins` has each net's host pin. The chips drive the nets in `outputs`.

    The board has been told all until `sent`. The `sensed` nets have `levels` until just before `quiet_until`, if the
    host changes nothing. It last did so at `calm_since`. `edges` counts those that no PWM made.
    `places` are the times whose source lines are wanted.
    """

    def __init__(self) -> None:
        self.journal = j.Journal(setting("JOURNAL"))
        self.numbers = self.journal.numbers
        if self.numbers[j.FORMAT] != j.VERSION:
            self.fail("its Python has another release of ledtwin than the one that runs it")
        self.pins = dict(pair.split("=") for pair in setting("PINS").split(","))
        self.outputs = setting("OUTPUTS").split(",")
        self.places = set(setting("PLACES").split())
        self.unplaced: list[tuple[int, int, int]] = []  # such edges as no line of Python made
        try:
            self.wire = Wire(setting("PORT"))
        except Broken as error:
            self.fail(str(error))
        self.sent = self.calm_since = int(self.request("hello", 0))
        self.edges = self.sensed = self.levels = self.quiet_until = self._trips = 0
        self.may_skip = False
        self.spread = Spread(self._add_range)
        self._known: set[object] = set()

    def fail(self, cause: str) -> "NoReturn":
        if not self.journal.text("fatal"):
            place = frames.place()
            where = f"{os.path.basename(place[1])}:{place[0]}: " if place else ""
            self.journal.set_text("fatal", where + cause)
        leave(2)

    def lack(self, what: str) -> "NoReturn":
        """Gives up, unless this is in a statement that `skipping` may skip."""
        if self.may_skip:
            raise Unavailable(what)
        self.fail(f"not modelled: {what}")

    def request(self, *words: object) -> str:
        try:
            return self.wire.request(*words)
        except Broken as error:
            self.fail(str(error))

    def is_new(self, news: object) -> bool:
        is_new = news not in self._known
        self._known.add(news)
        return is_new

    def tell(self, verb: str, now: int, text: str) -> None:
        """A `warn`, a `note` or a `range`. The same words count once."""
        if self.is_new((verb, text)):
            self.request(verb, now, text)

    def note_unmapped(self, name: str) -> None:
        names = self.journal.text("unmapped").split()
        if name not in names:
            self.journal.set_text("unmapped", " ".join([*names, name]))

    def _add_word(self, word: int) -> None:
        if self.numbers[j.COUNT] == j.EDGES:
            self.request("flush")
        count = self.numbers[j.COUNT]
        self.journal.edges[count] = word
        self.numbers[j.COUNT] = count + 1

    def _add_range(self, slot: int, argument: int) -> None:
        self._add_word(argument << 8 | slot << 2 | PULSING)

    def _add_edge(self, now: int, index: int, level: int) -> None:
        while now - self.sent > _LONGEST_DELAY:
            self._add_edge(self.sent + _LONGEST_DELAY, 0, PULSING)
        self._add_word((now - self.sent) << 8 | index << 2 | level)
        self.sent = now

    def _add_together(self, now: int, words: list[int]) -> None:
        self.close_batch(now)
        if self.numbers[j.COUNT] + len(words) > j.EDGES:
            self.request("flush")
        for word in words:
            self._add_word(word)

    def add_call(self, now: int, index: int, has_returned: bool, timer: int = 0) -> None:
        """Of `ledtwin test`'s sequence. `timer` is when the driver's next is due."""
        self._add_together(now, [number << 8 | j.CALL_WORD for number in (2 * index + has_returned, timer)])

    def add_point(self, now: int, site: object) -> None:
        self._add_together(now, [hash(site) % 2**56 << 8 | j.POINT_WORD])

    def close_batch(self, now: int) -> None:
        """The batch then takes the board up to `now`."""
        if now > self.sent:
            self._add_edge(now, 0, PULSING)

    def edge(self, now: int, index: int, level: int, strand: Strand) -> None:
        self.spread.tell(strand)
        self._add_edge(now, index, level)
        self.edges += strand is self.spread.present
        self.calm_since, self.quiet_until, self._trips = now, 0, 0

    def pwm(self, now: int, index: int, high: int, low: int, strand: Strand) -> None:
        self.spread.tell(strand)
        self._add_together(now, j.pwm_words(index, high, low))
        self.calm_since, self.quiet_until, self._trips = now, 0, 0

    def locate(self, now: int, index: int, level: int, place: Place | None) -> None:
        if place:
            self.request("line", now, index, level, *place)
        elif self.places:
            self.unplaced.append((now, index, level))

    def hear(self, index: int) -> None:
        """The program has seen this output low."""
        if self.is_new(("heard", index)):
            self.request("heard", index)

    def watch(self, now: int, until: int) -> bool:
        """Take the board to `until`, or to the first change of a sensed net. Returns whether there was one."""
        # A program that only listens would pay a round trip for each call, so it asks how long all will stay quiet.
        self._trips += 1
        listening = self._trips > _TRIPS_BEFORE_LOOKING_AHEAD
        ahead = _LEAST_LOOK_AHEAD + 2 * (now - self.calm_since) if listening else 0
        before = self.levels
        answer = self.request("watch", self.sensed, before, until, ahead)
        self.sent, self.levels, self.quiet_until = map(int, answer.split())
        return self.levels != before

    def read(self, now: int, index: int, cached: bool = False) -> int:
        """With `cached`, a sensed net has the level that was last heard of."""
        if not self.sensed >> index & 1 or (not cached and now >= self.quiet_until):
            self.sensed |= 1 << index
            self.close_batch(now)
            self.watch(now, now)
        return self.levels >> index & 1
