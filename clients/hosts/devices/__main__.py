"""The tracer. Its arguments are the program's command, and it exits as the program does."""

import functools
import os
import signal
import sys
import tempfile

from ledtwin.clients.hosts.devices import chardev, sysfs
from ledtwin.clients.hosts.devices.files import CHIP_MAJOR, Files
from ledtwin.clients.hosts.devices.gpio import Gpio
from ledtwin.clients.hosts.devices.layout import Layout
from ledtwin.clients.hosts.devices.paths import Paths
from ledtwin.clients.hosts.devices.polls import Polls
from ledtwin.clients.hosts.devices.processes import Processes
from ledtwin.clients.hosts.devices.scheduler import Scheduler
from ledtwin.clients.hosts.devices.streams import Streams
from ledtwin.clients.hosts.devices.times import Times
from ledtwin.clients.hosts.python.host import EXIT, VirtualHost
from ledtwin.clients.hosts.python.link import leave, setting

_COSTS = 500, 5000  # ns, assumed: the least and the most that a system call takes


def _add_devices(host: VirtualHost, files: Files) -> None:
    layout, chips = Layout(host.link.pins.values()), []
    for number, count in sorted(layout.lines.items()):
        chips.append([Gpio(host, number, offset) for offset in range(count)])
        files.add(f"/dev/gpiochip{number}", functools.partial(chardev.Chip, host, files, chips[-1]), 0o660)
        # libgpiod asks sysfs whether a device is a GPIO chip: its first version in one way, its second in another.
        device = f"{CHIP_MAJOR}:{number}"
        sysfs.Folder(host, files, f"/sys/bus/gpio/devices/gpiochip{number}").add("dev", device.__str__)
        os.makedirs(folder := f"{files.shadow}/sys/dev/char/{device}")
        os.symlink("../../../bus/gpio", f"{folder}/subsystem")
    sysfs.GpioClass(host, files, chips, chardev.LABEL)
    for number, count in layout.channels.items():
        sysfs.PwmChip(host, files, number, count)


def _environment() -> dict[str, str]:
    """The program is to know nothing of the board. A leak checker would try to trace it."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("LEDTWIN_")}
    return {"PYTHONHASHSEED": "0", "LSAN_OPTIONS": "detect_leaks=0"} | inherited


def _end(host: VirtualHost, files: Files) -> None:
    host.until = 0
    if setting("RELEASE"):
        host.wait(EXIT)
    files.release_all()


def main(argv: list[str]) -> None:
    host = VirtualHost("--devices", *_COSTS, may_fork=False)
    # `ledtwin exec` removes the journal's folder, however this process ends.
    files = Files(tempfile.mkdtemp(dir=os.path.dirname(setting("JOURNAL"))))
    _add_devices(host, files)
    scheduler = Scheduler(host)
    scheduler.tidy = files.release_closed
    times = Times(host, files, scheduler.tasks)
    for part in (Paths(host, files), Streams(host, files), Polls(scheduler, files), Processes(host), times):
        scheduler.answers |= {name[3:]: getattr(part, name) for name in dir(part) if name.startswith("on_")}
    scheduler.start(argv, _environment())
    status = scheduler.run()
    if status is None and times.is_deadlocked():
        host.link.fail("deadlock: every thread waits on a lock or a condition; give --for if it should")
    elif status is None:
        host.note("The program was left waiting for something that never came. --for sets the end.")
    else:
        _end(host, files)
    host.finish()
    if status and status < 0:
        if -status != signal.SIGKILL:
            signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    leave(status or 0)


if __name__ == "__main__":
    main(sys.argv[1:])
