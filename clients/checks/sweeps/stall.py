"""`--sweep stall`: one interrupt at each point in turn, of one length or in search of the longest that is safe."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial

from ledtwin.boards import boardfile, controllers
from ledtwin.clients.checks.results import Case, Sweep, Trial, Variation
from ledtwin.clients.checks.stalls import refuse_too_many
from ledtwin.clients.checks.sweeps.alike import Groups
from ledtwin.clients.checks.sweeps.kinds import Plan
from ledtwin.clients.checks.sweeps.runner import Judged, NoMeaningError, Runner
from ledtwin.clients.checks.sweeps.stalled import Stall, StallJudge, marked, probe_each, stalled
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.units import show_time, write_time

LONGEST = 20_000_000
# Just short of the usual ticks, which shows how short a sleep of one tick can be.
_TICKS = (990_000, 9_900_000)
_SHORTEST = 1000
_TOGETHER = 256  # neighbouring stalls that one worker probes, as they share most of the work
_SPREAD = {False: 2, True: 28}  # picks from one group for one length, by whether they can be replayed
_WAYS = 8  # into which each round of the search cuts what is left


def parse(text: str, marks: Collection[str]) -> Plan:
    if not (length := units.duration(text)):
        raise InputError("give a duration above 0 ns")
    return Plan("stall", write_time(length), length)


def _lengths(runner: Runner) -> list[int]:
    """One just past each limit, so that any level which it stretches passes that limit too."""
    boards = {setup.board for _, setup in runner.setups()}
    chips = [chip for board in boards for chip in boardfile.build(board).chips]
    times = {time + 1 for chip in chips for time in controllers.of(chip).times.values()}
    return sorted({time for time in times if _SHORTEST < time < LONGEST} | {*_TICKS, LONGEST})


def _case(variation: Variation, judged: Judged) -> Case:
    label = f"{write_time(variation.stall_ns)}@{variation.stall_point}"
    return judged.case(f"stall={label}", "--stall", label)


class _Search:
    """`stood_for` counts the stalls that were not made, because others like them were."""

    def __init__(self, runner: Runner, with_margins: bool) -> None:
        self.runner = runner
        self.judge = StallJudge(runner.host, runner.standard)
        self.points = range(runner.plain.stall_points)
        self.seen: dict[Stall, Judged] = {}
        self.stood_for = 0
        self._with_margins = with_margins
        self._shifting = set(filter(runner.replayer.shifts, self.points))
        self._groups = Groups(runner.plain)
        self._turns: dict[int, int] = {}  # by length

    def _variation(self, stall: Stall) -> Variation:
        return stalled(self.runner.base, self.runner.plain, *stall)

    def _probe(self, stalls: list[Stall]) -> None:
        """Decides those that can be decided from the edges near them."""
        runner = self.runner
        stalls = [stall for stall in stalls if stall[0] in self._shifting]
        job = partial(probe_each, self.judge, runner.replayer, self._with_margins)
        found = runner.pool.map(job, stalls, runner.progress, together=_TOGETHER)
        self.seen |= {stall: judged for stall, judged in zip(stalls, found, strict=True) if judged}

    def _unseen(self, stalls: Iterable[Stall]) -> list[Stall]:
        return [stall for stall in stalls if stall not in self.seen]

    def _chosen(self, stalls: list[Stall]) -> Iterator[Stall]:
        """Of points that are alike, a few stand for the rest. A replay is cheap, so more of those are tried."""
        points = defaultdict(list)
        for point, length in stalls:
            points[length, point in self._shifting].append(point)
        for (length, shifts), own in points.items():
            turn = self._turns.setdefault(length, len(self._turns))
            yield from ((point, length) for point in self._groups.chosen(own, turn, _SPREAD[shifts]))

    def _recoveries(self, stalls: list[Stall]) -> Iterator[Stall]:
        """The code with which a host mends a stall runs in no plain run, so it is tried at every level."""
        tried = [stall for stall in stalls if stall in self.seen]
        for length in {length for _, length in tried}:
            mended = (stall[0] for stall in tried if stall[1] == length and self.seen[stall].facts.mended)
            left = (point for point, own in self._unseen(stalls) if own == length)
            yield from ((point, length) for point in self._groups.at_each_level(left, mended))

    def _run(self, stalls: list[Stall]) -> bool:
        found = self.runner.map(self.judge, map(self._variation, stalls))
        self.seen |= {(each.stall_point, each.stall_ns): judged for each, judged in found.items()}
        return len(found) == len(stalls)

    def attempt(self, points: Iterable[int], lengths: Sequence[int]) -> bool:
        """Returns whether there was time for them all."""
        stalls = self._unseen(sorted({(point, length) for point in points for length in lengths}))
        self._probe(stalls)
        stalls = self._unseen(stalls)
        if not (self._run(sorted(self._chosen(stalls))) and self._run(sorted(self._recoveries(stalls)))):
            return False
        self.stood_for += len(self._unseen(stalls))
        return True

    def weakest(self) -> Stall | None:
        """Of the shortest stalls that have failed, the one that seems to have the least to spare."""
        failed = (
            (length, seen.facts.guess, point) for (point, length), seen in self.seen.items() if seen.fails
        )
        length, _, point = min(failed, default=(0, 0, -1))
        return (point, length) if length else None

    def _narrow(self, point: int, fails: int) -> int | None:
        """The longest stall at this point that passes, just under one that `fails`; None if time ran out."""
        guess = self.seen[point, fails].facts.guess
        lengths = [length for length in (guess, guess + 1) if 0 < length < fails]
        while self.attempt([point], lengths):
            own = {length: seen.fails for (at, length), seen in self.seen.items() if at == point}
            fails = min(length for length in own if own[length])
            passes = max((length for length in own if length < fails), default=0)
            if fails - passes == 1:
                return passes
            lengths = [passes + max(1, (fails - passes) * way // _WAYS) for way in range(1, _WAYS)]
        return None

    def budget(self) -> int | None:
        """The longest stall under the shortest that fails anywhere; None if none does, or if time ran out."""
        lengths = _lengths(self.runner)
        for batch in (lengths[:1], lengths[1:]):  # most drivers that fail at all fail at the first
            self.attempt(self.points, batch)
            if self.weakest():
                break
        budget = None
        while (weakest := self.weakest()) and weakest[1] - 1 != budget:
            budget = self._narrow(*weakest)
            if budget is None or (budget and not self.attempt(self.points, [budget])):
                return None
        return budget

    def result(self, name: str) -> tuple[Sweep, Stall | None]:
        """The shortest stalls come first. With the sweep comes the first that failed."""
        stalls = sorted(self.seen, key=lambda stall: stall[::-1])
        found = {self._variation(stall): self.seen[stall] for stall in stalls}
        done = self.runner.concluded(name, found, _case, self.judge)
        first = next((stall for stall in stalls if self.seen[stall].fails), None)
        if first and done.trial:
            trial = marked(self.runner.host, self._variation(first), done.trial, self.runner.standard.policy)
            done = done._replace(trial=trial)
        if self.stood_for:
            note = "Where a loop comes to one place with the same times around it, a few turns stood for the rest"
            done = done._replace(notes=(f"{note}: {self.stood_for} stalls more.",))
        return done, first


def _place(done: Sweep, point: int) -> str:
    assert done.trial
    sources = (source for run in done.trial.runs for source in run.sources)
    place = done.trial.stall_place or next((f"{source.file}:{source.line}" for source in sources), "")
    return f"{place} (point {point})" if place else f"point {point}"


def _with_budget(search: _Search, name: str) -> Sweep:
    standard = search.runner.standard
    if (judged := standard.judged(standard.plain)).fails:
        summary = "it has no budget, as it fails with no interrupt at all"
        return Sweep(name, (judged.case("stall=0ns"),), summary=summary)
    budget = search.budget()
    done, first = search.result(name)
    done = done._replace(margins=(), budget_ns=budget)
    if first is None:
        summary = f"survives any one interrupt of any length (tried up to {show_time(LONGEST)})"
        return done if done.unsure or done.untried else done._replace(summary=summary)
    place = _place(done, first[0])
    if budget is None:
        summary = f"does not survive an interrupt of {show_time(first[1])} at {place}"
    else:
        survives = f"any one interrupt of up to {show_time(budget)}" if budget else "no interrupt at all"
        summary = f"survives {survives}; the weakest place is {place}"
    if search.seen[first].facts.differs:
        summary += (
            "; a longer one breaks no rule but changes the light, and either light may be the wrong one"
        )
    return done._replace(summary=summary)


def _of_one_length(search: _Search, name: str, length: int) -> Sweep:
    search.attempt(search.points, [length])
    (done, first), interrupt = search.result(name), f"interrupt of {show_time(length)}"
    if first and search.seen[first].facts.differs:
        differs = f"the light differs with and without an {interrupt} at {_place(done, first[0])}"
        return done._replace(summary=f"{differs}, and either may be the wrong one")
    if first:
        return done._replace(summary=f"does not survive an {interrupt} at {_place(done, first[0])}")
    summary = f"survives any one {interrupt}; no other length was tried"
    return done if done.unsure or done.untried else done._replace(summary=summary)


def sweep(runner: Runner, plan: Plan) -> Sweep:
    refuse_too_many(runner.plain.stall_points)
    if not runner.plain.stall_points:
        raise NoMeaningError("this run has no point to stall at, as it writes no pin with interrupts on")
    # The lengths of a search lie at the limits, so their margins would all be next to nothing.
    search = _Search(runner, with_margins=bool(plan.value))
    return _of_one_length(search, str(plan), plan.value) if plan.value else _with_budget(search, str(plan))


def repeat(runner: Runner, text: str) -> tuple[Variation, Trial]:
    length, _, number = text.partition("@")
    point, count = units.count(number, "stall point"), runner.plain.stall_points
    if point >= count:
        raise InputError(f"--stall: this run has {count} points to stall at, counted from 0")
    variation = stalled(runner.base, runner.plain, point, units.duration(length))
    trial = StallJudge(runner.host, runner.standard).counted(
        variation, runner.host.check(variation, runner.shown)
    )
    return variation, marked(runner.host, variation, trial, runner.standard.policy)
