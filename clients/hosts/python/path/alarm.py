"""CircuitPython's `alarm`, for light sleep until a time or a pin's level."""

import sys
from time import monotonic
from types import ModuleType

from ledtwin.clients.hosts.python import line, start
from ledtwin.clients.hosts.python.absent import absent
from ledtwin.clients.hosts.python.circuit_pin import Holder, Pin
from ledtwin.clients.hosts.python.ranges import SECOND

start.use(start.CIRCUITPYTHON)
__getattr__ = absent("alarm", "exit_and_deep_sleep_until_alarms sleep_memory touch")
wake_alarm = None


class TimeAlarm:
    def __init__(self, *, monotonic_time: float) -> None:
        self.monotonic_time = monotonic_time


class PinAlarm:
    def __init__(self, pin: Pin, value: bool, edge: bool = False, pull: bool = False) -> None:
        self.pin, self.value, self.edge, self.pull = pin, bool(value), edge, pull


def _listen(alarm: PinAlarm, rung: list[PinAlarm]) -> Holder:
    def tell(level: int) -> None:
        if level == alarm.value:
            rung.append(alarm)
            holder._line.shown(level)

    holder = Holder(alarm.pin)
    holder._line.configure(line.INPUT, pull=int(not alarm.value) if alarm.pull else None)
    holder._line.on_edge(tell)
    if not alarm.edge:
        tell(holder._line.level())
    return holder


def light_sleep_until_alarms(*alarms: TimeAlarm | PinAlarm) -> TimeAlarm | PinAlarm | None:
    line.doubt_pwms("Light sleep stops")
    timed = [each for each in alarms if isinstance(each, TimeAlarm)]
    first = min(timed, key=lambda each: each.monotonic_time, default=None)
    span = max(0, round((first.monotonic_time - monotonic()) * SECOND)) if first else None
    rung: list[PinAlarm] = []
    holders = [_listen(each, rung) for each in alarms if isinstance(each, PinAlarm)]
    start.host().wait(span, lambda: rung)
    for holder in holders:
        holder._line.on_edge(None)
        holder.deinit()
    return rung[0] if rung else first


time, pin = ModuleType("alarm.time"), ModuleType("alarm.pin")
vars(time)["TimeAlarm"], vars(pin)["PinAlarm"] = TimeAlarm, PinAlarm
if __name__ == "alarm":
    sys.modules.update({"alarm.time": time, "alarm.pin": pin})
