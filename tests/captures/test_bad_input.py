"""A file that cannot be used gets exit 2, with the place and the cause, and no verdict."""

import os
import random
import resource
import struct
import zipfile
from math import nan

import pytest
from captures import kit
from captures.kit import US, VCD_HEAD, check, refusal, samples, saved, sigrok
from support import cli

from ledtwin.clients.captures import limits

pytestmark = pytest.mark.slow

CSV, VCD, LEVELS = kit.saleae(), kit.vcd(), bytes(samples())
SCOPE = kit.scope([1.8 * level for level in samples() * 100], US)
SCOPE_ROWS = SCOPE.splitlines(keepends=True)
ANALOG = "samplerate=1 MHz\nprobe1=EN\nanalog9=VIN"
DECODED = ":1: this is a protocol decoder's export"


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


STORED = sigrok(method=zipfile.ZIP_STORED)
BAD = {
    "empty": ("", ": the file is empty"),
    "prose": ("Dear all,\nthe build is red.\n", ": this is no capture"),
    "binary": (random.Random(1).randbytes(3000), ": this is no capture"),
    "half of UTF-16": (CSV.encode("utf-16")[:-1], ":8: the file is cut short"),
    "headings alone": ("Time [s],EN\n", ": the table has headings, but no rows"),
    "CSV backwards": (CSV + "0.00003,0\n", ":9: time runs backwards"),
    "CSV backwards by 1 ps": (CSV + "0.000039999999,0\n", ":9: time runs backwards"),
    "CSV cut in a time": (CSV + "0.0001", ":9: the file is cut short"),
    "CSV cut at a comma": (CSV + "0.0001,", ":9: the file is cut short"),
    "CSV short row": (CSV + "0.0001\n0.0002,1\n", ":9: the row has 1 of the table's 2 columns"),
    "CSV bad first row": (CSV.replace("0.000000000", "0.0OO"), ":2: '0.0OO' in column 1 is not a time"),
    "CSV bad level": (CSV + "0.0001,7\n", ":9: '7' in column 2 is not 0 or 1"),
    "CSV spreadsheet error": (CSV + "#N/A,0\n", ":9: '#N/A' in column 1 is not a time"),
    "CSV hole": (CSV + "0.0001,\n0.0002,0\n", ":9: column 2 is empty, so a part"),
    "CSV lost end": (CSV + "1,\n2,\n3,\n4,\n", ":9: column 2 is empty from here"),
    "CSV twice": (CSV + CSV, ":9: 'Time [s]' in column 1 is not a time"),
    "CSV open quote": (CSV + '"0.0001,0\n0.0002,1\n', ":9: a quotation mark is never closed"),
    "CSV commas twice over": (CSV.replace(".", ","), ":2: the row has more than the table's 2 columns; if"),
    "CSV two marks": ("Time [s];EN\n0,5;0\n1.5;1\n", ":3: '1.5' in column 1 is not a time; this file's decimal"),
    "CSV thousands": ("Time [ns];EN\n0;0\n1,000;1\n2,000;0\n", ":2: '1,000' may have decimals or grouped"),
    "CSV far future": (CSV + "1e99,0\n", ":9: the time is past the limit of 800 days"),
    "CSV not a number": (SCOPE + "0.004,nan\n", ":4002: 'nan' in column 2 is not a voltage"),
    "CSV overload": (SCOPE + "0.004,9.9E+37\n", ":4002: 9.9e+37 V is no voltage"),
    "CSV lost rows": ("".join(SCOPE_ROWS[:3000] + SCOPE_ROWS[3005:]), ":3001: rows are missing"),
    "CSV lost early rows": ("".join(SCOPE_ROWS[:500] + SCOPE_ROWS[505:]), ":501: rows are missing"),
    "CSV short record": ("Record Length,5000\n" + SCOPE, ":4002: the file is cut short: it has 4000 of"),
    "CSV two clocks": ("Time[s],EN,Time[s],A\n0,0,0,0.1\n1,1,0.1,0.2\n", ": the table has several columns of times"),
    "Saleae 1 decoder": ("Time [s],Value,Parity Error,Framing Error\n0.1,1,,\n0.2,0,,\n", DECODED),
    "Saleae 2 decoder": ('name,type,start_time,duration,"data"\n"SPI","data",0.1,0.001,0x01\n', DECODED),
    "Kingst decoder": ("Time [s],Packet ID,MOSI,MISO\n0.1,0,0x01,0x00\n", DECODED),
    "DSView decoder": ("Id,Time[ns],0:UART: RX/TX\n1,100,41\n2,200,42\n", DECODED),
    "sigrok decoder": ("uart-1: 41\nuart-1: 42\n", ": this is a protocol decoder's export"),
    "some other decoder": ("Time [s],Data\n0.1,0x41\n0.2,0x42\n", ":2: no column holds levels or volts"),
    "VCD backwards": (VCD + "#39999\n", ":20: time runs backwards"),
    "VCD cut in its header": (VCD[:60], ":3: the file is cut short"),
    "VCD cut in a time": (VCD + "#500", ":20: the file is cut short"),
    "VCD cut in a name": (VCD.replace("$ups", "$var wire 1 !! b $end $ups") + "1!", ":20: the file is cut short"),
    "VCD cut in a comment": (VCD + "$comment\n#50000\n", ":21: the file is cut short: it ends inside $comment"),
    "VCD cut in a vector": (VCD + "b1\n", ":20: the file is cut short: it ends inside a value change"),
    "VCD no changes": (VCD_HEAD, ": channel top.EN never has a value"),
    "VCD stranger": (VCD + "1?\n", ":20: no $var declares the identifier '?'"),
    "VCD rubbish": (VCD + "@@\n", ":20: '@@' is neither a time nor a value change"),
    "VCD bad time": (VCD + "#5o000\n", ":20: '#5o000' is not a time"),
    "VCD bad bits": (VCD + "b2 !\n", ":20: 'b2' is not a value of bits"),
    "VCD x": (VCD + "x!\n", ":20: a mapped signal becomes x"),
    "VCD paused": (VCD + "$dumpoff x! $end\n#50000\n$dumpon 1! $end\n", ":22: $dumpon follows a $dumpoff"),
    "VCD twice": (VCD + VCD, ":20: '$timescale' does not belong"),
    "VCD bad timescale": (VCD.replace("1 ns", "1 jiffy"), ":1: '1 jiffy' is not a unit of time"),
    "VCD zero timescale": (VCD.replace("1 ns", "0 ns"), ":1: '0 ns' is out of range"),
    "VCD no timescale": (VCD.partition("\n")[2], ": the file has no $timescale"),
    "VCD bad $var": (VCD.replace("wire 1", "wire"), ":3: '$var wire ! EN' is not a type, a size"),
    "VCD no header's end": (VCD.replace("$enddefinitions $end", ""), ":6: '#0' comes before $enddefinitions"),
    "sr cut short": (sigrok()[:-30], ": the archive is damaged or cut short"),
    "sr bit flipped": (flipped(STORED, STORED.index(LEVELS) + 9), ": the archive is damaged or cut short: Bad CRC"),
    "sr lost chunk": (sigrok({"logic-1-1": LEVELS, "logic-1-3": LEVELS}), ": the archive lacks chunk 2"),
    "sr no samples": (sigrok({}), ": the file is cut short: 'logic-1' has no samples"),
    "sr half a sample": (sigrok({"logic-1-1": LEVELS + b"0"}, "unitsize=2\n" + ANALOG[:26]), ": the file is cut short"),
    "sr short analog": (sigrok({"logic-1": LEVELS, "analog-1-9-1": bytes(8)}, ANALOG), ": the file is cut short: its"),
    "sr NaN": (sigrok({"logic-1": bytes(2), "analog-1-9-1": kit.floats([3, nan])}, ANALOG), ": sample 1: nan V"),
    "sr no rate": (sigrok(device="probe1=EN"), ": the file gives no sample rate; give it, as in --samplerate"),
    "sr version 3": (sigrok(version="3"), ": its format is version '3'"),
    "sr bad metadata": (sigrok(device="what"), ": its metadata is damaged"),
    "sr two devices": (sigrok(device="[device 2]"), ": it describes 2 devices"),
    "sr bzip2": (sigrok(method=zipfile.ZIP_BZIP2), ": 'version' is packed in a way that sigrok never uses"),
}  # fmt: skip


@pytest.mark.parametrize("name", BAD)
def test_the_place_and_the_cause(tmp_path, name):
    content, message = BAD[name]
    path = saved(tmp_path, content)
    assert f"{path}{message}" in refusal(path)


def test_what_is_no_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "a pipe or a device" in refusal(tmp_path / "pipe")
    assert "a folder" in refusal(tmp_path)
    assert "No such file" in refusal(tmp_path / "none.sr")


def test_a_vendors_own_format_gets_advice(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.sal", "w") as archive:
        archive.writestr("meta.json", "{}")
    assert "export it from Saleae Logic" in refusal(tmp_path / "a.sal")


@pytest.mark.parametrize("flag", ["--samplerate=0", "--samplerate=1ms", "--timescale=5", "--timescale=1e99s"])
def test_a_bad_flag_is_named(tmp_path, flag):
    assert f"{flag.partition('=')[0]}: " in refusal(saved(tmp_path, CSV), flag)


def test_a_cut_is_refused_wherever_it_shows(tmp_path):
    """Only a text file that is cut at the end of a row cannot be told from a shorter capture."""
    for content in (sigrok(), VCD.encode(), CSV.encode()):
        for size in range(0, len(content), 1 + 6 * (content[:2] == b"PK")):
            done = check(saved(tmp_path, content[:size]))
            if content[:2] == b"PK":
                assert done.status == 2
            elif content[size - 1 : size] != b"\n" and done.status != 2:
                # A first time of several digits may lose some and still come after 0.
                assert content[size : size + 1] == b"\n" or content[:size].count(b"#") == 2
                assert "has no line end. Check that the file is whole" in done.out


def sparse(path):
    with open(path, "wb") as file:
        file.truncate(limits.FILE + 1)


def bomb(path):
    """The index gives each of 20 chunks nearly 4 GiB."""
    data = sigrok({f"logic-1-{n}": bytes(1234) for n in range(1, 21)})
    path.write_bytes(data.replace(struct.pack("<I", 1234), struct.pack("<I", 2**32 - 2)))


def crowd(path):
    data = sigrok()
    end = data.rindex(b"PK\5\6")
    entry = data[data.rindex(b"PK\1\2") : end]
    size, offset = struct.unpack_from("<II", data, end + 12)
    more = entry * 400_000
    path.write_bytes(
        data[:end] + more + data[end : end + 12] + struct.pack("<IIH", size + len(more), offset, 0)
    )


def writes(content):
    return lambda path: saved(path.parent, content(), path.name)


HUGE = {
    "file": (sparse, "larger than the limit of 64 GiB"),
    "unpacked": (bomb, "unpack to more than the limit of 64 GiB"),
    "index": (crowd, "index is larger than the limit of 8 MiB"),
    "metadata": (writes(lambda: sigrok(device="#" * 10**7)), "larger than the limit of 64 KiB"),
    "sample": (writes(lambda: sigrok(device="unitsize=999999999")), "past its limit of 128"),
    "line": (writes(lambda: CSV + "1" * 10**7), ":9: the line is longer than the limit"),
    "columns": (writes(lambda: "title\n" * 30 + "1," * 400_000 + "\n"), "limit of 1024 columns"),
    "wide titles": (writes(lambda: ("1 " * 900 + "x,\n") * 2000), "huge:"),
    "titles": (writes(lambda: "a title\n" * 1200 + CSV), "limit of 1000 lines of titles"),
    "a long line": (writes(lambda: "x" * (1 << 20) + "x\n" + CSV), ":1: the line is longer than the limit of 1 MiB"),
    "a dense header": (writes(lambda: "$comment\n" + "x x x x x x x\n" * 2_500_000), "limit of 32 MiB"),
    "header": (writes(lambda: "$comment\n" + ("x" * 999 + "\n") * 34_000), "limit of 32 MiB"),
    "signals": (writes(lambda: "$var wire 1 ! a $end\n" * 200_001), "200000 signals"),
    "long names": (writes(lambda: f"$scope module {'a' * 900} $end\n" + "$var wire 1 ! a $end\n" * 200_000), "32 MiB"),
    "scopes": (writes(lambda: "$scope module a $end\n" * 10**5), "256 deep"),
}  # fmt: skip


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (250 << 20, 250 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize("name", HUGE)
def test_past_a_limit_it_refuses_under_a_cap_on_memory_and_time(tmp_path, name):
    make, message = HUGE[name]
    make(tmp_path / "huge")
    done = cli("check", "BD1754HFN", tmp_path / "huge", preexec_fn=capped)
    (tmp_path / "huge").unlink()
    assert done.returncode == 2 and message in done.stderr


def test_an_archive_larger_than_the_cap_on_memory_streams_through(tmp_path):
    levels = bytes(4 << 20), b"\1" * (4 << 20)
    chunks = {f"logic-1-{n}": levels[n & 1] for n in range(1, 81)}
    path = saved(tmp_path, sigrok(chunks))
    assert cli("check", "BD1754HFN", path, "--expect=EN.rises 39", preexec_fn=capped).returncode == 0
