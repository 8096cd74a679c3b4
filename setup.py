"""Maps the five source folders to the package `ledtwin`, and compiles the Cython in them."""

import os
import runpy
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

FOLDERS = {"ledtwin": "twin"} | {f"ledtwin.{name}": name for name in ("ext", "protocol", "clients", "seeds")}
DATA = "toml pyi typed h hpp c cpp S ld hex cs js mjs json html css in cmake specs".split()  # noqa: SIM905
# Fused multiply-adds would make results differ between processors.
FLAGS = ["-O3", "-g0", "-Wall", "-ffp-contract=off", "-fno-math-errno"]
# Left to itself, the compiler keeps the hot path's inline functions as calls.
FLAGS += ["-DCYTHON_INLINE=inline __attribute__((always_inline))"]
# These run once for each board or snapshot, and are slow to compile.
COLD = {"machine", "codes", "storage"}
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}


def find(pattern: str) -> list[tuple[str, Path]]:
    """Every source file that matches, with the name of its package."""
    return [
        (".".join([package, *path.relative_to(folder).parent.parts]), path)
        for package, folder in FOLDERS.items()
        for path in sorted(Path(folder).rglob(pattern))
    ]


def extensions() -> list[Extension]:
    # cimport ignores package_dir, so it gets a tree of the declarations under their import names.
    for package, path in find("*.pxd"):
        folder = Path("build/pxd", *package.split("."))
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, folder)
    modules = [
        Extension(
            f"{package}.{path.stem}", [str(path)], extra_compile_args=FLAGS + ["-O1"] * (path.stem in COLD)
        )
        for package, path in find("*.pyx")
    ]
    return cythonize(modules, include_path=["build/pxd"], build_dir="build/c", compiler_directives=DIRECTIVES)


runpy.run_path("clients/sdk/aliases.py", run_name="__main__")
setup(
    package_dir=FOLDERS,
    packages=[package for package, _ in find("__init__.py")],
    package_data={"": [f"**/*.{suffix}" for suffix in DATA]},
    include_package_data=False,
    ext_modules=extensions(),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
