"""What `ledtwin exec` was asked to run, and the environment that tells the program."""

import os
from typing import NamedTuple

from ledtwin.clients.checks import script
from ledtwin.clients.checks.hosted import Schedule
from ledtwin.clients.checks.results import Policy
from ledtwin.protocol import messages as m

SETTLE = 20_000_000
TIMEOUT = 60.0


class Way(NamedTuple):
    """How one of a trial's runs differs from its first."""

    waits: str = ""  # the setting WAITS
    other_release: bool = False
    doubts_release: bool = False  # the two releases have been found to differ
    is_repeat: bool = False  # its output is dropped, and to read input that was not kept raises


class Invocation(NamedTuple):
    """`pins` are words such as `EN=5`, and `before` and `after` are script lines with their places.

    The program is stopped after `span` ns, if that is not 0. If it exits, the board runs on for `settle` ns.
    `timeout` is in seconds of the wall clock. `policy` decides the result that a unit test is told.
    `environment` goes over this process's. With `devices` it is an ordinary Linux program, which is traced.
    With `releases_pins`, its exit lets go of the pins that its platform lets go of. `input` is each run's standard
    input; with None, the first run has this process's.
    """

    board: m.NewBoard
    argv: tuple[str, ...]
    pins: tuple[str, ...]
    before: script.Lines = ()
    after: script.Lines = ()
    span: int = 0
    settle: int = SETTLE
    timeout: float = TIMEOUT
    schedule: Schedule = ()
    policy: Policy = Policy()
    environment: tuple[tuple[str, str], ...] = ()
    devices: bool = False
    releases_pins: bool = True
    input: bytes | None = None

    def with_settings(self, settings: dict[str, str]) -> dict[str, str]:
        """The program's environment. An empty setting is left out, even if this process has it."""
        ours = {f"LEDTWIN_{name}": value for name, value in settings.items()}
        inherited = {name: value for name, value in os.environ.items() if name not in ours}
        return inherited | dict(self.environment) | {name: value for name, value in ours.items() if value}
