"""The layouts of more instruments, with made-up numbers: five rises at 1 kHz, sampled every 10 µs."""

import gzip
import subprocess

import pytest
from captures import kit
from captures.kit import MS, US, edges, refusal, replay, saved
from support import need

ON = "set PWMPOW 1;wait 10ms;mark"
VOLTS = [3.3 if 50 <= n % 100 < 75 else 0.04 for n in range(500)]


def rows(form):
    lines = (
        form.format(n=n, t=f"{(n - 100) * 1e-5:.5e}", v=v, mv=round(1000 * v)) for n, v in enumerate(VOLTS)
    )
    return "".join(f"{line}\n" for line in lines)


def beside(settings, table, width=3):
    """Each line of the table, with a line of settings in place of its every @."""
    lefts = [*settings, *["," * (width - 1)] * 502]
    return "".join(
        f"{line.replace('@', left)}\n" for left, line in zip(lefts, table.splitlines(), strict=False)
    )


def instek(*sources, mode="Detail"):
    lines = ["Memory Length,500,", "Source,{},", "Vertical Units,V,", "Horizontal Units,S,"]
    lines += ["Sampling Period,1.000E-05,", "Time,02-Jan-24 09:00:00,", f"Mode,{mode},", "Waveform Data,,"]
    return "".join("".join(line.format(source) for source in sources) + "\n" for line in lines)


TEK = ["Record Length,500,Points", "Sample Interval,1e-05,s", "Trigger Point,100,Samples"]
OWON = "Channel\t:,CH1,CH2\nFrequency :,F=1.0kHz,?\nPeriod :,T=1ms,?\nTime interval :,10.00uS,10.00uS\n\n"
# The channel's name, and the file.
LAYOUTS = {
    "settings beside": (
        "CH1",
        beside(
            ["Record Length,500,", "Sample Interval,CH1:0.00001,", "Vertical Units,CH1:V,", "Model,X1,"],
            "@,Source,CH1\n@,Second,Volt\n" + rows("@,{t},{v},"),
        ),
    ),
    "settings beside, with no name": ("CH1", beside(TEK, rows("@,{t},{v}"))),
    "other words": ("K1", beside(["Gerät,A,", "Punkte,500,"], "@,Zeit (s),K1\n" + rows("@,{t},{v}"))),
    "blocks with settings beside": (
        "CH2",
        beside([*TEK, "Source,CH1,"], rows("@,{t},3.3,,@,{t},{v}")).replace(",,Source,CH1", ",,Source,CH2"),
    ),
    "a title that begins with Time": ("CH1", instek("CH1") + rows("{t},{v},")),
    "another such title": ("EN", "Time,morning\nOperator,nobody\nt (s),EN\n" + rows("{t},{v}")),
    "blocks side by side": ("CH3", instek("CH1", "CH3") + rows("{t},3.3,{t},{v},")),
    "blocks with headings": ("B", "Time (s),A (V),,Time (s),B (V)\n" + rows("{t},3.3,,{t},{v}")),
    "a time base among the headings": ("CH2", "CH1V,CH2V,t0 =-1e-03, tInc = 1e-05,\n" + rows("3.3,{v},,")),
    "a time base under the headings": ("CH1", "CH1,CH2,Start,Increment,\nVolt,Volt,-1e-03,1e-05\n" + rows("{v},3.3,")),
    "a time base with its unit": ("CH2", OWON + "index,CH1_Voltage(mV),CH2_Voltage(mV)\n" + rows("{n},3300,{mv}")),
    "settings over each column": (
        "CH4",
        '"TraceName","CH1","CH4"\n"BlockSize",500,500\n"VUnit","V","mV"\n"HResolution",1e-5,1e-5\n"HUnit","s","s"\n'
        '"Time","12:00:00","12:00:00"\n\n' + rows(",3.3,{mv}"),
    ),
    "a rate with its unit in the key": ("1", "Sampling Frequency (Hz)=,100000\n" + rows("{v}")),
    "millivolts in words": ("0", "; Sample rate: 100 kHz\n 0 (Unit: mV), 1 (Unit: V)\n" + rows("{mv},3.3")),
    "millivolts in the settings": ("CH1", instek("CH1").replace("Units,V", "Units,mV") + rows("{t},{mv},")),
    "millivolts that are not named": ("1", "#timebase=200000000(ps)\n,#voltbase=1000000(uV)\n" + rows("{t},{mv}")),
    "units after in": ("C2", "in s,C1 in V,C2 in mV\n" + rows("{t},3.3,{mv}")),
    "a wrapped name": ("CH2", "Time,X(CH2),\nSecond,Volt,\n" + rows("{t},{v},")),
    "commented headings": ("Channel B", "% A title\n% Time (s), Channel A (V), Channel B (V)\n" + rows("{t}, 0, {v}")),
    "settings to the right": (
        "CH1", beside(["Source,CH1", "Vertical Units,mV", "Record Length,500"], rows("{t},{mv},,@"), 2)
    ),
    "one unit for all, and numbered rows": ("CH1", "Units:(mV)\nTime interval:,10us\n,CH1\n" + rows("{n},{mv}")),
    "units spelt out": ("EN", "Time (usec),EN (mVolts)\n" + rows("{n}0.0,{mv}")),
    "a unit after the word for time": ("EN", "TIME_US,EN\n" + rows("{n}0.0,{v}")),
    "a column for the least and one for the most": ("C1 Max", "in s,C1 Min in V,C1 Max in V\n" + rows("{t},0,{v}")),
    "pairs": ("C1", "in s,C1 in V\n" + rows("{t},{v}\n{t},{v}")),
}  # fmt: skip


def played(folder, content, channel):
    return replay(saved(folder, content), f"PWMDRV={channel}", board="BD6150MUV", before=ON)


def assert_one_kilohertz(run):
    """Each edge lies within the interval before the sample that shows it."""
    wanted = [10 * MS + period * MS + at * US for period in range(5) for at in (500, 750)]
    seen = edges(run, "PWMDRV")
    assert len(seen) == 10 and all(abs(want - got) <= 10 * US for want, got in zip(wanted, seen, strict=True))
    assert {b - a for a, b in zip(seen, seen[2:], strict=False)} == {MS}


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_table_its_time_base_and_its_units(tmp_path, name):
    channel, text = LAYOUTS[name]
    run = played(tmp_path, text, channel)
    assert_one_kilohertz(run)
    assert "sampled at 100 kHz" in run.notes[0]
    assert f"channel '{channel}': 40 mV to 3.3 V" in run.notes[1]


@pytest.mark.parametrize(
    ("name", "label"),
    [("units after in", "C2 in mV"), ("a wrapped name", "x(ch2)"), ("a time base with its unit", "CH2_Voltage"),
     ("a title that begins with Time", "1"), ("a time base among the headings", "CH2V"),
     ("blocks with headings", "B (V)")],
)  # fmt: skip
def test_a_heading_or_a_number_still_names_a_channel(tmp_path, name, label):
    assert_one_kilohertz(played(tmp_path, LAYOUTS[name][1], label))


@pytest.mark.parametrize("envelope", [False, True])
def test_the_least_and_the_most_around_an_edge_make_one_edge(tmp_path, envelope):
    pairs = [sorted(pair) for pair in zip(VOLTS, [*VOLTS[1:], 0.04], strict=True)]
    body = "".join(f"{n}e-5,{low}\n{n + envelope / 2}e-5,{high}\n" for n, (low, high) in enumerate(pairs))
    run = played(tmp_path, ("Point Format,ENV\n" if envelope else "") + "TIME,CH1\n" + body, "CH1")
    assert_one_kilohertz(run)
    assert "sampled at 100 kHz" in run.notes[0]


def test_a_glitch_that_only_a_pair_shows_is_not_lost(tmp_path):
    body = "".join(f"{n}e-5,0\n{n}e-5,{3.3 if n == 20 else 0}\n" for n in range(50))
    assert len(edges(played(tmp_path, "in s,C1 in V\n" + body, "C1"), "PWMDRV")) == 2


def test_a_capture_ends_where_its_levels_become_unknown(tmp_path):
    text = "Time [s],EN,B\n-0.00001,X,1\n" + "".join(f"{line},1\n" for line in kit.saleae().splitlines()[1:])
    run = replay(saved(tmp_path, text + "0.00005,X,1\n" + "".join(f"0.{n},X,0\n" for n in range(1, 9))))
    assert (edges(run), run.verdict.time_ns) == ([time + 10 * US for time in kit.EDGES], 60 * US)
    assert "is empty, so a part" in refusal(saved(tmp_path, text + "0.00005,X,1\n0.00006,1,1\n"))


def test_a_file_of_changes_lasts_as_long_as_it_states(tmp_path):
    text = "; Sample rate: 1 MHz\n; Sample count: 20 K Samples\nTime(s), EN\n0,0\n0.002,1\n0.005,0\n"
    run = replay(saved(tmp_path, text))
    assert (run.verdict.time_ns, run.verdict.endings[0].state) == (20 * MS, "off")


def test_a_pass_names_the_channels_that_it_did_not_check(tmp_path):
    run = played(tmp_path, LAYOUTS["units after in"][1], "C2")
    assert "Channels that drive no net, and were not checked: C1 (volts)." in run.notes


SPECTRUM = "".join(f"{10 * n},-40.5\n" for n in range(50))
REFUSED = {
    "a spectrum by its settings": (beside([*TEK, "Horizontal Units,Hz,"], rows("@,{n},-40.5")), "spectrum"),
    "a spectrum by its heading": ("Frequency (Hz),Trace 1\n" + SPECTRUM, "spectrum"),
    "a spectrum by its units": ("x-axis,FFT\nHertz,Volt\n" + SPECTRUM, "spectrum"),
    "a spectrum in decibels": ("x-axis,FFT\nHertz,Decibel\n" + SPECTRUM, "spectrum"),
    "a spectrum in words": ("in Hz,MA1 in V\n" + SPECTRUM, "spectrum"),
    "decibels": ("Time (s),MATH (dBV)\n" + SPECTRUM, "'MATH' is in dbv"),
    "a current": (instek("CH1").replace("Units,V", "Units,A") + rows("{t},{v},"), "'CH1' is a current"),
    "counts": (instek("CH1", mode="Fast") + rows("{mv},"), "Detail mode"),
    "stated segments": ("Segments,2,SegmentSize,250\nTime,Ampl\n" + rows("{t},{v}"), "2 segments"),
    "numbered segments": ("Segment,Time (s),EN\n" + rows("1,{t},{v}") + rows("2,1{n},{v}"), "2 segments"),
    "a simulator's steps": ("time\tV(en)\nStep Information: R=1K  (Run: 1/3)\n" + rows("{t}\t{v}"), "3 segments"),
    "time that starts again": ("Time (s),EN (V)\n" + rows("{t},{v}") * 2, "several segments"),
    "a second heading": (("Time (s),EN (V)\n" + rows("{t},{v}")) * 2, "another segment"),
    "a stated length": (instek("EN").replace(",500,", ",600,") + rows("{t},{v},"), "500 of a record length of 600"),
    "half a pair": ("in s,EN (V)\n" + rows("{t},{v}\n{t},{v}") + "0.004,0\n", "cut short"),
    "Keysight": (b"AG10\xe4\x1f\0\0\1\0\0\0" + bytes(99), "a Keysight binary waveform; save the waveform as CSV"),
    "Rigol": (b"\xa5\xa5\0\0" + bytes(99), "a Rigol binary"),
    "LeCroy": (b"#9000001350WAVEDESC" + bytes(99), "a LeCroy binary"),
    "Tektronix": (b":WFMPRE:BYT_NR 2;BIT_NR 16;:CURVE #41000" + bytes(range(1, 200)), "a Tektronix binary"),
    "any other binary": (bytes(range(256)) * 3, "export the waveform from its instrument as CSV"),
    "gzip, cut short": (gzip.compress(kit.saleae().encode())[:-9], "gzip file is damaged or cut short"),
    "gzip of an archive": (gzip.compress(kit.sigrok()), "unpack it first"),
}  # fmt: skip


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_refused(tmp_path, name):
    content, message = REFUSED[name]
    assert message in refusal(saved(tmp_path, content))


@pytest.mark.parametrize("text", [kit.saleae(), kit.vcd(), "\ufeff" + kit.saleae()])
def test_gzip(tmp_path, text):
    assert edges(replay(saved(tmp_path, gzip.compress(text.encode())))) == kit.EDGES


@pytest.mark.parametrize("flags", [[], ["--compress"]])
def test_fst(tmp_path, flags):
    text = kit.vcd().replace("$upscope", "$var real 64 % VIN $end\n$upscope").replace("#0\n", "#0\nr3.7 %\n")
    path = tmp_path / "dump"
    subprocess.run([need("vcd2fst"), *flags, saved(tmp_path, text), path], check=True)
    run = replay(path, after="expect VIN 3.7V")
    assert (edges(run), run.verdict.time_ns, run.failures) == (kit.EDGES, kit.END, ())
    assert "damaged or cut short" in refusal(saved(tmp_path, path.read_bytes()[:-40]))


@pytest.mark.parametrize("form", ["{scopes}/{leaf}", "top/{scopes}/{leaf}/{scopes}/q"])
def test_long_names_are_listed_so_that_they_differ(tmp_path, form):
    names = [form.format(scopes="block_i/" * 20, leaf=leaf) for leaf in ("pwm_out", "power_en")]
    declared = "".join(f"$var wire 1 {code} {name} $end\n" for code, name in zip("!%", names, strict=True))
    said = refusal(saved(tmp_path, f"$timescale 1ns $end\n{declared}$enddefinitions $end\n#0\n1!\n"))
    assert "pwm_out" in said and "power_en" in said
