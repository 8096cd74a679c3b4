"""The waveforms of all the boards in a report share one cap."""

from support import trial

from ledtwin.clients.checks import traces

LONG = "board BD1754HFN\nallow en.pwm\npulse EN 2000\n"


def test_passing_boards_lose_their_earliest_samples_first():
    runs = trial(LONG * 3 + LONG + "pulse EN 1 low=1ns\n", trace=True).runs
    most = 2 * runs[0].waveforms.size
    *passed, failed = traces.fitted(runs, most)
    assert sum(run.waveforms.size for run in (*passed, failed)) <= most
    assert (failed.waveforms.size, failed.waveforms.lost) == (runs[-1].waveforms.size, 0)
    for run, whole in zip(passed, runs, strict=False):
        assert sum("did not fit" in note for note in run.notes) == 1
        assert run.waveforms.lost + run.waveforms.size == whole.waveforms.size
        for name, waveform in whole.waveforms.items():
            assert run.waveforms[name].at(3_999_500) == waveform.at(3_999_500)


def test_what_fits_is_left_whole():
    runs = trial(LONG * 2, trace=True).runs
    assert traces.fitted(runs) == list(runs)
