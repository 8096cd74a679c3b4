"""What an emulated microcontroller must offer. Every time here is in ns since the microcontroller's reset."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol

from ledtwin.clients.checks.explore.calls import Calls
from ledtwin.protocol.findings import Margin

STALL = -1  # in the place of a slot
# Addresses within an instruction and within each call that led to it, innermost first.
Addresses = tuple[int, ...]


class Pins(NamedTuple):
    """The pins that drive nets and those that read them, by the host's own names.

    An output's place in its tuple is its slot in an edge word. One pin may have several slots. `unpulled` has
    the slots whose nets have no resistor on the board. `resting` has each input's level while no chip signals.
    """

    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    unpulled: tuple[int, ...] = ()
    resting: tuple[int, ...] = ()


class Stimulus(NamedTuple):
    """A level for a pin that is not mapped, or with no `pin`, text for the UART."""

    time_ns: int
    pin: str
    value: int | str


class EmulatorPlan(NamedTuple):
    """One run from reset, to the time `span`, within `timeout` seconds of the wall clock.

    The CPU is held up for `stall_ns` at `stall_at`, which an undisturbed run at this speed gave among its
    `points`. Slices need `points` only if `list_points`, and `stacks` only if `list_stacks`. No slice is
    longer than `longest_slice`, unless that is 0. Firmware that `ledtwin test` built makes the `calls`.
    """

    speed: str
    span: int
    timeout: float
    stall_at: int | None = None
    stall_ns: int = 0
    list_points: bool = False
    list_stacks: bool = False
    longest_slice: int = 0
    stimuli: tuple[Stimulus, ...] = ()
    calls: Calls = ()
    poll_every_ns: int = 0


class Slice(NamedTuple):
    """What the firmware did from `start` to `end`.

    `edges` are edge words, whose delays add up to the slice's length. `uart` has a time and then a byte for
    each character. `passed` counts the slice's places at which a stall could come, and `points` names them;
    with stacks, `sites` has the time of each and a word for the calls that led there.
    `driven` has a bit for each slot whose pin was an output, and `heard` one for each input that the firmware
    looked at, which is in `alerted` too if it was not at rest. A bit need be set in one slice only.
    `stacks` has (time, slot, stack) for each edge that an
    instruction made, and for each write to a timer that drives the slot; and (time, STALL, stack) for a stall.
    With them come the `last_stack`, at the slice's end, and the pins that `moved`: any first driven high in it.
    `calls` has the times at which calls began and returned, in turn, and `lost` counts the characters that the
    UART could not take. The run ends if it has `finished` its calls, or with a `fault`, which follows the words
    "at 5 ms ". One that is no fault of the firmware's says that something is not "emulated" or "modelled".
    """

    start: int
    end: int
    edges: bytes
    uart: Sequence[int] = ()
    passed: int = 0
    points: Sequence[int] = ()
    sites: Sequence[tuple[int, str]] = ()
    driven: int = 0
    heard: int = 0
    alerted: int = 0
    fault: str | None = None
    stacks: Sequence[tuple[int, int, Addresses]] = ()
    last_stack: Addresses = ()
    moved: Sequence[str] = ()
    calls: Sequence[int] = ()
    lost: int = 0
    finished: bool = False


class Concern(NamedTuple):
    """A finding whose rule a file in seeds/hosts declares. `slot` is the output that it is about."""

    rule: str
    message: str
    slot: int | None = None
    time_ns: int | None = None


class Review(NamedTuple):
    """The `notes` must say what the run's times rest on. If it `is_timeless`, a stall would only have delayed it."""

    notes: Sequence[str]
    concerns: Sequence[Concern] = ()
    is_timeless: bool = False


class Emulator(Protocol):
    """A running emulator, good for any number of runs. After it raises an error it is not used again."""

    def reset(self, plan: EmulatorPlan) -> None:
        """Begin a run. Every output is released, and every input is at rest."""

    def next(self) -> Slice:
        """The slice after the latest, of any length. The last one may end after the plan's span."""

    def feed(self, ns: int, levels: Sequence[int]) -> bool:
        """The inputs took these levels at `ns`, within the latest slice.

        True means that the emulator went back: that slice is void, and the next starts where it did. False
        means that the slice stands, and that the firmware sees the change after it.
        """

    def review(self, margins: Sequence[tuple[int, Margin]]) -> Review:
        """End a run. It is given the tightest widths, each with the slot that made it."""


class Microcontroller(Protocol):
    """Firmware in the microcontroller that runs it. It must pickle, and hash by its value."""

    def __hash__(self) -> int: ...

    @property
    def label(self) -> str:
        """The microcontroller, as in "the Uno"."""

    @property
    def speeds(self) -> tuple[str, ...]:
        """A check passes only if it does at each. With several, each is words such as "the slow CPU"."""

    def pin(self, word: str) -> str:
        """The one name of the pin that the user calls `word`. Raises `InputError` if there is none."""

    def start(self, pins: Pins) -> AbstractContextManager[Emulator]:
        """Leaving the block ends the emulator's processes."""
