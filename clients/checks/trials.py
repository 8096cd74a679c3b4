"""Makes many trials of one host, each in the quickest way that gives what `check` would."""

from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from typing import cast

from ledtwin.clients.checks.host import ForkingHost, Host, attempt
from ledtwin.clients.checks.replay import Replayer
from ledtwin.clients.checks.results import Keep, Trial, Variation
from ledtwin.protocol.errors import Error


def _are_stalls_alone(variations: Sequence[Variation]) -> bool:
    """One `--stall` may also be swept over corners, and those trials share no past."""
    first, last = variations[0], variations[-1]
    return first.stall_ns > 0 and (first.options, first.gpio_ns) == (last.options, last.gpio_ns)


def _by_the_host(host: Host, variations: Sequence[Variation], keep: Keep) -> Generator[Trial, None, None]:
    done = 0
    if host.abilities.forks and not keep.trace and len(variations) > 1 and _are_stalls_alone(variations):
        # After an error, each of the rest says for itself what is wrong.
        with suppress(Error), closing(cast(ForkingHost, host).check_stalls(variations, keep)) as forked:
            for trial in forked:
                yield trial
                done += 1
    yield from (attempt(host, variation, keep) for variation in variations[done:])


def trials(
    host: Host, replayer: Replayer, variations: Sequence[Variation], keep: Keep
) -> Generator[Trial, None, None]:
    """From the tape if it can be, or else from a copy of the host's process, or else afresh."""
    replayable = list(map(replayer.may_replay, variations))
    others = [variation for variation, may in zip(variations, replayable, strict=True) if not may]
    with closing(_by_the_host(host, others, keep)) as made:
        for variation, may in zip(variations, replayable, strict=True):
            yield (replayer.trial(variation, keep) or attempt(host, variation, keep)) if may else next(made)
