"""A digital twin of five ROHM LED drivers, exact to the nanosecond."""

__version__ = "0.3.0"

# The names load on first use, and typing not at all: `ledtwin --help` and pytest's start import this file.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ledtwin.clients.api.async_board import AsyncBoard, connect_async
    from ledtwin.clients.api.board import Board, connect
    from ledtwin.protocol.errors import BusyError, CheckError, Error, InputError, LinkError
    from ledtwin.protocol.findings import Event, Finding, Margin, Verdict, Violation

__all__ = [
    "AsyncBoard", "Board", "BusyError", "CheckError", "Error", "Event", "Finding", "InputError", "LinkError",
    "Margin", "Verdict", "Violation", "connect", "connect_async",
]  # fmt: skip


if not TYPE_CHECKING:

    def __getattr__(name):
        from importlib import import_module

        if name not in __all__:
            raise AttributeError(f"module 'ledtwin' has no attribute {name!r}")
        if name.endswith("Error"):
            home = "protocol.errors"
        elif name in ("AsyncBoard", "connect_async"):
            home = "clients.api.async_board"
        else:
            home = "clients.api.board" if name in ("Board", "connect") else "protocol.findings"
        return getattr(import_module(f"ledtwin.{home}"), name)

    def __dir__():
        return [*__all__, "__version__"]
