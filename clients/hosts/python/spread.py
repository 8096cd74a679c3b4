"""Tells the board how much sooner or later each edge could have come, so that it judges each width as a range."""

from collections.abc import Callable

# The slots of the range words of docs/protocol.md.
_SHORTER, _LONGER, _CODE, _STRAND, _FORK = 63, 62, 61, 60, 59
_LARGEST = 10**15  # ns; no rule has a limit so long
STRANDS = 8
UNKNOWN = 10**9  # ns of code, for work that may take any time: it is past every limit


class Strand:
    """A thread of time whose waits are its own: the program, a timer or a PWM.

    Since the board was last `told` of it, its waits could have been so many ns `shorter` or `longer`, and its own
    `code`, which takes no time here, could have taken so many.
    """

    __slots__ = ("code", "longer", "number", "shorter", "told")

    def __init__(self, number: int) -> None:
        self.number = number
        self.shorter = self.longer = self.code = self.told = 0


class Spread:
    """`write` adds one range word to the batch of edges, given its slot and its argument."""

    def __init__(self, write: Callable[[int, int], None]) -> None:
        self.present = Strand(0)
        self._write, self._on_board = write, 0

    def tell(self, strand: Strand) -> None:
        """The edge that follows is this strand's."""
        if strand.number != self._on_board:
            self._on_board = strand.number
            self._write(_STRAND, strand.number)
        if strand.code:
            self._write(_CODE, min(strand.code, _LARGEST))
        if strand.shorter:
            self._write(_SHORTER, min(strand.shorter, _LARGEST))
        if strand.longer:
            self._write(_LONGER, min(strand.longer, _LARGEST))
        strand.shorter = strand.longer = strand.code = 0
        strand.told += 1

    def fork(self, number: int, parent: Strand | None = None) -> Strand:
        """A strand that starts from where its parent is; by default, the present one."""
        self.tell(parent or self.present)
        self._write(_FORK, number)
        return Strand(number)
