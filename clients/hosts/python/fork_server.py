"""A Python that has imported the stand-ins, and forks a copy of itself for each run. `forking` starts it.

Its input is a socket. Each request there has four descriptors: a socket for that run, and the copy's three streams.
The run's socket brings the arguments and the environment, and takes back the copy's number and then its exit status.
"""

import contextlib
import gc
import importlib
import marshal
import os
import signal
import socket
import sys
from types import ModuleType

from ledtwin.clients.hosts.python import zero

_STAND_INS = "circuit_pin ending entries guard micro_pwm micro_timer own_code sleeps waits"
_runs: dict[int, socket.socket] = {}


def _reap(*_: object) -> None:
    for pid in list(_runs):
        if (found := os.waitpid(pid, os.WNOHANG))[0]:
            with _runs.pop(pid) as run, contextlib.suppress(OSError):
                run.sendall(b"%d\n" % os.waitstatus_to_exitcode(found[1]))


def _await_run() -> list[str]:
    """Returns only in a copy, with its arguments."""
    requests = socket.socket(fileno=os.dup(0))
    signal.signal(signal.SIGCHLD, _reap)
    while descriptors := socket.recv_fds(requests, 1, 4)[1]:
        run, streams = socket.socket(fileno=descriptors[0]), descriptors[1:]
        with run.makefile("rb") as request:
            arguments, environment = marshal.loads(request.read())
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
        if pid := os.fork():
            _runs[pid] = run
            run.sendall(b"%d\n" % pid)
        else:
            os.setsid()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            for each in (requests, run, *_runs.values()):
                each.close()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGCHLD])
        for number, stream in enumerate(streams):
            if not pid:
                os.dup2(stream, number)
            os.close(stream)
        if not pid:
            for name in os.environ.keys() - environment.keys():
                del os.environ[name]
            os.environ.update(environment.items() - os.environ.items())
            return list(arguments)
    for pid in list(_runs):  # `ledtwin` has gone
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    os._exit(0)


def serve(module: str, with_gpiozero: bool) -> None:
    """Each copy runs this module's `main` on its arguments, or with none the script that they name."""
    names = [module] if module else [f"{__package__}.{name}" for name in _STAND_INS.split()]
    first, *_ = [importlib.import_module(name) for name in names]
    if with_gpiozero:
        zero.preload()
    gc.freeze()  # or each copy's first collection would touch, and so copy, every page
    arguments = _await_run()
    if module:
        first.main(arguments)
        return
    sys.argv, script = arguments, os.path.abspath(arguments[0])
    sys.path.insert(0, os.path.dirname(os.path.realpath(script)))
    main = sys.modules["__main__"] = ModuleType("__main__")
    main.__file__ = script
    with open(script, "rb") as source:
        code = compile(source.read(), script, "exec")
    exec(code, vars(main))
