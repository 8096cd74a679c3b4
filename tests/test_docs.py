"""The docs against the product. The pages on firmware, captures, reports and CI are run with their own tests."""

import re
import shlex
import subprocess
import sys
from importlib import import_module

import pytest
import wire
from support import PARTS, ROOT, cli, daemon, passes

from ledtwin import Board
from ledtwin.catalog import datasheet
from ledtwin.ext import codes
from ledtwin.protocol import text

PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("examples/**/*.md"))]


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert found
    return found


@pytest.mark.parametrize("page", ["README.md", "docs/scripts.md", "docs/model.md"])
def test_scripts(page):
    for block in blocks(page, "twin"):
        passes(block)


@pytest.mark.parametrize("page", ["docs/scripts.md", "docs/boards.md"])
def test_commands(page):
    for line in "".join(blocks(page, "sh")).splitlines():
        assert cli(*shlex.split(line)[1:], cwd=ROOT).returncode == 0, line


def test_python(tmp_path):
    with daemon("bd1754", "--link", "backlight.tty", cwd=tmp_path):
        for block in blocks("docs/python.md", "python"):
            assert subprocess.run([sys.executable, "-c", block], cwd=tmp_path).returncode == 0


def test_the_board(tmp_path):
    (tmp_path / "b.toml").write_text(*blocks("docs/boards.md", "toml"))
    board = Board(tmp_path / "b.toml")
    board.set("KEY_EN", 1)
    assert board.read("keys.ILED", "screen.VBAT", "screen.state") == (0.048, 3.8, "off")


def test_the_console(served):
    with wire.terminal(served.port) as port:
        for line in blocks("docs/port.md", "console")[0].splitlines():
            if line.startswith("> "):
                port.write(line[2:].encode() + b"\n")
            else:
                assert port.readline().decode().strip() == line


def test_the_first_run_prints_what_the_readme_shows():
    done = subprocess.run([sys.executable, ROOT / "examples/first_run.py"], capture_output=True, text=True)
    assert done.returncode == 0
    assert set(blocks("README.md", "text")[0].splitlines()) <= set(done.stdout.splitlines())


@pytest.mark.slow
def test_the_readmes_project_finds_its_bug():
    command, *shown = blocks("README.md", "console")[0].splitlines()
    *_, path = words = shlex.split(command)[2:]
    assert blocks("README.md", "toml") == [(ROOT / path).read_text()]
    done = cli(*words, cwd=ROOT)
    assert (done.returncode, [line for line in shown if line not in done.stdout]) == (1, [])


@pytest.mark.parametrize("part", PARTS)
def test_a_chips_page_is_current_and_every_assumed_figure_on_it_is_an_option(part):
    page = (ROOT / f"docs/chips/{part}.md").read_text()
    assert page == cli("chips", part, "--markdown").stdout, "run `make docs`"
    listed = cli("chips", part.lower()).stdout
    for name, figure in datasheet.load(part).figures.items():
        if figure.mark == "A":
            assert f"`{name}`" in page.partition("## Assumed figures")[2] and name in listed
            assert Board(part, **{name: figure.columns[1]}).read("state") == "off"


def test_every_rule_is_explained():
    from ledtwin.clients import reference

    for rule in codes.RULE_CODES:
        said = "\n".join(reference.explain(rule))
        assert "Broken when" in said and "{" not in said
    assert "300 ns" in cli("explain", "T_LO.MIN").stdout
    assert "did you mean t_lo.min" in cli("explain", "t_lo.mn").stderr


def test_every_command_and_event_is_documented():
    pages = (ROOT / "docs/scripts.md").read_text() + (ROOT / "docs/port.md").read_text()
    assert [name for name in (*text.USAGE, *codes.EVENT_CODES) if f"`{name}" not in pages] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\(([^):]+)\)", page.read_text()):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles], (
                target
            )


def test_every_public_name_exists():
    table = (ROOT / "docs/python.md").read_text().partition("## What is public")[2]
    rows = {
        module: re.findall(r"`(\w+)`", names) for module, names in re.findall(r"\| `(\S+)` \|(.*)", table)
    }
    assert set(rows["ledtwin"]) == set(dir(import_module("ledtwin")))
    for module, names in rows.items():
        assert [name for name in names if not hasattr(import_module(module), name)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    named = re.findall(
        r"`((?:twin|ext|clients|protocol|seeds|benchmarks|examples)/[\w./-]*)`", page.read_text()
    )
    assert [path for path in named if not (ROOT / path).exists()] == []
