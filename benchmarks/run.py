"""Runs the benchmarks, and prints the table of docs/performance.md."""

import argparse
from importlib import import_module

from harness import Row

GROUPS = (
    "engine",
    "port",
    "startup",
    "c_driver",
    "uno",
    "rp2040",
    "renode",
    "captures",
    "sweeps",
    "explore",
    "reports",
)


def figure(value: float, unit: str) -> str:
    digits = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return digits + (unit if unit == "×" else f" {unit}")


def line(row: Row) -> str:
    target = ""
    if row.target is not None:
        target = f"at {'least' if row.at_least else 'most'} {figure(row.target, row.unit)}"
        target += "" if row.met else ": **missed**"
    return f"| {row.measure} | {figure(row.value, row.unit)} | {target} | {row.detail} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)} (default: all)")
    parser.add_argument(
        "--quick", action="store_true", help="less work and fewer rounds; for trying, not for quoting"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"unknown group {unknown.pop()}")
    print("| Measure | Result | Target | Medians |\n|---|---|---|---|")
    for group in arguments.groups or GROUPS:
        for row in import_module(group).measure(arguments.quick):
            print(line(row), flush=True)


if __name__ == "__main__":
    main()
