"""HTML in which a plain string is always text, and the frame of a page that loads nothing from elsewhere."""

import base64
import hashlib
import html
from collections.abc import Sequence
from pathlib import Path

from ledtwin.clients.reports.wording import printable

ASSETS = Path(__file__).parent / "assets"
_STYLES = [ASSETS / "base.css"]
_SCRIPTS = [
    ASSETS / name for name in ("units.js", "signal.js", "draw.js", "cursors.js", "calls.js", "scope.js")
]


class Markup(str):
    """HTML that needs no more escaping."""


def join(*parts: str) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else html.escape(printable(p)) for p in parts))


def tag(name: str, *children: str, **attributes: str | bool) -> Markup:
    """`tag("p.note", text, data_time="5")`: classes follow the element's name."""
    name, *classes = name.split(".")
    pairs = {"class": " ".join(filter(None, classes)), **attributes}
    written = "".join(
        f" {key.replace('_', '-')}" + ("" if value is True else f'="{html.escape(printable(value))}"')
        for key, value in pairs.items()
        if value
    )
    return Markup(f"<{name}{written}>{join(*children)}</{name}>")


def lines(texts: Sequence[str]) -> Markup:
    return tag("pre", Markup("\n".join(map(join, texts))))


def frame(title: str, style: Path, scripts: Sequence[Path], allowed: str = "") -> tuple[str, str]:
    """What goes before and after a page's body. The page can run its own script, and no other."""
    css = "".join(path.read_text("utf-8") for path in (*_STYLES, style))
    script = '"use strict";\n' + "".join(path.read_text("utf-8") for path in (*_SCRIPTS, *scripts))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-{digest}'; {allowed}"
    head = (
        '<!doctype html><!-- ledtwin -->\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">\n'
        f"{tag('title', title)}\n<style>\n{css}</style></head><body>\n"
    )
    return head, f"\n<script>{script}</script></body></html>\n"
