"""What lets a busy-wait take less real time than its turns would."""

from ledtwin.clients.hosts.python.link import setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ledtwin.clients.hosts.python.host import Action, VirtualHost

NEVER = 2**62 - 1
_MS = 10**6
_LONG_SPIN = 5 * _MS
_JUST_BEFORE = 1000  # ns; more than a float loses of today's date


class Polling:
    """The program has neither slept nor changed a pin since `busy_since`.

    No clock that it has read since `steady_until` was last reset will step before that time.
    """

    def __init__(self, host: "VirtualHost") -> None:
        self._host = host
        self.busy_since, self.steady_until = host.now, NEVER
        way, _, number = setting("WAITS").partition(" ")
        self.lead = int(number) if way == "lead" else 0
        self._offers_leads, self._edges = bool(setting("COUNT_SITES")), 0

    def stride(self) -> int:
        """How much of a long busy-wait may pass unseen. With none, a second would need a million turns."""
        waited = self._host.now - self.busy_since
        return waited // 1000 if waited > _LONG_SPIN else 0

    def reads_same_for(self, span: int) -> None:
        """The clock that was just read will not step for so long."""
        self._host.notice_time()
        self.steady_until = min(self.steady_until, self._host.now + span)

    def read_fine_clock(self) -> int:
        now = self._host.look()
        self.reads_same_for(self.stride())
        self.offer_lead(now)
        return now + self.lead

    def offer_lead(self, now: int) -> None:
        """A driver may divide a fine clock down to milliseconds. So the first reading after an edge asks for a run
        in which the clock is ahead by `lead`, and about to reach the next one."""
        link = self._host.link
        if self._offers_leads and self._edges != link.edges:
            self._edges = link.edges
            if link.is_new(("lead", self._host.stalls.site())):
                link.request("lead", (-now - _JUST_BEFORE) % _MS)

    def await_news(self, span: int | None = None) -> None:
        """Skip the turns of a polling loop, until a callback has run or a pin that it has read changes."""
        host, link = self._host, self._host.link
        levels, before = link.levels, (host.waits, self.busy_since)
        watchers: list[Action] = [bool] if link.sensed else []  # with one, the host stops at such a change
        host.watchers += watchers
        host.await_interrupt(span, lambda: link.levels != levels)
        host.watchers[:] = (each for each in host.watchers if each not in watchers)
        host.waits, self.busy_since = before

    def look(self) -> int:
        """As the host's, for one that cannot see the program's loops. Deep in a busy-wait it takes a stride first."""
        if stride := self.stride():
            self.await_news(stride)
        return self._host.look()
