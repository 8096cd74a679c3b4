"""Stops a driver that leaves virtual time behind, rather than judge a waveform that it would not make."""

import _thread
import sys

from ledtwin.clients.hosts.python.host import VirtualHost

THREAD = "a thread, as virtual time holds for one only; do its work in the main loop"
_LOOP = "an event loop, which virtual time cannot hold; call the driver from plain code"
_FORK = "a fork or an exec, as virtual time holds for one process only"
_AUDITED = {
    # Every event loop sets these hooks as it starts. The event's name has two spellings.
    "sys.set_asyncgen_hook_firstiter": _LOOP,
    "sys.set_asyncgen_hooks_firstiter": _LOOP,
    "os.fork": _FORK,
    "os.forkpty": _FORK,
    "os.exec": _FORK,
}


def install(host: VirtualHost) -> None:
    def audit(event: str, _: object) -> None:
        if event in _AUDITED and not (host.ended or host.stalls.forking):
            host.link.lack(_AUDITED[event])

    if _thread._count():
        host.link.lack(THREAD)
    if sys.get_asyncgen_hooks().firstiter:
        host.link.lack(_LOOP)
    sys.addaudithook(audit)
