"""Writes the one-line headers that aliases.toml lists. setup.py runs it, so it imports nothing of ours."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent


def headers(table: dict[str, str]) -> dict[str, str]:
    """Each name's text, from one HAL's table."""
    return {
        name: f"#include {target.format(family=family)}\n"
        for family in table.get("families", "-").split()
        for target, names in table.items()
        if target != "families"
        for name in names.format(family=family).split()
    }


def _is_alias(path: Path) -> bool:
    """A name that was in the table may have a real header by now."""
    return path.is_file() and re.fullmatch(r"#include \S+\n", path.read_text()) is not None


def write(root: Path = ROOT) -> None:
    wanted = {
        f"{hal}/include/{name}": text
        for hal, table in tomllib.loads((root / "aliases.toml").read_text()).items()
        for name, text in headers(table).items()
    }
    # This list hides them from git, and tells the next build which are no longer wanted.
    listing = root / ".gitignore"
    for line in listing.read_text().split() if listing.exists() else ():
        if (name := line.removeprefix("/")) not in wanted and _is_alias(root / name):
            (root / name).unlink()
    for name, text in wanted.items():
        path = root / name
        if not path.exists() or path.read_text() != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
    listing.write_text("".join(f"/{name}\n" for name in (".gitignore", *wanted)))


if __name__ == "__main__":
    write()
