"""The rules that no chip judges, such as `host.…` and `driver.…`, as `seeds/hosts/` declares them."""

import os
from functools import cache
from typing import NamedTuple

from ledtwin.catalog.sheet import FOLDER, read_seed
from ledtwin.ext import codes
from ledtwin.protocol.findings import SEVERITIES


class HostRule(NamedTuple):
    when: str
    fix: str
    severity: str = "doubt"


@cache
def load() -> dict[str, HostRule]:
    rules: dict[str, HostRule] = {}
    for file in sorted(os.listdir(os.path.join(FOLDER, "hosts"))):
        for name, entry in read_seed("hosts", file.removesuffix(".toml")).items():
            if name in rules or name in codes.RULE_CODES:
                raise ValueError(f"seeds/hosts/{file}: {name} is declared twice")
            rules[name] = HostRule(**entry)
            if rules[name].severity not in SEVERITIES:
                raise ValueError(f"seeds/hosts/{file}: the severity of {name} must be one of {SEVERITIES}")
    return rules


def declares(name: str) -> bool:
    """A chip's own rule is told without reading the files."""
    return name.lower() not in codes.RULE_CODES and name.lower() in load()
