"""What Renode would be given to load. No test here starts it."""

import re

import pytest
from support import need

from ledtwin.clients.hosts.mcu.renode import install, platforms
from ledtwin.protocol.errors import InputError

pytestmark = pytest.mark.slow

URL = "http://127.0.0.1/thing"


@pytest.fixture
def prepare(tmp_path):
    """The text of every copy that is made of the first of these files, and of those that it loads."""

    def run(files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        (out := tmp_path / "out").mkdir()
        platforms.Copies(out, tmp_path / "stock").script(tmp_path / next(iter(files)), tmp_path / "a.elf")
        return {path.name: path.read_text().replace(f"{out}/", "") for path in out.iterdir()}

    return run


@pytest.mark.parametrize(
    "line",
    [
        f"sysbus ApplySVD @{URL}.svd",
        f"$bin?=@{URL}.elf",
        "machine StartGdbServer 3333 true",
        "showAnalyzer uart0",
        "start",
    ],
)
def test_a_needless_line_is_left_out_and_the_others_keep_their_numbers(prepare, line):
    assert (
        prepare({"a.resc": f"mach create\n{line}\nusing sysbus"})["0.resc"] == "mach create\n\nusing sysbus\n"
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('emulation CreateServerSocketTerminal 3456 "term"', "CreateServerSocketTerminal"),
        ("mach create; machine StartGdbServer 3333", "StartGdbServer"),
        ("showAnalyzer uart0; logNetwork 3456", "logNetwork"),
        ("logN 3456", "logN"),
        ('emulation CreateExternalControlServer "api" 3456', "CreateExternalControlServer"),
        ("emulation CreateUSBIPServer", "CreateUSBIPServer"),
        ('emulation CreateTap "tap0" "tap"', "CreateTap"),
        ("emulation LogBLETraffic", "LogBLETraffic"),
        ('emulation ConnectToCoSimulation "peer"', "ConnectToCoSimulation"),
        ('machine LoadPlatformDescriptionFromString "a: SystemC.SystemCPeripheral @ sysbus 0"', "SystemC"),
        ('python "import socket"', "socket"),
        ("Load @old.save", "Load"),
        (f"sysbus LoadBinary @{URL} 0", "ledtwin downloads nothing"),
        ("$boot=@ftp://127.0.0.1/thing", "ledtwin downloads nothing"),
        ("include @absent.resc", "cannot find absent.resc"),
        ("include $unset", r"cannot find \$unset"),
        ("include `echo 1`", "cannot find"),
    ],
)
def test_a_line_that_could_use_the_network_is_refused_by_name(prepare, line, cause):
    with pytest.raises(InputError, match=rf"a\.resc:2: {cause}"):
        prepare({"a.resc": f"mach create\n{line}"})


@pytest.mark.parametrize(
    ("first", "line", "second"),
    [
        ("a.resc", "include @b.resc", "b.resc"),
        ("a.resc", "i $ORIGIN/b.txt", "b.txt"),
        ("a.resc", 'mach create; include "b"', "b"),
        ("a.resc", "$next?=@b.txt\n$next?=@c.txt\ninclude $next", "b.txt"),
        ("a.resc", "machine LoadPlatformDescription @b.txt", "b.txt"),
        ("a.resc", "include @b.cs", "b.cs"),
        ("a.repl", 'using "./b.repl"', "b.repl"),
        ("a.repl", 'rcc: Python.PythonPeripheral @ sysbus 0\n    filename: "b.py"', "b.py"),
    ],
)
def test_every_file_that_is_loaded_is_read_too(prepare, first, line, second):
    with pytest.raises(InputError, match=rf"/{second}:1: SocketServerProvider may open a network port"):
        prepare({first: line, second: "SocketServerProvider"})


def test_renode_is_given_the_copies_and_not_the_originals(prepare):
    files = {
        "a.resc": "$board=@b.repl\nmachine LoadPlatformDescription $board",
        "b.repl": f'using "c.repl" // see {URL}',
        "c.repl": f"sysbus:\n    init:\n        ApplySVD @{URL}",
    }
    copies = prepare(files)
    assert copies["0.resc"].endswith("machine LoadPlatformDescription @1.repl\n")
    assert copies["1.repl"].startswith('using "2.repl"')
    assert "SVD" not in copies["2.repl"]


def test_names_and_comments_are_no_cause_to_refuse(prepare):
    text = '# StartGdbServer\nsysbus Tag <0 4> "SD_Socket"\nsysbus LoadBinary @WebServer/boot.bin 0\n'
    assert prepare({"a.resc": text})["0.resc"] == text


def test_a_platform_that_includes_itself(prepare):
    with pytest.raises(InputError, match=r"a\.repl includes itself"):
        prepare({"a.repl": 'using "b.repl"', "b.repl": 'using "a.repl"'})


def test_no_stock_platform_keeps_a_download_or_a_server(tmp_path):
    need("renode")
    root, refused = install.find().root, []
    for number, path in enumerate([*root.glob("platforms/**/*.repl"), *root.glob("scripts/**/*.resc")]):
        (folder := tmp_path / str(number)).mkdir()
        try:
            platforms.Copies(folder, root).script(path, folder / "a.elf")
        except InputError:
            refused.append(path.name)
            continue
        for copy in folder.iterdir():
            code = re.sub(r"(?m)((^|\s)(#|//|/\*|\* )|^:).*", "", copy.read_text())
            assert not re.search(r"(?i)://|server|socket|ApplySVD", code), path
    assert "hci_uart.resc" in refused  # it has a UART on a TCP port
    assert not [name for name in refused if re.match(r"(stm32|nrf52).*\.repl", name)]
