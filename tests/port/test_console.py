import os
import pty
import re
import select
import socket
import subprocess
import time

import pytest
from support import ROOT, daemon, need
from wire import say, terminal

import ledtwin


@pytest.fixture
def port(served):
    with terminal(served.port) as port:
        yield port


def test_each_line_gets_one_reply(port):
    port.write(
        b"pulse EN 33\n\n# comment\nread LED1 step state possible_steps time\nraed step\nexpect step 1\nmark\n"
    )
    assert [port.readline() for _ in range(7)] == [
        b"ok\n",
        b"ok\n",
        b"ok\n",
        b"ok 0.016 32 on 32 66000\n",
        b"error: unknown command 'raed'; did you mean read?\n",
        b"error: expected step 1, but it is 32\n",
        b"ok\n",
    ]


def test_a_return_is_answered_with_one_and_backspace_works(port):
    port.write(b"read stx\x7fep\r")
    assert port.readline() == b"ok 0\r\n"
    port.write(b"\nread time\r\nread state\r\n")
    assert [port.readline(), port.readline()] == [b"ok 0\r\n", b"ok off\r\n"]


def test_violations_come_before_the_reply_and_never_stop_coming(port):
    say(port, "pulse EN 1")
    port.write(b"pulse EN 1 low=299ns\n")
    assert port.readline().startswith(b"! error t_lo.min at 2.299 us: EN was low for 299 ns")
    assert port.readline() == b"ok\n"
    port.write(b"pulse EN 1000 low=299ns\n")
    seen = b""
    while not seen.endswith(b"\nok\n"):  # `readline` takes a byte at a time
        seen += port.read(port.in_waiting or 1) or pytest.fail("no reply")
    port.write(b"pulse EN 7 low=299ns\n")
    assert re.fullmatch(rb"! error t_lo.min .* \(the latest of 7\)\n", port.readline())


def test_events_on_request(port):
    assert say(port, "subscribe wrap") == "ok"
    assert say(port, "pulse EN 65") == "* wrap at 129 us chip=BD1754HFN step=64"
    assert port.readline() == b"ok\n"
    assert [say(port, line) for line in ("unsubscribe", "pulse EN 64", "set EN 0")] == ["ok"] * 3
    assert say(port, "wait 1ms until event off") == "ok 770000"
    assert say(port, "wait 1ms until state changes") == "error: state did not change within 1 ms"


def test_a_loop_runs_at_its_end_or_not_at_all(port):
    lines = ["repeat 3", "repeat 2", "pulse EN 1", "end", "read step", "end"]
    assert [say(port, line) for line in lines] == ["ok"] * 5 + ["ok 59"]
    replies = [say(port, line) for line in ("repeat 3", "pulse EN 1", "wiat 1ms", "end", "read step")]
    assert "did not run" in replies[3] and replies[4] == "ok 59"


def test_bad_lines_get_errors_and_the_daemon_goes_on(port, tmp_path):
    (tmp_path / "b.toml").write_text('[chips.U1]\npart = "BD1601MUV"')
    assert "opens no files" in say(port, f"board {tmp_path}/b.toml")
    assert "unknown part" in say(port, f"board {tmp_path}/b")
    assert "longer than the limit" in say(port, "read " + "x" * 70_000)
    assert say(port, "read \x1b[2Jé").isprintable()
    port.write(b"read \xc3\x28\n")
    assert port.readline() == b"error: the line is not UTF-8 text\n"
    assert "pulse NET COUNT" in say(port, "help")
    assert say(port, "read LED1") == "ok 0"


def test_a_whole_scenario_can_be_typed(port):
    lines = (ROOT / "tests/scenarios/bd6150muv.twin").read_text().splitlines()
    assert {say(port, line) for line in lines} == {"ok"}


def test_the_board_outlives_its_clients(served):
    with open(served.port, "wb", buffering=0) as shell:  # as `echo ... > port` does
        shell.write(b"pulse EN 3\nwait 1ms\n")
    with ledtwin.connect(served.port) as board:
        assert board.read("step", "time") == (62, 1_006_000)


def test_picocom_holds_a_conversation(served):
    master, slave = pty.openpty()

    def until(wanted):
        seen = b""
        while wanted not in seen:
            assert select.select([master], [], [], 20)[0], seen
            seen += os.read(master, 4096)

    with subprocess.Popen(
        [need("picocom"), "--echo", served.port], stdin=slave, stdout=slave, stderr=slave
    ) as picocom:
        try:
            until(b"Terminal ready")
            os.write(master, b"pulse EN 33\r")
            until(b"ok\r\n")
            os.write(master, b"read LED1\r")
            until(b"ok 0.016\r\n")
        finally:
            picocom.kill()
    os.close(master)
    os.close(slave)


def tcp_of(process):
    return next(word for word in process.ready.split() if word.startswith("tcp://127.0.0.1:"))


def test_tcp_answers_a_half_closed_client_and_no_web_page():
    with daemon("bd1754", "--tcp", 0) as process:
        address = ("127.0.0.1", int(tcp_of(process).rpartition(":")[2]))
        for sent, answer in [(b"POST / HTTP/1.1\r\n\r\npulse EN 1\n", b""), (b"read step\n", b"ok 0\n")]:
            with socket.create_connection(address, 20) as client:
                client.sendall(sent)
                client.shutdown(socket.SHUT_WR)
                assert client.makefile("rb").read() == answer


def test_under_the_wall_clock_only_trains_get_a_verdict():
    with daemon("bd6150", "--clock", "realtime") as process, ledtwin.connect(process.port) as board:
        before = board.read("time")
        time.sleep(0.05)
        assert board.read("time") - before >= 50_000_000
        board.board("bd1754", t_lo_min="100s")  # so that any low between two commands is too short
        board.set("EN", 1)
        board.set("EN", 0)
        board.set("EN", 1)
        (loose,) = [v for v in board.violations if "t_lo.min" in str(v)]
        assert (loose.rule, loose.severity) == ("clock.realtime", "doubt")
        assert "when two commands arrived" in loose.message
        assert {finding.severity for finding in board.verdict().failing()} == {"doubt"}

        board.board("bd1754")
        board.pulse("EN", 2, low=299)
        board.pwm("EN", high=10**6, low=298)
        time.sleep(0.05)
        errors = [v.measured for v in board.violations if v.rule == "t_lo.min"]
        assert errors[0] == 299 and set(errors[1:]) == {298}
