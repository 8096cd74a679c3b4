"""A sketch is built as the Arduino IDE builds it."""

import pytest
from support import cli

from ledtwin import InputError
from ledtwin.clients.hosts.mcu.uno import sketch

pytestmark = pytest.mark.slow

FILES = {
    "my lamp/my lamp.ino": """#include <Dimmer.h>
#include "pins.h"
#if 0
void never(NoSuchType) {}
#endif
struct Task { Task(void (*)()) {} };
Task task(tick);
ISR(TIMER2_OVF_vect) { tick(); }
void setup() { pinMode(EN, OUTPUT); count(twice(from_c()) + steps(1.0f)); }
struct Late { int n; };
void loop() { use(Late{1}); }
static void use(const Late &) {}
int steps(int) { return 40; }
""",
    "my lamp/more.ino": """void tick() {}
template <class T> T twice(T n) { return 2 * n; }
int steps(float) { return 1; }
void count(int pulses) {
  dim(EN, pulses);
  digitalWrite(EN, LOW); delayMicroseconds(300);
  digitalWrite(EN, HIGH);
}
""",
    "my lamp/pins.h": 'const int EN = 5;\nextern "C" int from_c();\n',
    "my lamp/src/deep/three.c": "int from_c(void) { return 3; }\n",
    "libraries/Another/Dimmer.h": "#error the one that is named as the header comes first\n",
    "libraries/Dimmer/src/Dimmer.h": "void dim(int pin, int pulses);\n",
    "libraries/Dimmer/src/Dimmer.cpp": """#include <Arduino.h>
#include <SPI.h>
void dim(int pin, int pulses) {
  SPI.usingInterrupt(0);
  Serial.begin(115200); Serial.println(pulses);
  digitalWrite(pin, HIGH);
}
""",
}


def test_tabs_prototypes_sources_and_libraries(uno, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8-sig" if ".ino" in name else None, newline="\r\n")
    done = cli("firmware", "bd1754", "my lamp", "--pin", "EN=D5", "--for", "2ms", cwd=tmp_path)
    assert done.returncode == 1, done.stderr
    assert ": 7\n" in done.stdout
    assert "EN fell at more.ino:6 and rose at more.ino:7" in " ".join(done.stdout.split())


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"lamp.ino": "#include <Absent.h>"}, "no library has Absent.h"),
        ({"lamp.ino": "void setup() {}\nvoid loop() { nonsense; }"}, r"lamp\.ino:2:.*nonsense"),
        ({"lamp.ino": "void setup() {}"}, "undefined reference to `loop'"),
        ({"a.ino": "", "b.ino": ""}, r"here lamp\.ino"),
        ({}, r"here lamp\.ino"),
    ],
)
def test_a_sketch_that_cannot_be_built(uno, tmp_path, files, cause):
    (folder := tmp_path / "lamp").mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        sketch.build(folder, tmp_path)


@pytest.mark.parametrize("variable", ["PATH", "ARDUINO_AVR"])
def test_a_missing_compiler_or_core_gives_the_command_that_installs_it(uno, tmp_path, monkeypatch, variable):
    (tmp_path / "a.ino").touch()
    monkeypatch.setenv(variable, str(tmp_path))
    with pytest.raises(InputError, match="apt install gcc-avr avr-libc arduino-core-avr"):
        sketch.build(tmp_path / "a.ino", tmp_path)
