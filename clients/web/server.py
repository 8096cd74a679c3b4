"""Serves the page, and one WebSocket for each that is open: the board's news out, console lines in."""

import asyncio
import contextlib
import logging
import os
import re
import socket
from collections.abc import AsyncIterator
from pathlib import Path

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.http import HttpProcessingError

from ledtwin.clients.reports import markup
from ledtwin.clients.web.view import View
from ledtwin.protocol import limits
from ledtwin.protocol.errors import InputError
from ledtwin.server.arbiter import Arbiter
from ledtwin.server.console import Console
from ledtwin.server.daemon import LOOPBACK

PAGES = 8
CONTROL, PING, SHOWN = "\x01", "\x05", "\x06"
_QUEUED = 100
_PERIOD = 0.05
_ASSETS = Path(__file__).parent / "assets"
# Any port, since a tunnel may have another. A site that points its own name at us is what this keeps out.
_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?", re.IGNORECASE)
_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def _admit(request: web.Request, needs_origin: bool) -> None:
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    if not _OUR_HOST.fullmatch(host):
        raise web.HTTPForbidden(text=f"refused: the Host header must name {LOOPBACK} or localhost\n")
    if (needs_origin or origin is not None) and origin != f"http://{host}":
        raise web.HTTPForbidden(text="refused: the Origin header must be this page's own\n")


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A malformed request gets its 400, and needs no traceback on the daemon's terminal."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


def _no_subscription(_: tuple[str, ...]) -> None:
    raise InputError("the page has no subscriptions; use the port")


class Visit:
    """One open page. Its lines run in order, and `stop` ends the one that is running.

    A message is a line that was typed, a control's line after CONTROL, or PING, which is answered at once.
    The page also sends SHOWN for each piece of news, and gets no more until then. So a slow page skips to the
    present, where otherwise news would queue up for it without limit.
    """

    def __init__(self, arbiter: Arbiter, link: web.WebSocketResponse) -> None:
        self._arbiter, self._link = arbiter, link
        self._view = View(arbiter)
        self._shown = asyncio.Event()
        # Each has its own, so that a `repeat` which is being typed does not swallow the buttons.
        self._typed, self._controls = (Console(arbiter, _no_subscription) for _ in range(2))
        self._lines: asyncio.Queue[str] = asyncio.Queue(_QUEUED)
        self._left = False

    async def _tell(self) -> None:
        clock = asyncio.get_running_loop().time
        try:
            while True:
                began = clock()
                news = self._view.news()
                spent = clock() - began
                if news:
                    self._shown.clear()
                    await self._link.send_json(news)
                # However busy the board, most of the daemon's time stays with its clients.
                await asyncio.sleep(max(_PERIOD, 10 * spent))
                await self._shown.wait()
        except Exception:
            await self._link.close()  # a page that gets no news must not go on looking live
            raise

    async def _answer(self, line: str) -> str:
        console = self._controls if line.startswith(CONTROL) else self._typed
        job = console.answer(line.removeprefix(CONTROL), lambda: self._left)
        try:
            while True:
                next(job)
                await asyncio.sleep(0)
        except StopIteration as finished:
            return "\n".join(finished.value)

    async def _obey(self) -> None:
        while not (self._left and self._lines.empty()):
            line = await self._lines.get()
            reply = await self._answer(line)
            with contextlib.suppress(ConnectionError):
                await self._reply(line, reply)

    async def _reply(self, line: str, reply: str) -> None:
        unfinished = {"unfinished": what} if (what := self._typed.unfinished()) else {}
        await self._link.send_json({"line": line.removeprefix(CONTROL), "reply": reply} | unfinished)

    async def run(self) -> None:
        telling, obeying = asyncio.create_task(self._tell()), asyncio.create_task(self._obey())
        try:
            async for message in self._link:
                if message.type != WSMsgType.TEXT:
                    break
                self._arbiter.stops += message.data.removeprefix(CONTROL).strip().lower() == "stop"
                if message.data == PING:
                    await self._link.send_json({"alive": True})
                elif message.data == SHOWN:
                    self._shown.set()
                elif self._lines.full():
                    await self._reply(message.data, "error: too many lines wait")
                else:
                    self._lines.put_nowait(message.data)
        finally:
            # A command under way is left to end as a stopped one, so that the arbiter's observers hear of it.
            self._left = True
            while not self._lines.empty():
                self._lines.get_nowait()
            self._lines.put_nowait("")
            telling.cancel()
            await obeying
            with contextlib.suppress(asyncio.CancelledError):
                await telling


def _application(arbiter: Arbiter) -> web.Application:
    scripts = [_ASSETS / name for name in ("lamps.js", "controls.js", "live.js")]
    head, tail = markup.frame("ledtwin", _ASSETS / "live.css", scripts, "connect-src 'self'")
    whole = head + (_ASSETS / "live.html").read_text("utf-8") + tail
    links: set[web.WebSocketResponse] = set()

    async def page(request: web.Request) -> web.Response:
        _admit(request, needs_origin=False)
        return web.Response(text=whole, content_type="text/html", headers=_HEADERS)

    async def live(request: web.Request) -> web.WebSocketResponse:
        _admit(request, needs_origin=True)
        link = web.WebSocketResponse(timeout=1, compress=False, max_msg_size=4 * limits.LINE)
        if len(links) >= PAGES:
            cause = f"at most {PAGES} pages can be open"
            if "page" not in request.query:
                raise web.HTTPServiceUnavailable(text=f"{cause}\n")
            # A browser hides a refusal's text from the page, but not the reason for a close.
            await link.prepare(request)
            await link.close(code=WSCloseCode.TRY_AGAIN_LATER, message=cause.encode())
            return link
        links.add(link)
        try:
            await link.prepare(request)
            with contextlib.suppress(ConnectionError):
                await Visit(arbiter, link).run()
        finally:
            links.discard(link)
        return link

    async def part(_: web.Application) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(1):
                await asyncio.gather(*(link.close() for link in links if link.prepared))

    application = web.Application()
    application.add_routes([web.get("/", page), web.get("/live", live)])
    application.on_shutdown.append(part)
    return application


@contextlib.asynccontextmanager
async def serving(arbiter: Arbiter, port: int) -> AsyncIterator[str]:
    """Serve the page for as long as the block runs, and give its address. Port 0 takes any that is free.

    The arbiter's engine must be a TappedEngine.
    """
    if not 0 <= port <= 65535:
        raise InputError(f"--web-port {port}: a port is from 0 to 65535")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"cannot listen on {port}: {os.strerror(error.errno or 0)}") from None
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    runner = web.AppRunner(_application(arbiter), access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        yield f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
    finally:
        await runner.cleanup()
        listener.close()
