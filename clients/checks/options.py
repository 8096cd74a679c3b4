"""A board's options, and the corner among them."""

from collections.abc import Iterable, Sequence

from ledtwin.protocol.findings import Option, Verdict
from ledtwin.protocol.messages import NewBoard

CORNER_KEYS = {"corner", "seed"}


def with_options(
    board: NewBoard, options: Sequence[tuple[str, Option]], keep_corner: bool = False
) -> NewBoard:
    """`options` go over the board's own. With `keep_corner`, a board that names its corner or seed keeps it."""
    own, over = ({key.lower(): value for key, value in pairs} for pairs in (board.options, options))
    if keep_corner and own.keys() & CORNER_KEYS:
        over = {key: value for key, value in over.items() if key not in CORNER_KEYS}
    if over.keys() & CORNER_KEYS:
        own = {key: value for key, value in own.items() if key not in CORNER_KEYS}
    return board._replace(options=tuple((own | over).items()))


def is_at(verdict: Verdict, corner: Iterable[tuple[str, Option]]) -> bool:
    """Whether the board took this corner or seed. One that names its own, or is restored, does not."""
    return all(str(verdict.options.get(key)) == str(value) for key, value in corner)
