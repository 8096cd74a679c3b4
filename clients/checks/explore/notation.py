"""A sequence in words: as `--calls` takes it, and as the user's own calls."""

import re
from collections.abc import Iterator
from itertools import groupby

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore.calls import Call, Calls
from ledtwin.clients.checks.explore.results import Mark
from ledtwin.clients.checks.explore.subject import DIP_NS, Played, Subject
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote, unknown
from ledtwin.protocol.units import show_time, write_time

_WORDS = {c.SET: "set", c.OFF: "off", c.ON: "on", c.SUSPEND: "suspend", c.RESUME: "resume", c.DIP: "dip"}
_CUT_IN = "cut-in"
_LONGEST_GAP = 100_000_000_000


def _word(entry: int) -> str:
    return _WORDS.get(entry) or f"other{entry - c.OTHER + 1}"


def written(calls: Calls, rest_ns: int) -> str:
    """As in `set 200, 5ms, off`. The first call is always `init`, and goes without saying, as does a rest."""
    items = []
    for call, following in zip(calls, (*calls[1:], None), strict=True):
        if call.entry != c.INIT:
            items.append(f"set {call.level}" if call.entry == c.SET else _word(call.entry))
        if following and following.cut_in_ns:
            items.append(f"{_CUT_IN} {write_time(following.cut_in_ns)}")
        elif call.gap_ns != rest_ns:
            items.append(write_time(call.gap_ns))
    return ", ".join(items) or "init"


def _call(item: str, subject: Subject) -> Call:
    word, _, argument = item.partition(" ")
    entries = {_word(entry): entry for entry in (*subject.entries, c.DIP) if entry not in (c.INIT, c.POLL)}
    if word not in entries:
        raise unknown("call", word, entries)
    if entries[word] != c.SET:
        if argument:
            raise InputError(f"{word} takes no level")
        return Call(entries[word])
    if not re.fullmatch("[0-9]{1,9}", argument) or int(argument) not in subject.levels:
        raise InputError(f"set needs a level from {subject.levels[0]} to {subject.levels[-1]}")
    return Call(c.SET, int(argument))


def _gap(text: str) -> int:
    if not 0 < (span := units.duration(text)) <= _LONGEST_GAP:
        raise InputError(f"a wait must be above 0 ns, and {show_time(_LONGEST_GAP)} at most")
    return span


def parsed(text: str, subject: Subject, rest_ns: int) -> Calls:
    calls, cut_in = [Call(c.INIT)], 0
    for index, item in enumerate(" ".join(part.lower().split()) for part in text.split(",")):
        try:
            if item[:1].isdigit():
                calls[-1] = calls[-1]._replace(gap_ns=calls[-1].gap_ns + _gap(item))
            elif item.startswith(_CUT_IN):
                cut_in = _gap(item.removeprefix(_CUT_IN))
            elif item != "init" or index:
                calls.append(_call(item, subject)._replace(cut_in_ns=cut_in))
                if cut_in and (calls[-2].cut_in_ns or {calls[-2].entry, calls[-1].entry} != {c.SET}):
                    raise InputError(f"{_CUT_IN} stands between two calls of set")
                cut_in = 0
        except InputError as error:
            raise InputError(f"--calls: {quote(item)}: {error}") from None
    if cut_in or len(calls) > c.MOST_CALLS:
        raise InputError(
            f"--calls: a sequence has at most {c.MOST_CALLS} calls, and does not end with {_CUT_IN}"
        )
    *others, last = calls
    spaced = (call._replace(gap_ns=call.gap_ns or rest_ns) for call in others)
    return (*spaced, last._replace(gap_ns=max(last.gap_ns, rest_ns)))


def own_words(call: Call, subject: Subject) -> str:
    """The statement from the project file, with the level in its place."""
    if call.entry == c.DIP:
        return f"a dip of {' and '.join(subject.supplies)} to 0 V for {show_time(DIP_NS)}"
    statement = " ".join(subject.entries.get(call.entry, "the start").split()).rstrip(";")
    if call.entry != c.SET:
        return statement
    # Not the `level` of `light.level = level`, nor the first of Python's `level=level`.
    return re.sub(r"(?<![\w.])(?<!->)level\b(?!\s*=[^=])", str(call.level), statement)


def _paragraphs(calls: Calls, subject: Subject, rest_ns: int) -> Iterator[tuple[str, ...]]:
    is_unhurried = all(call.gap_ns == rest_ns for call in calls[:-1])
    for call, following in zip(calls, (*calls[1:], None), strict=True):
        lines = [own_words(call, subject)] if call.entry != c.INIT or c.INIT in subject.entries else []
        if call.cut_in_ns:
            lines[0] += f"    in a second task, {show_time(call.cut_in_ns)} after that began"
        if not (is_unhurried or following.cut_in_ns) if following else call.gap_ns > rest_ns:
            lines.append(f"wait {show_time(call.gap_ns)}")
        yield tuple(lines)


def shown(calls: Calls, subject: Subject, rest_ns: int) -> tuple[str, ...]:
    """One line for each call, and for each wait if any is no rest. What is repeated stands once, with its count."""
    lines: list[str] = []
    for paragraph, alike in groupby(_paragraphs(calls, subject, rest_ns)):
        count = len(list(alike))
        lines += [f"{count} times: {', '.join(paragraph)}"] if count > 2 else paragraph * count
    return tuple(lines)


def disturbance(kind: str, value: str, place: str) -> str:
    """The start of a sentence, for the value of a sweep's flag. `place` is where a stall comes, if that is known."""
    if kind == "stall":
        length = show_time(units.duration(value.partition("@")[0]))
        return f"with an interrupt of {length}{f' at {place}' if place else ''}"
    if kind == "gpio":
        return f"with a GPIO call of {show_time(units.duration(value))}"
    return {"start": f"on a chip that is on already, at {value}", "corners": f"on the chip {value}"}.get(
        kind, f"with the fault {value}"
    )


def marks(played: Played, subject: Subject) -> tuple[Mark, ...]:
    end = played.run.verdict.time_ns
    return tuple(
        Mark(own_words(call, subject), time.began_ns, end if time.ended_ns is None else time.ended_ns)
        for call, time in zip(played.calls, played.times, strict=False)
    )
