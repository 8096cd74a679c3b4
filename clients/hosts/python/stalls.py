"""The points at which a sweep may hold the program up."""

import contextlib
import os
import sys
from collections.abc import Callable

from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.python import frames
from ledtwin.clients.hosts.python.link import Link, setting

_FILES_LOOKED_AT = 64


class Stalls:
    """With `may_fork`, a sweep shares the past: a copy of the process takes each stall, while the original waits."""

    def __init__(self, link: Link, may_fork: bool) -> None:
        self.forking = False
        self.tells_points = bool(setting("TAPE"))
        self.site: Callable[[], object] = (
            frames.callers
        )  # the same for two points only if the same calls led to them
        self._link = link
        self._span, self._point = map(int, setting("STALL", "0@-1").split("@"))
        self._branches = bool(setting("BRANCH"))
        if self._branches and not may_fork:
            link.fail("the program cannot be forked")  # so each stall gets a run of its own

    def _has_open_files(self) -> bool:
        """A copy would share the place in any open file with the original."""
        journal = os.stat(setting("JOURNAL"))
        for fd in range(3, _FILES_LOOKED_AT):
            with contextlib.suppress(OSError):
                if not os.path.samestat(os.fstat(fd), journal) and fd != self._link.wire.fd:
                    return True
        return False

    def _fork(self) -> int:
        random = sys.modules.get("random")  # it would seed itself anew in the copy
        state = random and random.getstate()
        self.forking = True
        copy = os.fork()
        self.forking = False
        if random:
            random.setstate(state)
        return copy

    def _branch(self, now: int) -> int:
        self._link.close_batch(now)
        answer = self._link.request("branch", os.getpid(), int(self._has_open_files()))
        while True:
            span, self._point = map(int, answer.split())
            if not span:
                return 0
            if not (copy := self._fork()):
                self._point = -1
                return span
            answer = self._link.request("join", os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1]))

    def pass_point(self, now: int) -> int:
        """Returns how long to stall here."""
        link = self._link
        point = link.numbers[j.POINTS]
        link.numbers[j.POINTS] = point + 1
        if self.tells_points:
            link.add_point(now, self.site())
        if point != self._point:
            return 0
        if link.places and (place := frames.place()):
            link.request("stalled-at", *place)
        return self._branch(now) if self._branches else self._span
