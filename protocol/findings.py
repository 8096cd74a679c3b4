"""What a board has to say: violations, events, margins, and its verdict on them all."""

from typing import Any, NamedTuple

from ledtwin.protocol.units import show, show_time

Value = int | float | str | frozenset[int]
Option = str | int | float
# Worst first. An error fails a run, a doubt leaves it unsure, and a warning is advice.
SEVERITIES = ("error", "doubt", "warning")


_STATES = {"latched": "latched off", "lockout": "off, in lockout", "thermal": "dark, in thermal shutdown"}


class Violation(NamedTuple):
    """A broken rule. `measured` and `limit` are in `unit`: SI, but nanoseconds where the unit is `s`."""

    rule: str
    severity: str
    chip: str
    pin: str
    time_ns: int
    measured: int | float
    limit: int | float
    message: str
    unit: str = ""
    recovered: bool = False
    as_run: int | None = None  # the width in this run, if `measured` is another that the host could have made

    def __str__(self) -> str:
        return f"{self.severity} {self.rule} at {show_time(self.time_ns)}: {self.message}"


class Event(NamedTuple):
    name: str
    chip: str
    time_ns: int
    details: dict[str, Option]

    def __str__(self) -> str:
        details = "".join(f" {key}={value}" for key, value in self.details.items())
        return f"{self.name} at {show_time(self.time_ns)} chip={self.chip}{details}"


class Margin(NamedTuple):
    """The closest that a width came to its limit. `margin_ns` is negative if it broke it."""

    rule: str
    chip: str
    pin: str
    time_ns: int
    measured: int
    limit: int
    margin_ns: int
    forbidden: tuple[int, ...] = ()  # the ends of the range that the rule forbids, if it has one

    @property
    def room(self) -> float:
        """The margin as a factor, so that minima and maxima of any size compare."""
        return self.margin_ns / max(1, min(self.measured, self.limit))


class Finding(NamedTuple):
    """All the violations of one rule by one chip.

    `cases` has the first on each pin, of those unclaimed if there are any. `recovered` holds if the
    step was certain again within `t_recover` of each unclaimed one.
    """

    rule: str
    severity: str
    chip: str
    total: int
    unclaimed: int
    allowed: bool
    recovered: bool
    cases: tuple[Violation, ...]
    worst: Violation

    def fails(self, strict: bool = False, allow_recovered: bool = False) -> bool:
        """Whether it keeps the run from passing, as an error and a doubt do."""
        excused = self.allowed or not self.unclaimed or (allow_recovered and self.recovered)
        return not excused and (strict or self.severity != "warning")


class Ending(NamedTuple):
    """Where a chip stands. The step is None on a chip that has none.

    `currents` has each sink's at the last instant. `light` is all of them together, as the mean over a period if
    they are being dimmed; `duty` is then its share of the undimmed light. `dark` says why a chip that is on gives none.
    """

    chip: str
    state: str
    step: int | None
    possible_steps: tuple[int, ...]
    currents: dict[str, float]
    light: float | None = None
    duty: float | None = None
    dark: str = ""

    def words(self) -> str:
        """Such as "on, 24 mA at 25 %" or "on but dark: every line dropped"."""
        if self.state != "on":
            return _STATES.get(self.state, self.state)
        if self.dark:
            return f"on but dark: {self.dark}"
        step = f"step {self.step}, " if self.step else ""
        light = sum(self.currents.values()) if self.light is None else self.light
        duty = "" if self.duty is None else f" at {float(f'{100 * self.duty:.3g}'):g} %"
        return f"on, {step}{show(light, 'A', 4)}{duty}"


class Protection(NamedTuple):
    """The first trip of one protection at one pin. `Verdict.events` counts them all."""

    name: str
    chip: str
    pin: str
    time_ns: int
    cause: str

    def __str__(self) -> str:
        return f"{self.name} at {show_time(self.time_ns)}: {self.cause}"


class Verdict(NamedTuple):
    """A board's whole record. Margins come tightest first; `events` counts each name."""

    board: str
    options: dict[str, Option]
    time_ns: int
    findings: tuple[Finding, ...]
    margins: tuple[Margin, ...]
    events: dict[str, int]
    endings: tuple[Ending, ...]
    visible: tuple[Event, ...] = ()  # the flashes and dropouts that no line claimed, in order of time
    notes: tuple[str, ...] = ()  # what the model leaves out of this run, such as a shorted output's current
    claimed_visible: tuple[Event, ...] = ()  # the flashes and dropouts that a line did claim
    protections: tuple[Protection, ...] = ()  # in order of time, whether they fail the run or not

    def failing(self, strict: bool = False, allow_recovered: bool = False) -> list[Finding]:
        return [finding for finding in self.findings if finding.fails(strict, allow_recovered)]


class ChipInfo(NamedTuple):
    """A chip's names. `prefix` goes before those of its readings, and `inputs` gives each pin's net."""

    name: str
    part: str
    prefix: str
    inputs: dict[str, str]
    outputs: tuple[str, ...]
    sinks: tuple[str, ...]
    supply: str
    steps: int
    full_scale: float
    dimming: tuple[str, ...] = ()  # the inputs that a PWM may dim it on, the usual one first
    switching: tuple[
        str, ...
    ] = ()  # the inputs that must be high for it to be on, in the order to raise them


class Description(NamedTuple):
    """What a board is and what it answers to.

    `nets` gives each net's kind: `input`, `supply`, `temperature`, `wired` or `flag`. `readings` gives each
    reading's unit, and `source` is the board's TOML, or empty for a built-in board.
    """

    board: str
    source: str
    options: dict[str, Option]
    logic: float
    chips: tuple[ChipInfo, ...]
    nets: dict[str, str]
    readings: dict[str, str]
    faults: tuple[str, ...]
    active_faults: tuple[str, ...]
    rules: tuple[str, ...]
    events: tuple[str, ...]


class History(NamedTuple):
    """A page of the kept violations and events, in order. `next` starts the next page, or is 0."""

    violations: tuple[Violation, ...]
    events: tuple[Event, ...]
    next: int


_MEMBERS: dict[type, dict[str, type]] = {
    Finding: {"cases": Violation, "worst": Violation},
    Verdict: {
        "findings": Finding,
        "margins": Margin,
        "endings": Ending,
        "visible": Event,
        "claimed_visible": Event,
        "protections": Protection,
    },
    Description: {"chips": ChipInfo},
    History: {"violations": Violation, "events": Event},
}
RECORDS = {kind.__name__.lower(): kind for kind in (Violation, Event, Verdict, Description, History)}


def to_data(record: Any) -> Any:
    """A record as JSON data."""
    if hasattr(record, "_asdict"):
        return {name: to_data(value) for name, value in record._asdict().items()}
    return [to_data(item) for item in record] if isinstance(record, tuple | list) else record


def from_data(kind: Any, data: Any) -> Any:
    """Undo `to_data`. Fields that a later release has added are left out."""
    if isinstance(data, list):
        return tuple(from_data(kind, item) for item in data)
    if kind is None:
        return data
    members = _MEMBERS.get(kind, {})
    return kind(**{name: from_data(members.get(name), data[name]) for name in kind._fields if name in data})
