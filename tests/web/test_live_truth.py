"""The live page shows only what is so, and drops no input in silence."""

import contextlib
import re
import signal
from urllib.parse import urlsplit

import pytest
from reports.pages import tab, view
from support import ROOT, daemon
from web.test_live import glow, live, press, type_in

pytestmark = pytest.mark.slow
expect = pytest.importorskip("playwright.sync_api").expect


def light(board):
    board.set("PWMPOW", 1)
    board.wait("2ms")
    board.set("PWMDRV", 1)
    board.wait("20ms")


def test_the_lamps_go_out_with_the_chip(browser):
    with live(browser, "BD6150MUV") as (page, board, _):
        light(board)
        board.pwm("PWMDRV", high="1ms", low="3ms")
        board.wait("100500us")
        expect(page.locator(".lamp b")).to_have_text(["4 mA"] * 6)
        board.set("PWMDRV", 0)
        board.set("PWMPOW", 0)
        expect(page.locator(".lamp b")).to_have_text(["0 A"] * 6)
        assert glow(page, 0) == 0


def test_dimming_on_the_power_pin_is_steady_and_hides_no_dropped_line(browser):
    with live(browser, "BD6150MUV") as (page, board, _):
        light(board)
        board.fault("open", "LED3")
        board.wait("10ms")
        board.repair("LED3")
        board.pwm("PWMPOW", high="1ms", low="3ms")
        board.wait("100500us")
        for time in ("134.5 ms", "136.5 ms", "138.5 ms"):  # high, low and high again
            board.wait("2ms")
            expect(page.locator("#time")).to_have_text(time)
            amps = [float(text.split()[0]) for text in page.locator(".lamp b").all_inner_texts()]
            assert amps == pytest.approx([4, 4, 0, 4, 4, 4], rel=0.02)
            assert page.locator("#verdict").text_content() == "protecting"
            assert "LED3 dropped" in page.locator("#alerts").text_content()


def test_an_open_string_leaves_the_others_as_they_were(browser):
    with live(browser, "BD6150MUV") as (page, board, _):
        light(board)
        board.pwm("PWMDRV", high="1ms", low="3ms")
        board.wait("100500us")
        board.fault("open", "LED3")
        board.wait("100us")
        expect(page.locator(".lamp b")).to_have_text(["4 mA", "4 mA", "0 A", "4 mA", "4 mA", "4 mA"])


def test_a_chip_with_one_pin_is_dimmed_on_it(browser):
    with live(browser, "generic-pwm") as (page, board, _):
        page.locator("input[name=freq]").fill("1kHz")
        press(page, "PWM")
        expect(page.locator("#log .pass")).to_contain_text("pwm EN freq=1kHz duty=25%")
        board.wait("100500us")  # into a low
        quarter = board.describe().chips[0].full_scale / 4
        expect(page.locator(".lamp b")).to_have_text(f"{1000 * quarter:g} mA")


def test_a_board_that_drops_a_healthy_line_is_an_error_until_that_is_allowed(browser):
    with live(browser, "BD6150MUV") as (page, board, _):
        board.board("BD6150MUV", series=13)  # their drop is over the over-voltage level
        light(board)
        expect(page.locator("#findings .error").first).to_be_visible()
        expect(page.locator("#findings")).to_contain_text("With no fault injected")
        for finding in board.verdict().findings:
            board.allow(finding.rule)
        expect(page.locator("#verdict")).to_have_text("protecting")


def test_a_slow_page_skips_to_the_present(browser):
    with live(browser, "BD6150MUV", "--clock", "realtime") as (page, board, _):
        light(board)
        board.pwm("PWMDRV", freq="20kHz", duty="50%")
        page.evaluate("""() => {
            const handle = link.onmessage, quick = take;
            window.queued = window.most = window.taken = 0;
            link.onmessage = (event) => {
                if (event.data.includes('"time"')) most = Math.max(most, ++queued);
                handle(event);
            };
            take = async (news) => {
                if (!("time" in news)) return quick(news);
                await new Promise((done) => setTimeout(done, 300));
                queued = Math.max(0, queued - 1);
                await quick(news);
                taken++;
            };
        }""")
        page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
        page.evaluate("async () => { while (taken < 4) await new Promise((done) => setTimeout(done, 50)); }")
        board.fault("open", "LED3")
        expect(page.locator("#verdict")).to_have_text("1 fault")
        assert page.evaluate("() => most") == 1


def test_lines_that_a_dying_daemon_never_answered_and_its_restart_show(browser):
    with live(browser, "BD1754HFN") as (page, _, process):
        process.send_signal(signal.SIGSTOP)
        press(page, "set EN 1")
        type_in(page, "wait 1ms")
        expect(page.locator("#log p")).to_have_text(
            ["wait 1ms waiting for the daemon", re.compile("set EN 1 wait")]
        )
        process.kill()
        expect(page.locator("#log .error")).to_have_text([re.compile("may not have run")] * 2)
        with daemon("BD1754HFN", "--web-port", urlsplit(page.url).port):
            expect(page.locator("#notice")).to_contain_text("restarted")


def test_the_lamps_show_the_mean_of_two_currents(browser):
    with live(browser, ROOT / "examples/boards/bd1754_iset_pwm.toml") as (page, board, _):
        board.set("EN", 1)
        [net] = (net for net, kind in board.describe().nets.items() if kind == "input" and net != "EN")
        board.pwm(net, high="1ms", low="1ms")
        board.wait("100ms")
        expect(page.locator(".lamp b").first).to_have_text(re.compile(r"17\.[67]\d* mA"))  # (32 + 3.4) / 2


def test_a_field_never_passes_for_the_boards_value(browser):
    with live(browser, "BD1754HFN") as (page, board, _):
        field = page.get_by_label("VIN", exact=True)
        field.fill("4.2")
        expect(page.locator(".unsent")).to_contain_text("not sent; the board has 3.6V")
        board.set("VIN", "3.0V")
        expect(field).to_have_value("3V")
        field.fill("much")
        press(page, "Set VIN")
        expect(page.locator("#log .error")).to_contain_text("much")
        expect(field).to_have_value("3V")
        expect(page.locator(".unsent")).to_have_count(0)
        press(page, "set EN z")
        expect(page.get_by_label("set EN z")).to_have_attribute("aria-pressed", "true")
        expect(page.get_by_label("set EN 0")).to_have_attribute("aria-pressed", "false")


def test_an_open_string_shows_in_the_header_until_a_restart(browser):
    with live(browser, "BD6150MUV") as (page, board, _):
        light(board)
        board.fault("open", "LED3")
        board.wait("10ms")
        expect(page.locator("#verdict")).to_have_text("1 fault")
        expect(page.locator("#alerts span")).to_have_text(
            ["FAILFLAG is low", re.compile("LED3 dropped.*restarted")]
        )
        expect(page.locator("#events")).to_contain_text(re.compile(r"line_dropped at .*, pin LED3"))
        board.repair("LED3")
        board.wait("10ms")
        expect(page.locator("#verdict")).to_have_text("protecting")
        board.set("PWMDRV", 0)
        board.set("PWMPOW", 0)
        board.wait("20ms")
        light(board)
        expect(page.locator("#verdict")).to_have_text("clean")
        expect(page.locator("#alerts span")).to_have_count(0)


def test_the_header_counts_violations_and_a_click_on_one_stops_follow(browser):
    with live(browser, "BD1754HFN") as (page, board, _):
        board.pulse("EN", 1)
        board.pulse("EN", 100, low=10)
        expect(page.locator("#verdict")).to_have_text("100 errors")
        page.locator(".callout").first.dispatch_event("pointerdown")
        expect(page.get_by_role("button", name="Follow")).to_have_attribute("aria-pressed", "false")
        assert view(page)[1] < 1e6


def test_an_unfinished_loop_does_not_swallow_the_buttons(browser):
    with live(browser, "BD1754HFN") as (page, _, _):
        type_in(page, "repeat 3")
        expect(page.locator("#unfinished")).to_contain_text("repeat with no end")
        press(page, "+1 ms")
        expect(page.locator("#time")).to_have_text("1 ms")
        type_in(page, "wait 1ms")
        type_in(page, "end")
        expect(page.locator("#time")).to_have_text("4 ms")
        expect(page.locator("#unfinished")).to_be_hidden()


def test_a_suspended_daemon_does_not_look_live(browser):
    with live(browser, "BD1754HFN") as (page, _, process):
        process.send_signal(signal.SIGSTOP)
        try:
            expect(page.locator("#verdict")).to_have_text("not answering")
            for control in (
                page.get_by_label("Console line"),
                page.locator("#run"),
                page.get_by_label("set EN 1"),
            ):
                expect(control).to_be_disabled()
        finally:
            process.send_signal(signal.SIGCONT)
        expect(page.locator("#verdict")).to_have_text("clean")


def test_a_ninth_page_is_told_of_the_limit(browser):
    with live(browser, "BD1754HFN") as (page, _, _), contextlib.ExitStack() as stack:
        page.evaluate("""() => {
            window.others = Array.from({ length: 7 }, () => new WebSocket(`ws://${location.host}/live`));
            return Promise.all(others.map((link) => new Promise((done) => (link.onopen = done))));
        }""")
        ninth = stack.enter_context(tab(browser))
        ninth.goto(page.url)
        expect(ninth.locator("#verdict")).to_contain_text("at most 8 pages")
        page.evaluate("() => others[0].close()")
        expect(ninth.locator("#verdict")).to_have_text("clean")
