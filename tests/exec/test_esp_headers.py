"""The headers and the sources of the ESP-IDF and Arduino HALs compile with no warning."""

import subprocess

import building
import pytest
from support import need

from ledtwin.clients.sdk.build import ROOT, folders, includes

pytestmark = pytest.mark.slow


def headers(hal):
    folder = ROOT / hal / "include"
    names = [str(path.relative_to(folder)) for path in folder.rglob("*.h")]
    return sorted(name for name in names if not name.startswith("ledtwin_"))


def including(names, body=""):
    return building.source("".join(f"#include <{name}>\n" for name in names) + body)


@pytest.mark.parametrize(("language", "order"), [("c", 1), ("c++", -1)])
def test_all_of_esp_idfs_compile_together(language, order):
    building.check_syntax(including(headers("esp-idf")[::order]), "esp-idf", language)


@pytest.mark.parametrize("version", [2, 3])
def test_all_of_arduinos_compile_together(version):
    flags = ["-DESP32", f"-DESP_ARDUINO_VERSION_MAJOR={version}"]
    building.check_syntax(including(headers("arduino") + headers("esp-idf")), "arduino", "c++", flags)


@pytest.mark.parametrize("chip", ["ESP32S2", "ESP32C6"])
def test_the_chips_that_no_other_test_builds_for(chip):
    building.check_syntax(
        ROOT / "arduino/arduino.c", "arduino", "c", ["-DESP32", f"-DCONFIG_IDF_TARGET_{chip}"]
    )


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_library_has_no_warning(compiler):
    sources = [*ROOT.glob("arduino/lib/*.c"), *ROOT.glob("esp-idf/lib/*.c")]
    command = [need(compiler), *building.STRICT, *folders("arduino"), "-fsyntax-only", *sources]
    assert subprocess.run(command, capture_output=True, text=True).stderr == ""


@pytest.mark.parametrize("text", ["#include <driver/gpio.h>", "void setup() { ledcAttach(5, 1000, 8); }"])
def test_a_sketch_for_an_esp32_is_told_of_its_flag(text):
    command = [need("g++"), *includes("arduino"), "-fsyntax-only", building.source(text, "sketch.cpp")]
    assert "build the sketch with -DESP32" in subprocess.run(command, capture_output=True, text=True).stderr


def test_stdio_brings_the_integers_as_newlibs_does():
    building.check_syntax(including(["stdio.h"], "uint16_t duty;"), "esp-idf")
