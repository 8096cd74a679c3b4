"""A job goes to each worker once, and again to one that has lost it."""

from concurrent.futures import Future

from ledtwin.clients.checks.sweeps import pool
from ledtwin.clients.checks.sweeps.progress import Progress


def _squares(numbers):
    yield from (number * number for number in numbers)


class _Restarting(pool.InProcess):
    """Its one worker starts afresh before its third turn. `sent` says of each turn whether the job came with it."""

    def __init__(self):
        self.sent = []

    def submit(self, turn, *arguments) -> Future:
        self.sent.append(_squares in arguments)
        if len(self.sent) == 3:
            pool._kept.clear()
        return super().submit(turn, *arguments)


def test_a_job_is_sent_only_to_a_worker_that_lacks_it(monkeypatch):
    monkeypatch.setattr(pool, "_TURN", 0)  # one item in each turn
    executor = _Restarting()
    assert pool.Pool(executor, 1).map(_squares, [1, 2, 3, 4], Progress()) == [1, 4, 9, 16]
    assert executor.sent == [True, False, False, True, False]
