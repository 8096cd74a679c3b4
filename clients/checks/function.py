"""The sweep of levels for a Python function, as a test may want it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ledtwin.clients.api.board import Board
from ledtwin.clients.checks import sweep
from ledtwin.clients.checks.host import Abilities
from ledtwin.clients.checks.hosted import Hosted, Lines
from ledtwin.clients.checks.results import USUAL, Keep, Policy, Sweep, Trial, Variation
from ledtwin.clients.checks.rig import RigLink
from ledtwin.clients.checks.sweeps.levels import plan_of
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError

SETTLE = 50_000_000
_LENIENT = Policy()


class _Function(NamedTuple):
    board: m.NewBoard
    function: Callable[[Board, int], object]
    settle: int
    # A test's function may be a closure, which no other process could be sent.
    abilities: Abilities = Abilities(runs_code=True, one_at_a_time=True)

    def check(self, variation: Variation, keep: Keep = USUAL) -> Trial:
        name = getattr(self.function, "__name__", "the function")
        hosted = Hosted(name, self.board, variation, keep, Lines(), host=name)
        hosted.start(())
        board = Board.over(RigLink(hosted.engine))
        for level in (variation.from_level, variation.level):
            if level is not None:
                try:
                    self.function(board, level)
                except (CheckError, AssertionError) as error:
                    hosted.bench.fail(name, str(error) or "an assertion failed")
                board.wait(self.settle)
        # The function has every pin, so one that it leaves alone matters only if no chip came on.
        chips = () if board.verdict().events.get("on") else board.describe().chips
        inputs = {net: chip.prefix + pin for chip in chips for pin, net in chip.inputs.items()}
        hosted.judge([net for net, pin in inputs.items() if not board.read(f"{pin}.rises")], every_net=True)
        return hosted.trial()


def sweep_levels(
    board: m.NewBoard,
    function: Callable[[Board, int], object],
    levels: Iterable[int],
    *,
    pairs: bool = False,
    policy: Policy = _LENIENT,
    settle: int = SETTLE,
) -> Sweep:
    """Call `function(board, level)` on a fresh board for each level, wait `settle` ns, and judge as `--sweep levels`.

    With `pairs`, it is first called with each level that may have come before.
    """
    plan = plan_of(levels, pairs)
    base = Variation(level=plan.value.levels[0])
    return sweep.sweep(_Function(board, function, settle).check, plan, base, Trial(()), policy)
