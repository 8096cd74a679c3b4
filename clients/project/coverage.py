"""The lines of the summary that say what exploring a driver has covered, and what it has not."""

import os
from collections.abc import Sequence

from ledtwin.clients.checks.explore import calls as c
from ledtwin.clients.checks.explore import requests, rules
from ledtwin.clients.checks.explore.explorer import Explorer
from ledtwin.clients.checks.explore.writes import Writes
from ledtwin.clients.checks.light import words
from ledtwin.clients.checks.results import Sweep
from ledtwin.clients.project.model import Driver
from ledtwin.clients.reports.wording import plural
from ledtwin.protocol.units import show_time

CHIP_RULES, WRITES = "chip rules", "pin writes"
ENDED_EARLY = "not tried: exploring ended early"
_MOST_PLACES = 6


def swept(sweeps: Sequence[Sweep], light_is_wrong: bool) -> str:
    """Those of one kind. The one that fails has the most to tell."""
    if sweeps[0].skipped:
        return sweeps[0].finding
    runs = plural(sum(len(sweep.cases) for sweep in sweeps), "run")
    telling = min(sweeps, key=lambda sweep: (not sweep.first, sweep.budget_ns or 0))
    if light_is_wrong and not telling.first:
        return f"{runs}, held only to the chip's rules, as the light is wrong already"
    return f"{runs}; {telling.finding}" if telling.finding else runs


def written(writes: Writes, reached: set[str]) -> tuple[str, bool]:
    """With the words, whether every write was reached."""
    left = [os.path.basename(place) for place in (*writes.places, *writes.dropped) if place not in reached]
    if not left:
        return f"{len(reached)} of {len(reached)} reached", True
    more = f" and {len(left) - _MOST_PLACES} more" if len(left) > _MOST_PLACES else ""
    return f"no sequence reaches {', '.join(left[:_MOST_PLACES])}{more}; `other` can name more calls", False


def _levels(explorer: Explorer) -> str:
    curve, levels = explorer.curve, explorer.subject.levels
    tried = (
        f"all {len(levels)} levels" if len(curve) == len(levels) else f"{len(curve)} of {len(levels)} levels"
    )
    if not curve:
        return tried
    first_lit = min((level for level, amps in curve.items() if amps), default=0)
    late = f"; level {first_lit} is the first that is lit" if first_lit > levels[1] else ""
    return f"{tried}, from {words(curve[min(curve)])} to {words(curve[max(curve)])}{late}"


def _not_tried(explorer: Explorer, driver: Driver) -> dict[str, str]:
    """Why, for each rule."""
    entries, why = driver.entries.keys(), {}
    if 0 not in explorer.subject.levels:
        why[rules.ZERO] = "the levels do not start at 0"
    if entries.isdisjoint({c.OFF, c.SUSPEND}):
        why[requests.OFF] = "there is no `off` and no `suspend`"
    if entries.isdisjoint({c.ON, c.RESUME}):
        why[requests.RESTORE] = "there is no `on` and no `resume`"
    for promise in {"brownout", "threads"} - explorer.subject.promises:
        why[f"driver.{promise}"] = (
            "the platform has no second task" if promise in driver.promises else "it is not promised"
        )
    return why


def topics(explorer: Explorer, driver: Driver) -> tuple[dict[str, str], frozenset[str]]:
    """The text of each topic, and the names of those that were not tried."""
    habits = explorer.habits
    calls = (
        f"{plural(explorer.words, 'sequence')}, among them every one of up to {explorer.whole_length} calls"
    )
    if explorer.runs_cut_short:
        calls = f"only some sequences, as a crash ended {plural(explorer.runs_cut_short, 'run')} early"
    watched = f"stays dark for {show_time(max(habits.rest_ns, habits.dark_wait_ns))}"
    relights = (
        "whatever is set"
        if "stays_off" in driver.promises
        else "a `set` may light it, as stays_off is not promised"
    )
    first = "" if habits.first_light is None else f"; `init` leaves {words(habits.first_light)}"
    texts = {
        CHIP_RULES: f"{plural(explorer.calls_made, 'call')} in {plural(len(explorer.sequences), 'run')}",
        rules.ORDER: _levels(explorer),
        rules.ZERO: "level 0 is dark",
        requests.LAST_CALL: calls,
        requests.OFF: f"{watched}; {relights}",
        requests.RESTORE: "the level comes back, however soon",
        rules.SMOOTH: f"no flash and no dropout{first}",
        requests.BROWNOUT: f"the next `set` heals the light, after each of {plural(explorer.dips, 'dip')}",
        requests.THREADS: f"{plural(explorer.interleavings, 'way')} in which two calls interleave",
    }
    left_out = {name: f"not tried: {cause}" for name, cause in _not_tried(explorer, driver).items()}
    if not explorer.is_whole:
        left_out = {name: ENDED_EARLY for name in texts if name != CHIP_RULES} | left_out
    return texts | left_out, frozenset(left_out)
