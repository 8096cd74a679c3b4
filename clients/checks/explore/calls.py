"""A sequence of calls of a driver's entry points, as a host is given it, and the times that it gives back."""

from typing import NamedTuple

# The numbers of the entry points. Those of the key `other` count up from OTHER. clients/sdk/explore has the same.
INIT, SET, OFF, ON, SUSPEND, RESUME, POLL, OTHER = range(8)
SWITCHES = ((OFF, ON), (SUSPEND, RESUME))  # each darkens the light, and the other brings it back
DIP = -1  # a dip of the chips' supply. It stands among the calls of a sequence, but no host is given it
AT_ONCE = 1000  # ns; the shortest gap, since even the next line of a caller takes some time
MOST_CALLS = 2000  # in one sequence


class Call(NamedTuple):
    """The host makes the call, and then idles for `gap_ns`, polling if the driver has a `poll`.

    With a `cut_in_ns`, it does not wait for the call before: a second task of higher priority makes this one
    so long after that began. Its gap starts when both have returned, and the other's gap is not used.
    """

    entry: int
    level: int = 0
    gap_ns: int = 0
    cut_in_ns: int = 0


class CallTime(NamedTuple):
    """When a call began and returned, in the board's time. `ended_ns` is None if it never returned.

    `timer_ns` is when the driver's next timer or sleeping task was due as it returned; 0 for none, or if the host
    cannot tell.
    """

    began_ns: int
    ended_ns: int | None
    timer_ns: int = 0


Calls = tuple[Call, ...]


def encoded(calls: Calls) -> str:
    """For the setting LEDTWIN_CALLS: the four numbers of each call, all between spaces."""
    return " ".join(str(number) for call in calls for number in call)
