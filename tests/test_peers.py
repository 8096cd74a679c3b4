"""The benchmark's independent models of BD1754HFN agree with the twin."""

import importlib.util
import os
import sys

import pytest
from support import ROOT, need, unavailable

pytestmark = pytest.mark.slow

TOOLS = {
    "C": ["cc"],
    "Python": [],
    "Verilator": ["verilator", "c++"],
    "SystemC": ["c++"],
    "Icarus": ["iverilog"],
    "cocotb": ["iverilog"],
}


@pytest.fixture(scope="module")
def peers():
    spec = importlib.util.spec_from_file_location("peers", ROOT / "benchmarks/peers/__init__.py")
    module = sys.modules["peers"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("name", TOOLS)
def test_a_peer_agrees_on_the_step_the_violations_and_the_charge(peers, name, tmp_path):
    for tool in TOOLS[name]:
        need(tool)
    if name == "SystemC" and not os.path.exists("/usr/include/systemc"):
        unavailable("libsystemc-dev is not installed")
    if name == "cocotb" and not __import__("find_libpython").find_libpython():
        unavailable("cocotb needs a Python with a shared library")
    legal, awry = peers.work(20_150), peers.work(20_150, legal=False)
    for widths in (legal, awry):
        twin, peer = peers.twin(widths), peers.prepare(name, tmp_path, widths)()
        assert peer[:2] == twin[:2] and peer.charge == pytest.approx(twin.charge, rel=1e-9)
        assert twin.violations > 2000 if widths is awry else twin[:2] == (64 - 74 % 64, 0)
