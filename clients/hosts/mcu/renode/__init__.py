"""Real binaries on Renode. docs/renode.md is the manual.

`settings` reads the flags, `platforms` prepares the platform's files, `process` runs Renode with the C# of bridge/
inside it, `emulator` asks it for slices, `events` reads them, and `review` says what a run's times rest on.
"""

from ledtwin.clients.hosts.mcu.renode.host import machine, parse

__all__ = ["machine", "parse"]
