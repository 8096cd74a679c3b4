"""The HTML report, as Chromium shows it."""

import re
import shlex

import pytest
from reports.kit import GLOWS, WARNED, project
from reports.pages import examples, lanes, tab, view
from support import cli, trial

from ledtwin.clients import reports
from ledtwin.clients.checks.results import Case, Failure, Measured, Outcome, Policy, Sweep, Trial

pytestmark = pytest.mark.slow
expect = pytest.importorskip("playwright.sync_api").expect
# Twenty pulses of 50 us, so the long low runs from 1 ms to 1.4 ms.
[INTERRUPTED] = examples("reports.md", "twin")
NASTY = "</script></title><img src=x onerror=alert(1)>\"'&amp;<!--<script>"


@pytest.fixture
def show(browser, tmp_path):
    with tab(browser) as page:

        def show(what, policy=None, sweep=None, command="ledtwin run"):
            done = trial(what, trace=True) if isinstance(what, str) else what
            if not isinstance(done, Outcome):
                done = Outcome(command, policy or Policy(), done, (sweep,) if sweep else ())
            reports.write("html", tmp_path / "report.html", done)
            page.goto((tmp_path / "report.html").as_uri())
            return page

        yield show


def point_at(page, time):
    start, stop = view(page)
    box = page.locator("canvas.lanes").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] * (time - start) / (stop - start), box["y"] + 80)


def inked(page, time):
    """Whether the first lane has the pin's colour at a time, on its high line and on its low line."""
    start, stop = view(page)
    return page.locator("canvas.lanes").first.evaluate(
        """(canvas, share) => [64, 90].map((y) => {
            const { data } = canvas.getContext("2d").getImageData(share * canvas.width - 1, y - 1, 3, 3);
            return data.some((_, i) => i % 4 === 0 && data[i + 2] > data[i] + 100 && data[i + 3] > 150);
        })""",
        (time - start) / (stop - start),
    )


def test_the_docs_example_opens_on_its_violation(browser, tmp_path):
    (tmp_path / "backlight.twin").write_text(INTERRUPTED)
    assert cli(*shlex.split(examples("reports.md", "sh")[0])[1:], cwd=tmp_path).returncode == 1
    with tab(browser, offline=True) as page:
        page.goto((tmp_path / "report.html").as_uri())
        expect(page.locator("h1")).to_have_text("FAIL")
        expect(page.locator(".callout.error")).to_have_text("t_lo.max 400 µs, limit 100 µs")
        expect(page.locator(".gauge b")).to_have_text(["400 µs", "100 µs"])
        start, stop = view(page)
        assert 0 < start < 1_000_000 and 1_400_000 < stop < 2_000_000
        assert inked(page, 1_300_000) == [False, True]
        assert inked(page, 1_415_000) == [True, False]
        point_at(page, 1_200_000)
        shown = lanes(page)
        assert (shown["EN"], shown["step"], shown["LED1–LED4"]) == ("0", "20", "9.375 mA")  # 30 mA × 20 / 64
        assert "VOUT" in shown and "IBAT" not in shown
        page.get_by_role("button", name="IBAT").click()
        expect(page.locator(".names")).to_contain_text("IBAT")


def test_it_zooms_pans_and_goes_to_a_margin(show):
    page = show(INTERRUPTED)
    page.get_by_label("Show the whole run").click()
    whole = view(page)
    assert whole[0] <= 0 and 2_980_000 <= whole[1] < 3_100_000
    point_at(page, 1_400_000)
    page.mouse.wheel(0, -1000)
    page.wait_for_function("() => document.querySelector('.plot').dataset.from > 0")
    start, stop = view(page)
    assert start < 1_400_000 < stop and stop - start < 300_000
    page.mouse.down()
    point_at(page, 1_400_000 - (stop - start) / 4)
    page.mouse.up()
    assert view(page)[0] == pytest.approx(start + (stop - start) / 4, abs=(stop - start) / 100)
    page.keyboard.press("0")
    assert view(page) == whole
    row = page.locator("tr", has_text="t_hi.min")
    expect(row).to_contain_text("29.95 µs to spare")  # 30 us against 50 ns
    row.get_by_role("button").click()
    start, stop = view(page)
    assert start < 20_000 and 50_000 < stop < 150_000


def test_a_million_edges_do_not_hide_one_short_pulse(show):
    page = show(
        "board BD1754HFN\nallow en.pwm\nallow t_hi.max\npulse EN 250000\n"
        "wait 100ms\npulse EN 1 low=5ns high=100ms\npulse EN 250000"
    )
    expect(page.locator(".callout.error")).to_have_text("t_lo.min 5 ns, limit 300 ns")
    assert inked(page, 600_000_002) == [False, True]
    page.get_by_label("Show the whole run").click()
    assert inked(page, 550e6) == [True, False]
    assert inked(page, 600e6) == inked(page, 250e6) == inked(page, 1100e6) == [True, True]
    # The work of a redraw follows the canvas's width, not the number of edges.
    page.evaluate("""() => {
        const draw = Path2D.prototype.lineTo;
        window.lines = 0;
        Path2D.prototype.lineTo = function (x, y) { window.lines++; draw.call(this, x, y); };
    }""")
    page.get_by_label("Zoom in").click()
    view(page)
    assert 1000 < page.evaluate("() => window.lines") < 20_000


def test_extents_match_a_plain_search(show):
    wrong = show(INTERRUPTED).evaluate("""() => {
        const values = Float64Array.from({ length: 40000 }, (_, i) => Math.sin(i * i) * (i % 997));
        const signal = new Signal(values, values, new Uint8Array(values.length));
        const ends = [0, 1, 31, 32, 33, 1023, 1024, 1025, 5000, 32767, 32768, 32769, 39999, 40000];
        return ends.flatMap((a) => ends.filter((b) => b > a).map((b) => [a, b])).filter(([a, b]) => {
            const part = values.subarray(a, b);
            return String(signal.extent(a, b)) !== String([Math.min(...part), Math.max(...part)]);
        });
    }""")
    assert wrong == []


@pytest.mark.parametrize(
    ("script", "policy", "word", "tones"),
    [
        ("pulse EN 3", Policy(), "PASS", []),
        ("pulse EN 3\nexpect step 1", Policy(), "FAIL", []),
        (WARNED, Policy(), "PASS", ["warning"]),
        (WARNED, Policy(strict=True), "FAIL", ["error"]),
        ("allow t_lo.min\npulse EN 2 low=1ns", Policy(), "PASS", ["quiet"]),
        (
            "pulse EN 2 low=1ns\nexpect violation t_lo.min\npulse EN 1 low=2ns",
            Policy(),
            "FAIL",
            ["quiet", "error"],
        ),
    ],
)
def test_the_verdict_and_the_marks_follow_the_policy(show, script, policy, word, tones):
    page = show(script if script.startswith("board") else f"board BD1754HFN\n{script}", policy)
    expect(page.locator("h1")).to_have_text(word)
    assert page.title().startswith(word)
    page.get_by_label("Show the whole run").click()
    view(page)
    for tone in tones[::-1]:
        page.get_by_label("Previous violation" if len(tones) == 1 or tone == "quiet" else "Zoom out").click()
        expect(page.locator(f".callout.{tone}")).to_be_visible()
    assert bool(page.locator(".callout").count()) == bool(tones)


@pytest.mark.parametrize("runs", [0, 1])
def test_a_run_that_was_cut_short_shows_no_pass(show, runs):
    page = show(Trial(trial("board BD1754HFN", trace=True).runs[:runs], ("a.twin:2: no such net",)))
    expect(page.locator("h1")).to_have_text("UNSURE")
    expect(page.locator(".why")).to_have_text("a.twin:2: no such net")
    assert page.locator(".pass").count() == 0


def test_the_failed_board_comes_first_and_the_others_open_on_demand(show):
    page = show(
        "board BD6150MUV\nset PWMPOW 1\nwait 2ms\nset PWMDRV 1\nwait 10ms\nfault open LED2\n" + INTERRUPTED
    )
    expect(page.locator("summary b")).to_have_text(["BD1601MUV", "BD6150MUV"])
    expect(page.locator("canvas.lanes")).to_have_count(1)
    page.locator("summary").last.click()
    expect(page.locator(".names").last.locator("b")).to_contain_text(["PWMDRV", "LED2", "LED3–LED6", "VOUT"])


def test_one_failure_in_a_large_sweep_shows(show):
    cases = [Case(f"stall={n}", ("--stall", str(n)), ("it ends dark",) * (n == 4321)) for n in range(5000)]
    page = show("board BD1754HFN", sweep=Sweep("stall=1ms", tuple(cases), "ledtwin run --stall 4321"))
    expect(page.locator("h1")).to_have_text("FAIL")
    expect(page.locator(".why")).to_have_text("With stall=4321: it ends dark")
    expect(page.locator(".cells .error")).to_have_count(1)
    expect(page.locator(".sweep")).to_contain_text(re.compile("1 of 5000 runs failed.*run --stall 4321"))


def test_a_problem_is_drawn_with_the_drivers_calls(show):
    page = show(project(traced=True))
    expect(page.locator(".run[open] pre").first).to_have_text("light_init()\nlight_set(0)")
    expect(page.locator(".callout.error")).to_have_text("driver.zero")
    page.evaluate("""() => {
        const pens = CanvasRenderingContext2D.prototype, draw = pens.fillText;
        window.written = [];
        pens.fillText = function (...all) { written.push(all[0]); draw.apply(this, all); };
    }""")
    page.get_by_label("Show the whole run").click()
    view(page)
    assert {"light_init()", "light_set(0)"} <= set(page.evaluate("() => written"))


def test_a_measured_trace_lies_over_its_band(show):
    times, trace = (0, 20_000_000, 40_000_000, 62_000_000), (0.016, 0.005, 0.016)
    measured = Measured("LED1", "A", "CH2", times, trace, trace, (0.012,) * 3, (0.02,) * 3, (times[1:3],))
    page = show(Trial((trial(GLOWS, trace=True).runs[0]._replace(measured=(measured,)),)))
    point_at(page, 30_000_000)
    assert lanes(page)["LED1 by CH2"] == "5 mA"
    colours = page.locator("canvas.lanes").evaluate("""(canvas) => [0.15, 0.5].map((share) => {
        const { data } = canvas.getContext("2d").getImageData(share * canvas.width, canvas.height - 110, 1, 84);
        const has = (test) => data.some((_, i) => i % 4 === 0 && test(...data.slice(i, i + 4)));
        return [has((r, g) => g > r + 10), has((r, g, b, alpha) => r > g + 100 && alpha > 200)];
    })""")
    assert colours == [[True, False], [True, True]]  # green everywhere, and red only outside


def test_users_names_stay_text(show):
    [run] = trial(INTERRUPTED, trace=True).runs
    [finding] = run.verdict.findings
    odd = finding.worst._replace(message=NASTY, chip=NASTY)
    finding = finding._replace(chip=NASTY, cases=(odd,), worst=odd)
    run = run._replace(
        name=NASTY + "\x00\udcff",
        verdict=run.verdict._replace(board=NASTY, options={NASTY: NASTY}, findings=(finding,)),
        failures=(Failure(NASTY, NASTY),),
        printed=(NASTY,),
        notes=(NASTY,),
        violations=(odd,),
        waveforms=run.waveforms.latest(10_000),
    )
    run.waveforms[NASTY] = run.waveforms["EN"]
    sweep = Sweep(NASTY, (Case(NASTY, (NASTY,), (NASTY,)),), NASTY, ((5, 9),))
    page = show(Trial((run,), (NASTY,)), sweep=sweep, command=NASTY)
    assert NASTY in lanes(page) and NASTY in page.title()
    for where in (".why", "summary b", ".note", "pre", ".finding p", ".failed td p"):
        expect(page.locator(where).first).to_contain_text(NASTY)
    assert page.locator(".callout").get_attribute("title").endswith(NASTY)
    assert page.locator("img").count() == 0 and page.locator("script").count() == 2
