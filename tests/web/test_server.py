"""Whom the page's server admits, and that it leaves the daemon's other clients alone."""

import asyncio
import http.client
import re
import socket
import subprocess
import sys
from pathlib import Path

import aiohttp
import pytest
from support import cli, daemon

import ledtwin
from ledtwin.clients.recorder import tap
from ledtwin.clients.web import server
from ledtwin.protocol import messages as m

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


def web_port(process):
    return int(re.search(r"http://127\.0\.0\.1:(\d+)/ ", process.ready)[1])


@pytest.fixture(scope="module")
def web():
    with daemon("BD1754HFN", "--web") as process:
        yield process


@pytest.mark.parametrize(
    ("path", "host", "origin", "status"),
    [
        ("/", "127.0.0.1:{}", None, 200),
        ("/", "localhost:{}", None, 200),
        ("/", "other.example:{}", None, 403),
        ("/", "127.0.0.1.other.example", None, 403),
        ("/", "127.0.0.1:{}", "http://other.example", 403),
        ("/live", "127.0.0.1:{}", "http://127.0.0.1:{}", 101),
        ("/live", "127.0.0.1:{}", None, 403),
        ("/live", "127.0.0.1:{}", "null", 403),
        ("/live", "127.0.0.1:{}", "http://127.0.0.1:1", 403),
        ("/live", "other.example:{}", "http://other.example:{}", 403),
        ("/assets/live.js", "127.0.0.1:{}", None, 404),
    ],
)
def test_host_and_origin(web, path, host, origin, status):
    port = web_port(web)
    headers = {"Host": host.format(port)} | ({"Origin": origin.format(port)} if origin else {})
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", path, headers=headers | (UPGRADE if path == "/live" else {}))
    reply = connection.getresponse()
    connection.close()
    assert reply.status == status
    assert status != 200 or reply.headers["Content-Security-Policy"] == "frame-ancestors 'none'"


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_it_listens_on_loopback_only_and_the_ready_line_ends_with_the_port(web):
    own = {str(path.readlink()) for path in Path(f"/proc/{web.pid}/fd").iterdir() if path.exists()}
    rows = [
        line.split() for path in Path("/proc/net").glob("tcp*") for line in path.read_text().splitlines()[1:]
    ]
    listening = [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in own]
    assert listening == [f"0100007F:{web_port(web):04X}"]
    assert Path(web.port).is_char_device()


def test_a_port_that_cannot_be_had(web):
    for port, cause in ((web_port(web), "already in use"), (70000, "from 0 to 65535")):
        done = cli("serve", "bd1754", "--web-port", port)
        assert done.returncode == 2 and cause in done.stderr


def test_aiohttp_is_imported_only_for_the_page():
    code = (
        "import sys, ledtwin.clients.cli.serve, ledtwin.clients.recorder; sys.exit('aiohttp' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


async def test_rough_use_leaves_it_serving_and_it_stops_with_pages_open():
    async def reply(link):
        while "reply" not in (news := await link.receive_json(timeout=30)):
            pass
        return news["reply"]

    with daemon("BD1754HFN", "--web", stderr=subprocess.PIPE) as process:
        url = f"http://127.0.0.1:{web_port(process)}"
        with socket.create_connection(("127.0.0.1", web_port(process)), 30) as raw:
            raw.sendall(b"pulse EN 1\r\n\r\n")
            assert b" 400 " in raw.recv(100)
        async with aiohttp.ClientSession() as client:
            links = [await client.ws_connect(f"{url}/live", origin=url) for _ in range(8)]
            with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
                await client.ws_connect(f"{url}/live", origin=url)
            for line in ("board mine.toml", "subscribe", "x" * 70_000, "set EN\n1 \x00"):
                await links[0].send_str(line)
                assert (await reply(links[0])).startswith("error:")
            await links[0].send_str("pulse EN 1000000000000")
            while not (await links[1].receive_json(timeout=30)).get("time"):
                await links[1].send_str(server.SHOWN)
            await links[0].close()  # and its command ends with it
            await links[1].send_str("mark")
            assert await reply(links[1]) == "ok"
            await links[1].send_str("pulse EN 1000000000000")
            process.terminate()
            assert await asyncio.to_thread(process.wait, 30) == 1  # the pulses break en.pwm
        said = process.stderr.read()
        assert "under way when the daemon stopped" in said and "Traceback" not in said


def test_a_client_that_traces_gets_every_sample_and_the_page_a_copy():
    engine, alone = tap.TappedEngine(m.NewBoard("BD1754HFN")), ledtwin.Board("BD1754HFN")
    shared = ledtwin.Board.over(engine)
    taken = []
    for board in (shared, alone):
        board.pulse("EN", 2)
        assert board.waveforms() == {}
        board.trace()
        board.pulse("EN", 2)
        engine.collect()
        taken.append({name: (w.times, w.values) for name, w in board.waveforms().items()})
        board.trace(0)
        board.pulse("EN", 1)
    engine.collect()
    assert taken[0] == taken[1]
    assert list(engine.waveforms["EN"].times) == list(range(0, 10_000, 1000))


@pytest.mark.parametrize("trains", [1, 100])
def test_the_pages_waveforms_stay_bounded_and_true(trains):
    engine = tap.TappedEngine(m.NewBoard("BD1754HFN"))
    board = ledtwin.Board.over(engine)
    engine.collect()
    board.set("VIN", "5V")
    for _ in range(trains):
        board.pulse("EN", 200_000 // trains)
        engine.collect()
    assert sum(len(waveform.times) for waveform in engine.waveforms.values()) <= 2 * tap.SAMPLES
    last = 400_000_000 - 500
    assert [engine.waveforms[name].at(last) for name in ("VIN", "EN", "step")] == [5, 1, 64 - 199_999 % 64]
