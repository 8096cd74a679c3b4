"""Install as users do, and run the main job outside the checkout. Nothing is downloaded."""

import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest
from support import ROOT, need

pytestmark = pytest.mark.slow
SOURCES = {"twin": "ledtwin", **{name: f"ledtwin/{name}" for name in ("ext", "protocol", "clients", "seeds")}}


def call(*command, **options):
    done = subprocess.run(
        list(map(str, command)), text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options
    )
    assert done.returncode == 0, done.stdout[-4000:]
    return done.stdout


@pytest.fixture
def checkout():
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    return call(need("git"), "ls-files", cwd=ROOT).splitlines()


def install_and_run(folder, source):
    venv.create(folder / "env")
    python = folder / "env/bin/python"
    # The dependencies come from this environment. A plain path brings none of its import hooks.
    (next((folder / "env").glob("lib/*/site-packages")) / "borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
    call(python, "-m", "pip", "install", *offline, source, cwd=folder)
    assert call(python, "-c", "import ledtwin.ext.machine as m; print(m.__file__)", cwd=folder).startswith(
        str(folder)
    )
    said = call(python, ROOT / "examples/first_run.py", cwd=folder)
    assert "16 mA, 16 mA, 16 mA, 16 mA" in said and "! error t_lo.min" in said
    assert "PASS" in call(
        folder / "env/bin/ledtwin", "run", ROOT / "tests/scenarios", "--html", "report.html", cwd=folder
    )
    # The driver's headers are among those that the build writes.
    need("cc")
    assert "PASS" in call(
        folder / "env/bin/ledtwin", "test", ROOT / "examples/drivers/bd1754hfn.toml", cwd=folder
    )


def test_a_wheel_built_from_the_sdist(tmp_path, checkout):
    for name in (name for name in checkout if (ROOT / name).exists()):
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "source" / name).write_bytes((ROOT / name).read_bytes())
    log = call(
        sys.executable,
        "-m",
        "build",
        "--no-isolation",
        "--outdir",
        tmp_path,
        tmp_path / "source",
        cwd=tmp_path,
    )
    assert [line for line in log.splitlines() if ": warning: " in line or "performance hint" in line] == []
    (wheel,) = tmp_path.glob("*.whl")
    packed = set(zipfile.ZipFile(wheel).namelist())
    for folder, _, rest in (name.partition("/") for name in checkout):
        assert (
            folder not in SOURCES or rest.endswith((".pyx", ".pxd")) or f"{SOURCES[folder]}/{rest}" in packed
        ), rest
    assert {name.partition("/")[0].partition("-")[0] for name in packed} == {"ledtwin"}
    install_and_run(tmp_path, wheel)


def test_an_install_from_a_git_url(tmp_path, checkout):
    install_and_run(tmp_path, f"git+{ROOT.as_uri()}")
