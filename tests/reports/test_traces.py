"""Waveforms stay within their limits, in memory and in a spool."""

import pickle

from support import trial

import ledtwin
from ledtwin.clients.api.spool import Spool
from ledtwin.clients.api.waveforms import Waveforms
from ledtwin.clients.checks import traces
from ledtwin.clients.checks.results import Outcome, Policy
from ledtwin.clients.reports import vcd
from ledtwin.protocol import messages as m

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


DIMMED = "board BD6150MUV\nset PWMPOW 1\nwait 2ms\nramp VBAT 10V over 3ms\npwm PWMDRV freq=20kHz duty=25%\nwait 20ms"


def filled(waveforms):
    """With a dimming, drained as it goes."""
    board = ledtwin.Board("BD6150MUV")
    board.trace()
    board.set("PWMPOW", 1)
    board.wait("2ms")
    board.pwm("PWMDRV", freq="20kHz", duty="25%")
    for _ in range(20):
        board.wait("1ms")
        waveforms.add(board.execute(m.Drain()))
    return waveforms


def samples(waveforms):
    return {name: list(zip(w.times, w.values, w.sloped, strict=True)) for name, w in waveforms.items()}


def test_a_spool_holds_what_memory_would_in_any_process():
    whole, spool = filled(Waveforms()), filled(Spool())
    assert samples(spool) == samples(whole) == samples(pickle.loads(pickle.dumps(spool)))
    assert samples(dict(filled(Spool()))) == samples(whole)  # they outlive their spool


def test_a_full_spool_keeps_the_latest_samples_and_counts_the_others():
    whole, spool = filled(Waveforms()), filled(Spool(capacity=1000))
    assert spool.size + spool.lost == whole.size and 700 < spool.size <= 1000 + len(spool)
    for kept in (spool, spool.latest(300)):
        assert kept.keys() == whole.keys()
        assert all(own == samples(whole)[name][-len(own) :] for name, own in samples(kept).items())


def test_a_vcd_is_the_same_in_pieces_of_any_size(monkeypatch):
    outcome = Outcome("", Policy(), trial(DIMMED + "\nset PWMDRV 0\nset PWMPOW 0\nset PWMPOW 1", trace=True))
    whole = "".join(vcd.everything(outcome))
    monkeypatch.setattr("ledtwin.clients.api.waveforms._PIECE", 3)
    assert "".join(vcd.everything(outcome)) == whole and "s10V/3000000ns " in whole
