"""Offer a board on a virtual serial port, until SIGINT, SIGTERM or the end of a command, and give its verdict."""

import asyncio
import contextlib
import math
import os
import signal
import sys
from argparse import ArgumentParser, Namespace

from ledtwin.clients.checks.results import FAIL, Policy, Run, Trial
from ledtwin.clients.cli import options, reporting
from ledtwin.clients.recorder.referee import Referee
from ledtwin.clients.recorder.tap import SAMPLES, TappedEngine
from ledtwin.clients.reports.wording import printable
from ledtwin.protocol import limits
from ledtwin.protocol.errors import InputError
from ledtwin.runtime.engine import Engine
from ledtwin.server.arbiter import GRACE, Arbiter
from ledtwin.server.daemon import serving


def configure(parser: ArgumentParser) -> None:
    options.add_board(parser)
    add = parser.add_argument
    add("--link", metavar="PATH", help="a stable name for the pty")
    add("--unix", metavar="PATH", help="also listen on a Unix socket")
    add("--tcp", metavar="PORT", type=int, help="also listen on 127.0.0.1; 0 takes any free port")
    add(
        "--clock",
        choices=["virtual", "realtime"],
        default="virtual",
        help="virtual: only commands move time (the default). realtime: time follows the wall clock",
    )
    add("--web", action="store_true", help="also serve a live page on 127.0.0.1")
    add("--web-port", metavar="PORT", type=int, help="as --web, on this port in place of any that is free")
    add("--record", metavar="FILE.twin", help="write what the clients do as a script; the file must be new")
    reporting.add_policy_flags(parser)
    reporting.add_flags(parser)
    parser.set_defaults(program=[])
    parser.epilog = "After --, a command to run with LEDTWIN_PORT set. The daemon ends when that does."


def _log(line: str) -> None:
    with contextlib.suppress(OSError):  # the terminal may have gone
        print(printable(line), file=sys.stderr, flush=True)


def _stop_signal(arbiter: Arbiter) -> asyncio.Event:
    stop = asyncio.Event()

    def on_signal() -> None:
        arbiter.grace = GRACE
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            asyncio.get_running_loop().add_signal_handler(number, on_signal)
    return stop


async def _run_command(argv: list[str], port: str, stop: asyncio.Event) -> int | None:
    """Its exit status, or None if the daemon was stopped first."""
    from ledtwin.clients.hosts.child import supervised

    loop = asyncio.get_running_loop()
    with supervised(argv, env=os.environ | {"LEDTWIN_PORT": os.path.abspath(port)}) as child:
        loop.add_reader(child.ended, stop.set)
        await stop.wait()
        loop.remove_reader(child.ended)
        return child.process.poll()


def _with_ending(trial: Trial, policy: Policy, program: str, status: int | None) -> Trial:
    """For a command that did not exit with 0. What it left undone is unknown, so the check is incomplete."""
    from ledtwin.clients.hosts.child import how_it_ended

    ending = f"{program} {how_it_ended(status) if status else 'had not ended when the daemon was stopped'}"
    if status == 1 and any(run.result(policy) == FAIL for run in trial.runs):
        return trial.noted(f"{ending}.")  # as the C client and test frameworks do when the board fails
    return trial._replace(errors=(ending, *trial.errors))


def _arbiter(arguments: Namespace, page: bool) -> tuple[Arbiter, Referee]:
    board, traced = options.board(arguments), reporting.traced(arguments)
    samples = limits.TRACE_SAMPLES // 4 if traced else SAMPLES
    engine = TappedEngine(board, samples) if page or traced else Engine(board)

    def add_trace(run: Run) -> Run:
        if not (traced and isinstance(engine, TappedEngine)):
            return run
        waveforms, violations = engine.take(), tuple(engine.ledger.all_violations())
        return run._replace(waveforms=waveforms, violations=violations, notes=run.notes + waveforms.notes())

    arbiter = Arbiter(engine, arguments.clock == "realtime")
    return arbiter, Referee(arbiter, reporting.blank(arguments).policy, _log, add_trace)


async def _serve(arguments: Namespace) -> Trial:
    has_page, page = arguments.web or arguments.web_port is not None, None
    arbiter, referee = _arbiter(arguments, has_page)
    stop, flaws = _stop_signal(arbiter), list[str]()
    status: int | None = 0
    async with contextlib.AsyncExitStack() as stack:
        # Closed last, when no way in is left; but opened last too, so that a failed start leaves no file.
        recording = stack.enter_context(contextlib.ExitStack())
        if has_page:
            from ledtwin.clients.web import server

            page = await stack.enter_async_context(server.serving(arbiter, arguments.web_port or 0))
        addresses = await stack.enter_async_context(
            serving(arbiter, arguments.link, arguments.unix, arguments.tcp)
        )
        if arguments.record is not None:
            from ledtwin.clients.recorder.script import Recorder

            recorder = Recorder(arbiter, arguments.record, lambda flaw: _log(f"ledtwin: warning: {flaw}"))
            flaws = recording.enter_context(contextlib.closing(recorder)).flaws
        ways = " and ".join(filter(None, [page, addresses.tcp, addresses.unix, addresses.port]))
        print(printable(f"{arbiter.engine.design.label} is ready on {ways}"), flush=True)
        if arguments.program:
            # All that it sends is run, so that the verdict does not depend on how busy this computer is.
            arbiter.grace = math.inf
            if status := await _run_command(arguments.program, addresses.port, stop):
                arbiter.grace = GRACE
        else:
            await stop.wait()
    trial = referee.trial(*(f"{arguments.record} cannot replay: {flaw}" for flaw in flaws))
    return trial if status == 0 else _with_ending(trial, referee.policy, arguments.program[0], status)


def main(arguments: Namespace) -> int:
    if "--" in arguments.argv and not arguments.program:
        raise InputError("no command follows --; name one, or leave -- out")
    trial = asyncio.run(_serve(arguments))
    return reporting.conclude(arguments, reporting.blank(arguments)._replace(trial=trial))
