"""The averaged boost model against a switching circuit. With `-s`, this prints the table of docs/model.md."""

import re
import subprocess

import pytest
from chips.kit import EXTERNAL, INTERNAL, WORKED, run
from support import ROOT, need

pytestmark = pytest.mark.slow

# The output is a stiff 39 V, as a large capacitor under a regulator would be.
CIRCUIT = """boost
Vin in 0 {vin}
Vcoil in a 0
Rcoil a b 0.15
L1 b sw 4.7u
S1 sw 0 gate 0 switch
Vgate gate 0 PULSE(0 1 0 1n 1n {on} {period})
D1 sw out schottky
Vout out 0 39
.model switch SW(Ron=0.48 Roff=10Meg Vt=0.5 Vh=0.01)
.model schottky D(Is=1u N=1.1 Rs=0.2)
.options method=gear
.tran 2n {stop} 0 2n
.meas tran drawn avg i(Vcoil) from={start} to={stop}
.meas tran delivered avg i(Vout) from={start} to={stop}
.meas tran peak max i(Vcoil) from={start} to={stop}
.end
"""


def switching(vin, hertz, duty):
    text = CIRCUIT.format(vin=vin, on=duty / hertz, period=1 / hertz, start=60 / hertz, stop=70 / hertz)
    done = subprocess.run([need("ngspice"), "-b"], input=text, capture_output=True, text=True, timeout=120)
    return {name: float(value) for name, value in re.findall(r"^(\w+) += +(\S+)", done.stdout, re.M)}


def regulated(vin, hertz):
    """The circuit at the duty that delivers 80 mA."""
    low, high = 0.3, 0.9
    for _ in range(20):
        duty = (low + high) / 2
        found = switching(vin, hertz, duty)
        if found["delivered"] == pytest.approx(0.08, rel=0.003):
            return found
        low, high = (duty, high) if found["delivered"] < 0.08 else (low, duty)
    raise AssertionError("no duty delivers 80 mA")


@pytest.mark.parametrize(("part", "hertz"), [(EXTERNAL, 1e6), (INTERNAL, 1.25e6)])
@pytest.mark.parametrize("vin", [6, 12])
def test_peak_coil_current_agrees_at_equal_efficiency(part, hertz, vin):
    spice = regulated(vin, hertz)
    efficiency = 39 * spice["delivered"] / (vin * spice["drawn"])
    peak = run(f"{part} {WORKED[part]} supply={vin}V efficiency={efficiency}", "light").read("coil_peak")
    start = f"| {part} | {vin} V | {hertz / 1e6:g} MHz |"
    print(
        f"\n{start} {efficiency:.1%} | {spice['peak']:.3f} A | {peak:.3f} A | {peak / spice['peak'] - 1:+.1%} |"
    )
    assert peak == pytest.approx(spice["peak"], rel=0.05)
    (row,) = [line for line in (ROOT / "docs/model.md").read_text().splitlines() if line.startswith(start)]
    assert [float(amps) for amps in re.findall(r"([\d.]+) A", row)] == pytest.approx(
        [spice["peak"], peak], rel=0.01
    )
