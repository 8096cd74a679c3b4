from collections.abc import Sequence
from typing import final

from ledtwin.clients.captures.layout import Layout
from ledtwin.clients.captures.track import Track

@final
class Scanner:
    def __init__(
        self,
        track: Track,
        layout: Layout,
        columns: Sequence[tuple[int, bool, int, int]],
        widest_gap: int,
        half: int = 0,
    ) -> None: ...
    @property
    def line(self) -> int: ...
    @property
    def rows(self) -> int: ...
    @property
    def blind(self) -> bool: ...
    def feed(self, block: bytes) -> None: ...
    def finish(self) -> None: ...
