"""One small driver for each kind of false pass, and for each kind of bug that a sweep is to find unaided."""

import re

import pytest
from support import ROOT
from sweeps.kit import CASES, build

pytestmark = pytest.mark.slow
DIM_THEN_OFF = "exec BD1754HFN --pin EN=5 --for 120ms --sweep stall=1.5ms --before 'allow t_hi.max'"
BOOT = "exec BD6150MUV --pin PWMPOW=7,PWMDRV=9 --for 1s"
BD1601, BD1754 = "exec BD1601MUV --pin EN=EN", "exec BD1754HFN --pin EN=EN"
DUTY = "exec BD6150MUV --pin PWMPOW=power,PWMDRV=dim"


@pytest.mark.parametrize(
    ("command", "program", "words", "status", "said"),
    [
        (DIM_THEN_OFF, ("dim_then_off.cpp", "arduino"), "", 1, r"shows step \d+ .* but step 8"),
        (f"{DIM_THEN_OFF} --any-ending", ("dim_then_off.cpp", "arduino"), "", 0, "PASS"),
        (DIM_THEN_OFF, ("dim_then_off.cpp", "arduino", "-DMASKED"), "", 0, "PASS"),
        (f"{BD1754} --allow-recovered", ("never_retries.c",), "", 1, r"\n  error t_lo.min"),
        (f"{BD1754} --allow-recovered --with t_recover=60ms", ("never_retries.c",), "", 0, r"\(recovered\)"),
        ("exec BD6150MUV --pin PWMDRV=dim", ("dims_only.c",), "", 1, "PWMPOW is not mapped"),
        (BD1754, ("checks_late.c",), "", 1, "1 expectation"),
        (f"{BD1754} --for 10ms --after '# check\nexpect step 1'", ("checks_late.c",), "", 1, "line 2"),
        (f"{BOOT} --strict", ("boot_light.cpp", "arduino"), "", 0, "note: .* flash"),
        (f"{BOOT} --visible", ("boot_light.cpp", "arduino"), "", 1, "failed: .* flash"),
        # Half light is 10 times 5 %, and lasts 60 ms.
        (f"{BOOT} --visible --with flash_ratio=11", ("boot_light.cpp", "arduino"), "", 0, "PASS"),
        (f"{BOOT} --visible --with t_visible=50ms", ("boot_light.cpp", "arduino"), "", 0, "PASS"),
        # Each low is 2 us, and t_lo.max is 100.
        (f"{BD1601} --sweep stall", ("naive.c",), "20", 1, r"up to 98 µs; .* is \S*naive.c:9"),
        (f"{BD1601} --sweep stall=98us", ("naive.c",), "20", 0, "any one interrupt of 98 µs"),
        (f"{BD1601} --sweep stall=98001ns", ("naive.c",), "20", 1, "naive.c:7 and rose at .*naive.c:9"),
        (f"{BD1601} --sweep start", ("naive.c",), "20", 1, "after a start from steps 1 to 63\n"),
        (f"{BD1601} --expect 'step 20' --sweep all", ("sound.c",), "20", 0, "of any length"),
        # At 1 kHz, levels 1 and 254 are widths of 3.9 us, and the chip needs 5.
        (f"{DUTY} --sweep levels=0..255", ("duty.c",), "{level}", 1, "levels that pass: 0, 2 to 253, 255\n"),
        (f"{BD1601} --sweep levels=0..3,62..64", ("sound.c",), "{from} {level}", 0, "0 of 49 runs"),
        (f"{BD1601} --sweep levels=1..65", ("sound.c",), "{level}", 1, "level 65 gives step 1"),
        (f"{BD1601} --sweep levels=1..3", ("naive.c",), "{level}", 0, "levels that pass: 1 to 3"),
    ],
)
def test_a_case(ledtwin, command, program, words, status, said):
    done = ledtwin(f"{command} -- {build(*program)} {words}")
    assert done.status == status, done
    assert re.search(said, done.out), done.out


def test_light_is_read_as_the_eye_takes_it(ledtwin):
    assert ledtwin(f"run {CASES / 'light.twin'} --visible").status == 0


EXAMPLES = {
    "bd1754hfn.c": ("linux", "BD1754HFN --pin EN=enable", "brightness=48"),
    "bd82103gwl.cpp": ("arduino", "BD82103GWL --pin EN=5 --for 10ms", ""),
    "bd1601muv.c": ("stm32", "BD1601MUV --pin EN=PA5", ""),
    "bd6583muv-a.c": ("zephyr", "BD6583MUV-A --pin RSTB=rstb,PWMPOW=power,PWMDRV=backlight", ""),
    "bd6150muv.c": ("esp-idf", "BD6150MUV --pin PWMPOW=4,PWMDRV=5,FAILFLAG=18 --for 100ms", ""),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_correct_example_passes_every_sweep_in_one_screen(ledtwin, name):
    hal, flags, words = EXAMPLES[name]
    done = ledtwin(f"exec {flags} --sweep all -- {build(ROOT / 'examples/drivers' / name, hal)} {words}")
    assert done.status == 0, done
    assert "not tried" not in done.out
    assert len(done.out.splitlines()) <= 30


def test_switching_off_at_the_end_hides_none_of_a_stalls_failures(ledtwin):
    driver = build(ROOT / "examples/drivers/bd1754hfn_naive.c", "linux")
    command = f"exec BD1754HFN --pin EN=enable --sweep stall=1.5ms --before 'allow t_hi.max' -- {driver} brightness=60"
    assert "Sweep stall=1500us: 4 of " in ledtwin(command).out  # one in each low from step 64 to 60
    assert "Sweep stall=1500us: 4 of " in ledtwin(f"{command} wait-us=50000 suspend").out
