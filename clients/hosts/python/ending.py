"""What a platform does when its program exits."""

import sys

from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.python import line, start
from ledtwin.clients.hosts.python.host import EXIT, TIMER, VirtualHost
from ledtwin.clients.hosts.python.link import setting


def _let_go(host: VirtualHost) -> None:
    """RPi.GPIO leaves its pins, but the thread of its PWM dies. The other two make every pin an input."""
    stays = host.library == start.RPI
    if lost := [each for each in line.lines.values() if each.wave or not stays]:
        host.until, host.masked = 0, True
        host.wait(EXIT)
    for each in lost:
        if stays:
            each.freeze("the program's exit")
        else:
            each.set_state(line.INPUT, 0, None)


def _outlive(host: VirtualHost) -> None:
    """Interrupts go on after the exit: to --for, or while a line or an edge is recent."""
    if host.watchers or host.has_alarm(TIMER) or host.callbacks:
        end, host.until = host.until, 0  # stopping would hide its exit status
        host.wait((end or max(host.now, host.last_news())) - host.now)
        host.link.numbers[j.STOPPED] = bool(end)


def end(host: VirtualHost) -> None:
    if host.library != start.MICROPYTHON:
        if setting("RELEASE"):
            _let_go(host)
    elif not hasattr(sys, "last_value"):  # its prompt keeps the timers and the interrupts
        _outlive(host)
    host.finish()
