"""These have moved to `reports`. This file goes when nothing imports it."""

from ledtwin.clients.reports.terminal import Line, lines, write
from ledtwin.clients.reports.wording import plural, printable

__all__ = ["Line", "lines", "plural", "printable", "write"]
