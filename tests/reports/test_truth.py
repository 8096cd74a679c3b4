"""What a report shows is true: its units, ranges, cursors, sweeps and charts."""

import pytest
from reports.pages import tab, view
from support import cli, trial

from ledtwin.clients.reports import dimming

pytestmark = pytest.mark.slow
expect = pytest.importorskip("playwright.sync_api").expect
LONG_LOW = "board BD1601MUV\npulse EN 5 low=20us high=30us\npulse EN 1 low=400us\npulse EN 3\n"
DIMMED = "board BD6150MUV\nset PWMPOW 1\nwait 2ms\npwm PWMDRV freq={} duty=25%\nwait 100ms\n"


@pytest.fixture
def report(browser, tmp_path):
    with tab(browser) as page:

        def report(script, *flags):
            (tmp_path / "a.twin").write_text(script)
            cli("run", "a.twin", "--html", "a.html", *flags, cwd=tmp_path)
            page.goto((tmp_path / "a.html").as_uri())
            return page

        yield report


def click_at(page, time, lane):
    start, stop = view(page)
    box = page.locator("canvas.lanes").first.bounding_box()
    page.mouse.click(box["x"] + box["width"] * (time - start) / (stop - start), box["y"] + 77 + 42 * lane)


def test_a_heading_keeps_its_unit(report):
    assert "At the end, 574 µs" in report("board BD1754HFN\nwait 574us").locator("main").inner_text()


def test_a_forbidden_range_is_shown_as_one(report):
    page = report(LONG_LOW)
    expect(page.locator(".finding")).to_contain_text("forbidden: 100 µs to 640 µs")
    expect(page.locator("tr", has_text="t_lo.max")).to_contain_text("not 100 µs to 640 µs240 µs inside it")


def test_a_margin_that_is_reported_late_leads_to_its_own_pulse(report):
    page = report("board BD1754HFN\nwait 1ms\npulse EN 2 high=10us\npulse EN 2 low=90us high=1us\nwait 1ms")
    page.locator("tr", has_text="t_hi.max").get_by_role("button").click()
    start, stop = view(page)
    # The two highs of 10 µs start at 1001 µs and at 1012 µs.
    assert min(abs((start + stop) / 2 - middle) for middle in (1_006_000, 1_017_000)) < 1


def test_the_keys_work_on_opening(report):
    page = report(LONG_LOW)
    before = view(page)
    page.keyboard.press("+")
    after = view(page)
    assert after[1] - after[0] == pytest.approx((before[1] - before[0]) / 2)


def test_two_cursors_snap_to_edges_on_two_pins(report):
    page = report("board BD6150MUV\nwait 1ms\nset PWMPOW 1\nwait 2345678ns\nset PWMDRV 1\nwait 3ms")
    view(page)
    names = page.locator(".names b").all_text_contents()[1:]
    click_at(page, 1_030_000, names.index("PWMPOW"))
    click_at(page, 3_310_000, names.index("PWMDRV"))
    expect(page.locator(".between")).to_have_text(
        "A PWMPOW ↑ at 1 ms, B PWMDRV ↑ at 3.345 678 ms: 2.345 678 ms"
    )
    page.keyboard.press("Escape")
    expect(page.locator(".between")).to_contain_text("Click two edges")


def test_a_failed_sweep_shows_its_failing_run_and_explains_the_pass(report):
    page = report("board BD1601MUV\npulse EN 8\nwait 5ms", "--sweep", "stall=1.5ms")
    failing, plain = page.locator(".run").all()
    expect(failing.locator(".role")).to_contain_text("the first failing run: stall=")
    expect(failing.locator(".callout.stall")).to_have_text("stall 1.5 ms")
    expect(failing).to_contain_text("Dashed lines are the undisturbed run.")
    expect(plain.locator(".role")).to_have_text("the undisturbed run passes; it is the sweep that fails")
    failed = page.locator(".cells .error").count()
    expect(page.locator(".more summary")).to_have_text(f"Show {failed - 3} more runs")
    page.locator(".more summary").click()
    expect(page.locator(".failed tbody tr:visible")).to_have_count(failed)


def test_a_stall_that_ends_on_its_violation_is_marked_too(report):
    page = report("board BD1601MUV\npulse EN 8\nwait 5ms", "--sweep", "stall")
    callouts = page.locator(".run").first.locator(".callout")
    expect(callouts).to_have_text(["t_lo.max 100.001 µs, limit 100 µs", "stall 99.001 µs"])


def test_several_sweeps_have_one_summary(report):
    page = report("board BD1601MUV\npulse EN 8\nwait 20ms", "--sweep", "corners", "--sweep", "stall")
    expect(page.locator(".results b")).to_have_text(["corners", "stall", "visible"])
    expect(page.locator(".results")).to_contain_text("up to 99 µs")  # a low of 1 µs, against 100 µs


def test_light_is_plotted_with_its_flashes(report):
    page = report("board BD1754HFN\nwait 50ms\nset EN 1\nwait 20ms\nset EN 0\nwait 400ms")
    expect(page.locator(".callout.warning")).to_have_text("flash 21 ms")  # 20 ms, and t_off
    said = "flash at 50 ms: BD1754HFN, duration 21 ms, light 128 mA, before 0 A, after 0 A"
    expect(page.locator(".callout.warning")).to_have_attribute("title", said)
    expect(page.locator(".names")).to_contain_text("light")


def test_a_flash_that_the_script_expects_is_marked_and_counted(report):
    page = report("board BD1754HFN\nwait 50ms\nset EN 1\nwait 20ms\nset EN 0\nwait 400ms\nexpect event flash")
    expect(page.locator(".callout.quiet")).to_have_text("flash 21 ms")
    expect(page.locator(".events")).to_contain_text("flash × 1")


def test_a_start_is_drawn_against_the_plain_run_from_where_the_host_begins(report):
    page = report("board BD1601MUV\npulse EN 5\nwait 20ms", "--sweep", "start")
    start, stop = view(page)
    assert start > 250e6 and 20e6 < stop - start < 30e6
    expect(page.locator(".run").first).to_contain_text("so that the hosts start together")


def test_a_phone_shows_the_summary_and_the_ends_of_names(report, tmp_path):
    chips = (f'[chips.front_panel_{name}]\npart = "BD1601MUV"\n' for name in "ab")
    (tmp_path / "two.toml").write_text("".join(chips))
    page = report(
        "board two.toml\npulse front_panel_a.EN 8\nwait 20ms", "--sweep", "stall", "--sweep", "start"
    )
    page.set_viewport_size({"width": 390, "height": 800})
    view(page)
    assert page.evaluate("() => document.documentElement.scrollWidth") == 390
    assert page.locator(".results > div > :last-child").first.bounding_box()["width"] > 250
    hidden_ends = page.locator(".names").first.evaluate("""(names) =>
        [...names.querySelectorAll("b")].filter((name) => name.firstChild).map((name) => {
            const text = document.createRange();
            text.selectNode(name.firstChild);
            return text.getBoundingClientRect().right > name.getBoundingClientRect().right + 1;
        })""")
    assert len(hidden_ends) > 5 and not any(hidden_ends)


@pytest.mark.parametrize(
    ("hertz", "standing"),
    [(1000, "beyond the low-risk line"), (2000, "low risk"), (4000, "no observable effect")],
)
def test_dimming_against_ieee_1789(hertz, standing):
    # At 100 % flicker the lines lie at 1250 Hz and at 3000 Hz.
    [found] = dimming.of(trial(DIMMED.format(f"{hertz}Hz"), trace=True).runs[0])
    assert (found.hertz, found.flicker, found.flicker_index, found.standing) == (hertz, 1, 0.75, standing)


def test_a_soft_start_and_a_change_of_level_are_no_dimmings_of_their_own():
    script = DIMMED.format("200Hz") + "set PWMDRV 1\nwait 20ms\npwm PWMDRV freq=200Hz duty=40%\nwait 100ms"
    assert [each[1:] for each in dimming.of(trial(script, trace=True).runs[0])] == [(200, 1, 0.75)]


def test_the_page_has_that_chart(report):
    page = report(DIMMED.format("200Hz"))
    expect(page.locator("main")).to_contain_text("BD6150MUV dims at 200 Hz with 100 % flicker")
    expect(page.get_by_label("Flicker against frequency")).to_be_visible()
