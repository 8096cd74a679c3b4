"""What checks and sweeps need of a host: a script, a capture, a program or firmware."""

from collections.abc import Callable, Generator, Iterable, Sequence
from typing import NamedTuple, Protocol, cast

from ledtwin.clients.checks.results import USUAL, Keep, Trial, Variation
from ledtwin.protocol.errors import Error

LEVEL, FROM = "{level}", "{from}"


class MachineError(Error):
    """This computer's trouble, such as a time-out or a killed emulator. It says nothing of the driver."""


class Abilities(NamedTuple):
    """What a host can do. The sweeps that it gets follow from these."""

    live: bool = False  # it makes its edges as it goes, so it can be held up, or find the chip on
    runs_code: bool = False  # it can take a level, and answer a fault
    gpio_cost: bool = False  # its GPIO calls have a cost that we choose
    forks: bool = False  # it is a `ForkingHost`
    one_at_a_time: bool = False  # it runs only in this process, as when it has one daemon or one emulator
    marks: frozenset[str] = frozenset()  # those of LEVEL and FROM that its arguments or its lines hold

    def taking(self, texts: Iterable[str]) -> "Abilities":
        """The same, for a host in whose `texts` a level can stand."""
        return self._replace(
            marks=frozenset(mark for text in texts for mark in (LEVEL, FROM) if mark in text)
        )


class Host(Protocol):
    """A sweep sends it to other processes, so it must pickle."""

    @property
    def abilities(self) -> Abilities: ...

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        """Run once, and judge. The same variation must give the same trial."""


class ForkingHost(Host, Protocol):
    def check_stalls(self, variations: Sequence[Variation], keep: Keep) -> Generator[Trial, None, None]:
        """What `check` gives for each, in less time, as the trials share their past.

        They differ only in `stall_point`, which never falls, `stall_ns` and `overtime_ns`. `keep` asks for no trace,
        no sources and no output.
        """


Check = Callable[[Variation], Trial]


class _Function(NamedTuple):
    """A user's own check, which declares nothing and keeps what it likes."""

    function: Check
    abilities: Abilities = Abilities(live=True, runs_code=True)

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        return self.function(variation)


def host_of(check: Check) -> Host:
    """The Python interface takes a check: a host's method, or any function."""
    owner = getattr(check, "__self__", None)
    return cast(Host, owner) if hasattr(owner, "abilities") else _Function(check)


def attempt(host: Host, variation: Variation, keep: Keep) -> Trial:
    """As `check`, but an error is in the trial."""
    try:
        return host.check(variation, keep)
    except Error as error:
        return Trial((), (str(error),), machine_trouble=isinstance(error, MachineError))
