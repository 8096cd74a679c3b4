"""`ledtwin cflags`, and the library that it keeps in a cache."""

import os
import shlex
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import cli, need

from ledtwin.clients import cli as command_line
from ledtwin.clients.sdk import build

pytestmark = pytest.mark.slow
LIGHTS = '#include <ledtwin.h>\nint main(void) { ledtwin_write(ledtwin_pin_named("5"), 1); return 0; }\n'


def words(*arguments, **variables):
    done = cli("cflags", *arguments, env=os.environ | variables)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.fixture
def small_sdk(tmp_path, monkeypatch):
    """One source and one header in the place of ours, with a cache of their own."""
    (root := tmp_path / "sdk" / "client").mkdir(parents=True)
    (root / "number.h").write_text("#ifndef NUMBER\n#define NUMBER one\n#endif\n")
    (root / "number.c").write_text('#include "number.h"\nint NUMBER = 1;\n')
    monkeypatch.setattr(build, "ROOT", root.parent)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    return root


def symbol(library):
    return subprocess.check_output([need("nm"), library], text=True).split()[-1]


def test_the_three_parts_make_the_whole():
    includes, sources, link = (words("Zephyr", part) for part in ("--includes", "--sources", "--link"))
    assert words("zephyr") == includes + sources + link
    assert all(source.endswith(".c") and os.path.isfile(source) for source in sources)


@pytest.mark.parametrize("compiler", [["gcc"], ["clang"], ["g++", "-x", "c++"]])
def test_the_link_flags_may_come_first_and_need_no_sanitizer_runtime(compiler, tmp_path):
    (tmp_path / "main.c").write_text(LIGHTS)
    command = [need(compiler[0]), *compiler[1:], *build.link(None), *build.includes(None), "main.c"]
    shown = subprocess.run([*command, "-###"], cwd=tmp_path, capture_output=True, text=True).stderr
    assert "libclang_rt" not in shown
    subprocess.run([*command, "-Wall", "-Werror", *build.sources(None)], cwd=tmp_path, check=True)
    done = cli("exec", "BD1754HFN", "--pin", "EN=5", "--expect", "step 64", "--", tmp_path / "a.out")
    assert done.returncode == 0


def test_the_library_follows_its_headers_and_flags(small_sdk):
    first = build.library(None)
    made = first.stat().st_mtime_ns
    assert (symbol(first), symbol(build.library(None, ["-DNUMBER=two"]))) == ("one", "two")
    assert build.library(None).stat().st_mtime_ns == made
    (small_sdk / "number.h").write_text("#define NUMBER three\n")
    assert symbol(build.library(None)) == "three"


def test_builds_at_once_all_get_a_whole_library(small_sdk):
    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(lambda _: symbol(build.library(None)), range(6))) == {"one"}


def test_a_home_that_cannot_be_written_is_done_without(small_sdk, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder would be")
    library = build.library(None)
    assert (symbol(library), library.parent.parent) == ("one", tmp_path)
    assert library.parent.stat().st_mode & 0o777 == 0o700


def test_an_unknown_hal_is_named():
    done = cli("cflags", "espidf")
    assert done.returncode == 2
    assert "did you mean esp-idf" in done.stderr


def test_the_flags_survive_a_folder_with_a_space(tmp_path, monkeypatch, capsys):
    root = tmp_path / "my project/c"
    root.mkdir(parents=True)
    shutil.copy(build.ROOT / "ledtwin.c", root)
    monkeypatch.setattr(build, "ROOT", root)
    for folder, printed, needs_quotes in ((root.parent, "c", False), (tmp_path, root, True)):
        monkeypatch.chdir(folder)
        command_line.main(["cflags", "--sources"])
        flags, note = capsys.readouterr()
        assert (shlex.split(flags), "needs quotes" in note) == ([f"{printed}/ledtwin.c"], needs_quotes)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("hal", [None, *build.HALS])
def test_the_library_has_no_warnings(compiler, hal):
    own = [path for path, layer in build.library_sources(hal) if layer == hal]
    flags = [*build.LIBRARY_FLAGS, *build.folders(hal), "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]
    done = subprocess.run([need(compiler), *flags, *own, build.ROOT / "ledtwin.c"], capture_output=True)
    assert done.stderr.decode() == ""
