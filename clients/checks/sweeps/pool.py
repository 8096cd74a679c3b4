"""Spreads many small jobs over workers, within a limit of time."""

import multiprocessing
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from ledtwin.clients.checks.host import MachineError
from ledtwin.clients.checks.sweeps.progress import Progress

T = TypeVar("T")
R = TypeVar("R")
# It yields a result for each item, in order, and must pickle.
Job = Callable[[Sequence[T]], Generator[R, None, None]]
_TURN = 0.5  # seconds for which a worker works before it reports
_STARTS_IN_A_TURN = 5  # a job that is slow to start gets a longer turn
_NO_THREAD = "can't start new thread"  # Python has no class for this error
# A worker's latest job, by its ticket. A job holds a whole run's tape, which takes long to send for every turn.
_kept: dict[bytes, Job[Any, Any]] = {}


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _turn(ticket: bytes, job: Job[T, R] | None, items: Sequence[T], most: float) -> list[R]:
    """The results of the first items: as many as fit in one turn, and within `most` seconds.

    There are none if this worker was not given the job, now or earlier.
    """
    if not (job := job or _kept.get(ticket)):
        return []
    _kept.clear()
    _kept[ticket] = job
    began, found, turn = time.monotonic(), [], 0.0
    with closing(job(items)) as results:
        for result in results:
            found.append(result)
            spent = time.monotonic() - began
            turn = turn or min(most, max(_TURN, _STARTS_IN_A_TURN * min(spent, _TURN)))
            if spent >= turn:
                break
    return found


class Pool(NamedTuple):
    """Nothing is begun or awaited after `deadline`, a time of `time.monotonic`."""

    executor: Executor
    workers: int
    deadline: float = float("inf")

    def map(
        self, job: Job[T, R], items: Sequence[T], progress: Progress, together: int = 1
    ) -> list[R | None]:
        """The results in order, with None where time ran out. `together` are dealt at a time."""
        found: list[R | None] = [None] * len(items)
        waiting = list(range(len(items)))
        running: dict[Future[list[R]], list[int]] = {}
        ticket, lacking = os.urandom(16), self.workers  # so many workers may lack the job
        progress.planned += len(items)
        while (waiting or running) and (left := self.deadline - time.monotonic()) > 0:
            progress.show()
            # Dealt like cards, the hands take about as long as one another.
            packs = [waiting[first : first + together] for first in range(0, len(waiting), together)]
            hands = min(len(packs), self.workers - len(running))
            for hand in (list(chain(*packs[first::hands])) for first in range(hands)):
                sent, lacking = job if lacking else None, max(0, lacking - 1)
                turn = self.executor.submit(_turn, ticket, sent, [items[i] for i in hand], 0.9 * left)
                running[turn] = hand
            waiting = [] if hands else waiting
            for future in wait(running, min(_TURN, left), FIRST_COMPLETED).done:
                hand, results = running.pop(future), future.result()
                for index, result in zip(hand, results, strict=False):
                    found[index] = result
                waiting = sorted(waiting + hand[len(results) :])
                lacking += not results
                progress.done += len(results)
        for future in running:
            future.cancel()
        _kept.pop(ticket, None)  # the workers may have been this process's threads
        return found


class InProcess(Executor):
    """For a host that cannot be sent to a worker, or that keeps running what a worker would have to start again."""

    def submit(self, fn: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        future: Future[R] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def _begin_worker(folder: str) -> None:
    """Its parent ends it, and removes its temporary files. It must not outlive a parent that was killed."""

    def end_with(parent: multiprocessing.process.BaseProcess) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    tempfile.tempdir = folder
    threading.Thread(target=end_with, args=(multiprocessing.parent_process(),), daemon=True).start()


@contextmanager
def processes(workers: int) -> Iterator[Executor]:
    """Leaving the block kills them, so that neither Ctrl-C nor the end of a budget waits for a run."""
    others = set(multiprocessing.active_children())
    with tempfile.TemporaryDirectory(prefix="ledtwin-", ignore_cleanup_errors=True) as folder:
        # A forked worker has the modules already. One that is spawned takes longer to start than most sweeps.
        executor = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _begin_worker, (folder,))
        try:
            yield executor
        except BrokenExecutor:
            raise MachineError(
                "a worker of the sweep was killed, perhaps for want of memory; try fewer --jobs"
            ) from None
        except RuntimeError as error:
            if _NO_THREAD in str(error):
                raise MachineError(f"this machine {_NO_THREAD}s for the sweep; try fewer --jobs") from None
            raise
        finally:
            ours = set(multiprocessing.active_children()) - others
            for worker in ours:
                worker.kill()
            with suppress(RuntimeError):  # a thread that never started cannot be awaited
                executor.shutdown(cancel_futures=True)
            for worker in ours:
                worker.join()
