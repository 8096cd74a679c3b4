"""The contract between `ledtwin exec` and a host: the C client, the Python stand-ins, or a library of `--devices`.

A host learns its settings from its environment, writes its edges into the journal, and talks over a socket. The
journal is a page of memory that both share, so that a crash or a kill loses nothing. `struct journal` in
clients/sdk/client/shared.h has the same layout. A host built with an earlier release knows only the settings
down to `FOR_NS`, the journal without `FLAGS`, and the frames; that must go on working.

Times are the board's, in ns. A net's *index* is its place in `PINS`. The nets that the host drives come first, so
that is also its slot in an edge word. They start released, unless a line has driven them.

Settings, each named `LEDTWIN_…`:

    PORT, JOURNAL   the paths of the socket and the journal
    PINS, OUTPUTS   `EN=5,FAILFLAG=6`, and those of its nets that a chip drives
    GPIO_NS         the cost of a GPIO call, if not the host's own
    STALL           `SPAN@POINT`: be held up so long at that point, counted from 0
    FOR_NS          the run's length; `UNTIL` has its end
    WAITS           `short` or `long`: take that end of every wait that has a range
    LINGER          `TIME SPAN`: with no `UNTIL`, a host that waits only for a pin's interrupt exits SPAN after TIME,
                    or after its last edge if that is later
    PLACES          times, between spaces: send `edge` or `line` for the changes at these, for each PWM, and for the
                    change that ends one; and `stalled` at the stall. Only a run that has failed is repeated so
    REPEAT          1 in every run but the first, whose output alone is shown
    RELEASE         at its exit, let go of the pins that the platform lets go of
    BRANCH          a host that can fork sends `branch` at the point of `STALL`, in place of stalling

The socket takes the frames of docs/protocol.md, and requests. A request is the byte FB, words between spaces, and a
line end; so is its answer, which starts with `!` if it is an error to give up with. Each first takes the journal's
edges to the board, and clears `COUNT`.

    hello START PATH            → the time. Where the program's image starts in memory, and its file; 0 for a script
    flush
    pwm INDEX HIGH LOW          start the board's PWM, at the end of the edges
    watch NETS LEVELS UNTIL AHEAD → TIME LEVELS QUIET. NETS and LEVELS have a bit for each index. Let the board run to
                                UNTIL, or until those nets' levels are other than LEVELS. Then, if the host changes
                                nothing, they hold until just before QUIET, which is looked for up to AHEAD later
    warn TIME RULE TEXT         a `host.…` warning
    note TIME TEXT
    range TIME CALL             a wait of this name took the end in `WAITS`
    loop TIME INDEX LEVEL WIDTH ADDRESS     a width that ends now had a delay loop in it
    loop-at TIME INDEX LEVEL WIDTH LINE FILE    the same from a script
    edge TIME INDEX LEVEL ADDRESS…          return addresses, the innermost first. Level 2 is released, and 3 a PWM
    line TIME INDEX LEVEL LINE FILE         the same from a script
    stalled ADDRESS…, stalled-at LINE FILE
    future                      → 1 if it is wanted. The host has stopped at `UNTIL`; the edges and PWMs that follow are
                                what its hardware goes on to do, for lines that wait afterwards
    branch PID FILES            → SPAN POINT. FILES is 1 if a copy would share open files. Unless SPAN is 0, fork a copy
                                that reads `UNTIL` again, stalls so long and runs to its end. Then go on to POINT
    join STATUS                 → as `branch`. The copy has ended; a signal's number is negative
    test-begin NAME, test-end   each gives a fresh board, whose time is then in `NOW`, and its end in `UNTIL`
    test-fail REASON, test-skip REASON      the framework's own verdict
    test-result                 → a space, and why the board fails, if it does. `test-end` answers the same
"""

import mmap
import os

VERSION = 1
# Indices into `Journal.numbers`.
FORMAT = 0
GPIO_NS = 1  # the cost of a GPIO call that is in force
POINTS = 2  # the points to stall at that the program has passed
NOW = 3  # the program's clock, as the board's time
UNTIL = 4  # the board's time at which the program is to stop, or 0
STOPPED = 5  # 1 once it has stopped there
COUNT = 6  # the words of `Journal.edges` that the board has yet to get
FLAGS = 7
EDGES = 8192
# The bits of FLAGS.
HAS_SHORT_END = 1  # a wait could have been shorter, so the program is to run again with WAITS=short
HAS_LONG_END = 2
LOOPS_UNSEEN = 4  # it was built so that its delay loops cannot be seen

REQUEST = b"\xfb"
_TEXTS = {"hal": slice(64, 96), "fatal": slice(96, 512), "unmapped": slice(512, 1024)}
_HEADER = 1024
_SIZE = _HEADER + 8 * EDGES


class Header:
    """A journal's numbers and texts, over these bytes."""

    def __init__(self, page: mmap.mmap | bytes) -> None:
        self._page = memoryview(page)
        self.numbers = self._page[:64].cast("Q")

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
