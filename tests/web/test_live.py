"""The live page, driven by Chromium."""

import contextlib
import re

import pytest
from reports.pages import lanes, tab, view
from support import cli, daemon

import ledtwin

pytestmark = pytest.mark.slow
expect = pytest.importorskip("playwright.sync_api").expect


@contextlib.contextmanager
def live(browser, *arguments):
    with daemon(*arguments, "--web") as process, tab(browser) as page, ledtwin.connect(process.port) as board:
        page.goto(re.search(r"http://\S+", process.ready)[0])
        expect(page.locator("#verdict")).to_have_text("clean")
        yield page, board, process


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def type_in(page, line):
    page.get_by_label("Console line").fill(line)
    page.keyboard.press("Enter")


def glow(page, number):
    return float(
        page.locator(".lamp").nth(number).evaluate("(lamp) => lamp.style.getPropertyValue('--glow')")
    )


def test_it_shows_what_a_client_does(browser):
    with live(browser, "BD1754HFN") as (page, board, process):
        assert glow(page, 0) == 0
        board.pulse("EN", 1)
        expect(page.locator(".lamp b")).to_have_text(["32 mA"] * 4)
        assert glow(page, 0) == 1
        board.pulse("EN", 32)
        expect(page.locator(".lamp b")).to_have_text(["16 mA"] * 4)
        assert 0.5 <= glow(page, 0) < 0.9
        board.pulse("EN", 1, low="299ns")
        expect(page.locator("#verdict")).to_have_text("1 error")
        expect(page.locator("#findings")).to_contain_text("EN was low for 299 ns")
        expect(page.locator(".facts")).to_contain_text("31, 32")
        board.wait("1s")
        expect(page.locator("#time")).to_have_text("1.000 067 299 s")
        start, stop = view(page)
        assert 0.9e9 < start < 1e9 < stop and lanes(page)["L1–L4"] == "16 mA"
        page.locator("#findings button").click()
        expect(page.locator(".callout")).to_have_text("t_lo.min 299 ns, limit 300 ns")
        held = view(page)
        board.wait("1s")
        expect(page.locator("#time")).to_have_text("2.000 067 299 s")
        assert view(page) == held and held[0] < 66_000 < held[1] < 70_000
        press(page, "Follow")
        assert view(page)[1] > 2e9
        board.claim("t_lo.min")
        expect(page.locator("#verdict")).to_have_text("clean")
        process.terminate()
        expect(page.locator("#verdict")).to_have_text("disconnected")
        expect(page.get_by_label("set EN 1")).to_be_disabled()


def test_its_controls_drive_the_board_and_are_recorded(browser, tmp_path):
    with live(browser, "BD6150MUV", "--record", tmp_path / "r.twin") as (page, board, _):
        for name in ("set PWMPOW 1", "+10 ms", "set PWMDRV 1", "+10 ms"):
            press(page, name)
        expect(page.locator(".lamp b")).to_have_text(["16 mA"] * 6)
        expect(page.get_by_label("set PWMDRV 1")).to_have_attribute("aria-pressed", "true")
        page.get_by_label("VBAT", exact=True).fill("15")
        press(page, "Set VBAT")
        page.get_by_label("Fault").select_option("open LED3")
        press(page, "Inject")
        press(page, "+10 ms")
        expect(page.locator("#time")).to_have_text("30 ms")
        assert board.read("VBAT", "LED3", "FAILFLAG") == (15, 0, 0) and glow(page, 2) == 0
        press(page, "PWM")
        press(page, "+1 s")
        expect(page.locator(".lamp b").first).to_have_text("4 mA")  # 25 % of 16 mA
        press(page, "repair LED3")
        expect(page.locator(".faulty")).to_have_count(0)
        page.get_by_label("low").fill("4us")
        press(page, "set PWMDRV 1")
        press(page, "+1 ms")
        press(page, "Pulse")
        expect(page.locator("#findings")).to_contain_text("pwmdrv.low_min")
        type_in(page, "set VBAT much")
        expect(page.locator("#log .error")).to_contain_text("'much' is not a number")
        verdict = board.verdict()
    done = cli("run", tmp_path / "r.twin")
    assert done.returncode == 1 and str(verdict.failing()[0].cases[0]) in done.stdout


def test_run_lets_time_pass_and_stop_ends_a_command(browser):
    with live(browser, "BD1754HFN") as (page, board, _):
        press(page, "Run")
        expect(page.locator("#time")).to_have_text(re.compile(r"^\d{3} ms|\d s"))
        press(page, "Run")
        type_in(page, "pulse EN 1000000000000")
        expect(page.locator("#verdict")).to_have_text("1 error")
        press(page, "Stop")
        expect(page.locator("#log .error")).to_contain_text("was stopped")
        expect(page.locator(".facts dd").first).to_have_text(f"{board.read('step')} of 64")


def test_under_the_wall_clock_it_rolls_by_itself(browser):
    with live(browser, "BD1754HFN", "--clock", "realtime") as (page, _, _):
        expect(page.locator("#run")).to_be_hidden()
        page.wait_for_function(
            "(then) => document.querySelector('#plot').dataset.from > then", arg=view(page)[1]
        )
        assert lanes(page)["state"] == "off"


def test_it_follows_a_new_board_whose_name_stays_text(browser, tmp_path):
    path = tmp_path / "<img src=x onerror=alert(1)>.toml"
    path.write_text('[chips.A]\npart = "BD1754HFN"\n[chips.B]\npart = "BD6583MUV-A"\n')
    with live(browser, "BD1601MUV") as (page, board, _):
        board.pulse("EN", 2, low=1)
        expect(page.locator("#verdict")).to_have_text("1 error")
        board.board(path)
        expect(page.locator("#board")).to_have_text(str(path))
        expect(page.locator("#verdict")).to_have_text("clean")
        press(page, "set A.EN 1")
        expect(page.locator(".lamp b")).to_have_text(["32 mA"] * 4 + ["0 A"] * 6)
        type_in(page, "<img src=x onerror=alert(2)>")
        expect(page.locator("#log")).to_contain_text("<img src=x onerror=alert(2)>")
        assert page.locator("img").count() == 0 and "EN" not in lanes(page)
