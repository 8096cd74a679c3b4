"""One line of a script or the console, as a command; and values as the console writes them."""

import re
from collections.abc import Callable
from typing import NamedTuple, cast

from ledtwin.protocol import commands, limits, units
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError, quote, unknown
from ledtwin.protocol.findings import Value


class Repeat(NamedTuple):
    times: int


class End(NamedTuple):
    pass


class At(NamedTuple):
    """`script.Blocks` makes two steps of it: a wait, and the command."""

    time: int
    command: m.Command


Statement = m.Command | Repeat | End | At
Words = list[str]

USAGE = {
    "board": "board BOARD [option=value ...]",
    "set": "set NET VALUE",
    "ramp": "ramp NET VOLTAGE over DURATION",
    "wait": "wait DURATION [until READING changes | until event NAME]",
    "pulse": "pulse NET COUNT [low=1us] [high=1us]",
    "pwm": "pwm NET high=D low=D, or pwm NET freq=F duty=P",
    "play": "play NET FIRST_LEVEL WIDTH ...",
    "at": "at TIME LINE",
    "fault": "fault open|short|ground TARGET [LEDS]",
    "repair": "repair TARGET",
    "mark": "mark",
    "read": "read NAME ...",
    "repeat": "repeat N",
    "end": "end",
    "expect": "expect NAME [<|<=|>|>=] VALUE [+-TOLERANCE], expect violation|event NAME [at TIME] [count N], "
    "or expect clean",
    "allow": "allow RULE",
    "subscribe": "subscribe [EVENT ...]",
    "unsubscribe": "unsubscribe",
    "stop": "stop",
    "help": "help",
}
# The console answers these itself, before it comes here.
ONLY_AT_THE_PORT = ("verdict", "violations", "margins", "reset", "version", "help")
_NEVER_TIMED = ("at", "board", "repeat", "end", "subscribe", "unsubscribe", "stop", *ONLY_AT_THE_PORT)
_WORD = re.compile(r'#.*|"[^"]*"|[<>]=?|==?|±|\+/?-|(?:[^\s#<>=±+"]|\+(?!/?-))+|"')


class _Usage(Exception):
    """The words do not fit the command's form."""


def _is_expectation(words: Words) -> bool:
    """In one, `=` is a comparison and not part of an option."""
    first = words[2:3] if words[0].lower() == "at" else words[:1]
    return [word.lower() for word in first] == ["expect"]


def _words(line: str) -> Words:
    """Split a line, joining `100 us` and `low = 1us`."""
    words: Words = []
    for word in _WORD.findall(line):
        if word[0] == "#":
            break
        last = words[-1] if len(words) > 1 else " "
        joins_unit = last[-1] in "0123456789." and last.rpartition("=")[2][0] in "0123456789.-+−"
        in_option = len(words) > 1 and "=" in (word, last[-1]) and not _is_expectation(words)
        if in_option or (joins_unit and units.is_unit(word)) or (words and "," in (last[-1], word[0])):
            words[-1] += word
        else:
            words.append(word)
    return words


def _exactly(words: Words, count: int) -> Words:
    if len(words) != count:
        raise _Usage
    return words


def pairs(words: Words) -> dict[str, str]:
    """`option=value` words."""
    result: dict[str, str] = {}
    for word in words:
        key, equals, value = (part.strip() for part in word.partition("="))
        if not (key and equals and value):
            raise InputError(f"{quote(word)} is not of the form option=value")
        if key.lower() in result:
            raise InputError(f"{quote(key)} is given twice")
        result[key.lower()] = value.strip('"')
    return result


def _keywords(words: Words, *allowed: str) -> dict[str, str]:
    given = pairs(words)
    for key in given:
        if key not in allowed:
            raise unknown("option", key, allowed)
    return given


def _board(words: Words) -> m.NewBoard:
    return m.NewBoard(words[0].strip('"'), commands.options(pairs(words[1:])))


def _ramp(words: Words) -> m.Ramp:
    net, value, over, span = _exactly(words, 4)
    if over.lower() != "over":
        raise _Usage
    return commands.ramp(net, value, span)


def _wait(words: Words) -> m.Wait | m.WaitFor:
    if len(words) == 1:
        return m.Wait(units.duration(words[0]))
    span, until, first, second = _exactly(words, 4)
    event = first.lower() == "event"
    if until.lower() != "until" or not (event or second.lower() == "changes"):
        raise _Usage
    return commands.wait_for(second if event else first, span, event)


def _pulse(words: Words) -> m.Pulse:
    widths = dict.fromkeys(("low", "high"), commands.DEFAULT_WIDTH) | _keywords(words[2:], "low", "high")
    return commands.pulse(words[0], words[1], widths["low"], widths["high"])


def _pwm(words: Words) -> m.Pwm:
    keys = ("high", "low", "freq", "duty")
    given = _keywords(words[1:], *keys)
    return commands.pwm(words[0], *map(given.get, keys))


def _play(words: Words) -> m.Play:
    return commands.play(words[0], [words[2], *words[3:]], units.count(words[1], "first level"))


def _fault(words: Words) -> m.Fault:
    if len(words) > 3:
        raise _Usage
    return commands.fault(words[0], words[1], words[2] if len(words) == 3 else None)


def _claim(words: Words) -> m.Claim:
    keys = [word.lower() for word in words[2::2]]
    if len(words) % 2 or len(set(keys)) < len(keys) or not set(keys) <= {"at", "count"}:
        raise _Usage
    given = dict(zip(keys, words[3::2], strict=True))
    return commands.claim(words[1], words[0].lower() == "event", given.get("at"), given.get("count"))


def _expect(words: Words) -> m.Command:
    if words[0].lower() == "clean":
        _exactly(words, 1)
        return m.ExpectClean()
    if words[0].lower() in ("violation", "event"):
        return _claim(words)
    if len(words) == 1:
        raise unknown("expectation", words[0], ["clean", f"{words[0]} VALUE"])
    name, *rest = words
    operator = rest.pop(0)[:2].replace("==", "=") if rest[0] in ("<", "<=", ">", ">=", "=", "==") else "="
    if len(rest) == 3 and operator == "=" and rest[1] in ("±", "+-", "+/-"):
        return m.Expect(commands.name(name), operator, rest[0], rest[2])
    return m.Expect(commands.name(name), operator, *_exactly(rest, 1))


def _at(words: Words) -> At:
    time, keyword = units.duration(words[0]), words[1].lower()
    if keyword in _NEVER_TIMED:
        raise InputError(f"{keyword} cannot follow at; give it a line of its own")
    return At(time, cast(m.Command, _statement(words[1:], " ".join(words[1:]))))


def _bare(statement: Statement) -> Callable[[Words], Statement]:
    def parse(words: Words) -> Statement:
        _exactly(words, 0)
        return statement

    return parse


_PARSERS: dict[str, Callable[[Words], Statement]] = {
    "board": _board,
    "set": lambda words: commands.set_net(*_exactly(words, 2)),
    "ramp": _ramp,
    "wait": _wait,
    "pulse": _pulse,
    "pwm": _pwm,
    "play": _play,
    "at": _at,
    "fault": _fault,
    "repair": lambda words: m.Repair(commands.name(*_exactly(words, 1))),
    "mark": _bare(m.Mark()),
    "read": lambda words: m.Read(commands.names([words[0], *words[1:]])),
    "repeat": lambda words: Repeat(units.count(_exactly(words, 1)[0])),
    "end": _bare(End()),
    "expect": _expect,
    "allow": lambda words: m.Allow(commands.name(*_exactly(words, 1))),
    "subscribe": lambda words: m.Subscribe(commands.names(words) or ("events",)),
    "unsubscribe": _bare(m.Subscribe(())),
    "stop": _bare(m.Stop()),
}


def parse_line(line: str) -> Statement | None:
    """The line's statement, or None if it is blank or a comment."""
    if len(line) > limits.LINE:
        raise InputError(f"the line is longer than the limit of {limits.LINE} characters")
    words = _words(line)
    return _statement(words, line) if words else None


def _statement(words: Words, line: str) -> Statement:
    keyword = words[0].lower()
    if keyword in ONLY_AT_THE_PORT:
        raise InputError(f"{keyword} works only when typed at the port")
    if keyword not in _PARSERS:
        raise unknown("command", words[0], [*_PARSERS, *ONLY_AT_THE_PORT])
    try:
        return _PARSERS[keyword](words[1:])
    except (_Usage, IndexError):
        raise InputError(f"{quote(line.strip())} does not fit the form: {USAGE[keyword]}") from None


def plain(value: Value) -> str:
    """A reading as one word, in SI units."""
    if isinstance(value, frozenset):
        return ",".join(map(str, sorted(value))) or "none"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def show_value(value: Value, unit: str) -> str:
    """A reading for people."""
    if isinstance(value, int | float) and unit in ("s", "A", "V", "C", "Hz", "%"):
        return units.show(value, unit)
    return plain(value)
