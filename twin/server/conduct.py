"""What a board's clients did that its ledger does not show, and that its verdict must still count."""

from collections import Counter

from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError, Error

EXPECTING = (m.Expect, m.Claim, m.ExpectClean)
_CAUSES_KEPT = 20
_OTHERS = "others, which are not listed"


class Conduct:
    """`failed` counts the expectations that did not hold, and `not_run` the input that never ran, by cause."""

    def __init__(self) -> None:
        self.driven = False
        self.expectations = 0
        self.failed: Counter[str] = Counter()
        self.not_run: Counter[str] = Counter()

    def ran(self, command: m.Command) -> None:
        self.driven |= isinstance(command, m.DRIVING)
        self.expectations += isinstance(command, EXPECTING)

    def note(self, error: Error) -> bool:
        """Returns whether the cause is new."""
        causes = self.failed if isinstance(error, CheckError) else self.not_run
        cause = str(error) if str(error) in causes or len(causes) < _CAUSES_KEPT else _OTHERS
        causes[cause] += 1
        return causes[cause] == 1
