"""The project file: what it reads, and how it refuses."""

import json
import re
from pathlib import Path

import pytest
from project import kit
from support import ROOT

from ledtwin.clients.checks.explore import calls
from ledtwin.clients.project import reading
from ledtwin.clients.project.compile_commands import Database
from ledtwin.protocol.errors import InputError

pytestmark = pytest.mark.usefixtures("here")
FILE = Path("ledtwin.toml")


def test_the_manuals_file_reads_however_it_was_saved():
    text = "\n".join(re.findall(r"```toml\n(.*?)```", (ROOT / "docs/test.md").read_text(), re.S))
    Path("main").mkdir()
    Path("main/backlight.c").touch()
    for saved in (text.encode(), text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16")):
        FILE.write_bytes(saved)
        project = reading.read(FILE)
        assert (project.pins, project.min_margin) == (("PWMPOW=4", "PWMDRV=5"), 0.1)
        assert (project.driver.levels, project.driver.entries[calls.OFF].code) == (
            range(256),
            "backlight_off()",
        )
        assert [waiver.at for waiver in project.waivers] == ["backlight.c:40"]
        assert list(project.checks) == ["boot", "timing"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"levels": None, "level": "0..9"}, "driver.level: unknown key 'level'; did you mean levels"),
        ({"levels": "9..0"}, "driver.levels: the range 9..0 is empty"),
        ({"levels": "0..65536"}, "driver.levels: the limit is 65536 levels"),
        ({"levels": [0, 9]}, "driver.levels: write the lowest level and the highest"),
        ({"sources": ["ligth.c"]}, "driver.sources[1]: there is no file 'ligth.c'; did you mean light.c"),
        ({"sources": []}, "driver.sources: the list is empty"),
        ({"platform": "espidf"}, "driver.platform: unknown platform 'espidf'; did you mean esp-idf"),
        ({"platform": "esp32"}, "did you mean esp32-arduino"),
        ({"end": '[allow]\nrule = "driver.zero"'}, "allow: write [[allow]]"),
        ({"set": None}, "driver: the key set is needed"),
        ({"set": "show(5)"}, "driver.set: it must use the variable `level`"),
        ({"off": "start"}, "driver.off: write a call, as in start()"),
        ({"on": "show(5)"}, "driver: the key off is needed"),
        ({"poll": "start()"}, "driver: the key poll_every is needed"),
        ({"promises": ["stays_off"]}, "driver: the key off is needed"),
        ({"promises": ["thread"]}, "did you mean threads"),
        ({"settle": "5"}, "driver.settle:"),
        ({"cpu_clock": "1MHz"}, "driver.cpu_clock: this key is for the platform renode"),
        ({"defines": ["-fplugin=x"]}, "driver.defines[1]: write NAME or NAME=VALUE"),
        ({"top": "min_margin = 10"}, 'min_margin: write a share of the limit, as in "10%"'),
        ({"top": 'options = { rset = "1k" }'}, "did you mean riset"),
        ({"end": '[[allow]]\nrule = "driver.zero"'}, "allow[1]: the key why is needed"),
        ({"end": '[[allow]]\nrule = "driver.zero"\nwhy = " "'}, "allow[1].why: it is empty"),
        ({"end": '[[allow]]\nrule = "driver.zer"\nwhy = "x"'}, "did you mean driver.zero"),
        ({"end": '[[allow]]\nrule = "driver.zero"\nwhy = "x"\ncheck = "boot"'}, "unknown check 'boot'"),
        ({"end": '[checks]\nlint = "run x"'}, "checks.lint: a check's name"),
    ],
)
def test_a_refusal_names_the_file_the_key_and_the_cause(keys, said):
    kit.write(**keys)
    with pytest.raises(InputError, match=r"^ledtwin\.toml") as refusal:
        reading.read(FILE)
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [("format = 1", "format = 2\nnew = 1", "reads format 1"), ("PWMDRV", "PWMDRW", "did you mean PWMDRV")],
)
def test_a_later_format_and_a_wrong_net(old, new, said):
    kit.write()
    FILE.write_text(FILE.read_text().replace(old, new))
    with pytest.raises(InputError, match=said):
        reading.read(FILE)


def test_only_flags_are_taken_from_compile_commands(here):
    (here / "sdk").mkdir()
    (here / "more.rsp").write_text("-DB=2")
    command = "evil-gcc -Isdk -D 'A=a b' @more.rsp -mthumb -Os -fplugin=x.so -B. -wrapper sh -c light.c -o x; touch ran"
    (here / "db.json").write_text(
        json.dumps([{"directory": str(here), "file": "light.c", "command": command}])
    )
    database = Database(here / "db.json")
    common = ["-I", str(here / "sdk"), "-D", "A=a b", "-D", "B=2"]
    assert database.flags(here / "light.c", cross=False) == common
    assert database.flags(here / "light.c", cross=True) == [*common, "-mthumb", "-Os"]
    command = "clang -mllvm -x -Wp,-DA=1,-MD,a.d -std=gnu23"
    (here / "ino.json").write_text(
        json.dumps([{"directory": str(here), "file": "build/lamp.ino.cpp", "command": command}])
    )
    assert Database(here / "ino.json").flags(here / "lamp.ino", cross=True) == ["-D", "A=1", "-std=gnu2x"]
    with pytest.raises(InputError, match=r"has no command for .*lights\.c; did you mean"):
        database.flags(here / "lights.c", cross=False)
