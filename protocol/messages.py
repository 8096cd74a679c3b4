"""Commands and replies. Scripts, the console, the wire and Python all turn into these.

They are named tuples, which are frozen and cost little to import. Times are nanoseconds.
"""

from typing import NamedTuple

from ledtwin.protocol import errors
from ledtwin.protocol.findings import Description, Event, History, Option, Value, Verdict, Violation

LOGIC = "logic"
RELEASED = "z"
# Beside 0 and 1, the level in an edge word (`wire.EdgeWord`) may be one of these.
EDGE_RELEASE = 2
EDGE_WAIT = 3
# A wait in one of these slots is a range word, which takes no time. docs/protocol.md explains them.
RANGE_FORK, RANGE_STRAND, RANGE_CODE, RANGE_LONGER, RANGE_SHORTER = range(59, 64)
# A slope record (`wire.Slope`), for callers that pack theirs with `struct`.
SLOPE_FORMAT = "<qqdII"


class NewBoard(NamedTuple):
    """A part's built-in board, or with `source` a TOML board, whose `name` is then only a label."""

    name: str
    options: tuple[tuple[str, Option], ...] = ()
    source: str = ""


class Set(NamedTuple):
    """`unit` is `V`, `C`, empty for the net's own, LOGIC for a 0 or a 1, or RELEASED."""

    net: str
    value: float
    unit: str


class Ramp(NamedTuple):
    net: str
    value: float
    unit: str
    span: int


class Wait(NamedTuple):
    span: int


class WaitUntil(NamedTuple):
    """Wait until this time of the board's. One that has passed is refused."""

    time: int


class WaitFor(NamedTuple):
    """Wait up to `span` until a reading changes, or with `event` until an event of that name comes."""

    span: int
    name: str
    event: bool


class Pulse(NamedTuple):
    net: str
    times: int
    low: int
    high: int


class Pwm(NamedTuple):
    net: str
    high: int
    low: int


class Play(NamedTuple):
    """Widths of `size` 4 or 8 bytes, or on the wire 2. `rest` is the time that its later messages will take."""

    net: str
    first: int
    size: int
    data: bytes | memoryview
    rest: int = 0


class Edges(NamedTuple):
    """Edge words of 8 bytes: wait the delay, then give the level to the net in that slot of `nets`."""

    nets: tuple[str, ...]
    data: bytes | memoryview


class Slopes(NamedTuple):
    """Slope records: wait the delay, then start a ramp, or a step if its duration is 0."""

    nets: tuple[str, ...]
    data: bytes | memoryview


class Sampling(NamedTuple):
    """The net's edges are known only to within `period`. With `cut`, its present level is not judged."""

    net: str
    period: int
    cut: bool


class Idle(NamedTuple):
    """Report `pin.idle`: a host or a capture was mapped to this net and never changed it."""

    net: str


class Fault(NamedTuple):
    kind: str
    target: str
    leds: int = 0


class Repair(NamedTuple):
    target: str


class Mark(NamedTuple):
    pass


class Read(NamedTuple):
    names: tuple[str, ...]


class Expect(NamedTuple):
    """The value and the tolerance are text, since only the board knows the reading's kind."""

    name: str
    operator: str
    value: str
    tolerance: str = ""


class Claim(NamedTuple):
    """`expect violation`, or with `event`, `expect event`."""

    name: str
    event: bool
    at: int | None = None
    times: int | None = None


class ExpectClean(NamedTuple):
    pass


class Allow(NamedTuple):
    rule: str


class Describe(NamedTuple):
    pass


class Judge(NamedTuple):
    pass


class Recall(NamedTuple):
    start: int = 0


class Snapshot(NamedTuple):
    pass


class Restore(NamedTuple):
    data: bytes


class Trace(NamedTuple):
    """Keep the latest `capacity` samples of every waveform; 0 stops."""

    capacity: int


class Drain(NamedTuple):
    pass


class Hello(NamedTuple):
    nonce: int


class Subscribe(NamedTuple):
    """Events by name, `events` for them all, and `violations`. It replaces the last subscription."""

    names: tuple[str, ...]


class Stop(NamedTuple):
    """Stop the command that is running, whoever sent it."""


Command = (
    NewBoard | Set | Ramp | Wait | WaitFor | Pulse | Pwm | Play | Edges | Slopes | Sampling | Idle | Fault
    | Repair | Mark | Read | Expect | Claim | ExpectClean | Allow | Describe | Judge | Recall | Snapshot
    | Restore | Trace | Drain | Hello | Subscribe | Stop | WaitUntil
)  # fmt: skip
# These change nothing, so they may run while another connection's long command is under way.
READ_ONLY = (Read, Expect, ExpectClean, Describe, Judge, Recall, Snapshot)
DRIVING_ONE_NET = (Set, Ramp, Pulse, Pwm, Play)
DRIVING = (*DRIVING_ONE_NET, Edges, Slopes)


class Done(NamedTuple):
    pass


class Values(NamedTuple):
    values: tuple[Value, ...]


class Blob(NamedTuple):
    data: bytes


class Signal(NamedTuple):
    """Samples as packed int64 times, float64 values, and bytes that are 1 where a ramp leads to one."""

    name: str
    unit: str
    times: bytes
    values: bytes
    sloped: bytes


class Samples(NamedTuple):
    lost: int
    more: bool
    signals: tuple[Signal, ...]


class Welcome(NamedTuple):
    nonce: int
    realtime: bool


class Working(NamedTuple):
    """Not the reply yet: the command is still running."""


class Notice(NamedTuple):
    """Not a reply: a violation or an event. Past those that are kept, it is the latest of `unlisted`."""

    record: Violation | Event
    unlisted: int = 0


class Refusal(NamedTuple):
    kind: int
    message: str

    def error(self) -> errors.Error:
        return REFUSALS.get(self.kind, errors.Error)(self.message)


Reply = Done | Values | Blob | Samples | Welcome | Event | Description | Verdict | History
DONE = Done()
DAMAGED = 4
REFUSALS: dict[int, type[errors.Error]] = {
    1: errors.InputError,
    2: errors.CheckError,
    3: errors.BusyError,
    DAMAGED: errors.LinkError,
    5: errors.LinkError,
}


def refusal(error: errors.Error) -> Refusal:
    return Refusal(
        max((code for code, kind in REFUSALS.items() if isinstance(error, kind)), default=0), str(error)
    )
