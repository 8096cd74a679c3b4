"""The table of sweeps. A kind is a row here, and a module of its name that has what `Method` lists.

The rows stand apart from the modules so that a command can offer its flags, and refuse a sweep, with no import.
"""

from collections.abc import Callable, Collection
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast

from ledtwin.clients.checks.host import Abilities
from ledtwin.clients.checks.results import Sweep, Trial, Variation
from ledtwin.protocol.errors import InputError, quote, unknown

if TYPE_CHECKING:
    from ledtwin.clients.checks.sweeps.runner import Runner

ALL = "all"
# Why a host that lacks each ability cannot have a sweep that needs it.
_LACKS = {
    "live": "a capture's edges have their times already; --before can give its history",
    "runs_code": "it runs no code that could take a level or answer FAILFLAG",
    "gpio_cost": "it has no GPIO call whose cost is a guess",
}


class Plan(NamedTuple):
    """What one `--sweep` asks for. `written` is what follows its `=`, and `value` what its module made of that."""

    kind: str
    written: str = ""
    value: Any = None

    def __str__(self) -> str:
        return f"{self.kind}={self.written}" if self.written else self.kind


class Method(Protocol):
    """A kind's module."""

    def sweep(self, runner: "Runner", plan: Plan) -> Sweep: ...

    def parse(self, text: str, marks: Collection[str]) -> Plan:
        """Only if it takes a value. `marks` are those of `Abilities`."""

    def repeat(self, runner: "Runner", text: str) -> tuple[Variation, Trial]:
        """Only if it has a `flag`. One of its trials, which fails as it did in the sweep."""


class Kind(NamedTuple):
    """`forms` are the ways to ask for it, and `needs` names one of a host's `Abilities`.

    `in_all` says of the plain trial whether `all` has this sweep. `flag` repeats one of its trials, named as in
    `example`. A sweep that `combines` can be made of a stalled trial too.
    """

    name: str
    forms: tuple[str, ...]
    needs: str = ""
    flag: str = ""
    example: str = ""
    in_all: Callable[[Trial], bool] = lambda plain: True
    combines: bool = False

    @property
    def method(self) -> Method:
        return cast(Method, import_module(f"{__package__}.{self.name}"))

    def refusal(self, abilities: Abilities) -> str:
        """Why such a host cannot have it; empty if it can."""
        return _LACKS[self.needs] if self.needs and not getattr(abilities, self.needs) else ""


def _reads_a_flag(plain: Trial) -> bool:
    return any(run.setup and run.setup.read for run in plain.runs)


_ROWS = (
    Kind("corners", ("corners",), "", "corner", "NAME|SEED", combines=True),
    Kind("stall", ("stall", "stall=1.5ms"), "live", "stall", "DURATION@POINT"),
    Kind("start", ("start",), "live", "start", "'step 12'"),
    Kind("levels", ("levels=0..255",), "runs_code", in_all=lambda plain: False),
    Kind("gpio", ("gpio", "gpio=5ns..5us"), "gpio_cost", combines=True),
    Kind("faults", ("faults",), "runs_code", "inject", "'open LED3@20ms'", in_all=_reads_a_flag),
)
KINDS = {kind.name: kind for kind in _ROWS}


def parse(text: str, marks: Collection[str] = ()) -> Plan:
    name, equals, value = text.strip().lower().partition("=")
    forms = [ALL, *(form for kind in KINDS.values() for form in kind.forms)]
    own = [form for form in forms if form.partition("=")[0] == name]
    if not own:
        raise unknown("sweep", name, forms)
    if not equals and name in own:
        return Plan(name)
    if own == [name]:
        raise InputError(f"{quote(text)} is not {name}, which takes no value")
    try:
        return KINDS[name].method.parse(value, marks)
    except InputError as error:
        raise InputError(f"{quote(text)} is not like {own[-1]}: {error}") from None
