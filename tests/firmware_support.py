"""What the tests of the Uno and of the RP2040 share."""

import re
import shlex
import subprocess

from support import LEDTWIN, ROOT

from ledtwin.clients.checks.results import Keep, Variation
from ledtwin.clients.hosts.mcu import pool

STALLS = (1, 700, 50_000, 99_000, 1_500_000, 4_096_000)


def follow_guide(page, folder):
    """Runs a page's commands, and returns their output. A comment gives an exit status that is not 0."""
    (folder / "examples").symlink_to(ROOT / "examples")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    for command in "".join(blocks).replace("\\\n", "").splitlines():
        status = int(found[1]) if (found := re.search(r"# exits with (\d)", command)) else 0
        line = re.sub("^ledtwin", shlex.join(LEDTWIN), command)
        done = subprocess.run(line, shell=True, cwd=folder, capture_output=True, text=True)
        assert done.returncode == status, (command, done.stdout, done.stderr)
        yield done.stdout


def _seen(trial):
    [run] = trial.runs
    waves = {name: (list(wave.times), list(wave.values)) for name, wave in run.waveforms.items()}
    return trial.errors, trial.stall_points, run.verdict, run.failures, run.printed, waves


def hold_quick_runs_to_plain_ones(firmware, random, count=12):
    """A stalled run reuses what earlier ones emulated. One that keeps a tape emulates it all."""
    calm = Variation()
    keep = Keep(trace=True, sources=False)
    points = firmware.check(calm, keep).stall_points
    variations = [calm]
    for _ in range(count):
        length = random.choice(STALLS)
        variations.append(
            calm._replace(
                stall_point=random.randrange(points),
                stall_ns=length,
                overtime_ns=random.choice((0, length)),
                options=random.choice(((), (("corner", "max"),))),
            )
        )
    plain = [_seen(firmware.check(variation, keep._replace(tape=True))) for variation in variations[:-1]]
    quick = [_seen(firmware.check(variation, keep._replace(output=False))) for variation in variations * 2]
    pool.close()
    plain.append(_seen(firmware.check(variations[-1], keep)))
    assert plain[0][0] == ()
    assert any(each != plain[0] for each in plain)
    for variation, got, wanted in zip(variations * 2, quick, plain * 2, strict=True):
        assert got == wanted, variation
