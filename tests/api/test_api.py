import inspect
from array import array
from datetime import timedelta

import pytest

import ledtwin

pytestmark = pytest.mark.slow

LIMIT = 2**62 - 1


async def start_bd6150(make):
    board = await make("bd6150")
    await board.set("PWMPOW", 1)
    await board.wait("2ms")
    await board.set("PWMDRV", 1)
    await board.wait("5ms")
    return board


async def test_pulses_give_a_step_and_a_current(make):
    board = await make("BD1754HFN", riset="120k", corner="min")
    await board.pulse("EN", 33, low="1us", high=1000)
    await board.wait(timedelta(milliseconds=1))
    assert await board.read("step") == 32
    assert await board.read("LED1") == 0.01488
    assert await board.read("time", "state", "possible_steps", "EN") == (1_066_000, "on", frozenset({32}), 1)
    assert [type(value) for value in await board.read("step", "LED1", "lines")] == [int, float, frozenset]
    assert not await board.violations


async def test_a_violation_has_its_fields(make):
    board = await make("bd1754")
    await board.pulse("en", 2)
    await board.pulse("EN", 1, low=299)
    (violation,) = await board.violations
    assert violation[:7] == ("t_lo.min", "error", "BD1754HFN", "EN", 4299, 299, 300)
    assert str(violation).startswith(
        "error t_lo.min at 4.299 µs: EN was low for 299 ns; BD1754HFN needs at least 300 ns. "
        "The chip may be on step 62 or 63."
    )
    assert (await board.margins)[0] == ("t_lo.min", "BD1754HFN", "EN", 4299, 299, 300, -1, ())
    assert [(event.name, event.time_ns, event.details) for event in await board.events] == [
        ("on", 1000, {"step": 64})
    ]


async def test_claims_and_allowances_settle_the_verdict(make):
    board = await make("bd1754")
    await board.pulse("EN", 3, low=299, high=49)
    assert {finding.rule for finding in (await board.verdict()).failing()} == {"t_lo.min", "t_hi.min"}
    with pytest.raises(ledtwin.CheckError, match="found 2"):
        await board.claim("t_lo.min", count=3)
    await board.claim("t_lo.min", at=647, count=2)
    await board.allow("t_hi.min")
    assert (await board.verdict()).failing() == []
    assert len(await board.violations) == 4


@pytest.mark.parametrize(
    "widths",
    [
        [300, 50, 400, 60, 500],
        ["300ns", 50, "0.4us", 60, 500],
        array("H", [300, 50, 400, 60, 500]),
        array("i", [300, 50, 400, 60, 500]),
        array("Q", [300, 50, 400, 60, 500]),
        memoryview(array("q", [300, 7, 50, 7, 400, 7, 60, 7, 500]))[::2],
    ],
    ids=["list", "text", "uint16", "int32", "uint64", "strided"],
)
async def test_play_takes_lists_and_buffers(make, widths):
    board = await make("bd1754")
    await board.play("EN", widths)
    assert await board.read("time", "step", "EN") == (1310, 63, 0)


async def test_a_long_play_arrives_whole(make):
    board = await make("bd1601")
    await board.play("EN", [], first=1)
    await board.play("EN", [100, 200] * 200_000 + [2**33], first=1)
    assert await board.read("time", "EN.rises", "step") == (60_000_000 + 2**33, 200_001, 200_000 % 64 + 1)


async def test_widths_around_the_ends_of_the_wires_words(make):
    board = await make("bd1601")
    widths = [0, 2**16 - 2, 2**16 - 1, 2**16, 2**32 - 1, 1] * 50_000
    await board.play("EN", widths)
    assert await board.read("time", "EN.rises") == (sum(widths), 150_000)


async def test_levels_ramps_and_pwm(make):
    board = await make("bd1601")
    await board.ramp("EN", 1.8, over="1800ns")
    await board.wait(1399)
    assert await board.read("EN") == 0
    await board.wait(1)
    assert await board.read("EN", "EN.voltage") == (1, 1.4)
    await board.set("EN", "z")
    await board.set("VBAT", "3.3V")
    await board.set("TA", 40.0)
    await board.mark()
    await board.pwm("EN", freq="20kHz", duty=0.25)
    await board.wait("1ms")
    assert await board.read("EN.duty", "EN.frequency", "VBAT", "TA") == (0.25, 20_000, 3.3, 40)


async def test_faults_waiting_and_subscribing(make):
    board = await start_bd6150(make)
    heard = []
    await board.subscribe(heard.append, "line_dropped")
    assert await board.wait_for_change("FAILFLAG", "1ms") is False
    assert await board.wait_for_event("over_voltage", "1ms") is None
    assert await board.read("time") == 9_000_000
    await board.fault("open", "LED2")
    event = await board.wait_for_event("over_voltage", "2ms")
    assert await board.read("time", "FAILFLAG") == (event.time_ns, 0)
    assert [(event.name, event.details) for event in heard] == [("line_dropped", {"pin": "LED2"})]
    assert (await board.describe()).active_faults == ("open LED2",)
    await board.repair("LED2")
    await board.subscribe(None)
    await board.fault("short", "LED3", 4)
    assert await board.read("lines") == {1, 4, 5, 6}
    assert len(heard) == 1


async def test_waiting_stops_on_the_nanosecond_of_the_change(make):
    board = await make("bd1601")
    await board.pulse("EN", 1)
    await board.set("EN", 0)
    assert await board.wait_for_change("possible_steps", "1s")
    assert await board.read("time") == 2000 + 100_001
    assert await board.wait_for_change("state", "1s")
    assert await board.read("time") == 2000 + 512_000


async def test_a_restored_board_goes_on_as_the_original(make):
    async def go_on(board):
        await board.wait("3ms")
        return (
            await board.read("time", "LED1.mean", "VOUT", "TJ", "lines"),
            await board.verdict(),
            await board.events,
        )

    board = await start_bd6150(make)
    await board.pwm("PWMDRV", high="4us", low="46us")
    await board.fault("open", "LED4")
    await board.allow("pwmdrv.high_min")
    await board.wait(12_345)
    saved = await board.snapshot()
    original = await go_on(board)
    other = await make("bd1754")
    await other.restore(saved)
    assert await go_on(other) == original


async def test_waveforms(make):
    board = await make("bd1601")
    await board.trace()
    await board.set("EN", 1)
    await board.wait("1ms")
    waveforms = await board.waveforms()
    await board.trace(0)
    assert list(zip(waveforms["step"].times, waveforms["step"].values, strict=True)) == [(0, 0), (0, 1)]
    assert waveforms["LED1"].at(50_000) == pytest.approx(0.03 / 64 / 4)


async def test_only_the_first_thousand_are_listed(make):
    board = await make("bd1754")
    await board.allow("en.pwm")
    await board.pulse("EN", 1501, low=200)
    await board.pulse("EN", 1, low=100)
    assert sum(violation.rule == "t_lo.min" for violation in await board.violations) == 1000
    (finding,) = (await board.verdict()).failing()
    assert (finding.total, finding.worst.measured) == (1501, 100)


REFUSED = [
    ("wait", (1.5,), "not a duration"),
    ("wait", ("15",), "no unit"),
    ("wait", (-1,), "negative"),
    ("wait", ("0.5ns",), "whole number"),
    ("wait", ("3V",), "voltage"),
    ("wait", (LIMIT,), "limit"),
    ("wait", (2**64,), "limit"),
    ("pulse", ("EM", 1), "did you mean EN"),
    ("pulse", ("VIN", 1), "no input"),
    ("pulse", ("EN", -1), "whole number"),
    ("pulse", ("EN", 2**59), "limit"),
    ("pwm", ("EN", 0, 0), "period"),
    ("pwm", ("EN", "1us"), "either"),
    ("play", ("EN", [300, -1]), "negative"),
    ("play", ("EN", array("i", [300, -1])), "negative"),
    ("play", ("EN", [300, 1.0]), "not a duration"),
    ("play", ("EN", array("d", [300])), "integers"),
    ("play", ("EN", [1000] * 200_000 + [LIMIT - 200_000_000]), "limit"),
    ("play", ("EN", [300], 2), "0 or 1"),
    ("play", ("EN", 5), "list"),
    ("set", ("EN", "5mA"), "current"),
    ("set", ("EN", float("nan")), "not a"),
    ("set", ("VIN", "z"), "released"),
    ("set", ("TA", "-300C"), "takes"),
    ("set", (None, 1), "not a name"),
    ("ramp", ("TJ", 50, "1s"), "cannot drive"),
    ("read", ("LED5",), "unknown reading"),
    ("fault", ("open", "diode"), "unknown fault target"),
    ("fault", ("short", "LED1", 2), "1 LED"),
    ("fault", ("melt", "LED1"), "open, short, ground"),
    ("repair", ("LED1",), "no fault"),
    ("allow", ("t_lo.mn",), "did you mean t_lo.min"),
    ("board", ("BD1745",), "did you mean BD1754HFN"),
    ("restore", (b"junk",), "not a ledtwin snapshot"),
    ("restore", ("text",), "bytes"),
    ("wait_for_event", ("wrapped", "1ms"), "did you mean wrap"),
    ("subscribe", (print, "wrapped"), "did you mean wrap"),
]


async def test_a_refused_call_names_the_cause_and_changes_nothing(make):
    board = await make("bd1754")
    await board.pulse("EN", 5)
    before = await board.snapshot()
    for method, arguments, cause in REFUSED:
        with pytest.raises(ledtwin.Error, match=cause):
            await getattr(board, method)(*arguments)
        assert await board.snapshot() == before, (method, cause)


async def test_time_reaches_its_limit_and_never_wraps(make):
    board = await make("bd82103")
    await board.wait(LIMIT - 3000)
    await board.pulse("EN", 1)
    await board.pwm("EN", 300, 300)
    await board.wait(1000)
    with pytest.raises(ledtwin.InputError, match="limit"):
        await board.wait(1)
    assert await board.read("time", "state", "LED1.longest_dark") == (LIMIT, "on", LIMIT)


def test_both_classes_have_the_same_methods():
    def methods(kind):
        found = inspect.getmembers(kind, inspect.isfunction)
        return {name: inspect.signature(method).parameters for name, method in found if name[0] != "_"}

    assert methods(ledtwin.Board) == methods(ledtwin.AsyncBoard)


async def test_async_violations_are_true_without_awaiting(ways):
    async with ledtwin.connect_async(ways["unix"]) as board:
        await board.board("bd1754")
        await board.pulse("EN", 2)
        assert not board.violations
        await board.pulse("EN", 1, low=299)
        assert [violation.rule for violation in board.violations] == ["t_lo.min"]
        await board.board("bd1754")
        assert not board.violations
