"""What the command line and a test's markers ask for."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import pytest

from ledtwin.catalog import host_rules
from ledtwin.catalog.corners import COLUMNS
from ledtwin.clients.checks.results import Policy
from ledtwin.ext import codes
from ledtwin.protocol import messages as m
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote, unknown
from ledtwin.runtime import records

MOST_SEEDS = 10_000
_CHIP_RULES = {*codes.RULE_CODES, *records.HARMFUL}


class Settings(NamedTuple):
    policy: Policy
    allow: tuple[str, ...]
    trace: bool

    def allow_on(self, execute: Callable[[m.Command], object]) -> None:
        for rule in self.allow:
            with suppress(InputError):  # another chip's rule
                execute(m.Allow(rule))


def _keywords(marker: pytest.Mark, known: list[str]) -> dict[str, Any]:
    if marker.args:
        raise InputError(f"the marker {marker.name} takes only keywords: {', '.join(known)}")
    for key in marker.kwargs:
        if key not in known:
            raise unknown(f"keyword of the marker {marker.name}:", key, known)
    return dict(marker.kwargs)


def settings(item: pytest.Item) -> Settings:
    """The closest marker wins, but the rules that markers allow add up."""
    given = {"strict": item.config.getoption("twin_strict"), "allow_recovered": False, "trace": True}
    given["visible"] = item.config.getoption("twin_visible")
    allow: list[str] = []
    for marker in reversed(list(item.iter_markers("twin"))):
        keywords = _keywords(marker, ["allow", "strict", "allow_recovered", "trace", "visible"])
        rules = keywords.pop("allow", ())
        allow += map(str, rules if isinstance(rules, list | tuple | set | frozenset) else [rules])
        for key, value in keywords.items():
            if not isinstance(value, bool):
                raise InputError(f"{key} in the marker twin is True or False, not {quote(value)}")
        given |= keywords
    for rule in allow:
        without_chip = rule.lower().partition(".")[2]
        if not ({rule.lower(), without_chip} & _CHIP_RULES or host_rules.declares(rule)):
            raise unknown("rule", rule, sorted({*_CHIP_RULES, *host_rules.load()}))
    return Settings(
        Policy(given["strict"], given["allow_recovered"], given["visible"]), tuple(allow), given["trace"]
    )


def corners(node: pytest.Item | pytest.Collector) -> dict[str, dict[str, str | int]]:
    """The options of each run by its test id; none if the test runs just once."""
    marker = node.get_closest_marker("twin_corners")
    asked = [node.config.getoption("twin_seeds")]
    if not (marker or asked[0] or node.config.getoption("twin_corners")):
        return {}
    try:
        asked += _keywords(marker, ["seeds"]).values() if marker else ()
        seeds = max(units.count(number, "number of seeds", MOST_SEEDS) for number in asked)
    except InputError as error:
        raise pytest.Collector.CollectError(f"{node.nodeid}: {error}") from None
    named: dict[str, dict[str, str | int]] = {name: {"corner": name} for name in COLUMNS}
    return named | {f"seed{seed}": {"seed": seed} for seed in range(1, seeds + 1)}
