"""Runs bench.py on Icarus Verilog: `ledtwin serve BD6150MUV -- python simulate.py [HIGH_NS]`."""

import sys
from pathlib import Path

from cocotb_tools.runner import get_results, get_runner

runner = get_runner("icarus")
runner.build(
    sources=[Path(__file__).with_name("backlight.v")],
    hdl_toplevel="backlight",
    parameters={"HIGH_NS": sys.argv[1]} if sys.argv[1:] else {},
    always=True,
)
tests, failed = get_results(runner.test(hdl_toplevel="backlight", test_module="bench"))
sys.exit(1 if failed or not tests else 0)
