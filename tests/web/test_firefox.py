"""Both pages in Debian's Firefox, which Playwright cannot drive. Mozilla's Marionette can."""

import json
import re
import subprocess

import pytest
from support import cli, daemon, need, unavailable

import ledtwin

pytestmark = pytest.mark.slow
# With no name lookup and no proxy, it reaches only the tests' own servers.
PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0}
PAINTED = """const canvas = document.querySelector("canvas.lanes");
    return canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);"""


class Firefox:
    def __init__(self, driver, wait):
        self.driver, self._wait = driver, wait

    def until(self, condition, message=""):
        self._wait(self.driver, timeout=30).until(condition, message=message)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def shows(self, selector, pattern):
        script = "return document.querySelector(arguments[0])?.innerText ?? ''"
        found = lambda driver: re.search(pattern, driver.execute_script(script, [selector]))  # noqa: E731
        self.until(found, message=f"{selector} never showed {pattern}")

    def view(self):
        self.until(lambda driver: driver.find_elements("css selector", "[data-to]"))
        plot = self.find("[data-to]")
        return float(plot.get_attribute("data-from")), float(plot.get_attribute("data-to"))

    def click_at(self, time, lane):
        start, stop = self.view()
        canvas = self.find("canvas.lanes")
        self.driver.execute_script("arguments[0].scrollIntoView()", [canvas])
        box = canvas.rect
        x = box["width"] * ((time - start) / (stop - start) - 0.5)
        mouse = self.driver.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        mouse.pointer_move(round(x), round(77 + 42 * lane - box["height"] / 2), origin=canvas)
        mouse.pointer_down().pointer_up().perform()


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    program = need("firefox-esr")
    try:
        from marionette_driver import Wait
        from marionette_driver.marionette import Marionette
    except ImportError:
        unavailable("marionette_driver is not installed")
    home = tmp_path_factory.mktemp("firefox")
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in PREFERENCES.items())
    (home / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", home]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env={"HOME": str(home)}, **quiet) as process:
        try:
            port = home / "MarionetteActivePort"
            Wait(None, timeout=120).until(lambda _: port.exists() and port.read_text())
            driver = Marionette("127.0.0.1", int(port.read_text()))
            driver.start_session()
            driver.set_window_rect(width=1200, height=1100)
            yield Firefox(driver, Wait)
            driver.delete_session()
        finally:
            process.terminate()


def test_a_report(firefox, tmp_path):
    script = "board BD1601MUV\nwait 1ms\npulse EN 1 high=500us\npulse EN 1 low=400us\nwait 1ms"
    (tmp_path / "a.twin").write_text(script)
    cli("run", "a.twin", "--html", "a.html", cwd=tmp_path)
    firefox.driver.navigate((tmp_path / "a.html").as_uri())
    firefox.shows("main", r"At the end, 2\.902 ms")
    firefox.shows(".finding", "forbidden: 100 µs to 640 µs")
    before = firefox.view()
    firefox.until(lambda driver: driver.execute_script(PAINTED))
    firefox.click_at(1_510_000, 0)
    firefox.click_at(1_890_000, 0)
    firefox.shows(".between", ": 400 µs$")
    firefox.driver.actions.sequence("key", "keys").send_keys("+").perform()
    firefox.until(lambda _: firefox.view() != before)
    after = firefox.view()
    assert after[1] - after[0] == pytest.approx((before[1] - before[0]) / 2)


def test_the_live_page(firefox):
    with daemon("BD1754HFN", "--web") as process, ledtwin.connect(process.port) as board:
        firefox.driver.navigate(re.search(r"http://\S+/", process.ready)[0])
        firefox.shows("#verdict", "(?i)clean")
        firefox.find("[aria-label='Console line']").send_keys("pulse EN 33\ue007")  # Enter
        firefox.shows(".lamp b", "^16 mA$")
        assert board.read("step") == 32
        board.pulse("EN", 1, low=299)
        firefox.shows("#verdict", "(?i)^1 error$")
        firefox.until(lambda driver: driver.execute_script(PAINTED))
    firefox.shows("#verdict", "(?i)disconnected")
