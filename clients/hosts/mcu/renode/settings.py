"""The flags that go with --renode."""

import contextlib
from argparse import Namespace
from collections.abc import Iterator
from typing import NamedTuple

from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError

QUICK, SLOW = "the quick CPU", "the slow CPU"
_MHZ = 1_000_000
_FASTEST = 1000 * _MHZ  # Renode's clock ticks in nanoseconds
_LATENCIES = range(1000, 10_000_001)


class RenodeSettings(NamedTuple):
    """`slow` is the slow CPU's cycles an instruction, and `latency` is in ns."""

    hertz: int
    slow: int = 4
    latency: int = 100_000
    uart: str | None = None

    @property
    def speeds(self) -> tuple[str, ...]:
        return (QUICK, SLOW) if self.mips(SLOW) != self.mips(QUICK) else (QUICK,)

    def mips(self, speed: str) -> int:
        """Renode takes whole millions of instructions a second, so each CPU is rounded away from the other."""
        return -(-self.hertz // _MHZ) if speed == QUICK else max(1, self.hertz // (self.slow * _MHZ))


@contextlib.contextmanager
def about(flag: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def hertz(text: str) -> int:
    if not _MHZ <= (value := units.quantity(text, "Hz")) <= _FASTEST:
        raise InputError("it must be from 1MHz to 1GHz")
    return round(value)


def read(arguments: Namespace) -> RenodeSettings:
    if arguments.cpu_clock is None:
        raise InputError(
            "Renode does not follow the clock that the firmware sets, so give it, as in --cpu-clock 16MHz"
        )
    with about("--cpu-clock"):
        settings = RenodeSettings(hertz(arguments.cpu_clock), uart=arguments.uart)
    with about("--slow-cpu"):
        if arguments.slow_cpu is not None:
            settings = settings._replace(slow=units.count(arguments.slow_cpu))
            if not 1 <= settings.slow <= (most := settings.hertz // _MHZ):
                raise InputError(
                    f"it must be from 1 to {most} at this clock, since Renode runs at least one instruction a µs"
                )
    with about("--latency"):
        if arguments.latency is not None:
            settings = settings._replace(latency=units.duration(arguments.latency))
        if settings.latency not in _LATENCIES:
            raise InputError("it must be from 1us to 10ms")
    return settings
