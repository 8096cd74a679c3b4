"""Where in the program its edges were made, as it tells in a run that asks for that."""

from ledtwin.clients.hosts.sources import PWM, Origin, Write
from ledtwin.protocol import limits


class Places:
    """Those of the edges at these `times`, or with None of all. `writes` has them under the name of each test."""

    def __init__(self, times: list[int] | None) -> None:
        self.setting = "all" if times is None else " ".join(map(str, [*times, limits.TIME]))
        self.writes: dict[str | None, list[Write]] = {}
        self.stall: Origin = None

    def add(self, test: str | None, write: Write) -> None:
        writes = self.writes.setdefault(test, [])
        last = next((each for each in reversed(writes) if each.net == write.net), None)
        if last and last.level == write.level != PWM:  # it is a change, so the one between was left out
            writes.append(Write(write.time_ns - 1, write.net, 0 if write.level else 1, None))
        writes.append(write)
