"""What a script's `read` lines print."""

from ledtwin.clients.checks.results import Execute
from ledtwin.protocol import messages as m
from ledtwin.protocol import text

MOST = 10_000


class Printer:
    """It serves one board, whose units it asks for once."""

    def __init__(self) -> None:
        self._units: dict[str, str] = {}

    def _unit(self, name: str) -> str:
        """A reading may be named with or without its chip."""
        return self._units.get(name.lower(), self._units.get(name.lower().partition(".")[2], ""))

    def add(self, lines: list[str], names: tuple[str, ...], reply: m.Values, execute: Execute) -> None:
        if len(lines) == MOST:
            lines.append(f"(readings past the first {MOST} are left out)")
        if len(lines) > MOST:
            return
        if not self._units:
            self._units = {name.lower(): unit for name, unit in execute(m.Describe()).readings.items()}
        pairs = zip(names, reply.values, strict=True)
        lines.append(
            ", ".join(f"{name} = {text.show_value(value, self._unit(name))}" for name, value in pairs)
        )
