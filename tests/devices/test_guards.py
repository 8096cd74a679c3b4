"""Nothing reaches real hardware. Every file here is one that the test makes, and no device is a real one."""

import os
import socket
import stat
import subprocess
import sys

import pytest
from devices.kit import compiled, run, shell
from exec.kit import edges, error, reasons
from support import cli, unavailable

from ledtwin.clients.hosts.devices import paths

pytestmark = pytest.mark.slow
TOUCH = 'put(getenv("STARTED"), "");'


@pytest.fixture
def started(tmp_path, monkeypatch):
    monkeypatch.setenv("STARTED", str(tmp_path / "started"))
    return tmp_path / "started"


def altered(tmp_path, change=bytes, mode=0o755):
    path = tmp_path / "program"
    with open(compiled(TOUCH), "rb") as original:
        path.write_bytes(change(original.read()))
    path.chmod(mode)
    return str(path)


UNFIT = {
    "statically": lambda folder: compiled(TOUCH, flags=("-static",)),
    "setuid": lambda folder: altered(folder, mode=0o4755),
    "another architecture": lambda folder: altered(folder, lambda elf: elf[:18] + b"\xb7" + elf[19:]),
    "Go program": lambda folder: altered(folder, lambda elf: elf + b"\xff Go buildinf:"),
}


@pytest.mark.parametrize("cause", UNFIT)
def test_an_unfit_program_never_starts_whoever_runs_it(tmp_path, started, cause):
    program = UNFIT[cause](tmp_path)
    (script := tmp_path / "script").write_text(f"#!{program}\n")
    script.chmod(0o755)
    for trial in (run(program), run(str(script)), shell(f"{program} || true")):
        assert cause in error(trial)
    assert not started.exists()


def test_a_fit_one_does(tmp_path, started):
    assert run(altered(tmp_path)).errors == ()
    assert started.exists()


@pytest.mark.parametrize("name", [b"/dev/gpiomem", b"/dev/mem", b"libwiringPi.so"])
def test_a_program_that_would_map_the_registers_never_starts(tmp_path, started, name):
    assert name.decode() in error(run(altered(tmp_path, lambda elf: elf + name + b"\0")))
    assert not started.exists()


@pytest.mark.parametrize(
    ("pin", "content", "cause"),
    [
        ("PA5", b"#!/bin/sh\n", "has no pin PA5"),
        ("5", b"", "neither an ELF"),
        ("5", b"\x7fELF\x02\x01", "neither an ELF"),
        ("5", b"#!/no/such/shell\n", "cannot run ./program: No such file"),
    ],
)
def test_bad_input(tmp_path, pin, content, cause):
    (tmp_path / "program").write_bytes(content)
    (tmp_path / "program").chmod(0o755)
    done = cli("exec", "bd1754", "--devices", "--pin", f"EN={pin}", "--", "./program", cwd=tmp_path)
    assert (done.returncode, cause in done.stdout + done.stderr) == (2, True)


def test_a_raw_system_call_is_answered_like_any_other():
    body = r"""long fd; struct gpiohandle_request r = {{5}, GPIOHANDLE_REQUEST_OUTPUT, {1}, "", 1};
        __asm__ volatile("syscall" : "=a"(fd) : "a"(SYS_open), "D"("/dev/./gpiochip0"), "S"(O_RDWR) : "rcx", "r11");
        return syscall(SYS_ioctl, fd, GPIO_GET_LINEHANDLE_IOCTL, &r);"""
    assert edges(run(compiled(body))) == [1000]


def test_a_link_to_a_virtual_file_stays_virtual(tmp_path):
    (tmp_path / "gpio").symlink_to("/sys/class/gpio")
    assert (
        len(edges(shell(f"cd {tmp_path}; echo 5 >gpio/export; echo high >gpio/../gpio/gpio5/direction"))) == 1
    )


def test_a_device_under_any_name_ends_the_run_unopened(tmp_path, monkeypatch):
    try:  # major 60 is kept for local experiments, and no driver has it
        os.mknod(tmp_path / "mock", stat.S_IFCHR | 0o600, os.makedev(60, 0))
    except PermissionError:
        unavailable("making a device's node needs root")
    (tmp_path / "link").symlink_to("mock")
    for name in ("mock", "link", f"/proc/self/root{tmp_path}/mock"):
        assert "mock, which is real hardware" in error(shell(f"cd {tmp_path}; cat {name} || true"))


def test_names_that_are_hardware_on_any_machine(monkeypatch):
    def absent(path):
        raise FileNotFoundError

    names = [
        "/dev/gpiomem4",
        "/dev/mem",
        "/dev/i2c-1",
        "/sys/devices/soc/gpio/gpio17/value",
        "/sys/class/leds/a/b",
    ]
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", absent)
        found = [
            [paths.is_hardware(name, writes) for name in [*names, "/tmp/mem"]] for writes in (True, False)
        ]
    assert found == [[True] * 5 + [False], [True] * 4 + [False] * 2]


def test_a_daemon_is_not_reached(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        body = """struct sockaddr_in to = {AF_INET, htons(atoi(getenv("PORT"))), {htonl(INADDR_LOOPBACK)}};
            request(5, OUT, 1); return !connect(socket(AF_INET, SOCK_STREAM, 0), (void *)&to, sizeof to);"""
        trial = run("env", f"PORT={server.getsockname()[1]}", compiled(body, "#include <netinet/in.h>"))
        assert ["over a socket" in reason for reason in reasons(trial)] == [True]
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_call_that_could_lead_round_the_tracer_ends_the_run():
    assert "not modelled: the system call unshare" in error(run(compiled("unshare(0);")))


def fenced(code, *words):
    start = "import os, sys; from ledtwin.clients.hosts.devices import fence\n"
    return subprocess.run([sys.executable, "-c", start + code, *words], capture_output=True).returncode


def test_with_no_tracer_nothing_opens():
    code = "fence.filter_calls()\ntry: open(sys.executable)\nexcept OSError as error: os._exit(error.errno)"
    assert fenced(code) == 38  # ENOSYS


def test_the_kernel_itself_closes_off_a_mock_machines_hardware(tmp_path):
    for name in ("dev/gpiochip0", "dev/null", "sys/value", "home/log"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    code = """os.chdir(sys.argv[1])
if not fence.close_off_hardware(sys.argv[1]): os._exit(99)
def opens(name, mode):
    try: return bool(os.open(name, mode))
    except PermissionError: return False
found = [opens("dev/gpiochip0", 0), opens("sys/value", 1), opens("sys/value", 0), opens("dev/null", 2), opens("home/log", 2)]
os._exit(found != [False, False, True, True, True])"""  # noqa: E501
    if (status := fenced(code, str(tmp_path))) == 99:
        unavailable("this kernel has no Landlock, and the tracer's own checks stand alone")
    assert status == 0
