"""What a sequence has asked for so far, and so which lights are right once the driver has settled."""

from typing import NamedTuple

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.calls import Call

DARK = -1  # in the place of a level
LAST_CALL, OFF, RESTORE = "driver.last_call", "driver.off", "driver.restore"
BROWNOUT, THREADS = "driver.brownout", "driver.threads"


class Requests(NamedTuple):
    """`right` has the levels whose light may show, or is empty if any may. To show another breaks `rule`.

    `levels` has the last level that was asked for, or both of two that were asked for at once. It is empty before
    the first, and after anything that may have changed the light behind the driver's back.
    """

    levels: frozenset[int] = frozenset()
    is_off: bool = False
    is_suspended: bool = False
    may_be_on: bool = False  # though it `is_off`, as a call of `other` has come since
    has_dipped: bool = False
    right: frozenset[int] = frozenset()
    rule: str = LAST_CALL

    def allows(self, entry: int, freezes: bool) -> bool:
        """A system suspends and resumes in turn, and switches nothing on or off while it sleeps."""
        if entry == c.RESUME:
            return self.is_suspended
        return not self.is_suspended or (entry == c.SET and not freezes)

    def _expecting(self, right: frozenset[int], rule: str) -> "Requests":
        return self._replace(right=right, rule=rule)

    def _lit_unless_off(self, rule: str, stays_off: bool) -> "Requests":
        """After `off`, only `on` must light it. Any other call may, unless the driver promises that it does not."""
        if not (self.is_off or self.is_suspended):
            return self._expecting(self.levels, rule)
        if stays_off and not self.may_be_on:
            return self._expecting(frozenset({DARK}), OFF)
        return self._expecting(self.levels and self.levels | {DARK}, rule)

    def after(self, call: Call, stays_off: bool, set_lights: bool) -> "Requests":
        """`set_lights` is for a driver with no `on`, whose `set` has been seen to take its place."""
        if call.entry == c.SET:
            is_raced = call.cut_in_ns or len(self.levels) > 1
            rule = THREADS if is_raced else BROWNOUT if self.has_dipped else LAST_CALL
            levels = frozenset({call.level, *(self.levels if call.cut_in_ns else ())})
            asked = self._replace(levels=levels, has_dipped=False, is_off=self.is_off and not set_lights)
            return asked._lit_unless_off(rule, stays_off)
        if call.entry == c.OFF:
            return self._replace(is_off=True, may_be_on=False)._expecting(frozenset({DARK}), OFF)
        if call.entry == c.SUSPEND:
            return self._replace(is_suspended=True)._expecting(frozenset({DARK}), OFF)
        if call.entry == c.ON:
            return self._replace(is_off=False, may_be_on=False)._lit_unless_off(RESTORE, stays_off)
        if call.entry == c.RESUME:
            return self._replace(is_suspended=False)._lit_unless_off(RESTORE, stays_off)
        unknown = self._replace(levels=frozenset(), right=frozenset())
        return (
            unknown._replace(has_dipped=True)
            if call.entry == c.DIP
            else unknown._replace(may_be_on=self.is_off)
        )
