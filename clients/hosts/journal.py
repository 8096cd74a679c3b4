"""The contract between `ledtwin exec` and a host: the C client, the Python stand-ins, or the tracer of `--devices`.

A host learns its settings from its environment, writes its edges into the journal, and talks over a socket. The
journal is a page of memory that both share, so that a crash or a kill loses nothing. clients/sdk/client/journal.h has
the same layout. Its words are the protocol's edge and range words, and three kinds more, which spare requests.

Times are the board's, in ns. A net's *index* is its place in `PINS`. The nets that the host drives come first, so
that is also its slot in an edge word. They start released, unless a line has driven them. A supply is like a pin.

Settings, each named `LEDTWIN_…`:

    PORT, JOURNAL   the paths of the socket and the journal
    PINS, OUTPUTS   `EN=5,FAILFLAG=6`, and those of its nets that a chip drives
    GPIO_NS         the cost of a GPIO call, if not the host's own
    STALL           `SPAN@POINT`: be held up so long at that point, counted from 0
    FOR_NS          the run's length; `UNTIL` has its end
    JUDGED_NS       no rule cares how much longer than this a width is
    WAITS           the length of each wait that has a range. `short` or `long`: that end. `part N`: N eighths of the
                    way. `mix N`: the long end at site i if bit N // 2 of i is N % 2, and else the short one.
                    `phase N`: as `short`, but the tick is nearly over at the site N that reads it, and not at site 0.
                    `lead N`: as usual, but the free-running clocks are N ns ahead
    COUNT_SITES     `WAIT_SITES` is wanted
    OTHER_RELEASE   behave as the other release of the platform, where the host has sent `either`
    LINGER          `TIME SPAN`: with no `UNTIL`, a host that waits only for a pin's interrupt exits SPAN after TIME,
                    or after its last edge if that is later
    INPUTS          lines of `TIME uart TEXT` and `TIME host PIN LEVEL`, with times since the host's start
    CALLS           the sequence of `ledtwin test`
    PLACES          `all`, or times between spaces: send `edge` or `line` for the changes at these, for each PWM, and
                    for the change that ends one; and `stalled` at the stall
    TAPE            write a POINT_WORD for each point to stall at
    REPEAT          1 in every run but the first, whose output alone is shown
    RELEASE         at its exit, let go of the pins that the platform lets go of
    BRANCH          a host that can fork sends `branch` at the point of `STALL`, in place of stalling

The socket takes the frames of docs/protocol.md, and requests. A request is the byte FB, words between spaces, and a
line end; so is its answer, which starts with `!` if it is an error to give up with. Each request or frame
first takes the journal's words to the board, and clears `COUNT`.
An ADDRESS lies within its instruction, and the innermost comes first.

    hello START PATH            → the time. Where the program's image starts in memory, and its file; 0 for a script
    flush
    watch NETS LEVELS UNTIL AHEAD → TIME LEVELS QUIET. NETS and LEVELS have a bit for each index. Let the board run to
                                UNTIL, or until those nets' levels are other than LEVELS. Then, if the host changes
                                nothing, they hold until just before QUIET, which is looked for up to AHEAD later
    heard INDEX                 the program has seen that output low
    warn TIME RULE TEXT         a violation of a `host.…` rule
    either TIME RULE TEXT       the same, but only if a run with OTHER_RELEASE has another result
    note TIME TEXT
    range TIME CALL             a wait of this name took another length than its usual one
    lead N                      with such a lead, a clock that has just been read would be about to step
    overflow TIME ADDRESS TYPE BITS TEXT    the result of TEXT would not fit an `int` or a `long` of so many bits
    constants TIME PATH         a source that was compiled for an `int` of 16 bits
    unreached TIME PLACE        `UNTIL` has come before the expectation at FILE:LINE
    unset TIME                  the fall then came of making a pin an output, with no level ever written to it
    pulled TIME INDEX           only the host's pull-up gave that net its highs
    crashed ADDRESS…
    edge TIME INDEX LEVEL ADDRESS…          level 2 is released, and 3 a PWM
    line TIME INDEX LEVEL LINE FILE         the same from a script
    stalled ADDRESS…, stalled-at LINE FILE
    future                      → 1 if it is wanted. The host has stopped at `UNTIL`; the edges and PWMs that follow are
                                what its hardware goes on to do, for lines that wait afterwards
    branch PID FILES            → SPAN POINT. FILES is 1 if a copy would share open files. Unless SPAN is 0, fork a copy
                                that reads `UNTIL` again, stalls so long and runs to its end. Then go on to POINT
    join STATUS                 → as `branch`. The copy has ended; a signal's number is negative
    test-begin NAME, test-end   each gives a fresh board, whose time is then in `NOW`, and its end in `UNTIL`
    test-fail REASON, test-skip REASON      the framework's own verdict
    test-result                 → a space, and why the board fails, if it does. `test-end` answers the same, or with
                                a full stop if the program is to exit at once
"""

import mmap
import os

VERSION = 2
# Indices into `Journal.numbers`.
FORMAT = 0
GPIO_NS = 1  # the cost of a GPIO call that is in force
POINTS = 2  # the points to stall at that the program has passed
NOW = 3  # the program's clock, as the board's time
UNTIL = 4  # the board's time at which the program is to stop, or 0
STOPPED = 5  # 1 once it has stopped there
COUNT = 6  # the words of `Journal.edges` that the board has yet to get
FLAGS = 7
LEAST_GPIO_NS = 8  # the costs that a GPIO call can have on its platform, or 0
MOST_GPIO_NS = 9
WAIT_SITES = 10  # the chains of calls that have had a range
TICK_SITES = 11  # and those of them that read a tick counter
SHIFTS_FROM = 12  # 1 more than the time from which a stall only puts off what follows, or 0
NUMBERS = 16
EDGES = 8192
# The bits of FLAGS.
HAS_SHORT_END = 1  # a wait could have been shorter
HAS_LONG_END = 2
CODE_UNSEEN = 4  # it was built so that its own code cannot be counted
RANGES_LOST = 8  # the range words do not tell all that other lengths of its waits could do
TAKES_INPUTS = 16
# The low bytes of the journal's own words. A point to stall at has its site above that.
CALL_WORD = 56 << 2 | 3  # two: twice a call's index, plus 1 as it returns; and when a timer is next due, or 0
POINT_WORD = 57 << 2 | 3
PWM_WORD = 58 << 2 | 3

REQUEST = b"\xfb"
_TEXTS = {"hal": slice(128, 160), "fatal": slice(160, 576), "unmapped": slice(576, 1088)}
_HEADER = 1088
_SIZE = _HEADER + 8 * EDGES


def pwm_words(index: int, high: int, low: int) -> list[int]:
    """They start the board's PWM at the end of the edges before them, and must be counted all at once."""
    return [min(number, 2**56 - 1) << 8 | PWM_WORD for number in (index, high, low)]


class Header:
    """A journal's numbers and texts, over these bytes."""

    def __init__(self, page: mmap.mmap | bytes) -> None:
        self._page = memoryview(page)
        self.numbers = self._page[: 8 * NUMBERS].cast("Q")

    def text(self, name: str) -> str:
        """`hal`, `fatal` (why the program gave up) or `unmapped` (pins that it used, between spaces)."""
        return bytes(self._page[_TEXTS[name]]).partition(b"\0")[0].decode(errors="replace")


class Journal(Header):
    def __init__(self, path: str, create: bool = False) -> None:
        with open(path, "x+b" if create else "r+b", buffering=0) as file:
            if create:
                os.ftruncate(file.fileno(), _SIZE)
            self._map = mmap.mmap(file.fileno(), _SIZE)
        super().__init__(self._map)
        self.edges = self._page[_HEADER:].cast("Q")
        if create:
            self.numbers[FORMAT] = VERSION

    def close(self) -> None:
        for view in (self.numbers, self.edges, self._page):
            view.release()
        self._map.close()

    def set_text(self, name: str, text: str) -> None:
        field = self._page[_TEXTS[name]]
        field[:] = text.encode(errors="replace")[: len(field) - 1].ljust(len(field), b"\0")

    def take_edges(self) -> bytes:
        count, self.numbers[COUNT] = self.numbers[COUNT], 0
        return bytes(self.edges[:count])

    def save(self) -> bytes:
        """All but the edges."""
        return bytes(self._page[:_HEADER])

    def restore(self, saved: bytes) -> None:
        self._page[:_HEADER] = saved
