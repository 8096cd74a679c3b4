"""What a platform makes of a project's driver."""

from typing import NamedTuple

from ledtwin.clients.checks.explore.writes import Writes
from ledtwin.clients.checks.host import Host
from ledtwin.clients.project.model import Driver


class Built(NamedTuple):
    """`host` makes the calls of a `Variation`. `driver` is the project's, with whatever the platform adds to it.

    `doubts` are pairs of a rule and a sentence. About `runs` short sequences fit in 3 s, which decides how many are
    tried. With `threads`, the host can make two calls at once. Only some hosts can tell which `writes` they reach.
    One that `freezes` makes no call between `suspend` and `resume`.
    """

    host: Host
    driver: Driver
    doubts: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    runs: int = 450
    threads: bool = False
    freezes: bool = False
    writes: Writes | None = None
